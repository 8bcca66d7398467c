/* The small tools of vmcore: the pool, numbers and the generator. */
#include "base/number.h"
#include "base/pool.h"
#include "tests/support/harness.h"

TEST(blocks_of_every_size_are_zeroed_and_never_overlap)
{
    enum { LIVE = 300, STEPS = 5000 };
    struct pool pool = {0};
    struct rng rng = model_rng(_i);
    uint8_t *blocks[LIVE] = {0};
    size_t sizes[LIVE] = {0};
    uint64_t bytes = 0;
    for (int step = 0; step < STEPS; step++) {
        const size_t slot = rng_below(&rng, LIVE);
        const uint8_t mark = (uint8_t)(slot | 1);
        for (size_t i = 0; i < sizes[slot]; i += 7) {
            EXPECT_EQ(blocks[slot][i], mark);
        }
        pool_free(&pool, blocks[slot], sizes[slot]);
        bytes -= sizes[slot];
        sizes[slot] = 1 + rng_below(&rng, UINT64_C(1) << rng_below(&rng, 19));
        blocks[slot] = pool_alloc(&pool, sizes[slot]);
        bytes += sizes[slot];
        EXPECT_EQ(blocks[slot][0] | blocks[slot][sizes[slot] - 1], 0);
        EXPECT_EQ((uintptr_t)blocks[slot] % (sizes[slot] % 64 ? 16 : 64), 0);
        EXPECT_EQ(pool.bytes_in_use, bytes);
        memset(blocks[slot], mark, sizes[slot]);
    }
    pool_destroy(&pool);
    report_operations("pool", STEPS);
}

TEST(reserved_blocks_are_there_when_allocation_fails)
{
    struct pool pool = {0};
    EXPECT(pool_reserve(&pool, 100, 2));
    pool.fail_countdown = 2;
    EXPECT(pool_alloc(&pool, 100) != NULL);
    EXPECT(pool_alloc(&pool, 100) == NULL);
    const void *first = pool_take(&pool, 100);
    EXPECT(first != pool_take(&pool, 100));
    EXPECT_EQ(pool.bytes_in_use, 300);
    pool_destroy(&pool);
}

TEST(numbers_take_hex_and_binary_units)
{
    static const struct {
        const char *text;
        uint64_t value;
    } good[] = {{"0", 0},
                {"010", 10},
                {"4K", 4096},
                {"2MiB", 2097152},
                {"3gb", 3221225472},
                {"0x1000", 4096},
                {"0x1B", 27},
                {"1T", 1099511627776},
                {"12B", 12},
                {"18446744073709551615", UINT64_MAX}};
    static const char *const bad[] = {"",
                                      "K",
                                      "-1",
                                      "0x",
                                      "1.5G",
                                      "4KK",
                                      "4 K",
                                      "16384P",
                                      "18446744073709551616",
                                      "0x10000000000000000"};
    uint64_t value;
    for (size_t i = 0; i < COUNT_OF(good); i++) {
        EXPECT(number_parse(good[i].text, strlen(good[i].text), &value));
        EXPECT_EQ(value, good[i].value);
    }
    for (size_t i = 0; i < COUNT_OF(bad); i++) {
        ck_assert_msg(!number_parse(bad[i], strlen(bad[i]), &value), "%s", bad[i]);
    }
}

TEST(the_generator_gives_the_published_splitmix64_sequence)
{
    struct rng rng = {1234567};
    EXPECT_EQ(rng_next(&rng), UINT64_C(6457827717110365317));
    EXPECT_EQ(rng_next(&rng), UINT64_C(3203168211198807973));
    EXPECT_EQ(rng_next(&rng), UINT64_C(9817491932198370423));
}

/* A remainder would put half of the draws in the lowest third. */
TEST(bounded_draws_have_no_modulo_bias)
{
    struct rng rng = {2};
    int lowest_third = 0;
    for (int i = 0; i < 30000; i++) {
        lowest_third += rng_below(&rng, UINT64_C(3) << 62) < UINT64_C(1) << 62;
    }
    EXPECT(lowest_third > 9600 && lowest_third < 10400);
}
