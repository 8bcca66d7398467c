/* The host's monotonic clock. Its unit is the nanosecond, as on an x86-64 Mac. */
#ifndef VMSIM_MACH_MACH_TIME_H
#define VMSIM_MACH_MACH_TIME_H

#include <mach/mach_types.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

typedef struct mach_timebase_info {
    uint32_t numer;
    uint32_t denom;
} mach_timebase_info_data_t, *mach_timebase_info_t;

uint64_t mach_absolute_time(void);

/* In C++ this function hides the structure's plain name, as it does on macOS. */
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wshadow"
kern_return_t mach_timebase_info(mach_timebase_info_t info);
#pragma GCC diagnostic pop

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
