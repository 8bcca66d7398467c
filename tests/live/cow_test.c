/* What `vmsim record` shows of a program that forks and then writes. */
#include "base/arith.h"
#include "tests/support/logs.h"
#include "tests/support/shell.h"

/* The C library's own data and the stack are written after each fork too. */
enum { PAGES = 1200, OTHER_PAGES = 100 };

static const char *const methods[] = {"events", "pagemap-read"};

/* The copies follow from the loops of tests/fidelity/subjects/forks.c. */
static const struct {
    const char *name;
    uint64_t copies;
} patterns[] = {
    {"child", PAGES / 2},
    {"parent", PAGES},
    {"workers", PAGES / 2 + PAGES / 3 + PAGES / 4 + PAGES / 5},
    {"kernel", PAGES / 2},
    {"generations", PAGES / 2 + PAGES / 3 + PAGES / 4 + PAGES / 5},
    {"move", PAGES / 2},
};

TEST_EACH(each_copy_after_a_fork_is_recorded, (COUNT_OF(patterns) * COUNT_OF(methods)))
{
    const size_t pattern = (size_t)_i / COUNT_OF(methods);
    char script[256];
    snprintf(script, sizeof script,
             "VMSIM_RECORD=%s \"$VMSIM\" record -o trace -- \"${VMSIM%%/*}/tests/live/forks\" %s %d"
             " >/dev/null 2>&1 && cat trace",
             methods[(size_t)_i % COUNT_OF(methods)], patterns[pattern].name, PAGES);
    EXPECT_OK(shell_after("", script));
    const struct outcome *outcome = replay_log(output, (struct trial){.validate = true});
    const uint64_t copies = figure_of(outcome, METRIC_COPIED_PAGES);
    ck_assert_uint_ge(copies, patterns[pattern].copies);
    ck_assert_uint_le(copies, patterns[pattern].copies + OTHER_PAGES);
    ck_assert_uint_ge(figure_of(outcome, METRIC_PEAK_ANONYMOUS_BYTES), PAGES * PAGE);
    ck_assert_uint_gt(figure_of(outcome, METRIC_RECORDED_PEAK_ANONYMOUS_BYTES), 0);
}
