/* Accesses of two page sizes and shoot-downs, beside one unordered list for each level. */
#include "lab/metrics/tlb_model.h"
#include "tests/support/harness.h"

enum { MOST_ENTRIES = 64, STEPS = 50000 };

static struct entry {
    vmsim_range_t page;
    uint64_t set;
    uint64_t last_use; /* 0 if the entry is empty */
} levels[TLB_LEVELS][MOST_ENTRIES];

static bool naive_hit(struct entry *entries, uint32_t ways, struct entry wanted)
{
    struct entry *oldest = NULL;
    struct entry *empty = NULL;
    uint32_t in_set = 0;
    for (struct entry *entry = entries; entry < entries + MOST_ENTRIES; entry++) {
        if (entry->last_use == 0) {
            empty = entry;
        } else if (entry->page.start == wanted.page.start && entry->page.end == wanted.page.end) {
            *entry = wanted;
            return true;
        } else if (entry->set == wanted.set) {
            in_set++;
            oldest = !oldest || entry->last_use < oldest->last_use ? entry : oldest;
        }
    }
    struct entry *victim = in_set == ways ? oldest : empty;
    if (!victim) {
        ck_abort_msg("the model is too small");
    }
    *victim = wanted;
    return false;
}

static bool naive_miss(struct tlb_shape shape, uint64_t address, uint64_t size, uint64_t time)
{
    const vmsim_range_t page = {align_down(address, size), align_down(address, size) + size};
    for (size_t level = 0; level < TLB_LEVELS; level++) {
        const uint32_t ways = shape.ways[level];
        if (ways > 0 &&
            naive_hit(levels[level], ways,
                      (struct entry){page, address / size % (shape.entries[level] / ways), time})) {
            return false;
        }
    }
    return true;
}

TEST_EACH(every_access_hits_or_misses_as_in_a_naive_model, 3)
{
    static const struct tlb_shape shapes[] = {
        {{8, 48}, {2, 4}}, {{0, 20}, {0, 1}}, {{4, 32}, {4, 32}}};
    static struct pool pool;
    struct tlb_model model = {0};
    struct rng rng = model_rng(_i);
    EXPECT(tlb_model_open(&model, &pool, shapes[_i]));
    for (uint64_t time = 1; time <= STEPS; time++) {
        const uint64_t address = 2 * MIB + rng_below(&rng, 64 * PAGE) - 32 * PAGE;
        if (!one_in(&rng, 40)) {
            const uint32_t shift = one_in(&rng, 8) ? 21 : 12;
            EXPECT_EQ(tlb_model_access(&model, address, shift),
                      naive_miss(shapes[_i], address, bit_u64(shift), time));
            continue;
        }
        const uint64_t start = align_down(address, PAGE);
        const vmsim_range_t range = {start, start + (1 + rng_below(&rng, 30)) * PAGE};
        tlb_model_shoot_down(&model, range);
        for (size_t i = 0; i < TLB_LEVELS * MOST_ENTRIES; i++) {
            struct entry *entry = &levels[i / MOST_ENTRIES][i % MOST_ENTRIES];
            entry->last_use = ranges_overlap(entry->page, range) ? 0 : entry->last_use;
        }
    }
    tlb_model_close(&model, &pool);
    report_operations("TLB model", STEPS);
}
