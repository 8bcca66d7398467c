/*
 * Follows the kernel's own peaks for a space, which `validate` compares a replay with. The task
 * passed in must be stopped, and have a space.
 */
#ifndef LIVE_PEAKS_H
#define LIVE_PEAKS_H

#include "live/state.h"

/* Reads the sizes of the page tables and of resident anonymous memory. */
void peaks_read_memory(const struct tracee *task);

/* Counts the mappings, unless they cannot be at a new peak. */
void peaks_count_mappings(const struct tracee *task);

/*
 * Does the same before the call in the task's `request`, if that may lower the count. Counting
 * takes time in proportion to the count, so with very many mappings it is done only now and then.
 */
void peaks_before_call(const struct tracee *task);

/* Writes the peaks that are known. */
void peaks_write(const struct tracee *task);

#endif
