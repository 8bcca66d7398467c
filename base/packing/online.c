#include "base/packing/online.h"

#include "base/packing/edges.h"
#include "base/range/range_index.h"

#include <bsd/sys/tree.h>
#include <stdlib.h>

enum fit_rule { FIRST_FIT, BEST_FIT, FIT_RULE_COUNT };

/* An item's envelope, with the gap just below it. */
struct slot {
    RB_ENTRY(slot) links; /* among the slots whose gaps are not empty */
    vmsim_range_t gap;    /* it ends at the item's offset, even once the item has gone */
};

RB_HEAD(gaps_by_size, slot);

struct pass {
    const struct problem *problem;
    enum fit_rule rule;
    struct slot *slots;       /* by item */
    struct range_index alive; /* its items are slots */
    struct gaps_by_size gaps;
    uint64_t height;
};

static int compare_gaps(const struct slot *one, const struct slot *other)
{
    if (range_size(one->gap) != range_size(other->gap)) {
        return range_size(one->gap) < range_size(other->gap) ? -1 : 1;
    }
    return (one->gap.start > other->gap.start) - (one->gap.start < other->gap.start);
}

RB_GENERATE_INTERNAL(gaps_by_size, slot, links, compare_gaps, __attribute__((unused)) static)

static void start_gap_at(struct pass *pass, struct slot *slot, uint64_t start)
{
    if (!range_is_empty(slot->gap)) {
        RB_REMOVE(gaps_by_size, &pass->gaps, slot);
    }
    slot->gap.start = start;
    if (!range_is_empty(slot->gap)) {
        RB_INSERT(gaps_by_size, &pass->gaps, slot);
    }
}

/* The lowest live slot that ends above the offset, or null. */
static struct slot *slot_above(const struct pass *pass, uint64_t offset)
{
    struct range_cursor cursor;
    return range_index_seek(&pass->alive, offset, &cursor) ? item_at(&cursor) : NULL;
}

static const struct slot *smallest_gap(struct pass *pass, uint64_t size)
{
    return RB_NFIND(gaps_by_size, &pass->gaps, &(struct slot){.gap.end = size});
}

/* If alignment spoils the smallest gap, it takes the smallest that alignment cannot spoil. */
static uint64_t best_fit(struct pass *pass, uint64_t size, uint64_t align)
{
    const struct slot *slot = smallest_gap(pass, size);
    if (slot && align_up(slot->gap.start, align) + size > slot->gap.end) {
        slot = smallest_gap(pass, size + align - 1);
    }
    return align_up(slot ? slot->gap.start : range_index_extent(&pass->alive).end, align);
}

/* A problem's sizes add up to less than RANGE_LIMIT, so there is always a fit. */
static uint64_t first_fit(struct pass *pass, uint64_t size, uint64_t align)
{
    vmsim_fit_t fit;
    range_index_lowest_fit(&pass->alive, &(vmsim_query_t){size, align, 0, RANGE_LIMIT}, &fit);
    return fit.address;
}

static bool place(struct pass *pass, size_t index)
{
    const struct item *item = &pass->problem->items[index];
    const uint64_t size = item_envelope(item).size;
    const uint64_t offset = pass->rule == FIRST_FIT ? first_fit(pass, size, item->align)
                                                    : best_fit(pass, size, item->align);
    struct slot *above = slot_above(pass, offset);
    const uint64_t floor = above ? above->gap.start : range_index_extent(&pass->alive).end;
    if (above) {
        start_gap_at(pass, above, offset + size);
    }
    struct slot *slot = &pass->slots[index];
    slot->gap = (vmsim_range_t){offset, offset};
    start_gap_at(pass, slot, floor);
    pass->height = max_u64(pass->height, offset + size);
    return range_index_add(&pass->alive, (vmsim_range_t){offset, offset + size}, slot);
}

static void release(struct pass *pass, size_t index)
{
    struct slot *slot = &pass->slots[index];
    const vmsim_range_t gap = slot->gap;
    struct range_cursor cursor;
    range_index_seek(&pass->alive, gap.end, &cursor);
    range_index_remove(&pass->alive, &cursor);
    start_gap_at(pass, slot, gap.end);
    struct slot *above = slot_above(pass, gap.end);
    if (above) {
        start_gap_at(pass, above, gap.start);
    }
}

/* Every item has gone again by the end, so the next pass starts with nothing alive. */
static bool make_pass(struct pass *pass, const struct edge *edges, bool forwards,
                      struct packing *best)
{
    const size_t count = pass->problem->count;
    pass->height = 0;
    for (size_t i = 0; i < 2 * count; i++) {
        const struct edge *edge = &edges[forwards ? i : 2 * count - 1 - i];
        if (edge->is_start != forwards) {
            release(pass, edge->item);
        } else if (!place(pass, edge->item)) {
            return false;
        }
    }
    for (size_t i = 0; pass->height < best->height && i < count; i++) {
        best->offsets[i] = pass->slots[i].gap.end;
    }
    best->height = min_u64(best->height, pass->height);
    return true;
}

bool pack_online(const struct problem *problem, struct packing *best)
{
    struct pool pool = {0};
    struct pass pass = {.problem = problem, .slots = calloc(problem->count, sizeof *pass.slots)};
    range_index_init(&pass.alive, &pool, 1);
    struct edge *edges = edges_in_order(problem);
    bool ok = pass.slots && edges;
    for (; ok && pass.rule < FIT_RULE_COUNT; pass.rule++) {
        ok = make_pass(&pass, edges, true, best) && make_pass(&pass, edges, false, best);
    }
    pool_destroy(&pool);
    free(pass.slots);
    free(edges);
    return ok;
}
