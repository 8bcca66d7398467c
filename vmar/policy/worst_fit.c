/*
 * Worst fit: the bottom of the largest gap that can hold the request; of equal gaps, the lowest.
 * A gap counts only as far as it lies within the request's limits.
 */
#include "base/arith.h"
#include "vmar/policy/builtin.h"

/* Leaves `gap` alone if no gap satisfies the query. */
static bool find_gap(const vmsim_view_t *view, vmsim_query_t query, vmsim_range_t *gap)
{
    vmsim_fit_t fit;
    if (!vmsim_lowest_fit(view, &query, &fit)) {
        return false;
    }
    *gap = range_intersect(fit.gap, (vmsim_range_t){query.low, query.high});
    return true;
}

static bool find_gap_of(const vmsim_view_t *view, const vmsim_query_t *limits, uint64_t size,
                        vmsim_range_t *gap)
{
    return find_gap(view, (vmsim_query_t){size, view->page_size, limits->low, limits->high}, gap);
}

/* Bisects on size, and stops as soon as no gap is larger than the one in hand. */
static vmsim_range_t largest_gap(const vmsim_view_t *view, const vmsim_query_t *query,
                                 vmsim_range_t gap)
{
    uint64_t ceiling = query->high - query->low;
    while (find_gap_of(view, query, range_size(gap) + view->page_size, &gap)) {
        const uint64_t middle = align_up((range_size(gap) + ceiling) / 2, view->page_size);
        if (!find_gap_of(view, query, middle, &gap)) {
            ceiling = middle;
        }
    }
    return gap;
}

/* A walk, needed only when the space is so full that alignment rules out its largest gap. */
static vmsim_range_t largest_fitting_gap(const vmsim_view_t *view, vmsim_query_t rest)
{
    vmsim_range_t largest = {0, 0};
    for (vmsim_range_t gap; find_gap(view, rest, &gap); rest.low = gap.end) {
        largest = range_size(gap) > range_size(largest) ? gap : largest;
    }
    return largest;
}

static vmsim_status_t choose(void *state, const vmsim_view_t *view, const vmsim_request_t *request,
                             uint64_t *address)
{
    (void)state;
    const vmsim_query_t *query = &request->query;
    vmsim_range_t gap;
    if (!find_gap(view, *query, &gap)) {
        return VMSIM_NO_SPACE;
    }
    gap = largest_gap(view, query, gap);
    if (align_up(gap.start, query->align) + query->size > gap.end) {
        gap = largest_fitting_gap(view, *query);
    }
    *address = align_up(gap.start, query->align);
    return VMSIM_OK;
}

const vmsim_policy_t policy_worst_fit = {
    .version = VMSIM_POLICY_VERSION,
    .name = "worst-fit",
    .summary = "The largest gap; of equal gaps, the lowest",
    .choose = choose,
};
