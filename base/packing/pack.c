#include "base/packing/pack.h"

#include "base/arith.h"
#include "base/packing/backtrack.h"
#include "base/packing/greedy.h"

/* A few items have few arrangements, so their work is held to this times their number squared. */
enum { WORK_PER_PAIR = 40000 };

bool pack_problem(const struct problem *problem, uint64_t work, struct packing *best)
{
    const uint64_t pairs = saturating_multiply(problem->count, problem->count);
    const uint64_t useful = min_u64(work, saturating_multiply(pairs, WORK_PER_PAIR));
    best->height = NO_PACKING;
    if (problem->count > BACKTRACK_MOST_ITEMS) {
        return pack_greedily(problem, useful, best);
    }
    const uint64_t greedy_work = useful / 16;
    return pack_greedily(problem, greedy_work, best) &&
           (best->height == NO_PACKING ||
            pack_by_backtracking(problem, useful - greedy_work, best));
}
