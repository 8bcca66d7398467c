/*
 * Follows the kernel's own figures, which `validate` compares a replay with, and `run` reports. The
 * task passed in must be stopped, and have a space.
 */
#ifndef LIVE_PEAKS_H
#define LIVE_PEAKS_H

#include "live/state.h"

/* Reads the sizes of the page tables and of resident anonymous memory. */
void peaks_read_memory(const struct tracee *task);

/* Writes the peaks that are known, for a space that is ending. */
void peaks_write(const struct tracee *task);

/* Keeps the count of mappings with which a space's last task exits. */
void peaks_keep_final(const struct tracee *task);

/* Adds the faults and the user time of a task that is ending. */
void peaks_add_usage(const struct tracee *task);

#endif
