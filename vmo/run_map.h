/* A state for each page index, kept as runs, so that its cost does not follow their lengths. */
#ifndef VMO_RUN_MAP_H
#define VMO_RUN_MAP_H

#include "base/range/range_index.h"

/* vmo/layer.h says what they mean. */
enum run_state { RUN_NONE, RUN_ZERO, RUN_UNTRACKED, RUN_DIRTY, RUN_CLEANING };

/* Runs that touch have different states, and RUN_NONE is not stored. */
struct run_map {
    struct range_index index;
};

void run_map_init(struct run_map *map, struct pool *pool);
void run_map_clear(struct run_map *map);

/* Returns the state at the start of `indexes`, and cuts that range where the state changes. */
enum run_state run_map_leading(const struct run_map *map, vmsim_range_t *indexes);

enum run_state run_map_at(const struct run_map *map, uint64_t index);

/*
 * If memory is short, returns false and changes nothing. RUN_NONE needs memory only for a range
 * that lies strictly inside one run.
 */
bool run_map_set(struct run_map *map, vmsim_range_t indexes, enum run_state state);

/* Null if the index is sound and no runs could merge; otherwise what is wrong. */
const char *run_map_check(const struct run_map *map);

#endif
