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

/* A count of the candidates that is under way, from the lowest gap up. */
struct tally {
    vmsim_query_t rest;
    bool complete;
    uint64_t gaps;
    uint64_t candidates;
    struct {
        uint64_t first;
        uint64_t count;
    } lowest[ROUND]; /* the candidates in each of the lowest gaps */
};

static void count_gap(const vmsim_view_t *view, struct tally *tally)
{
    uint64_t first;
    uint64_t count;
    if (!next_gap(view, &tally->rest, &first, &count)) {
        tally->complete = true;
        return;
    }
    if (tally->gaps < ROUND) {
        tally->lowest[tally->gaps].first = first;
        tally->lowest[tally->gaps].count = count;
    }
    tally->gaps++;
    tally->candidates += count;
}

/* Counts for as long as the gaps lie so far apart that one round would reach the last of them. */
static void count_while_sparse(const vmsim_view_t *view, const vmsim_query_t *query,
                               struct tally *tally)
{
    const uint64_t spacing = (query->high - query->low) / ROUND;
    while (!tally->complete && tally->gaps < ROUND &&
           tally->rest.low - query->low >= tally->gaps * spacing) {
        count_gap(view, tally);
    }
}

/* Whether the tally can answer every question without a search. */
static bool has_every_gap(const struct tally *tally)
{
    return tally->complete && tally->gaps <= ROUND;
}

static bool is_candidate(const vmsim_view_t *view, const vmsim_query_t *query,
                         const struct tally *tally, uint64_t address)
{
    if (!has_every_gap(tally)) {
        return has_room_at(view, address, query->size);
    }
    bool found = false;
    for (uint64_t i = 0; i < tally->gaps; i++) {
        found |= address - tally->lowest[i].first < tally->lowest[i].count * query->align;
    }
    return found;
}

static bool draw_from_tally(const vmsim_view_t *view, const vmsim_query_t *query,
                            const struct tally *tally, uint64_t *address)
{
    uint64_t rank = vmsim_random_below(view, tally->candidates);
    if (!has_every_gap(tally)) {
        return candidate_at(view, query, rank, address);
    }
    for (uint64_t i = 0; i < tally->gaps; rank -= tally->lowest[i++].count) {
        if (rank < tally->lowest[i].count) {
            *address = tally->lowest[i].first + rank * query->align;
            return true;
        }
    }
    return false;
}

/*
 * Guessing among all aligned addresses is quick in a sparse space, and counting is quick in a full
 * one, so the two race. A guess that succeeds is uniform over the candidates, and so is a draw from
 * the finished count. Which of them wins does not depend on the address that it gives, so the
 * result is uniform too.
 *
 * If the first guess fails, the first round's counting may come early and spare the other guesses
 * their searches. They are still drawn, so a seed gives the same address either way.
 */
vmsim_status_t candidate_draw(const vmsim_view_t *view, const vmsim_query_t *query,
                              uint64_t *address)
{
    const uint64_t lowest = align_up(query->low, query->align);
    if (lowest >= query->high || query->high - lowest < query->size) {
        return VMSIM_NO_SPACE;
    }
    const uint64_t aligned_addresses = (query->high - query->size - lowest) / query->align + 1;
    struct tally tally = {.rest = *query};
    for (uint64_t guesses = 0; !tally.complete;) {
        do {
            *address = lowest + vmsim_random_below(view, aligned_addresses) * query->align;
            if (is_candidate(view, query, &tally, *address)) {
                return VMSIM_OK;
            }
            count_while_sparse(view, query, &tally);
        } while (++guesses % ROUND != 0);
        while (!tally.complete && tally.gaps < guesses) {
            count_gap(view, &tally);
        }
    }
    return draw_from_tally(view, query, &tally, address) ? VMSIM_OK : VMSIM_NO_SPACE;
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
