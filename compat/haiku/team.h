/* Teams, and the lives of their address spaces. */
#ifndef COMPAT_HAIKU_TEAM_H
#define COMPAT_HAIKU_TEAM_H

#include "compat/haiku/index.h"
#include "compat/haiku/shim.h"

/*
 * The system team has no record and no address space. Its areas stay where their creator mapped
 * them, and so keep that team's record and space after it has ended.
 */
struct team {
    team_id id;
    vmsim_handle_t process; /* the first team, which is the default process, needs none */
    vmsim_handle_t root;
    vmsim_range_t range; /* of the root */
    bigtime_t start_time;
    size_t references; /* one until it ends, and one for each area in its space */
    struct index_entry by_id;
};

struct team *team_first(void);
struct team *team_current(void);

/* Null unless it is living. Takes B_CURRENT_TEAM too, and the host's pid for the first team. */
struct team *team_find(team_id id);

/* The living team with the lowest id above `after`, or null. */
struct team *team_next(team_id after);

/* Null if the team's process cannot be reached. */
vmsim_process_t *team_process(const struct team *team);

team_id team_create(void);
status_t team_make_current(struct team *team);

/* Withdraws its id and drops the reference that went with it. Not for the current team. */
void team_retire(struct team *team);

void team_retain(struct team *team);
void team_release(struct team *team);

#endif
