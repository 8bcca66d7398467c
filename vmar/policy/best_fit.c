/*
 * Best fit: the bottom of the smallest gap that can hold the request, and of equal gaps the lowest.
 * A gap counts only as far as it lies within the request's limits.
 *
 * The policy keeps the region's gaps in a tree ordered by size. With limits or alignment, many gaps
 * in that order may be of no use, so each miss also takes one step through the fitting gaps in
 * address order. Whichever walk ends first has the answer.
 */
#include "vmar/policy/builtin.h"
#include "vmcore/arith.h"

#include <bsd/sys/tree.h>

struct gap {
    RB_ENTRY(gap) links;
    vmsim_range_t range;
};

RB_HEAD(gap_tree, gap);

struct best_fit {
    struct gap_tree gaps;
    bool complete; /* false at first and after running out of memory; `choose` then builds it */
};

static int compare_ranges(vmsim_range_t a, vmsim_range_t b)
{
    if (range_size(a) != range_size(b)) {
        return range_size(a) < range_size(b) ? -1 : 1;
    }
    return (a.start > b.start) - (a.start < b.start);
}

static int compare_gaps(const struct gap *a, const struct gap *b)
{
    return compare_ranges(a->range, b->range);
}

RB_GENERATE_INTERNAL(gap_tree, gap, links, compare_gaps, __attribute__((unused)) static)

static void discard(struct best_fit *self, const vmsim_view_t *view, struct gap *gap)
{
    RB_REMOVE(gap_tree, &self->gaps, gap);
    vmsim_release(view, gap, sizeof *gap);
}

static void forget_all(void *state, const vmsim_view_t *view)
{
    struct best_fit *self = state;
    while (!RB_EMPTY(&self->gaps)) {
        discard(self, view, RB_ROOT(&self->gaps));
    }
    self->complete = false;
}

static void remember(struct best_fit *self, const vmsim_view_t *view, vmsim_range_t range)
{
    if (!self->complete || range_is_empty(range)) {
        return;
    }
    struct gap *gap = vmsim_allocate(view, sizeof *gap);
    if (gap) {
        gap->range = range;
        RB_INSERT(gap_tree, &self->gaps, gap);
    } else {
        forget_all(self, view);
    }
}

static void forget(struct best_fit *self, const vmsim_view_t *view, vmsim_range_t range)
{
    struct gap key = {.range = range};
    if (self->complete && !range_is_empty(range)) {
        discard(self, view, RB_FIND(gap_tree, &self->gaps, &key));
    }
}

static void inserted(void *state, const vmsim_view_t *view, vmsim_range_t range, vmsim_range_t gap)
{
    forget(state, view, gap);
    remember(state, view, (vmsim_range_t){gap.start, range.start});
    remember(state, view, (vmsim_range_t){range.end, gap.end});
}

static void removed(void *state, const vmsim_view_t *view, vmsim_range_t range, vmsim_range_t gap)
{
    forget(state, view, (vmsim_range_t){gap.start, range.start});
    forget(state, view, (vmsim_range_t){range.end, gap.end});
    remember(state, view, gap);
}

static void build(struct best_fit *self, const vmsim_view_t *view)
{
    vmsim_query_t rest = {view->page_size, view->page_size, 0, UINT64_MAX};
    vmsim_fit_t fit;
    self->complete = true;
    for (; self->complete && vmsim_lowest_fit(view, &rest, &fit); rest.low = fit.gap.end) {
        remember(self, view, fit.gap);
    }
}

static vmsim_range_t better(vmsim_range_t a, vmsim_range_t b)
{
    return compare_ranges(a, b) <= 0 ? a : b;
}

/* Improves on `best`, given that the gaps at the two limits have been considered. */
static vmsim_range_t search(struct best_fit *self, const vmsim_view_t *view,
                            const vmsim_query_t *query, vmsim_range_t best)
{
    const vmsim_range_t limits = {query->low, query->high};
    vmsim_query_t rest = *query;
    struct gap key = {.range = {0, query->size}};
    for (struct gap *gap = RB_NFIND(gap_tree, &self->gaps, &key);
         gap && compare_ranges(gap->range, best) < 0; gap = RB_NEXT(gap_tree, &self->gaps, gap)) {
        if (range_contains(limits, gap->range) &&
            align_up(gap->range.start, query->align) <= gap->range.end - query->size) {
            return gap->range;
        }
        vmsim_fit_t fit;
        if (!vmsim_lowest_fit(view, &rest, &fit)) {
            break;
        }
        best = better(best, range_intersect(fit.gap, limits));
        rest.low = fit.gap.end;
    }
    return best;
}

static vmsim_status_t choose(void *state, const vmsim_view_t *view, const vmsim_request_t *request,
                             uint64_t *address)
{
    struct best_fit *self = state;
    const vmsim_query_t *query = &request->query;
    if (!self->complete) {
        build(self, view);
    }
    if (!self->complete) {
        return VMSIM_NO_MEMORY;
    }
    vmsim_fit_t lowest;
    vmsim_fit_t highest;
    if (!vmsim_lowest_fit(view, query, &lowest) || !vmsim_highest_fit(view, query, &highest)) {
        return VMSIM_NO_SPACE;
    }
    const vmsim_range_t limits = {query->low, query->high};
    const vmsim_range_t outer =
        better(range_intersect(lowest.gap, limits), range_intersect(highest.gap, limits));
    *address = align_up(search(self, view, query, outer).start, query->align);
    return VMSIM_OK;
}

const vmsim_policy_t policy_best_fit = {
    .version = VMSIM_POLICY_VERSION,
    .name = "best-fit",
    .summary = "The smallest gap that fits; of equal gaps, the lowest",
    .state_size = sizeof(struct best_fit),
    .choose = choose,
    .inserted = inserted,
    .removed = removed,
    .finish = forget_all,
};
