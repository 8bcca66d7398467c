#include "lab/replay/mmap_base.h"

static bool reveals_base(const struct replay_space *space, vmsim_range_t recorded)
{
    const struct layout *layout = &space->layout;
    const uint64_t base = space->vm->mmap_base;
    if (base == 0) {
        return true;
    }
    return layout->bottom_up
               ? recorded.start < base && recorded.start >= layout->furthest_possible_base
               : recorded.end > base && recorded.end <= layout->furthest_possible_base;
}

static bool seems_aligned(const struct layout *layout, const struct address_request *where,
                          const vmsim_request_t *request)
{
    const uint64_t huge = layout->rules->huge_page_size;
    return request->query.size >= huge && is_aligned(where->recorded - request->offset, huge);
}

void infer_mmap_base(const struct event_context *context, const struct address_request *where,
                     const vmsim_request_t *request)
{
    struct replay_space *space = context->space;
    struct layout *layout = &space->layout;
    const vmsim_range_t recorded = {where->recorded, where->recorded + request->query.size};
    if (!reveals_base(space, recorded) || layout_given_base(space->vm) != 0) {
        return;
    }
    const uint64_t doubt =
        seems_aligned(layout, where, request) ? layout->rules->huge_page_size : 0;
    layout->furthest_possible_base =
        layout->bottom_up ? recorded.start - min_u64(recorded.start, doubt) : recorded.end + doubt;
    layout_show_base(layout, space->vm, layout->bottom_up ? recorded.start : recorded.end);
    count_one(context, METRIC_BASE_SAMPLES);
}

uint64_t infer_low_window_start(const struct event_context *context,
                                const struct address_request *where, const vmsim_request_t *request)
{
    const uint64_t page = core_page_size(context->space->vm->core);
    const uint64_t last = LOW_MEMORY_START + LOW_WINDOW_SPREAD - page;
    /* A block that was aligned to a huge page lies above the start of its search. */
    const uint64_t start =
        where->recorded - (seems_aligned(&context->space->layout, where, request) ? page : 0);
    if (start < LOW_MEMORY_START || start > last) {
        return last;
    }
    count_one(context, METRIC_BASE_SAMPLES);
    return align_down(start, page);
}
