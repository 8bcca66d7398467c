/*
 * Teams for the areas interface. Each is a simulated process. One is current for the whole program:
 * area calls act in its name, and real pointers reach its address space. The first team is the
 * default process.
 *
 * An id that names no living team is B_BAD_TEAM_ID. B_CURRENT_TEAM names the current one.
 */
#ifndef VMSIM_TEAM_H
#define VMSIM_TEAM_H

#include <kernel/OS.h>
#include <vmsim/types.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A team with an empty address space, or B_NO_MEMORY. */
VMSIM_API team_id vmsim_team_create(void);

VMSIM_API team_id vmsim_team_current(void);

/* Makes a team the current one. */
VMSIM_API status_t vmsim_team_switch(team_id id);

/*
 * Deletes the team's areas. If it was current, the first team takes its place. Ending the first
 * team is B_NOT_ALLOWED.
 */
VMSIM_API status_t vmsim_team_end(team_id id);

/* Lends the team's root region, as a handle of the default process, until the team ends. */
VMSIM_API status_t vmsim_team_root(team_id id, vmsim_handle_t *root);

#ifdef __cplusplus
}
#endif

#endif
