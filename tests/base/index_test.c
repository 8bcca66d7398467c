/* The range index against a sorted array, with each width of search that this CPU has. */
#include "base/range/range_node.h"
#include "tests/support/harness.h"

enum { MAX_RANGES = 3000, WIDTHS = 3 };

static vmsim_range_t ranges[MAX_RANGES + 1];
static void *items[MAX_RANGES + 1];
static size_t count;

static size_t naive_seek(uint64_t address)
{
    size_t at = 0;
    while (at < count && ranges[at].end <= address) {
        at++;
    }
    return at;
}

/* The gap below range `at`. */
static vmsim_range_t naive_gap(size_t at)
{
    return (vmsim_range_t){at > 0 ? ranges[at - 1].end : 0,
                           at < count ? ranges[at].start : RANGE_LIMIT};
}

static bool naive_fit(const vmsim_query_t *query, bool lowest, vmsim_fit_t *fit)
{
    for (size_t i = 0; i <= count; i++) {
        const vmsim_range_t gap = naive_gap(lowest ? i : count - i);
        const uint64_t low = max_u64(gap.start, query->low);
        const uint64_t high = min_u64(gap.end, query->high);
        if (low < high && high - low >= query->size) {
            const uint64_t first = (low + query->align - 1) / query->align * query->align;
            const uint64_t last = (high - query->size) / query->align * query->align;
            if (first <= last) {
                *fit = (vmsim_fit_t){lowest ? first : last, gap};
                return true;
            }
        }
    }
    return false;
}

static void naive_insert(size_t at, vmsim_range_t range, void *item)
{
    memmove(ranges + at + 1, ranges + at, (count - at) * sizeof *ranges);
    memmove(items + at + 1, items + at, (count - at) * sizeof *items);
    ranges[at] = range;
    items[at] = item;
    count++;
}

static void naive_cut(size_t at, vmsim_range_t cut)
{
    const vmsim_range_t whole = ranges[at];
    void *item = items[at];
    count--;
    memmove(ranges + at, ranges + at + 1, (count - at) * sizeof *ranges);
    memmove(items + at, items + at + 1, (count - at) * sizeof *items);
    if (cut.end < whole.end) {
        naive_insert(at, (vmsim_range_t){cut.end, whole.end}, item);
    }
    if (whole.start < cut.start) {
        naive_insert(at, (vmsim_range_t){whole.start, cut.start}, item);
    }
}

/* Where the ranges go, in units of `grain`. */
struct world {
    uint64_t base;
    uint64_t grain;
    uint64_t units;
};

static uint64_t somewhere(const struct world *world, struct rng *rng)
{
    return world->base + rng_below(rng, world->units + 1) * world->grain;
}

static vmsim_query_t random_query(const struct world *world, struct rng *rng)
{
    vmsim_query_t query = {(1 + rng_below(rng, 12)) * world->grain, world->grain, world->base,
                           world->base + world->units * world->grain};
    if (one_in(rng, 2)) {
        query.align = one_in(rng, 10) ? 4 * GIB : world->grain << rng_below(rng, 7);
    }
    query.low = one_in(rng, 2) ? somewhere(world, rng) : query.low;
    query.high = one_in(rng, 3) ? somewhere(world, rng) : query.high;
    query.high = one_in(rng, 50) ? UINT64_MAX : query.high;
    query.size = one_in(rng, 50) ? UINT64_MAX - rng_below(rng, 2 * PAGE) : query.size;
    return query;
}

/* Returns the address found, or 0. */
static uint64_t place(struct range_index *index, const struct world *world, struct rng *rng,
                      bool keep)
{
    static char tokens[256];
    const vmsim_query_t query = random_query(world, rng);
    const bool lowest = one_in(rng, 2);
    vmsim_fit_t fit = {0};
    vmsim_fit_t expected = {0};
    const bool fits = naive_fit(&query, lowest, &expected);
    EXPECT_EQ((lowest ? range_index_lowest_fit : range_index_highest_fit)(index, &query, &fit),
              fits);
    EXPECT(memcmp(&fit, &expected, sizeof fit) == 0);
    if (fits && keep && count < MAX_RANGES) {
        const vmsim_range_t range = {fit.address, fit.address + query.size};
        void *item = &tokens[rng_below(rng, sizeof tokens)];
        EXPECT(range_index_add(index, range, item));
        naive_insert(naive_seek(range.start), range, item);
    }
    return fit.address;
}

static void cut(struct range_index *index, struct rng *rng)
{
    const size_t at = rng_below(rng, count);
    vmsim_range_t part = ranges[at];
    if (count < MAX_RANGES && one_in(rng, 4)) {
        part.start += rng_below(rng, range_size(part) / index->grain) * index->grain;
        part.end -= rng_below(rng, range_size(part) / index->grain) * index->grain;
    }
    struct range_cursor cursor;
    EXPECT(range_index_seek(index, part.start, &cursor));
    EXPECT(range_index_cut(index, &cursor, part));
    naive_cut(at, part);
}

static void look_around(const struct range_index *index, vmsim_range_t bounds)
{
    const size_t at = naive_seek(bounds.start);
    struct range_cursor cursor;
    vmsim_range_t before = {0};
    void *item;
    EXPECT(range_index_find(index, bounds.start) ==
           (at < count && ranges[at].start <= bounds.start ? items[at] : NULL));
    EXPECT_EQ(range_index_seek(index, bounds.start, &cursor), at < count);
    EXPECT_EQ(range_index_peek_back(index, &cursor, &before, &item), at > 0);
    EXPECT_EQ(before.end, naive_gap(at).start);
    if (at > 0) {
        EXPECT(range_index_prev(index, &cursor) && item_at(&cursor) == item);
        EXPECT_EQ(range_index_next(index, &cursor), at < count);
    }
    EXPECT(at == count || range_at(&cursor).start == ranges[at].start);
    uint64_t largest = 0;
    for (size_t i = 0; i <= count; i++) {
        largest = max_u64(largest, range_size(range_intersect(naive_gap(i), bounds)));
    }
    EXPECT_EQ(range_index_largest_gap(index, bounds), largest);
}

/* Returns the name of the search that is in use, which is portable if this CPU lacks the width. */
static const char *use_width(struct range_index *index, int width)
{
    static const char *const names[] = {[RANGE_PORTABLE] = "index, portable",
                                        [RANGE_AVX2] = "index, AVX2",
                                        [RANGE_AVX512] = "index, AVX-512",
                                        [RANGE_NEON] = "index, NEON"};
    const enum range_isa by_width[WIDTHS] = {
        RANGE_PORTABLE, range_search_for(RANGE_NEON) ? RANGE_NEON : RANGE_AVX2, RANGE_AVX512};
    const enum range_isa isa = range_search_for(by_width[width]) ? by_width[width] : RANGE_PORTABLE;
    index->search = range_search_for(isa);
    return names[isa];
}

TEST_EACH(the_index_matches_a_sorted_array, 3 * WIDTHS)
{
    static const struct world worlds[] = {
        {0, PAGE, 30000}, {UINT64_C(1) << 46, 256 * MIB, 30000}, {RANGE_LIMIT - 25000, 1, 25000}};
    const struct world *world = &worlds[_i / WIDTHS];
    struct rng rng = model_rng(_i);
    struct pool pool = {0};
    struct range_index index;
    range_index_init(&index, &pool, world->grain);
    const char *width = use_width(&index, _i % WIDTHS);
    uint64_t operations = 0;
    uint32_t tallest = 0;
    /* The tree grows, churns, and shrinks to nothing. */
    for (int step = 0; step < 12000 || count > 0; step++) {
        const uint64_t found = place(&index, world, &rng, step < 12000);
        if (count > 0 && (step >= 12000 || one_in(&rng, step < 6000 ? 5 : 1))) {
            cut(&index, &rng);
            operations++;
        }
        const uint64_t from = one_in(&rng, 2) ? found : somewhere(world, &rng);
        look_around(&index, (vmsim_range_t){from, somewhere(world, &rng)});
        operations += 2;
        EXPECT_SOUND(step % 16 ? NULL : range_index_check(&index));
        tallest = index.height > tallest ? index.height : tallest;
    }
    EXPECT_EQ(tallest, 3);
    EXPECT_EQ(pool.bytes_in_use, 0);
    pool_destroy(&pool);
    report_operations(width, operations);
}

TEST_EACH(an_index_that_ignores_gaps_still_finds_each_range, WIDTHS)
{
    enum { KEYS = 4000 };
    static bool present[KEYS];
    struct rng rng = model_rng(_i);
    struct pool pool = {0};
    struct range_index index;
    range_index_init(&index, &pool, RANGE_LOOK_UP_ONLY);
    const char *width = use_width(&index, _i);
    for (int step = 0; step < 10 * KEYS; step++) {
        const uint64_t key = rng_below(&rng, KEYS);
        struct range_cursor cursor;
        EXPECT(range_index_find(&index, key) == (present[key] ? &present[key] : NULL));
        if (present[key]) {
            EXPECT(range_index_seek(&index, key, &cursor));
            range_index_remove(&index, &cursor);
        } else {
            EXPECT(range_index_add(&index, (vmsim_range_t){key, key + 1}, &present[key]));
        }
        present[key] = !present[key];
        EXPECT_SOUND(step % 64 ? NULL : range_index_check(&index));
    }
    EXPECT_EQ(index.height, 3);
    pool_destroy(&pool);
    report_operations(width, 10 * KEYS);
}

/* Look-ups in so large an index prefetch, and its last range ends where unused slots do. */
TEST(a_tall_index_finds_each_range_up_to_the_limit)
{
    enum { RANGES = 30000 };
    static char tokens[RANGES];
    const uint64_t first = RANGE_LIMIT - 2 * (uint64_t)RANGES + 1;
    struct pool pool = {0};
    struct range_index index;
    range_index_init(&index, &pool, 1);
    for (uint64_t i = 0; i < RANGES; i++) {
        EXPECT(range_index_add_key(&index, first + 2 * i, &tokens[i]));
    }
    EXPECT_SOUND(range_index_check(&index));
    for (uint64_t i = 0; i < RANGES; i++) {
        EXPECT(range_index_find(&index, first + 2 * i) == &tokens[i]);
        EXPECT(range_index_find(&index, first + 2 * i + 1) == NULL);
    }
    struct range_cursor cursor;
    EXPECT(range_index_seek(&index, RANGE_LIMIT - 1, &cursor));
    EXPECT(item_at(&cursor) == &tokens[RANGES - 1]);
    EXPECT(!range_index_seek(&index, RANGE_LIMIT, &cursor));
    EXPECT(!range_index_seek(&index, UINT64_MAX, &cursor));
    EXPECT(range_index_prev(&index, &cursor) && item_at(&cursor) == &tokens[RANGES - 1]);
    pool_destroy(&pool);
}

TEST_EACH(an_aligned_search_remembers_misaligned_gaps_until_they_change, WIDTHS)
{
    enum { GAPS = 20000 };
    struct pool pool = {0};
    struct range_index index;
    range_index_init(&index, &pool, PAGE);
    use_width(&index, _i);
    for (uint64_t i = 0; i < GAPS; i++) {
        EXPECT(range_index_add(&index, (vmsim_range_t){i * 2 * MIB, i * 2 * MIB + PAGE}, NULL));
    }
    const vmsim_query_t query = {PAGE, 2 * MIB, 0, UINT64_MAX};
    vmsim_fit_t fit;
    EXPECT(range_index_lowest_fit(&index, &query, &fit));
    EXPECT_EQ(fit.address, GAPS * 2 * MIB);
    EXPECT_EQ(as_branch(index.root)->noted[0], slots_below(index.root->count));
    struct range_cursor cursor;
    range_index_seek(&index, 12345 * 2 * MIB, &cursor);
    range_index_remove(&index, &cursor);
    EXPECT(range_index_lowest_fit(&index, &query, &fit));
    EXPECT_EQ(fit.address, 12345 * 2 * MIB);
    EXPECT(pool.bytes_in_use < 48 * GAPS);
    as_branch(index.root)->reach[0]++;
    EXPECT(range_index_check(&index) != NULL);
    as_branch(index.root)->reach[0]--;
    index.root->end[RANGE_FANOUT - 1] = 0;
    EXPECT(range_index_check(&index) != NULL);
    index.root->end[RANGE_FANOUT - 1] = RANGE_LIMIT;
    EXPECT_SOUND(range_index_check(&index));
    as_branch(index.root)->gap[0]++;
    EXPECT(range_index_check(&index) != NULL);
    pool_destroy(&pool);
}
