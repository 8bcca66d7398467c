#include "sim/window/window.h"

#include <sys/mman.h>

/* Mapping or unmapping inside a host mapping can make it three. */
enum { SPLIT_COST = 2 };

void window_flush(struct window *window)
{
    for (size_t i = 0; i < window->segments.count; i++) {
        host_reset_segment(window->segments.ranges[i]);
    }
    window->spent = 0;
    window->run.end = 0;
}

static void shoot_down(struct outer_tlb *tlb, vmsim_range_t range)
{
    struct window *window = CONTAINER_OF(tlb, struct window, tlb);
    window->run.end = 0;
    for (size_t i = 0; i < window->segments.count && window->spent > 0; i++) {
        const vmsim_range_t part = range_intersect(range, window->segments.ranges[i]);
        if (!range_is_empty(part)) {
            window->spent += SPLIT_COST;
            if (window->spent > window->budget || !host_blank(part)) {
                window_flush(window);
            }
        }
    }
}

vmsim_status_t window_open(struct window *window)
{
    /* The other half is the program's. */
    *window = (struct window){.tlb = {shoot_down}, .budget = host_mapping_limit() / 2};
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

static int host_protection(pte_t pte)
{
    return (pte & PTE_READ ? PROT_READ : 0) | (pte & PTE_EXECUTE ? PROT_EXEC : 0) |
           ((pte & PTE_WRITE) && (pte & PTE_DIRTY) ? PROT_WRITE : 0);
}

static bool enter_page(struct window *window, uint64_t page, frame_t frame, int prot)
{
    const struct frames *frames = &window->bound->core->frames;
    const bool zeros = frame == ZERO_FRAME;
    const bool continues =
        page == window->run.end && frame == window->run.next_frame && prot == window->run.prot;
    window->spent += continues ? 0 : SPLIT_COST;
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
    /* From here the host sees the frame's bytes directly, so they must be real. */
    if (frame != ZERO_FRAME && !frame_writable_bytes(&window->bound->core->frames, frame)) {
        return VMSIM_NO_MEMORY;
    }
    const uint64_t page = align_down(address, HOST_PAGE);
    const int prot = host_protection(*page_table_find(&window->bound->tables, page));
    if (window->spent + SPLIT_COST <= window->budget && enter_page(window, page, frame, prot)) {
        return VMSIM_OK;
    }
    window_flush(window);
    return enter_page(window, page, frame, prot) ? VMSIM_OK : VMSIM_NO_MEMORY;
}
