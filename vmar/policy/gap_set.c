#include "vmar/policy/gap_set.h"

#include "base/arith.h"
#include "base/slow_assert.h"

struct gap {
    RB_ENTRY(gap) links;
    uint64_t size_class;
    vmsim_range_t range;
};

static int compare_gaps(const struct gap *a, const struct gap *b)
{
    if (a->size_class != b->size_class) {
        return a->size_class < b->size_class ? -1 : 1;
    }
    return (a->range.start > b->range.start) - (a->range.start < b->range.start);
}

RB_GENERATE_INTERNAL(gap_tree, gap, links, compare_gaps, __attribute__((unused)) static)

uint64_t gap_set_class_width(const struct gap_set *set, uint64_t size)
{
    slow_assert(size != 0);
    return max_u64(bit_u64(highest_bit(size)) >> set->class_bits, 1);
}

static struct gap classify(const struct gap_set *set, vmsim_range_t range)
{
    const uint64_t size = range_size(range);
    return (struct gap){.size_class = align_down(size, gap_set_class_width(set, size)),
                        .range = range};
}

static void discard(struct gap_set *set, const vmsim_view_t *view, struct gap *gap)
{
    RB_REMOVE(gap_tree, &set->gaps, gap);
    vmsim_release(view, gap, sizeof *gap);
}

void gap_set_clear(void *state, const vmsim_view_t *view)
{
    struct gap_set *set = state;
    while (!RB_EMPTY(&set->gaps)) {
        discard(set, view, RB_ROOT(&set->gaps));
    }
    set->complete = false;
}

static void remember(struct gap_set *set, const vmsim_view_t *view, vmsim_range_t range)
{
    if (!set->complete || range_is_empty(range)) {
        return;
    }
    struct gap *gap = vmsim_allocate(view, sizeof *gap);
    if (gap) {
        *gap = classify(set, range);
        RB_INSERT(gap_tree, &set->gaps, gap);
    } else {
        gap_set_clear(set, view);
    }
}

static void forget(struct gap_set *set, const vmsim_view_t *view, vmsim_range_t range)
{
    if (set->complete && !range_is_empty(range)) {
        struct gap key = classify(set, range);
        discard(set, view, RB_FIND(gap_tree, &set->gaps, &key));
    }
}

void gap_set_inserted(void *state, const vmsim_view_t *view, vmsim_range_t range, vmsim_range_t gap)
{
    forget(state, view, gap);
    remember(state, view, (vmsim_range_t){gap.start, range.start});
    remember(state, view, (vmsim_range_t){range.end, gap.end});
}

void gap_set_removed(void *state, const vmsim_view_t *view, vmsim_range_t range, vmsim_range_t gap)
{
    forget(state, view, (vmsim_range_t){gap.start, range.start});
    forget(state, view, (vmsim_range_t){range.end, gap.end});
    remember(state, view, gap);
}

static void build(struct gap_set *set, const vmsim_view_t *view)
{
    vmsim_query_t rest = {view->page_size, view->page_size, 0, UINT64_MAX};
    vmsim_fit_t fit;
    set->complete = true;
    for (; set->complete && vmsim_lowest_fit(view, &rest, &fit); rest.low = fit.gap.end) {
        remember(set, view, fit.gap);
    }
}

static struct gap earlier(struct gap a, struct gap b)
{
    return compare_gaps(&a, &b) <= 0 ? a : b;
}

/*
 * Improves on `best`, given that the gaps at the two limits have been considered. With limits or
 * alignment, many gaps in the set's order may be of no use, so each miss also takes one step
 * through the fitting gaps in address order. Whichever walk ends first has the answer.
 */
static vmsim_range_t improve(struct gap_set *set, const vmsim_view_t *view,
                             const vmsim_query_t *query, struct gap best)
{
    const vmsim_range_t limits = {query->low, query->high};
    vmsim_query_t rest = *query;
    struct gap key = classify(set, (vmsim_range_t){0, query->size});
    for (struct gap *gap = RB_NFIND(gap_tree, &set->gaps, &key);
         gap && compare_gaps(gap, &best) < 0; gap = RB_NEXT(gap_tree, &set->gaps, gap)) {
        if (range_contains(limits, gap->range) &&
            align_up(gap->range.start, query->align) + query->size <= gap->range.end) {
            return gap->range;
        }
        vmsim_fit_t fit;
        if (!vmsim_lowest_fit(view, &rest, &fit)) {
            break;
        }
        best = earlier(best, classify(set, range_intersect(fit.gap, limits)));
        rest.low = fit.gap.end;
    }
    return best.range;
}

vmsim_status_t gap_set_search(struct gap_set *set, const vmsim_view_t *view,
                              const vmsim_query_t *query, uint64_t *address)
{
    if (!set->complete) {
        build(set, view);
    }
    if (!set->complete) {
        return VMSIM_NO_MEMORY;
    }
    vmsim_fit_t lowest;
    vmsim_fit_t highest;
    if (!vmsim_lowest_fit(view, query, &lowest) || !vmsim_highest_fit(view, query, &highest)) {
        return VMSIM_NO_SPACE;
    }
    const vmsim_range_t limits = {query->low, query->high};
    const struct gap outer = earlier(classify(set, range_intersect(lowest.gap, limits)),
                                     classify(set, range_intersect(highest.gap, limits)));
    *address = align_up(improve(set, view, query, outer).start, query->align);
    return VMSIM_OK;
}
