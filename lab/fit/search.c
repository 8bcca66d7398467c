#include "lab/fit/search.h"

#include "base/arith.h"

/* At this multiple of the bound, the search checks that any size at all will do. */
enum { DOUBTFUL_RATIO = 64 };

uint64_t ladder_next(const struct ladder *ladder, uint64_t size)
{
    const uint64_t step = max_u64(align_down(size / 100, ladder->page_size), ladder->page_size);
    return min_u64(size + step, ladder->largest);
}

vmsim_range_t aligned_space(vmsim_range_t room, uint64_t size)
{
    const uint64_t highest_start = min_u64(room.end - size, room.end / 2);
    const uint64_t start = max_u64(bit_u64(highest_bit(highest_start)), room.start);
    return (vmsim_range_t){start, start + size};
}

static enum trial_result bisect(struct trials trials, uint64_t page_size, uint64_t failing,
                                uint64_t *fitting)
{
    while (*fitting - failing > page_size) {
        const uint64_t middle = failing + align_down((*fitting - failing) / 2, page_size);
        const enum trial_result result = trials.run(trials.context, middle);
        if (result == TRIAL_BROKEN) {
            return result;
        }
        *(result == TRIAL_FITS ? fitting : &failing) = middle;
    }
    return TRIAL_FITS;
}

enum trial_result find_smallest_space(const struct ladder *ladder, struct trials trials,
                                      uint64_t *size)
{
    if (ladder->bound > ladder->largest) {
        return TRIAL_FAILS;
    }
    uint64_t failing = ladder->bound - ladder->page_size;
    bool largest_fits = false;
    for (*size = ladder->bound;; *size = ladder_next(ladder, failing)) {
        enum trial_result result = trials.run(trials.context, *size);
        if (result == TRIAL_FITS) {
            return bisect(trials, ladder->page_size, failing, size);
        }
        if (result == TRIAL_BROKEN || *size == ladder->largest) {
            return result;
        }
        if (!largest_fits && *size / DOUBTFUL_RATIO >= ladder->bound) {
            result = trials.run(trials.context, ladder->largest);
            if (result != TRIAL_FITS) {
                return result;
            }
            largest_fits = true;
        }
        failing = *size;
    }
}
