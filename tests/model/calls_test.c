#include "tests/model/calls.h"

static void *do_nothing(void *argument)
{
    return argument;
}

/* Accesses and shoot-downs take other paths in a program that has ever had a second thread. */
static void start_a_thread(void)
{
    pthread_t thread;
    EXPECT_EQ(pthread_create(&thread, NULL, do_nothing, NULL), 0);
    EXPECT_EQ(pthread_join(thread, NULL), 0);
}

/* The last checks show that the sequences do not sink into calls that are all refused. */
TEST_EACH(calls_match_a_naive_machine, 4)
{
    enum { MACHINES = 40, STEPS = 2500 };
    static struct tally tally;
    if (_i % 2 == 1) {
        start_a_thread();
    }
    choose_from_seed(model_rng(_i).state);
    for (int i = 0; i < MACHINES; i++) {
        run_calls(STEPS, &tally);
    }
    uint64_t done = 0;
    uint64_t out_of_memory = 0;
    for (size_t kind = 0; kind < CALL_KINDS; kind++) {
        EXPECT(tally.outcomes[kind][DONE] > 0);
        done += tally.outcomes[kind][DONE];
        out_of_memory += tally.outcomes[kind][OUT_OF_MEMORY];
    }
    EXPECT(done > tally.calls / 3 && out_of_memory > 0);
    EXPECT(tally.most_swapped > 20 && tally.most_mappings > 32);
    report_operations("public calls", tally.calls);
}
