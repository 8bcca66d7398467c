#include "lab/replay/touch.h"

#include "trace/events/go_runtime.h"

uint32_t tlb_shift_at(const struct event_context *context, uint64_t address)
{
    const struct arch *arch = context->options->arch;
    const uint32_t huge = arch_entry_shift(arch, 1);
    const uint64_t start = align_down(address, bit_u64(huge));
    const struct mapping *mapping =
        context->options->huge_pages ? vmar_find_mapping(context->space->vm->root, address) : NULL;
    return mapping && !mapping->backing.vmo &&
                   range_contains(mapping->child.range,
                                  (vmsim_range_t){start, start + bit_u64(huge)})
               ? huge
               : arch->page_shift;
}

/* A recording can show a touch that the protection here forbids, if it raced with a change. */
static vmsim_status_t touch_page(struct replay_space *space, uint64_t address, vmsim_prot_t access,
                                 bool *refused)
{
    const struct core *core = space->vm->core;
    const uint64_t swap_reads = core->paging.swap_reads;
    frame_t frame;
    const vmsim_status_t status = mmu_translate(&space->vm->mmu, address, access, &frame);
    /* The TLB model was not told when the page went to swap. */
    if (core->paging.swap_reads != swap_reads) {
        tlb_model_shoot_down(&space->tlb, (vmsim_range_t){address, address + core_page_size(core)});
    }
    *refused |= status != VMSIM_OK;
    return status == VMSIM_NO_MEMORY ? status : VMSIM_OK;
}

vmsim_range_t touched_range(const struct replay_space *space, const struct extent *extent)
{
    const struct block_location *location = &space->blocks[extent->block];
    const uint64_t end = min_u64(extent->offset + extent->length, location->size);
    const uint64_t start = align_down(extent->offset, core_page_size(space->vm->core));
    return extent->offset < end ? (vmsim_range_t){location->base + start,
                                                  location->base + replay_space_round(space, end)}
                                : (vmsim_range_t){0, 0};
}

/*
 * On larger pages a change of protection starts at the next page, so a touch of its first bytes
 * belongs there, and not in the page that they round down to.
 */
static vmsim_range_t follow_rounding(const struct replay_space *space, const struct event *event,
                                     vmsim_range_t range)
{
    const uint64_t page_size = core_page_size(space->vm->core);
    if (page_size == TRACE_PAGE || range_is_empty(range) ||
        is_aligned(event->extent.offset, page_size)) {
        return range;
    }
    const struct mapping *first = vmar_find_mapping(space->vm->root, range.start);
    const uint64_t next = range.start + page_size;
    const bool forbidden = !first || (event->content.prot & ~first->backing.prot);
    return forbidden && next < location_range(space->blocks[event->extent.block]).end
               ? (vmsim_range_t){next, max_u64(range.end, next + page_size)}
               : range;
}

vmsim_status_t replay_touch(const struct event_context *context, const struct event *event,
                            vmsim_range_t range)
{
    struct replay_space *space = context->space;
    range = follow_rounding(space, event, range);
    bool refused = false;
    if (event->kind == EVENT_ACCESS && !space->tlb.tags &&
        !tlb_model_open(&space->tlb, &space->vm->core->pool, context->options->tlb)) {
        return VMSIM_NO_MEMORY;
    }
    context->metrics->of[METRIC_TLB_MISSES].known |= event->kind == EVENT_ACCESS;
    vmsim_status_t status = VMSIM_OK;
    for (uint64_t address = range.start; address < range.end && status == VMSIM_OK;
         address += core_page_size(space->vm->core)) {
        status = touch_page(space, address, event->content.prot, &refused);
        if (event->kind == EVENT_ACCESS &&
            tlb_model_access(&space->tlb, address, tlb_shift_at(context, address))) {
            count_one(context, METRIC_TLB_MISSES);
        }
    }
    /* Rounding can leave no page at all for a small part with a protection of its own. */
    *context->skipped |=
        range_is_empty(range) || (refused && core_page_size(space->vm->core) == TRACE_PAGE);
    context->metrics->of[METRIC_PEAK_PAGE_TABLE_BYTES].known = true;
    return status == VMSIM_OK && replay_space_is_linux(space)
               ? mm_fault(&space->mm, range, event->content.prot)
               : status;
}

vmsim_status_t replay_go_look_ups(const struct event_context *context, const struct event *event)
{
    struct vmar *root = context->space->vm->root;
    struct event read = {.kind = EVENT_TOUCH,
                         .extent = {.length = TRACE_PAGE, .block = event->extent.block},
                         .content.prot = VMSIM_PROT_READ};
    vmsim_status_t status = VMSIM_OK;
    for (const struct mapping *mapping = vmar_next_mapping(root, 0); mapping && status == VMSIM_OK;
         mapping = vmar_next_mapping(root, mapping->child.range.end)) {
        read.extent.offset = align_down(go_index_offset(mapping->child.range.start), TRACE_PAGE);
        const vmsim_range_t entry = touched_range(context->space, &read.extent);
        status = range_is_empty(entry) ? VMSIM_OK : replay_touch(context, &read, entry);
    }
    return status;
}
