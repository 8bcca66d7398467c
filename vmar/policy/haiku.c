/*
 * Haiku's placement: first fit from the end of the previous area, then a random way up the hole.
 * A request with a hint is placed as B_RANDOMIZED_BASE_ADDRESS, and one without as
 * B_RANDOMIZED_ANY_ADDRESS.
 */
#include "base/arith.h"
#include "vmar/policy/builtin.h"
#include "vmar/policy/haiku_chance.h"

enum { PARAM_ASLR };

#define USER_BASE MIB

/* A base moves up to this many times as far as an area does within its hole. */
enum { BASE_SHIFT_FACTOR = 4 };

struct haiku {
    uint64_t next_insert;
};

/* Shifts are below this. Without ASLR that leaves only 0. */
static uint64_t shift_bound(const vmsim_view_t *view)
{
    if (!view->params[PARAM_ASLR]) {
        return 1;
    }
    return view->address_bits <= 32 ? 8 * MIB : 512 * GIB;
}

static uint64_t shifts_below(uint64_t bound, uint64_t align)
{
    return (bound - 1) / align + 1;
}

/* Returns the number of shifts that the address was drawn from, which is 0 if there is no room. */
static uint64_t draw_from(const vmsim_view_t *view, const vmsim_query_t *query, uint64_t start,
                          uint64_t *address)
{
    vmsim_query_t upwards = *query;
    upwards.low = max_u64(query->low, start);
    vmsim_fit_t fit;
    if (!vmsim_lowest_fit(view, &upwards, &fit)) {
        return 0;
    }
    const uint64_t spare = min_u64(fit.gap.end, query->high) - fit.address - query->size;
    const uint64_t shifts = shifts_below(min_u64(spare + 1, shift_bound(view)), query->align);
    *address = fit.address + vmsim_random_below(view, shifts) * query->align;
    return shifts;
}

static bool place_from(const vmsim_view_t *view, const vmsim_query_t *query, uint64_t start,
                       uint64_t *address)
{
    const uint64_t shifts = draw_from(view, query, start, address);
    if (shifts > 0) {
        vmsim_report_chance(view, 1 / (double)shifts);
    }
    return shifts > 0;
}

static bool place_above_base(const vmsim_view_t *view, const vmsim_query_t *query, uint64_t hint,
                             uint64_t *address)
{
    const uint64_t base = max_u64(hint, USER_BASE);
    const struct haiku_draws draws = {
        base, shifts_below(BASE_SHIFT_FACTOR * shift_bound(view), view->page_size),
        shifts_below(shift_bound(view), query->align)};
    const uint64_t shift = vmsim_random_below(view, draws.starts) * view->page_size;
    const bool found = draw_from(view, query, saturating_add(base, shift), address) > 0 ||
                       draw_from(view, query, base, address) > 0;
    if (found && draws.starts > 1 && vmsim_wants_chance(view)) {
        vmsim_report_chance(view, haiku_chance(view, query, draws, *address));
    }
    return found;
}

/* If there is room at the previous area's end, that whole hole counts, from its bottom. */
static bool place_after(const vmsim_view_t *view, const vmsim_query_t *query, uint64_t previous_end,
                        uint64_t *address)
{
    const vmsim_query_t there = {query->size, view->page_size, previous_end,
                                 previous_end + query->size};
    vmsim_fit_t fit;
    const uint64_t start = vmsim_lowest_fit(view, &there, &fit) ? fit.gap.start : previous_end;
    return place_from(view, query, max_u64(start, USER_BASE), address);
}

/* Haiku has no addresses below its base. Here they are the last resort. */
static bool place_from_bottom(const vmsim_view_t *view, const vmsim_query_t *query,
                              uint64_t *address)
{
    return place_from(view, query, USER_BASE, address) || place_from(view, query, 0, address);
}

static vmsim_status_t choose(void *state, const vmsim_view_t *view, const vmsim_request_t *request,
                             uint64_t *address)
{
    struct haiku *self = state;
    const vmsim_query_t *query = &request->query;
    const bool follows = request->hint == 0 && view->used_bytes < (view->high - view->low) / 2;
    const bool found = (request->hint && place_above_base(view, query, request->hint, address)) ||
                       (follows && place_after(view, query, self->next_insert, address)) ||
                       place_from_bottom(view, query, address);
    if (found && follows) {
        self->next_insert = *address + query->size;
    }
    return found ? VMSIM_OK : VMSIM_NO_SPACE;
}

static void removed(void *state, const vmsim_view_t *view, vmsim_range_t range, vmsim_range_t gap)
{
    (void)view, (void)gap;
    struct haiku *self = state;
    if (range.start < self->next_insert && self->next_insert <= range.end) {
        self->next_insert = range.start;
    }
}

static const char *const switch_words[] = {"off", "on"};

static const vmsim_policy_param_t params[] = {
    [PARAM_ASLR] = {"aslr", "Random shifts; off is DISABLE_ASLR=1", 1, 1, switch_words},
};

const vmsim_policy_t policy_haiku = {
    .version = VMSIM_POLICY_VERSION,
    .name = "haiku",
    .summary = "A random way up the first hole after the previous placement, as in Haiku",
    .params = params,
    .param_count = COUNT_OF(params),
    .state_size = sizeof(struct haiku),
    .choose = choose,
    .removed = removed,
};
