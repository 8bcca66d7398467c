#include "sim/window/window.h"

#include <sys/mman.h>

/* A change in the middle of a host mapping splits it in three, which adds two to the count. */
enum { SPLIT_COST = 2 };

void window_flush(struct window *window)
{
    for (size_t i = 0; i < window->segments.count; i++) {
        host_reset_segment(window->segments.ranges[i]);
    }
    window->mappings_used = 0;
    window->run.end = 0;
}

static void shoot_down(struct outer_tlb *tlb, vmsim_range_t range)
{
    struct window *window = CONTAINER_OF(tlb, struct window, tlb);
    window->run.end = 0;
    for (size_t i = 0; i < window->segments.count && window->mappings_used > 0; i++) {
        const vmsim_range_t part = range_intersect(range, window->segments.ranges[i]);
        if (!range_is_empty(part)) {
            window->mappings_used += SPLIT_COST;
            if (window->mappings_used > window->mapping_budget || !host_revoke_access(part)) {
                window_flush(window);
            }
        }
    }
}

vmsim_status_t window_open(struct window *window)
{
    /* Half of the host's limit on mappings is left for the program. */
    *window = (struct window){.tlb = {shoot_down}, .mapping_budget = host_mapping_limit() / 2};
    return host_reserve(&window->segments) ? VMSIM_OK : VMSIM_UNAVAILABLE;
}

void window_close(struct window *window)
{
    host_release(&window->segments);
}

bool window_contains(const struct window *window, uint64_t address)
{
    for (size_t i = 0; i < window->segments.count; i++) {
        if (address >= window->segments.ranges[i].start &&
            address < window->segments.ranges[i].end) {
            return true;
        }
    }
    return false;
}

void window_bind(struct window *window, struct mmu *mmu)
{
    if (window->bound) {
        window->bound->outer = NULL;
        window_flush(window);
    }
    window->bound = mmu;
    if (mmu) {
        mmu->outer = &window->tlb;
    }
}

/* A clean page is not writable in the host, so that the first write faults and marks it dirty. */
static int host_protection(pte_t pte)
{
    return (pte & PTE_READ ? PROT_READ : 0) | (pte & PTE_EXECUTE ? PROT_EXEC : 0) |
           ((pte & PTE_WRITE) && (pte & PTE_DIRTY) ? PROT_WRITE : 0);
}

static bool map_in_host(struct window *window, uint64_t page, frame_t frame, int prot)
{
    const struct frames *frames = &window->bound->core->frames;
    const bool zeros = frame == ZERO_FRAME;
    const bool continues =
        page == window->run.end && frame == window->run.next_frame && prot == window->run.prot;
    window->mappings_used += continues ? 0 : SPLIT_COST;
    window->run.end = page + HOST_PAGE;
    window->run.next_frame = zeros ? ZERO_FRAME : frame + 1;
    window->run.prot = prot;
    return host_map_page(page, prot, zeros ? -1 : frames->file, zeros ? 0 : frame * HOST_PAGE);
}

vmsim_status_t window_fault(struct window *window, uint64_t address, vmsim_prot_t access)
{
    if (!window->bound || !window_contains(window, address)) {
        return VMSIM_NOT_FOUND;
    }
    frame_t frame;
    const vmsim_status_t status = mmu_translate(window->bound, address, access, &frame);
    if (status != VMSIM_OK) {
        return status;
    }
    /* The host is about to access the frame directly, so the frame needs host memory. */
    if (frame != ZERO_FRAME && !frame_writable_bytes(&window->bound->core->frames, frame)) {
        return VMSIM_NO_MEMORY;
    }
    const uint64_t page = align_down(address, HOST_PAGE);
    const int prot = host_protection(*page_table_find(&window->bound->tables, page));
    if (window->mappings_used + SPLIT_COST <= window->mapping_budget &&
        map_in_host(window, page, frame, prot)) {
        return VMSIM_OK;
    }
    window_flush(window);
    return map_in_host(window, page, frame, prot) ? VMSIM_OK : VMSIM_NO_MEMORY;
}
