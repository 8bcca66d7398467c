#include "base/packing/greedy.h"

#include "base/arith.h"
#include "base/packing/occupancy.h"
#include "base/rng.h"

#include <stdlib.h>
#include <string.h>

/* What sorting and placing an item costs, apart from its neighbours. */
enum { WORK_PER_ITEM = 200 };

enum order_rule { BY_SIZE, BY_AREA, BY_LIFETIME, BY_BIRTH, RULE_COUNT };

struct greedy {
    const struct problem *problem;
    struct packing *best;
    uint64_t bound;
    uint64_t most_work;
    struct occupancy occupancy;
    struct ranked *order;
    uint64_t *offsets; /* of the latest pass */
    struct rng rng;
};

/* A piece's start or end. */
struct change {
    uint64_t key; /* twice the time, plus 1 for a start, so that ends come first */
    uint64_t size;
};

/* The most that is alive at once. False if memory is short. */
static bool find_bound(const struct problem *problem, uint64_t *bound)
{
    size_t count = 0;
    for (size_t i = 0; i < problem->count; i++) {
        count += 2 * problem->items[i].piece_count;
    }
    struct change *changes = calloc(count + 1, sizeof *changes);
    if (!changes) {
        return false;
    }
    for (size_t i = 0, used = 0; i < problem->count; i++) {
        for (size_t j = 0; j < problem->items[i].piece_count; j++) {
            const struct piece *piece = &problem->items[i].pieces[j];
            changes[used++] = (struct change){2 * piece->start + 1, piece->size};
            changes[used++] = (struct change){2 * piece->end, piece->size};
        }
    }
    qsort(changes, count, sizeof *changes, compare_u64);
    uint64_t alive = 0;
    for (size_t i = 0; i < count; i++) {
        alive = changes[i].key % 2 == 1 ? alive + changes[i].size : alive - changes[i].size;
        *bound = max_u64(*bound, alive);
    }
    free(changes);
    return true;
}

static double priority_of(const struct item *item, enum order_rule rule)
{
    const struct piece whole = item_envelope(item);
    const double lifetime = (double)(whole.end - whole.start);
    switch (rule) {
    case BY_SIZE:
        return (double)whole.size;
    case BY_AREA:
        return (double)whole.size * lifetime;
    case BY_LIFETIME:
        return lifetime;
    default:
        return -(double)whole.start;
    }
}

static void rank_by(const struct greedy *greedy, enum order_rule rule)
{
    for (size_t i = 0; i < greedy->problem->count; i++) {
        greedy->order[i] = (struct ranked){priority_of(&greedy->problem->items[i], rule), i};
    }
}

static uint64_t top_of(const struct greedy *greedy, size_t item)
{
    return greedy->offsets[item] + item_envelope(&greedy->problem->items[item]).size;
}

static bool should_go_on(const struct greedy *greedy)
{
    return greedy->occupancy.work < greedy->most_work &&
           !is_good_enough(greedy->best->height, greedy->bound);
}

/* Places all the items by their priorities. Returns the height, or NO_PACKING if work ran out. */
static uint64_t make_pass(struct greedy *greedy)
{
    const struct problem *problem = greedy->problem;
    qsort(greedy->order, problem->count, sizeof *greedy->order, compare_ranked);
    occupancy_clear(&greedy->occupancy);
    uint64_t height = 0;
    for (size_t i = 0; i < problem->count; i++) {
        if (!should_go_on(greedy)) {
            return NO_PACKING;
        }
        const size_t item = greedy->order[i].item;
        greedy->offsets[item] = occupancy_add_lowest(&greedy->occupancy, &problem->items[item]);
        greedy->occupancy.work += WORK_PER_ITEM;
        height = max_u64(height, top_of(greedy, item));
    }
    if (height < greedy->best->height) {
        memcpy(greedy->best->offsets, greedy->offsets, problem->count * sizeof *greedy->offsets);
        greedy->best->height = height;
    }
    return height;
}

/* Each item that reaches into the upper half of the waste moves to a random earlier place. */
static void promote_highest(struct greedy *greedy, uint64_t height)
{
    const uint64_t too_high = greedy->bound + (height - greedy->bound) / 2;
    for (size_t i = 0; i < greedy->problem->count; i++) {
        struct ranked *ranked = &greedy->order[i];
        ranked->priority = top_of(greedy, ranked->item) > too_high
                               ? 0.5 - (double)rng_below(&greedy->rng, i + 1)
                               : -(double)i;
    }
}

static void try_orders(struct greedy *greedy)
{
    enum order_rule best_rule = BY_SIZE;
    uint64_t lowest = NO_PACKING;
    for (enum order_rule rule = 0; rule < RULE_COUNT && should_go_on(greedy); rule++) {
        rank_by(greedy, rule);
        const uint64_t height = make_pass(greedy);
        best_rule = height < lowest ? rule : best_rule;
        lowest = min_u64(lowest, height);
    }
    rank_by(greedy, best_rule);
    for (uint64_t height; should_go_on(greedy) && (height = make_pass(greedy)) != NO_PACKING;) {
        promote_highest(greedy, height);
    }
}

bool pack_greedily(const struct problem *problem, uint64_t work, struct packing *best)
{
    struct greedy greedy = {.problem = problem,
                            .best = best,
                            .most_work = work,
                            .order = calloc(problem->count, sizeof *greedy.order),
                            .offsets = calloc(problem->count, sizeof *greedy.offsets)};
    const bool ok = greedy.order && greedy.offsets && find_bound(problem, &greedy.bound) &&
                    occupancy_init(&greedy.occupancy, problem);
    if (ok) {
        try_orders(&greedy);
    }
    occupancy_destroy(&greedy.occupancy);
    free(greedy.order);
    free(greedy.offsets);
    return ok;
}
