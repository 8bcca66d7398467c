/* Placed and fixed blocks, mixed at random in a space, beside an array that is counted afresh. */
#include "lab/replay/replay_space.h"
#include "tests/support/harness.h"

#include <string.h>

enum { UNITS = 96, STEPS = 3000 };

/* A page table spans a little over five units, and the array straddles a 512 GiB boundary. */
#define UNIT (384 * KIB)
#define FIRST (512 * GIB - 40 * UNIT)

static struct unit {
    bool mapped;
    bool placed;
    vmsim_prot_t prot;
} units[UNITS];

static uint64_t tables_needed(void)
{
    uint64_t tables = 0;
    uint64_t last = 0;
    for (uint64_t address = FIRST; address < FIRST + UNITS * UNIT; address += UNIT / 3) {
        const struct unit *unit = &units[(address - FIRST) / UNIT];
        if (unit->mapped && unit->prot != VMSIM_PROT_NONE) {
            for (uint32_t shift = 21; shift <= 39; shift += 9) {
                tables += last == 0 || last >> shift != address >> shift;
            }
            last = address;
        }
    }
    return tables;
}

static void expect_agreement(const struct space_stats *stats)
{
    uint64_t expected_holes[VMSIM_HOLE_CLASSES] = {0};
    uint64_t count = 0;
    size_t first = 0;
    size_t end = 0;
    for (size_t i = 0; i < UNITS; i++) {
        if (units[i].mapped && units[i].placed) {
            if (count++ == 0) {
                first = i;
            } else if (i > end) {
                expected_holes[highest_bit((i - end) * UNIT)]++;
            }
            end = i + 1;
        }
    }
    uint64_t holes[VMSIM_HOLE_CLASSES] = {0};
    placed_set_count_holes(&stats->placed, holes);
    EXPECT(memcmp(holes, expected_holes, sizeof holes) == 0);
    EXPECT_EQ(stats->placed.bytes, count * UNIT);
    EXPECT_EQ(placed_set_span(&stats->placed), (end - first) * UNIT);
    EXPECT_EQ(stats->accessible.tables, tables_needed());
}

static void change_at_random(struct replay_space *space, struct rng *rng, uint64_t odds_of_fixed)
{
    const size_t first = rng_below(rng, UNITS);
    const bool mapped = units[first].mapped;
    size_t end = first + 1;
    while (end < UNITS && units[end].mapped == mapped && !one_in(rng, 6)) {
        end++;
    }
    const vmsim_range_t range = {FIRST + first * UNIT, FIRST + end * UNIT};
    const struct backing backing = {.prot = one_in(rng, 2) ? VMSIM_PROT_NONE : VMSIM_PROT_READ,
                                    .max_prot = VMSIM_PROT_ALL};
    const bool placed = !one_in(rng, odds_of_fixed);
    const bool unmaps = mapped && !one_in(rng, 4);
    EXPECT_OK(!mapped          ? replay_space_map(space, range, &backing, placed)
              : unmaps         ? replay_space_unmap(space, range)
              : one_in(rng, 2) ? replay_space_protect(space, range, backing.prot)
                               : replay_space_overlay(space, range, &backing));
    for (size_t i = first; i < end; i++) {
        units[i] = (struct unit){!unmaps, mapped ? units[i].placed : placed, backing.prot};
    }
}

TEST_EACH(the_stats_agree_with_a_count_after_every_change_and_fork, 4)
{
    static struct core core;
    struct rng rng = model_rng(_i);
    struct space_options options = {arch_user_range(arch_at(0)), arch_user_range(arch_at(0)), {0}};
    struct replay_space *space;
    memset(units, 0, sizeof units);
    EXPECT_OK(vmsim_policy_parse("first-fit", &options.policy, NULL, 0));
    EXPECT_OK(core_init(&core, arch_at(0), GIB, 1));
    EXPECT_OK(replay_space_create(&core, &options, &(struct linux_options){0}, &space));
    for (size_t step = 0; step < STEPS; step++) {
        change_at_random(space, &rng, UINT64_C(2) << _i);
        if (one_in(&rng, 100)) {
            struct replay_space *parent = space;
            EXPECT_OK(replay_space_fork(parent, &space));
            replay_space_destroy(parent);
        }
        expect_agreement(&space->stats);
    }
    replay_space_destroy(space);
    core_destroy(&core);
    report_operations("space statistics", STEPS);
}
