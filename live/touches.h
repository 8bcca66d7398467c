/*
 * Writes the trace's `touch` lines, which say which pages a program used.
 *
 * Fault events give the order of first use. The page tables give the rest: the pages that the
 * kernel mapped unasked, or touched on the program's behalf, and which pages were written. A page
 * goes into the trace at its first use and at its first write, and again only after a call has
 * dropped it or a fork has shared it. The task passed in must be stopped, and have a space.
 */
#ifndef LIVE_TOUCHES_H
#define LIVE_TOUCHES_H

#include "live/state.h"

/* Writes the faults that the space's tasks have had since the last time. */
void touches_drain(struct tracee *task);

/*
 * These drain the faults, and then write the other pages present in a range or in the whole space.
 */
void touches_collect(struct tracee *task, vmsim_range_t range);
void touches_collect_all(struct tracee *task);

/*
 * Writes the nearest pages of the writable memory on each side of a range. Whether a call merges or
 * splits its neighbours depends on whether they have been written, and no event shows a write by
 * the kernel.
 */
void touches_collect_beside(struct tracee *task, vmsim_range_t range);

/* Writes what must precede a call that takes away the pages of a range. */
void touches_before_drop(struct tracee *task, vmsim_range_t range);

/* Writes what the kernel has added to a stack, if a page that is in use shows that it has. */
void touches_grow_stack(const struct tracee *task, uint64_t page);

#endif
