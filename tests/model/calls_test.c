#include "tests/model/calls.h"

/* The last checks show that the sequences do not sink into calls that are all refused. */
TEST_EACH(calls_match_a_naive_machine, 4)
{
    enum { MACHINES = 40, STEPS = 2500 };
    static struct tally tally;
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
