/*
 * Makes the kernel give each new block the address that the mirror chose for it.
 *
 *     mmap     gets the address and MAP_FIXED_NOREPLACE
 *     shmat    gets the address
 *     mremap   gets the address and MREMAP_FIXED, or loses MREMAP_MAYMOVE if it can grow in place
 *
 * A call that finds no room, or passes a limit, is made to fail. If the kernel has something
 * at the address, the mirror learns of it and the call is made again. If the kernel refuses the
 * address for another reason, the call is made again as the program wrote it.
 */
#ifndef LIVE_STEER_H
#define LIVE_STEER_H

#include "live/state.h"

/* Rewrites the call in the task's `request`, which is about to run, if it needs that. */
void steer_call(struct tracee *task);

/*
 * Undoes the rewriting of a call that has returned `result`, which is a negated errno on failure.
 * Returns false if the task is to make the call again, which then has had no effect.
 */
bool steer_return(struct tracee *task, int64_t result);

#endif
