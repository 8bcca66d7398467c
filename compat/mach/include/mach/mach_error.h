/* Statuses in words. */
#ifndef VMSIM_MACH_MACH_ERROR_H
#define VMSIM_MACH_MACH_ERROR_H

#include <mach/error.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* Never null. The text must not be changed. */
char *mach_error_string(mach_error_t status);

/* Prints the prefix and that text as a line on standard error. */
void mach_error(const char *prefix, mach_error_t status);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
