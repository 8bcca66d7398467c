/*
 * Searches the sizes of a space for those in which a policy fails no request.
 *
 * A policy that fits in one size may fail in a larger one, so bisection would miss sizes that fit.
 * The search climbs a ladder instead, which starts at the bound and has a rung at every 1%.
 */
#ifndef LAB_FIT_SEARCH_H
#define LAB_FIT_SEARCH_H

#include <vmsim/types.h>

/* All are whole pages. */
struct ladder {
    uint64_t bound;
    uint64_t largest;
    uint64_t page_size;
};

/* The rung above `size`, which must be below the largest. */
uint64_t ladder_next(const struct ladder *ladder, uint64_t size);

/*
 * Where a space of this size lies within `room`. It starts at the largest power of two that it can,
 * so that its start costs no policy anything in alignment.
 */
vmsim_range_t aligned_space(vmsim_range_t room, uint64_t size);

enum trial_result { TRIAL_FITS, TRIAL_FAILS, TRIAL_BROKEN };

struct trials {
    enum trial_result (*run)(const void *context, uint64_t size);
    const void *context;
};

/*
 * Finds the lowest rung that fits, and then bisects the step below it down to a page. TRIAL_FAILS
 * means that no size was found.
 */
enum trial_result find_smallest_space(const struct ladder *ladder, struct trials trials,
                                      uint64_t *size);

#endif
