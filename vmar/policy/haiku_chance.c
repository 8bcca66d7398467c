#include "vmar/policy/haiku_chance.h"

#include "base/arith.h"
#include "vmar/policy/candidates.h"

enum { TERMS_ADDED_SINGLY = 64, SERIES_TERMS = 12 };

#define LN_2 0.69314718055994531

/* For a value of 1 or more. The library does not link to libm. */
static double natural_log(double value)
{
    double sum = 0;
    while (value >= 2) {
        value /= 2;
        sum += LN_2;
    }
    const double ratio = (value - 1) / (value + 1);
    double power = ratio;
    for (uint32_t term = 0; term < SERIES_TERMS; term++) {
        sum += 2 * power / (2 * term + 1);
        power *= ratio * ratio;
    }
    return sum;
}

/* The sum of 1 / min(n, cap) for n from `first` to `last`. */
static double capped_harmonic_sum(uint64_t first, uint64_t last, uint64_t cap)
{
    double sum = 0;
    if (last >= max_u64(first, cap)) {
        sum = (double)(last - max_u64(first, cap) + 1) / (double)cap;
        last = max_u64(first, cap) - 1;
    }
    for (; first <= last && first < TERMS_ADDED_SINGLY; first++) {
        sum += 1 / (double)first;
    }
    return first <= last ? sum + natural_log(((double)last + 0.5) / ((double)first - 0.5)) : sum;
}

static uint64_t starts_up_to(const vmsim_view_t *view, struct haiku_draws draws, uint64_t address)
{
    return address < draws.base
               ? 0
               : min_u64((address - draws.base) / view->page_size + 1, draws.starts);
}

/* The starts from which the search ends at this candidate, which is not below the base. */
static uint64_t starts_leading_to(const vmsim_view_t *view, const vmsim_query_t *query,
                                  struct haiku_draws draws, uint64_t candidate)
{
    const uint64_t below_or_at = starts_up_to(view, draws, candidate);
    uint64_t other = candidate;
    if (candidate_below(view, query, candidate, &other) && other >= draws.base) {
        return below_or_at - starts_up_to(view, draws, other);
    }
    /* It is the lowest, so it also gets the starts that lie above every candidate. */
    candidate_below(view, query, query->high, &other);
    return below_or_at + draws.starts - starts_up_to(view, draws, other);
}

double haiku_chance(const vmsim_view_t *view, const vmsim_query_t *query, struct haiku_draws draws,
                    uint64_t address)
{
    const uint64_t align = query->align;
    vmsim_fit_t fit;
    if (!vmsim_lowest_fit(view, &(vmsim_query_t){query->size, align, address, query->high}, &fit)) {
        return 0;
    }
    /* The searches that can be shifted to the address end at the candidates from first to last. */
    const uint64_t top = align_down(min_u64(fit.gap.end, query->high) - query->size, align);
    const uint64_t reach = address - min_u64(address, (draws.shifts - 1) * align);
    const uint64_t first =
        align_up(max_u64(max_u64(fit.gap.start, query->low), max_u64(draws.base, reach)), align);
    const uint64_t last_start = draws.base + (draws.starts - 1) * view->page_size;
    const uint64_t last = min_u64(address, max_u64(first, align_up(last_start, align)));
    const uint64_t room_at_first = (top - first) / align + 1;
    const uint64_t room_at_last = (top - last) / align + 1;
    double sum = (double)starts_leading_to(view, query, draws, first) /
                 (double)min_u64(room_at_first, draws.shifts);
    if (last > first) {
        const uint64_t starts_for_each = align / view->page_size;
        sum += (double)starts_leading_to(view, query, draws, last) /
               (double)min_u64(room_at_last, draws.shifts);
        sum += (double)starts_for_each *
               capped_harmonic_sum(room_at_last + 1, room_at_first - 1, draws.shifts);
    }
    return sum / (double)draws.starts;
}
