/* The range set beside an array with a flag for each address. */
#include "base/range/range_set.h"
#include "tests/support/harness.h"

enum { SIZE = 600, STEPS = 4000 };

static bool members[SIZE];

static uint64_t nearest_below(uint64_t address)
{
    while (address > 0 && !members[address - 1]) {
        address--;
    }
    return address > 0 ? address - 1 : RANGE_SET_NO_NEIGHBOUR;
}

static uint64_t nearest_from(uint64_t address)
{
    while (address < SIZE && !members[address]) {
        address++;
    }
    return address < SIZE ? address : RANGE_SET_NO_NEIGHBOUR;
}

static void change_in_steps(struct range_set *set, vmsim_range_t range, bool adding)
{
    vmsim_range_t rest = range;
    struct range_change change;
    while ((adding ? range_set_add_next : range_set_remove_next)(set, &rest, &change)) {
        EXPECT(range_contains(range, change.range) && !range_is_empty(change.range));
        EXPECT_EQ(change.below, nearest_below(change.range.start));
        EXPECT_EQ(change.above, nearest_from(change.range.end));
        for (uint64_t address = change.range.start; address < change.range.end; address++) {
            EXPECT(members[address] != adding);
            members[address] = adding;
        }
    }
}

static void expect_agreement(const struct range_set *set)
{
    uint64_t runs = 0;
    for (uint64_t start = 0, end = 0; start < SIZE; start = end) {
        while (end < SIZE && members[end] == members[start]) {
            end++;
        }
        vmsim_range_t part;
        EXPECT_EQ(range_set_leading(set, (vmsim_range_t){start, SIZE}, &part), members[start]);
        EXPECT(part.start == start && part.end == end);
        EXPECT_EQ(range_set_has(set, end - 1), members[start]);
        runs += members[start];
    }
    EXPECT_EQ(set->index.count, runs);
}

TEST_EACH(a_range_set_matches_an_array_of_flags, 3)
{
    static struct pool pool;
    struct rng rng = model_rng(_i);
    struct range_set set;
    struct range_set copy;
    memset(members, 0, sizeof members);
    range_set_init(&set, &pool);
    range_set_init(&copy, &pool);
    for (size_t step = 0; step < STEPS; step++) {
        const uint64_t start = rng_below(&rng, SIZE);
        const vmsim_range_t range = {start, min_u64(SIZE, start + rng_below(&rng, 3u << 2 * _i))};
        const bool adding = one_in(&rng, 2);
        if (one_in(&rng, 2)) {
            change_in_steps(&set, range, adding);
        } else {
            EXPECT((adding ? range_set_add : range_set_remove)(&set, range));
        }
        memset(members + range.start, adding, range_size(range));
        expect_agreement(&set);
    }
    EXPECT(range_set_add_all(&copy, &set));
    expect_agreement(&copy);
    range_set_clear(&set);
    range_set_clear(&copy);
    pool_destroy(&pool);
}
