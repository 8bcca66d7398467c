/*
 * The host window: host addresses that are reserved to equal one address space's simulated ones.
 *
 * The host's MMU acts as one more TLB of that space. Every page of the window starts out without
 * access. A host fault runs the simulated fault path, and then maps the frame from the machine's
 * memory file, writable only once the simulated entry is dirty. Whatever changes an entry, even its
 * accessed bit, shoots the host's copy down. Like any TLB it may also be flushed at will, which is
 * how it stays within the host's limit on mappings.
 */
#ifndef SIM_WINDOW_WINDOW_H
#define SIM_WINDOW_WINDOW_H

#include "sim/window/host.h"
#include "vmcore/mmu.h"

#include <assert.h>

/* All zeros is no window. */
struct window {
    struct outer_tlb tlb;
    struct host_segments segments; /* never change once it is open, so they need no lock */
    struct mmu *bound;             /* may be null */
    uint64_t mapping_budget;       /* how many host mappings the window may have */
    uint64_t mappings_used;        /* an upper bound on how many it has now */
    struct {
        uint64_t end;
        frame_t next_frame;
        int prot;
    } run; /* the latest pages mapped; a page that continues them costs no new host mapping */
};

/* VMSIM_UNAVAILABLE if the host has no room, as when another machine has the window. */
vmsim_status_t window_open(struct window *window);
void window_close(struct window *window);

static inline vmsim_range_t window_extent(const struct window *window)
{
    assert(window->segments.count > 0);
    const struct host_segments *segments = &window->segments;
    return (vmsim_range_t){segments->ranges[0].start, segments->ranges[segments->count - 1].end};
}

bool window_contains(const struct window *window, uint64_t address);

/* Makes the window show this MMU's address space, or none if `mmu` is null. */
void window_bind(struct window *window, struct mmu *mmu);

/* Drops every page that the host has mapped. Each comes back with its next fault. */
void window_flush(struct window *window);

/* Serves a host fault. VMSIM_NOT_FOUND if nothing is bound or the address is not in the window. */
vmsim_status_t window_fault(struct window *window, uint64_t address, vmsim_prot_t access);

#endif
