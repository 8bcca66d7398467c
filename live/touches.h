/*
 * Writes `touch` lines. Fault events give the order of first use. The page tables give the rest:
 * what the kernel mapped unasked, or touched on the program's behalf. Each page is written once,
 * until a call drops it. The task passed in is stopped, and has a space.
 */
#ifndef LIVE_TOUCHES_H
#define LIVE_TOUCHES_H

#include "live/state.h"

/* Writes the faults that the space's tasks have had since the last time. */
void touches_drain(struct tracee *task);

/* The same, and then the other pages present in a range, or in the whole space. */
void touches_collect(struct tracee *task, vmsim_range_t range);
void touches_collect_all(struct tracee *task);

/* Writes what must precede a call that takes away the pages of a range. */
void touches_before_drop(struct tracee *task, vmsim_range_t range);

#endif
