/*
 * Follows the kernel's count of a space's mappings. Linux shows that only as the length of
 * /proc/PID/maps, which is too slow to read at every call.
 *
 * Where look-ups are quick, the mappings that start in a call's ranges are counted before and after
 * it, since no others can come or go. Elsewhere the file is read as often as a budget allows, and a
 * bound is kept on what may have been missed. The task passed in must have a space.
 */
#ifndef LIVE_MAPPING_COUNT_H
#define LIVE_MAPPING_COUNT_H

#include "live/state.h"

/* Reads the whole file, as at the start and the end of a space. */
void mapping_count_read(const struct tracee *task);

/* These go around the call in the task's `request`. `result` is 0 if it failed. */
void mapping_count_before(const struct tracee *task);
void mapping_count_after(const struct tracee *task, uint64_t result);

/*
 * Returns the count as it stood before the task's call. A result below `exact_from` may be too
 * high, which saves reading the file.
 */
uint64_t mapping_count_now(const struct tracee *task, uint64_t exact_from);

#endif
