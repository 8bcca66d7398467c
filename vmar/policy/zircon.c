/*
 * Zircon's placement: uniform over the lowest 2^entropy candidates, or all if there are fewer.
 *
 * Finding where those candidates end takes a walk over the gaps. The walk is short when the entropy
 * is small, and rarely needed when the region has few ranges; in both cases the result is exact.
 * Otherwise the draw is from the "draw range", which holds the lowest 2^entropy free slots, a slot
 * being an aligned address whose page is free. Notices keep that range's end up to date. It lacks
 * only the candidates that would replace the slots too near the end of their gap; docs/policies.md
 * has the bound.
 */
#include "base/arith.h"
#include "vmar/policy/builtin.h"
#include "vmar/policy/candidates.h"

enum { PARAM_ENTROPY, PARAM_COMPACT };
enum { SMALL_ENTROPY = 12, FEW_RANGES = 4096, DRAW_RANGES = 8 };

/* A draw range that lacks at most one candidate in this many is reported as if it lacked none. */
enum { NEGLIGIBLE_SHARE = 1024 };

struct draw_range {
    uint64_t align; /* 0 if unused */
    vmsim_range_t range;
    uint64_t free_slots;
};

struct zircon {
    struct draw_range draw_ranges[DRAW_RANGES]; /* one for each alignment and lower limit in use */
    uint32_t next_to_reuse;
};

static vmsim_status_t draw_by_counting(const vmsim_view_t *view, const vmsim_query_t *query,
                                       uint64_t eligible, uint64_t *address)
{
    if (candidate_at(view, query, vmsim_random_below(view, eligible), address)) {
        return VMSIM_OK;
    }
    const uint64_t all = *address;
    return candidate_at(view, query, vmsim_random_below(view, all), address) ? VMSIM_OK
                                                                             : VMSIM_NO_SPACE;
}

/*
 * Draws from a range that surely holds every eligible candidate. Most draws fall where every
 * candidate is surely eligible, and only the rest need the walk.
 */
static vmsim_status_t draw_exactly(const vmsim_view_t *view, const vmsim_query_t *query,
                                   uint64_t eligible, uint64_t *address)
{
    const uint64_t surely_eligible_below =
        saturating_add(query->low, saturating_multiply(eligible, query->align));
    const uint64_t most_blocked = saturating_add(
        view->used_bytes, saturating_multiply(view->used_ranges + 1, query->size + query->align));
    vmsim_query_t wide = *query;
    wide.high = min_u64(query->high, saturating_add(surely_eligible_below, most_blocked));
    const vmsim_status_t status = candidate_draw(view, &wide, address);
    uint64_t last_eligible;
    if (status != VMSIM_OK || *address < surely_eligible_below ||
        !candidate_at(view, query, eligible - 1, &last_eligible) || *address <= last_eligible) {
        return status;
    }
    wide.high = last_eligible + query->size;
    return candidate_draw(view, &wide, address);
}

static uint64_t slots_in(const struct draw_range *draw, vmsim_range_t range)
{
    const vmsim_range_t part = range_intersect(range, draw->range);
    return (align_up(part.end, draw->align) - align_up(part.start, draw->align)) / draw->align;
}

static void inserted(void *state, const vmsim_view_t *view, vmsim_range_t range, vmsim_range_t gap)
{
    (void)view, (void)gap;
    struct draw_range *draw_ranges = ((struct zircon *)state)->draw_ranges;
    for (size_t i = 0; i < DRAW_RANGES && draw_ranges[i].align != 0; i++) {
        draw_ranges[i].free_slots -= slots_in(&draw_ranges[i], range);
    }
}

static void removed(void *state, const vmsim_view_t *view, vmsim_range_t range, vmsim_range_t gap)
{
    (void)view, (void)gap;
    struct draw_range *draw_ranges = ((struct zircon *)state)->draw_ranges;
    for (size_t i = 0; i < DRAW_RANGES && draw_ranges[i].align != 0; i++) {
        draw_ranges[i].free_slots += slots_in(&draw_ranges[i], range);
    }
}

static struct draw_range *draw_range_for(struct zircon *self, const vmsim_query_t *query)
{
    for (size_t i = 0; i < DRAW_RANGES; i++) {
        if (self->draw_ranges[i].align == query->align &&
            self->draw_ranges[i].range.start == query->low) {
            return &self->draw_ranges[i];
        }
    }
    struct draw_range *draw = &self->draw_ranges[self->next_to_reuse++ % DRAW_RANGES];
    *draw = (struct draw_range){.align = query->align, .range = {query->low, query->low}};
    return draw;
}

static void widen(struct draw_range *draw, const vmsim_view_t *view, uint64_t wanted)
{
    vmsim_query_t slot = {view->page_size, draw->align, draw->range.end, view->high};
    vmsim_fit_t fit;
    for (; draw->free_slots < wanted && vmsim_lowest_fit(view, &slot, &fit);
         slot.low = draw->range.end) {
        const uint64_t in_gap =
            (min_u64(fit.gap.end, slot.high) - 1 - fit.address) / slot.align + 1;
        const uint64_t gained = min_u64(in_gap, wanted - draw->free_slots);
        draw->range.end = fit.address + (gained - 1) * slot.align + view->page_size;
        draw->free_slots += gained;
    }
}

static void narrow(struct draw_range *draw, const vmsim_view_t *view, uint64_t wanted)
{
    vmsim_query_t slot = {view->page_size, draw->align, draw->range.start, draw->range.end};
    vmsim_fit_t fit;
    for (; draw->free_slots > wanted && vmsim_highest_fit(view, &slot, &fit);
         slot.high = draw->range.end) {
        const uint64_t in_gap = (fit.address - max_u64(fit.gap.start, slot.low)) / slot.align + 1;
        const uint64_t lost = min_u64(in_gap, draw->free_slots - wanted);
        draw->range.end = fit.address - (lost - 1) * slot.align;
        draw->free_slots -= lost;
    }
}

/* Narrows the query to the candidates that the draw was among. */
static vmsim_status_t draw_approximately(struct zircon *self, const vmsim_view_t *view,
                                         vmsim_query_t *query, uint64_t eligible, uint64_t *address)
{
    struct draw_range *draw = draw_range_for(self, query);
    widen(draw, view, eligible);
    narrow(draw, view, eligible);
    vmsim_query_t inside = *query;
    inside.high = min_u64(query->high, draw->range.end - view->page_size + query->size);
    if (candidate_draw(view, &inside, address) != VMSIM_OK) {
        return draw_by_counting(view, query, eligible, address);
    }
    const uint64_t lost_in_gap = (query->size - view->page_size + query->align - 1) / query->align;
    if (saturating_multiply(view->used_ranges + 1, lost_in_gap) > eligible / NEGLIGIBLE_SHARE) {
        *query = inside;
    }
    return VMSIM_OK;
}

static vmsim_status_t choose(void *state, const vmsim_view_t *view, const vmsim_request_t *request,
                             uint64_t *address)
{
    const uint64_t entropy = view->params[request->compact ? PARAM_COMPACT : PARAM_ENTROPY];
    const uint64_t eligible = UINT64_C(1) << entropy;
    vmsim_query_t query = request->query;
    vmsim_status_t status;
    if (entropy <= SMALL_ENTROPY) {
        status = draw_by_counting(view, &query, eligible, address);
    } else if (view->used_ranges <= FEW_RANGES) {
        status = draw_exactly(view, &query, eligible, address);
    } else {
        status = draw_approximately(state, view, &query, eligible, address);
    }
    if (status == VMSIM_OK) {
        vmsim_report_uniform(view, &query, eligible);
    }
    return status;
}

static const vmsim_policy_param_t params[] = {
    [PARAM_ENTROPY] = {"entropy", "Bits of choice for each placement; 0 is first fit", 30, 36,
                       NULL},
    [PARAM_COMPACT] = {"compact", "The same, inside a compact region", 8, 36, NULL},
};

const vmsim_policy_t policy_zircon = {
    .version = VMSIM_POLICY_VERSION,
    .name = "zircon",
    .summary = "Uniform over the lowest 2^entropy addresses that fit, as in Fuchsia",
    .params = params,
    .param_count = COUNT_OF(params),
    .state_size = sizeof(struct zircon),
    .choose = choose,
    .inserted = inserted,
    .removed = removed,
};
