/* Mach's share of munmap and its kin: the steps that must know of its pins, pages and maximums. */
#ifndef COMPAT_MACH_POSIX_HANDLER_H
#define COMPAT_MACH_POSIX_HANDLER_H

#include "compat/mach/shim.h"

/* `own` is the caller's task, and never changes afterwards. */
void handle_posix_calls(const struct task *own);

#endif
