#include "lab/replay/ask_policy.h"

#include "lab/metrics/choice_bits.h"
#include "lab/replay/mmap_base.h"
#include "lab/replay/planned_regions.h"
#include "vmar/placer.h"

#include <pthread.h>

/* The free bytes that the query could use in the call's region, counted until they are enough. */
static uint64_t free_bytes_in_region(const struct replay_space *space, const vmsim_query_t *query)
{
    struct vmar *region = replay_space_target(space);
    const vmsim_range_t limits =
        range_intersect(range_intersect(region->child.range, space->vm->placement_range),
                        (vmsim_range_t){query->low, query->high});
    if (range_contains(limits, region->child.range)) {
        return range_size(limits) - region->used_bytes;
    }
    const uint64_t page = core_page_size(space->vm->core);
    vmsim_query_t rest = {page, page, limits.start, limits.end};
    uint64_t bytes = 0;
    for (vmsim_fit_t fit;
         bytes < query->size && range_index_lowest_fit(&region->children, &rest, &fit);
         rest.low = fit.gap.end) {
        bytes += min_u64(fit.gap.end, rest.high) - fit.address;
    }
    return bytes;
}

static uint64_t free_bytes_for(const struct replay_space *space,
                               const struct address_request *where, const vmsim_query_t *query)
{
    if (space->call.region || space->regions.are_real) {
        return free_bytes_in_region(space, query);
    }
    return wants_low_memory(space, where) ? space_stats_low_free_bytes(&space->stats)
                                          : space_stats_free_bytes(&space->stats, query->high);
}

static void count_failure(const struct event_context *context, const struct address_request *where,
                          const vmsim_query_t *query)
{
    const uint64_t free_bytes = free_bytes_for(context->space, where, query);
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

static vmsim_policy_config_t random_config;

static void find_random(void)
{
    (void)vmsim_policy_parse("random", &random_config, NULL, 0);
}

/* The policies are in libvmsim, which gives them out only by name. */
static const vmsim_policy_config_t *random_policy(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, find_random);
    return &random_config;
}

/* A request with no limits of its own, as a remap's is, may go anywhere in the region. */
static vmsim_status_t choose_in_region(struct replay_space *space, vmsim_request_t *request,
                                       uint64_t *address)
{
    struct vmar *region = replay_space_target(space);
    request->query.high = request->query.high != 0 ? request->query.high : region->child.range.end;
    return placer_choose(region, space->call.is_random ? random_policy() : NULL, request, address);
}

/* False if memory is short. */
static bool count_by_region(struct replay_space *space, const vmsim_placed_t *placed)
{
    const vmsim_range_t answer = {placed->address, placed->address + placed->size};
    if (!placed->failed && !planned_regions_update(&space->regions, answer, true)) {
        return false;
    }
    struct region_map *map = &space->regions.map;
    const struct region_node *asked = space->call.region ? space->call.region : &map->root;
    const struct region_node *node = placed->failed ? asked : region_map_find(map, placed->address);
    region_map_count(map, node, REGION_METRIC_PLACEMENTS, 1);
    region_map_count(map, node, REGION_METRIC_FAILED_PLACEMENTS, placed->failed);
    return true;
}

static vmsim_status_t choose(const struct event_context *context,
                             const struct address_request *where, vmsim_request_t *request,
                             uint64_t *address)
{
    struct replay_space *space = context->space;
    space->layout.has_placed = true;
    space->vm->planned.refusal.line_name = NULL;
    if (space->call.region) {
        return choose_in_region(space, request, address);
    }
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
    context->space->has_strayed |=
        where->recorded != 0 && !options->validate && placed.address != where->recorded;
    count_one(context, METRIC_PLACEMENTS);
    if (options->witness) {
        options->witness->asked(options->witness->context, context->space, where, request, &placed);
    }
    if (!placed.failed) {
        choice_bits_add(context->metrics, &context->space->vm->core->placing);
    }
    if (options->breakdown && !count_by_region(context->space, &placed)) {
        return VMSIM_NO_MEMORY;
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
