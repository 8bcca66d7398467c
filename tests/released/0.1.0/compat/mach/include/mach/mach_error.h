/* Statuses in words. */
#ifndef VMSIM_MACH_MACH_ERROR_H
#define VMSIM_MACH_MACH_ERROR_H

#include <mach/kern_return.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

typedef kern_return_t mach_error_t;

/* Never null. The text must not be changed. */
char *mach_error_string(mach_error_t status);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
