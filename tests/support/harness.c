#include "tests/support/harness.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { MAX_TESTS = 512, TIMEOUT_SECONDS = 300 };

static struct {
    const TTest *test;
    int rounds;
} tests[MAX_TESTS];
static size_t test_count;

void harness_add(const TTest *test, int rounds)
{
    if (test_count == MAX_TESTS) {
        abort();
    }
    tests[test_count].test = test;
    tests[test_count++].rounds = rounds;
}

void expect_equal(uint64_t actual, uint64_t expected, const char *text, const char *file, int line)
{
    if (actual != expected) {
        ck_abort_msg("%s:%d: %s is %" PRId64 " (0x%" PRIx64 "), not %" PRId64 " (0x%" PRIx64 ")",
                     file, line, text, (int64_t)actual, actual, (int64_t)expected, expected);
        abort();
    }
}

void expect_sound(const char *problem, const char *file, int line)
{
    if (problem) {
        ck_abort_msg("%s:%d: %s", file, line, problem);
    }
}

struct rng model_rng(int round)
{
    const char *seed = getenv("VMSIM_TEST_SEED");
    return (struct rng){seed ? rng_at(strtoull(seed, NULL, 10), (uint64_t)round) : (uint64_t)round};
}

void report_operations(const char *subject, uint64_t count)
{
    if (getenv("VMSIM_TEST_SEED")) {
        dprintf(STDOUT_FILENO, "# operations %" PRIu64 " %s\n", count, subject);
    }
}

/* Each test is a case of its own, so CK_RUN_CASE=name runs just that one. */
int main(void)
{
    static const char *const settings[] = {"VMSIM_DIALECT", "VMSIM_MEMORY", "VMSIM_POLICY",
                                           "VMSIM_RECORD",  "VMSIM_SEED",   "VMSIM_SWAP",
                                           "VMSIM_TRACE"};
    for (size_t i = 0; i < COUNT_OF(settings); i++) {
        unsetenv(settings[i]);
    }
    Suite *suite = suite_create("vmsim");
    for (size_t i = 0; i < test_count; i++) {
        TCase *test_case = tcase_create(tests[i].test->name);
        tcase_set_timeout(test_case, TIMEOUT_SECONDS);
        tcase_add_loop_test(test_case, tests[i].test, 0, tests[i].rounds);
        suite_add_tcase(suite, test_case);
    }
    SRunner *runner = srunner_create(suite);
    srunner_set_tap(runner, "-");
    srunner_run_all(runner, CK_SILENT);
    const int failed = srunner_ntests_failed(runner);
    srunner_free(runner);
    return failed == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
