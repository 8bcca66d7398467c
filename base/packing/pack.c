#include "base/packing/pack.h"

#include "base/arith.h"
#include "base/packing/backtrack.h"
#include "base/packing/greedy.h"
#include "base/packing/online.h"

enum {
    /* A few items have few arrangements, so the work is held to this times their number squared. */
    WORK_PER_PAIR = 40000,
    /*
     * The greedy orders' share, where a search follows. It does not grow with the work, so that
     * more work only carries the same search further.
     */
    GREEDY_WORK_PER_PAIR = 250,
    MOST_GREEDY_WORK = 50000000,
};

bool pack_problem(const struct problem *problem, uint64_t work, struct packing *best)
{
    const uint64_t pairs = saturating_multiply(problem->count, problem->count);
    const uint64_t useful = min_u64(work, saturating_multiply(pairs, WORK_PER_PAIR));
    best->height = NO_PACKING;
    if (!pack_online(problem, best)) {
        return false;
    }
    if (problem->count > BACKTRACK_MOST_ITEMS) {
        return pack_greedily(problem, useful, best);
    }
    const uint64_t greedy_work =
        min_u64(useful, min_u64(pairs * GREEDY_WORK_PER_PAIR, MOST_GREEDY_WORK));
    return pack_greedily(problem, greedy_work, best) &&
           pack_by_backtracking(problem, useful - greedy_work, best);
}
