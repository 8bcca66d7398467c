/* A length of time, as task_info reports it. */
#ifndef VMSIM_MACH_TIME_VALUE_H
#define VMSIM_MACH_TIME_VALUE_H

#include <mach/vm_types.h>

typedef struct time_value {
    integer_t seconds;
    integer_t microseconds;
} time_value_t;

#define TIME_MICROS_MAX 1000000

#endif
