/* Counting and drawing among a query's candidates: all the addresses that satisfy it. */
#ifndef VMAR_POLICY_CANDIDATES_H
#define VMAR_POLICY_CANDIDATES_H

#include <vmsim/policy.h>

/*
 * Finds the candidate that has `rank` others below it, by walking the gaps that fit. If there are
 * too few, returns false and puts their number in `result` instead of an address.
 */
bool candidate_at(const vmsim_view_t *view, const vmsim_query_t *query, uint64_t rank,
                  uint64_t *result);

/* The lowest candidate at or above `start`, if there is one. */
bool candidate_from(const vmsim_view_t *view, const vmsim_query_t *query, uint64_t start,
                    uint64_t *address);

/* Whether `size` bytes are free at `address`. Their sum does not overflow. */
bool has_room_at(const vmsim_view_t *view, uint64_t address, uint64_t size);

/* Exactly uniform over the candidates, or VMSIM_NO_SPACE. */
vmsim_status_t candidate_draw(const vmsim_view_t *view, const vmsim_query_t *query,
                              uint64_t *address);

/* The same, for a draw that is the policy's whole answer: it also reports the chance. */
vmsim_status_t candidate_choose(const vmsim_view_t *view, const vmsim_query_t *query,
                                uint64_t *address);

/* The highest candidate below `address`, if there is one. */
bool candidate_below(const vmsim_view_t *view, const vmsim_query_t *query, uint64_t address,
                     uint64_t *below);

#endif
