/* What `clustered` promises, counted naively from the addresses that it gives. */
#include "tests/vmar/policy_lab.h"

#include <stdlib.h>

enum { MAX_BLOCKS = 10000 };

static int compare_numbers(const void *a, const void *b)
{
    const uint64_t *first = a;
    const uint64_t *second = b;
    return (*first > *second) - (*first < *second);
}

static int compare_starts(const void *a, const void *b)
{
    const vmsim_range_t *first = a;
    const vmsim_range_t *second = b;
    return compare_numbers(&first->start, &second->start);
}

static vmsim_range_t place_small(struct lab *lab, struct rng *rng)
{
    const uint64_t size = (1 + rng_below(rng, 8)) * PAGE;
    const uint64_t address = choose(lab, (vmsim_request_t){.query.size = size});
    occupy(lab, address, size);
    return (vmsim_range_t){address, address + size};
}

/* On x86-64, the tables below the root cover 2^21, 2^30 and 2^39 bytes. */
static uint64_t count_tables(vmsim_range_t *blocks, size_t count)
{
    uint64_t tables = 0;
    qsort(blocks, count, sizeof *blocks, compare_starts);
    for (uint32_t shift = 21; shift <= 39; shift += 9) {
        uint64_t previous = UINT64_MAX;
        for (size_t i = 0; i < count; i++) {
            for (uint64_t page = blocks[i].start; page < blocks[i].end; page += PAGE) {
                tables += page >> shift != previous;
                previous = page >> shift;
            }
        }
    }
    return tables;
}

/* Places `count` blocks, and then replaces a random one `replacements` times. */
static uint64_t tables_for(const char *policy, size_t count, size_t replacements)
{
    static vmsim_range_t blocks[MAX_BLOCKS];
    struct lab lab;
    struct rng rng = {1};
    open_space(&lab, "x86-64", policy, (vmsim_range_t){0, 0}, 1);
    for (size_t i = 0; i < count; i++) {
        blocks[i] = place_small(&lab, &rng);
    }
    for (size_t i = 0; i < replacements; i++) {
        vmsim_range_t *block = &blocks[rng_below(&rng, count)];
        EXPECT_OK(vmar_unmap(lab.space->root, *block, REACH_OWN_MAPPINGS));
        *block = place_small(&lab, &rng);
    }
    close_lab(&lab);
    return count_tables(blocks, count);
}

TEST(it_needs_half_of_zircons_tables_at_100_blocks_and_a_thirtieth_at_10000)
{
    EXPECT(2 * tables_for("clustered", 100, 0) <= tables_for("zircon", 100, 0));
    EXPECT(30 * tables_for("clustered", 10000, 0) <= tables_for("zircon", 10000, 0));
}

TEST(churn_does_not_wear_the_saving_away)
{
    EXPECT(30 * tables_for("clustered", 10000, 50000) <= tables_for("zircon", 10000, 0));
}

/* Four clusters in one zone of 16 GiB: four tables, up to four above them and up to two on top. */
TEST(a_light_load_stays_in_the_first_clusters)
{
    const uint64_t tables = tables_for("clustered:clusters=4", 60, 5000);
    EXPECT(tables >= 4 + 1 + 1 && tables <= 4 + 4 + 2);
}

static uint64_t count_equal_pairs(uint64_t *values, size_t count)
{
    uint64_t pairs = 0;
    uint64_t run = 0;
    qsort(values, count, sizeof *values, compare_numbers);
    for (size_t i = 1; i < count; i++) {
        run = values[i] == values[i - 1] ? run + 1 : 0;
        pairs += run;
    }
    return pairs;
}

/*
 * With b bits, one pair of samples in 2^b is equal. Of these 2^27 pairs that would be 2^11 at 16
 * bits. At 30 bits it would be an eighth of a pair, so this catches only a gross loss there.
 */
TEST(addresses_and_distances_rarely_repeat_across_seeds)
{
    enum { SEEDS = 1 << 14 };
    static uint64_t addresses[SEEDS];
    static uint64_t distances[2][SEEDS];
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        struct lab lab;
        struct rng sizes = {1};
        open_space(&lab, "x86-64", "clustered", (vmsim_range_t){0, 0}, seed);
        addresses[seed] = place_small(&lab, &sizes).start;
        distances[0][seed] = place_small(&lab, &sizes).start - addresses[seed];
        distances[1][seed] = place_small(&lab, &sizes).start - addresses[seed];
        close_lab(&lab);
    }
    EXPECT(count_equal_pairs(addresses, SEEDS) <= 1);
    EXPECT(count_equal_pairs(distances[0], SEEDS) < 1 << 11);
    EXPECT(count_equal_pairs(distances[1], SEEDS) < 1 << 11);
}
