/* Cancelling a sweep from one of its own callbacks, so that the moment is the same in every test.
 */
#include "tests/support/harness.h"

#include <vmsim/lab.h>

/* No test would end if it replayed all of this, or even read it. */
#define ENDLESS "churn:live=10:steps=1000000000"

enum { MOST_EVENTS_AFTER = 1024 };

struct countdown {
    vmsim_sweep_t *sweep;
    uint64_t cancels_at;
    uint64_t placements;
};

static void count_placement(void *context, const vmsim_run_t *run, const vmsim_placed_t *placed)
{
    (void)run;
    (void)placed;
    struct countdown *countdown = context;
    if (++countdown->placements == countdown->cancels_at) {
        vmsim_sweep_cancel(countdown->sweep);
    }
}

static vmsim_sweep_t *sweep_of(const char *input, const char *seeds, const char *jobs)
{
    vmsim_sweep_t *sweep;
    EXPECT_OK(vmsim_sweep_create(NULL, NULL, &sweep));
    EXPECT_OK(vmsim_sweep_add_input(sweep, input));
    EXPECT_OK(vmsim_sweep_add_policies(sweep, "first-fit"));
    EXPECT_OK(vmsim_sweep_set(sweep, "seeds", seeds));
    EXPECT_OK(vmsim_sweep_set(sweep, "jobs", jobs));
    return sweep;
}

/* Destroys the sweep. */
static vmsim_results_t *run_until_cancelled(struct countdown *countdown)
{
    vmsim_results_t *results;
    vmsim_sweep_on_placement(countdown->sweep, count_placement, countdown);
    EXPECT_EQ(vmsim_sweep_run(countdown->sweep, &results), VMSIM_BAD_STATE);
    vmsim_sweep_destroy(countdown->sweep);
    return results;
}

static void expect_prompt_stop(const char *seeds, const char *jobs)
{
    struct countdown countdown = {.sweep = sweep_of(ENDLESS, seeds, jobs), .cancels_at = 100};
    vmsim_results_t *results = run_until_cancelled(&countdown);
    EXPECT(countdown.placements <= countdown.cancels_at + MOST_EVENTS_AFTER);
    EXPECT(!vmsim_run_finished(vmsim_results_at(results, 0)));
    vmsim_results_destroy(results);
}

TEST(a_run_and_its_reader_stop_however_they_share_the_threads)
{
    expect_prompt_stop("1", "1");
    expect_prompt_stop("1", "2");
    expect_prompt_stop("50", "2");
}

TEST(finished_runs_are_kept_and_no_other_starts)
{
    /* Each run makes ten placements, so the second is under way. */
    struct countdown countdown = {.sweep = sweep_of("churn:live=10:steps=0", "5", "1"),
                                  .cancels_at = 15};
    vmsim_results_t *results = run_until_cancelled(&countdown);
    EXPECT(countdown.placements <= 20);
    EXPECT(vmsim_run_finished(vmsim_results_at(results, 0)));
    EXPECT(!vmsim_run_finished(vmsim_results_at(results, 2)));
    vmsim_results_destroy(results);
}

TEST(a_cancelled_sweep_measures_no_entropy)
{
    vmsim_sweep_t *sweep = sweep_of(ENDLESS, "100", "1");
    vmsim_entropy_t *entropy;
    vmsim_sweep_cancel(NULL);
    vmsim_sweep_cancel(sweep);
    EXPECT_EQ(vmsim_sweep_entropy(sweep, &entropy), VMSIM_BAD_STATE);
    vmsim_sweep_destroy(sweep);
}
