/* A test file only defines tests. They register themselves, and harness.c runs them. */
#ifndef TESTS_SUPPORT_HARNESS_H
#define TESTS_SUPPORT_HARNESS_H

#include "base/rng.h"

#include <check.h>
#include <inttypes.h>
#include <string.h>

void harness_add(const TTest *test, int rounds);

/* Runs the body `rounds` times, each in a process of its own, with `_i` counting from 0. */
#define TEST_EACH(name, rounds) \
    static const TTest *name; \
    __attribute__((constructor)) static void add_##name(void) \
    { \
        harness_add(name, rounds); \
    } \
    START_TEST(name)

#define TEST(name) TEST_EACH(name, 1)

/*
 * Check's own assertions make a system call even when they pass, which is too slow for a model
 * test's millions.
 */
void expect_equal(uint64_t actual, uint64_t expected, const char *text, const char *file, int line);
void expect_sound(const char *problem, const char *file, int line);

#define EXPECT_EQ(actual, expected) \
    expect_equal((uint64_t)(actual), (uint64_t)(expected), #actual, __FILE__, __LINE__)
#define EXPECT(condition) EXPECT_EQ((condition) ? 1 : 0, 1)
#define EXPECT_OK(call) EXPECT_EQ(call, 0)
#define EXPECT_TEXT(text, part) \
    ck_assert_msg(strstr(text, part) != NULL, "no '%s' in: %.1000s", part, text)

/* For the invariant checkers, which return null or a problem. */
#define EXPECT_SOUND(problem) expect_sound(problem, __FILE__, __LINE__)

/*
 * For tests against a model. VMSIM_TEST_SEED, if set, gives each round another generator, and has
 * it print how many operations it compared. tests/model/repeat adds those up.
 */
struct rng model_rng(int round);
void report_operations(const char *subject, uint64_t count);

#define PAGE UINT64_C(4096)

static inline bool one_in(struct rng *rng, uint64_t odds)
{
    return rng_below(rng, odds) == 0;
}

#endif
