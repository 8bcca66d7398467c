/*
 * Wiring. An entry counts its wirings, and holds one pin on its pages while it has any. The counts
 * change last, once nothing is left that could fail.
 */
#ifndef COMPAT_MACH_WIRING_H
#define COMPAT_MACH_WIRING_H

#include "compat/mach/entries.h"

/* The range is whole pages, and has no holes. Unwiring skips the entries that are not wired. */
kern_return_t wire_range(const struct task *task, vmsim_range_t range);
kern_return_t unwire_range(const struct task *task, vmsim_range_t range);

#endif
