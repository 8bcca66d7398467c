/*
 * Holds a real program to a lower vm.max_map_count than the host's, which only root could set, and
 * only for all processes. It makes the kernel's tests on the kernel's own count.
 */
#ifndef LIVE_MAP_LIMIT_H
#define LIVE_MAP_LIMIT_H

#include "live/state.h"

/*
 * Whether Linux would refuse the call in the task's `request`, which has yet to run. A mremap that
 * may move is taken to stay in place.
 */
bool map_limit_refuses(const struct tracee *task);

/* The same for a mremap that has to move. */
bool map_limit_refuses_move(const struct tracee *task);

#endif
