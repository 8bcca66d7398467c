/*
 * The yardstick: it packs all of a space's blocks in advance, from their lifetimes, and then gives
 * each its place. The packing goes in the lowest gap that holds it. If there is none, the policy is
 * first fit. A block that has no place, or finds it taken, goes above the packing if it can.
 */
#include "base/arith.h"
#include "vmar/policy/builtin.h"
#include "vmar/policy/offline_layout.h"

struct offline_state {
    const struct offline_place *places;
    uint64_t space;     /* the one that `area` is for, which after a fork is still the parent */
    vmsim_range_t area; /* where the packing lies; empty if it found no room */
};

/* `*place` is null if the block has none. */
static vmsim_status_t find_place(struct offline_state *state, const vmsim_view_t *view,
                                 const vmsim_foresight_t *block, const struct offline_place **place)
{
    *place = NULL;
    if (block->index == SIZE_MAX) {
        return VMSIM_OK;
    }
    if (!state->places) {
        state->places =
            vmsim_study(view, offline_lay_out, offline_count_blocks(view) * sizeof *state->places);
    }
    if (!state->places) {
        return VMSIM_NO_MEMORY;
    }
    const struct offline_place *own = &state->places[block->index];
    if (own->total_size != 0 && state->space != block->space) {
        const vmsim_query_t all = {own->total_size, own->total_align, view->low, view->high};
        vmsim_fit_t fit;
        state->space = block->space;
        state->area = vmsim_lowest_fit(view, &all, &fit)
                          ? (vmsim_range_t){fit.address, fit.address + all.size}
                          : (vmsim_range_t){0, 0};
    }
    *place = own->total_size != 0 && !range_is_empty(state->area) ? own : NULL;
    return VMSIM_OK;
}

static bool lowest_within(const vmsim_view_t *view, vmsim_query_t query, vmsim_range_t range,
                          uint64_t *address)
{
    vmsim_fit_t fit;
    query.low = max_u64(query.low, range.start);
    query.high = min_u64(query.high, range.end);
    if (query.low >= query.high || !vmsim_lowest_fit(view, &query, &fit)) {
        return false;
    }
    *address = fit.address;
    return true;
}

static vmsim_status_t choose(void *context, const vmsim_view_t *view,
                             const vmsim_request_t *request, uint64_t *address)
{
    struct offline_state *state = context;
    const vmsim_query_t query = request->query;
    const struct offline_place *place;
    const vmsim_status_t status = find_place(state, view, request->foresight, &place);
    if (status != VMSIM_OK) {
        return status;
    }
    const uint64_t start = place ? state->area.start + place->offset : 0;
    const bool found =
        (place &&
         lowest_within(view, query, (vmsim_range_t){start, start + query.size}, address)) ||
        lowest_within(view, query, (vmsim_range_t){state->area.end, UINT64_MAX}, address) ||
        lowest_within(view, query, (vmsim_range_t){0, UINT64_MAX}, address);
    return found ? VMSIM_OK : VMSIM_NO_SPACE;
}

/* A hint into the packing would take another block's place. */
static bool refuses_hint(void *context, const vmsim_view_t *view, const vmsim_request_t *request)
{
    struct offline_state *state = context;
    const struct offline_place *place;
    if (!request->foresight || find_place(state, view, request->foresight, &place) != VMSIM_OK) {
        return true;
    }
    return ranges_overlap(state->area, (vmsim_range_t){request->query.low, request->query.high}) &&
           !(place && request->query.low == state->area.start + place->offset);
}

static const vmsim_policy_param_t params[] = {
    [OFFLINE_EFFORT] = {"effort", "The work spent on packing; 100 takes a few seconds at most", 100,
                        100000, NULL},
};

const vmsim_policy_t policy_offline = {
    .version = VMSIM_POLICY_VERSION,
    .name = "offline",
    .summary = "A yardstick: knows every lifetime, and packs the blocks in advance",
    .params = params,
    .param_count = COUNT_OF(params),
    .state_size = sizeof(struct offline_state),
    .choose = choose,
    .flags = VMSIM_POLICY_NEEDS_FORESIGHT,
    .refuses_hint = refuses_hint,
};
