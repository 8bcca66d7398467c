#include "lab/replay/ask_policy.h"

#include "lab/metrics/choice_bits.h"
#include "lab/replay/mmap_base.h"
#include "vmar/placer.h"

static void count_failure(const struct event_context *context, const struct address_request *where,
                          const vmsim_query_t *query)
{
    const struct space_stats *stats = &context->space->stats;
    const uint64_t free_bytes = wants_low_memory(context->space, where)
                                    ? space_stats_low_free_bytes(stats)
                                    : space_stats_free_bytes(stats, query->high);
    count_one(context, METRIC_FAILED_PLACEMENTS);
    if (free_bytes >= query->size) {
        count_one(context, METRIC_FAILED_BY_FRAGMENTATION);
    }
}

/*
 * An answer in the stack's room to grow is turned down, and the policy is asked again below the
 * room and then above it. The first answer stands only if nothing else fits.
 */
static vmsim_status_t choose_clear_of_stack(const struct replay_space *space,
                                            const vmsim_request_t *request, uint64_t *address)
{
    const vmsim_range_t room = space->layout.stack_room;
    vmsim_status_t status = placer_choose(space->vm->root, NULL, request, address);
    if (status != VMSIM_OK ||
        !ranges_overlap(room, (vmsim_range_t){*address, *address + request->query.size})) {
        return status;
    }
    const uint64_t first_answer = *address;
    vmsim_request_t narrowed = *request;
    narrowed.query.high = min_u64(request->query.high, room.start);
    status = placer_choose(space->vm->root, NULL, &narrowed, address);
    if (status == VMSIM_NO_SPACE) {
        narrowed = *request;
        narrowed.query.low = max_u64(request->query.low, room.end);
        status = placer_choose(space->vm->root, NULL, &narrowed, address);
    }
    if (status == VMSIM_NO_SPACE) {
        *address = first_answer;
        return VMSIM_OK;
    }
    return status;
}

/* MAP_32BIT's search goes up from a random start, whatever the layout is. */
static vmsim_status_t choose_low(const struct event_context *context,
                                 const struct address_request *where, vmsim_request_t *request,
                                 uint64_t *address)
{
    struct space *vm = context->space->vm;
    const uint64_t page = core_page_size(vm->core);
    request->query.high = LOW_MEMORY_END;
    if (!context->space->layout.is_linux) {
        return placer_choose(vm->root, NULL, request, address);
    }
    request->query.low =
        context->options->validate
            ? infer_low_window_start(context, where, request)
            : LOW_MEMORY_START + rng_below(&vm->rng, LOW_WINDOW_SPREAD / page) * page;
    vm->kernel.map_32bit = true;
    const vmsim_status_t status = placer_choose(vm->root, NULL, request, address);
    vm->kernel.map_32bit = false;
    return status;
}

static vmsim_status_t choose(const struct event_context *context,
                             const struct address_request *where, vmsim_request_t *request,
                             uint64_t *address)
{
    struct replay_space *space = context->space;
    space->layout.has_placed = true;
    if (wants_low_memory(space, where)) {
        return choose_low(context, where, request, address);
    }
    if (context->options->validate) {
        infer_mmap_base(context, where, request);
    }
    request->query.high = layout_limit(&space->layout, request->hint);
    return choose_clear_of_stack(space, request, address);
}

vmsim_status_t ask_policy(const struct event_context *context, const struct address_request *where,
                          vmsim_request_t *request, struct block_location *location)
{
    const struct replay_options *options = context->options;
    vmsim_placed_t placed = {.event = context->metrics->of[METRIC_EVENTS].whole,
                             .size = request->query.size};
    const vmsim_status_t status = choose(context, where, request, &placed.address);
    if (status != VMSIM_OK && status != VMSIM_NO_SPACE) {
        return status;
    }
    placed.failed = status == VMSIM_NO_SPACE;
    placed.address = placed.failed ? 0 : placed.address;
    context->space->has_strayed |= where->recorded != 0 && placed.address != where->recorded;
    count_one(context, METRIC_PLACEMENTS);
    if (options->witness) {
        options->witness->asked(options->witness->context, context->space, where, request, &placed);
    }
    if (!placed.failed) {
        choice_bits_add(context->metrics, &context->space->vm->core->placing);
    }
    if (options->observer.placed) {
        options->observer.placed(options->observer.context, &placed);
    }
    if (options->validate && !placed.failed && placed.address == where->recorded) {
        count_one(context, METRIC_MATCHED_ADDRESSES);
    }
    if (options->validate && replay_space_is_free(context->space, where->recorded, placed.size)) {
        *location =
            (struct block_location){.base = where->recorded, .size = placed.size, .placed = true};
    } else if (placed.failed) {
        count_failure(context, where, &request->query);
        return options->stops_at_failure ? VMSIM_NO_SPACE : VMSIM_OK;
    } else {
        *location =
            (struct block_location){.base = placed.address, .size = placed.size, .placed = true};
    }
    return VMSIM_OK;
}
