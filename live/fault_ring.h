/* The addresses of one task's page faults, in order, from the kernel's perf events. */
#ifndef LIVE_FAULT_RING_H
#define LIVE_FAULT_RING_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

/* A zeroed ring is closed, and is always empty. */
struct fault_ring {
    struct perf_event_mmap_page *shared;
};

/* Returns false, with errno set, if the kernel refuses. */
bool fault_ring_open(struct fault_ring *ring, pid_t tid);
void fault_ring_close(struct fault_ring *ring);

/* The kernel drops faults while a ring is full, so a full ring means that some may be missing. */
bool fault_ring_is_full(const struct fault_ring *ring);

/* Takes the oldest fault from the ring. Returns false if there is none. */
bool fault_ring_take(struct fault_ring *ring, uint64_t *address);

#endif
