#include "vmar/policy/candidates.h"

#include "base/arith.h"

/* Guesses and counting steps alternate in rounds of this many. */
enum { ROUND = 16 };

/* The next gap of a walk: its lowest candidate and how many it has. */
static bool next_gap(const vmsim_view_t *view, vmsim_query_t *rest, uint64_t *first,
                     uint64_t *count)
{
    vmsim_fit_t fit;
    if (!vmsim_lowest_fit(view, rest, &fit)) {
        return false;
    }
    *first = fit.address;
    *count = (min_u64(fit.gap.end, rest->high) - rest->size - fit.address) / rest->align + 1;
    rest->low = fit.gap.end;
    return true;
}

bool candidate_at(const vmsim_view_t *view, const vmsim_query_t *query, uint64_t rank,
                  uint64_t *result)
{
    vmsim_query_t rest = *query;
    uint64_t passed = 0;
    uint64_t first;
    uint64_t count;
    for (; next_gap(view, &rest, &first, &count); passed += count) {
        if (rank - passed < count) {
            *result = first + (rank - passed) * query->align;
            return true;
        }
    }
    *result = passed;
    return false;
}

bool candidate_from(const vmsim_view_t *view, const vmsim_query_t *query, uint64_t start,
                    uint64_t *address)
{
    vmsim_query_t upwards = *query;
    upwards.low = max_u64(query->low, start);
    return candidate_at(view, &upwards, 0, address);
}

bool has_room_at(const vmsim_view_t *view, uint64_t address, uint64_t size)
{
    const vmsim_query_t exactly = {size, view->page_size, address, address + size};
    vmsim_fit_t fit;
    return vmsim_lowest_fit(view, &exactly, &fit);
}

/*
 * Guessing among all aligned addresses is quick in a sparse space, and counting is quick in a full
 * one, so the two race. A guess that succeeds is uniform over the candidates, and so is a draw from
 * the finished count. Which of them wins does not depend on the address that it gives, so the
 * result is uniform too.
 */
vmsim_status_t candidate_draw(const vmsim_view_t *view, const vmsim_query_t *query,
                              uint64_t *address)
{
    const uint64_t lowest = align_up(query->low, query->align);
    if (lowest >= query->high || query->high - lowest < query->size) {
        return VMSIM_NO_SPACE;
    }
    const uint64_t aligned_addresses = (query->high - query->size - lowest) / query->align + 1;
    vmsim_query_t rest = *query;
    uint64_t total = 0;
    for (bool counting = true; counting;) {
        for (uint32_t i = 0; i < ROUND; i++) {
            *address = lowest + vmsim_random_below(view, aligned_addresses) * query->align;
            if (has_room_at(view, *address, query->size)) {
                return VMSIM_OK;
            }
        }
        for (uint32_t i = 0; i < ROUND && counting; i++) {
            uint64_t first;
            uint64_t count = 0;
            counting = next_gap(view, &rest, &first, &count);
            total += count;
        }
    }
    return candidate_at(view, query, vmsim_random_below(view, total), address) ? VMSIM_OK
                                                                               : VMSIM_NO_SPACE;
}

vmsim_status_t candidate_choose(const vmsim_view_t *view, const vmsim_query_t *query,
                                uint64_t *address)
{
    const vmsim_status_t status = candidate_draw(view, query, address);
    if (status == VMSIM_OK) {
        vmsim_report_uniform(view, query, UINT64_MAX);
    }
    return status;
}

bool candidate_below(const vmsim_view_t *view, const vmsim_query_t *query, uint64_t address,
                     uint64_t *below)
{
    vmsim_query_t downwards = *query;
    downwards.high = min_u64(query->high, saturating_add(address, query->size) - view->page_size);
    vmsim_fit_t fit;
    if (!vmsim_highest_fit(view, &downwards, &fit)) {
        return false;
    }
    *below = fit.address;
    return true;
}
