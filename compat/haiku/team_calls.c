/* The calls of <vmsim/team.h>. */
#include "compat/haiku/area.h"

#include <vmsim/team.h>

team_id vmsim_team_create(void)
{
    shim_enter();
    return shim_leave(team_create());
}

team_id vmsim_team_current(void)
{
    shim_enter();
    return shim_leave(team_current()->id);
}

status_t vmsim_team_switch(team_id id)
{
    shim_enter();
    struct team *team = team_find(id);
    return shim_leave(team ? team_make_current(team) : B_BAD_TEAM_ID);
}

static status_t end(struct team *team)
{
    if (team == team_first()) {
        return B_NOT_ALLOWED;
    }
    const status_t status = team == team_current() ? team_make_current(team_first()) : B_OK;
    if (status != B_OK) {
        return status;
    }
    for (struct area *area; (area = area_next_by_id(team->id, 0));) {
        area_destroy(area);
    }
    team_retire(team);
    return B_OK;
}

status_t vmsim_team_end(team_id id)
{
    shim_enter();
    struct team *team = team_find(id);
    return shim_leave(team ? end(team) : B_BAD_TEAM_ID);
}

status_t vmsim_team_root(team_id id, vmsim_handle_t *root)
{
    shim_enter();
    const struct team *team = team_find(id);
    return shim_leave(team ? copy_checked(root, &team->root, sizeof *root) : B_BAD_TEAM_ID);
}
