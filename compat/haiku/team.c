#include "compat/haiku/team.h"

#include <assert.h>
#include <stdlib.h>
#include <unistd.h>

enum { FIRST_TEAM = B_SYSTEM_TEAM + 1 };

static struct index living;
static struct team *current;
static team_id latest_id = FIRST_TEAM;

static void register_team(struct team *team, team_id id)
{
    vmsim_vmar_info_t root = {0};
    vmsim_vmar_info(vmsim_default_process(), team->root, &root);
    team->id = id;
    team->range = root.range;
    team->start_time = system_time();
    team->references = 1;
    index_insert(&living, &team->by_id, 0, id);
}

struct team *team_first(void)
{
    static struct team first;
    if (first.references == 0) {
        first.root = vmsim_default_root();
        register_team(&first, FIRST_TEAM);
    }
    return &first;
}

struct team *team_current(void)
{
    return current ? current : team_first();
}

struct team *team_find(team_id id)
{
    if (id == B_CURRENT_TEAM) {
        return team_current();
    }
    if (id == FIRST_TEAM || (id > latest_id && id == getpid())) {
        return team_first();
    }
    struct index_entry *entry = index_find(&living, 0, id);
    return entry ? CONTAINER_OF(entry, struct team, by_id) : NULL;
}

struct team *team_next(team_id after)
{
    if (after < FIRST_TEAM) {
        return team_first();
    }
    struct index_entry *entry = index_from(&living, 0, (int64_t)after + 1);
    return entry ? CONTAINER_OF(entry, struct team, by_id) : NULL;
}

vmsim_process_t *team_process(const struct team *team)
{
    if (team == team_first()) {
        return vmsim_default_process();
    }
    vmsim_process_t *process = NULL;
    vmsim_process_get(vmsim_default_process(), team->process, &process);
    return process;
}

team_id team_create(void)
{
    struct team *team = latest_id < INT32_MAX ? calloc(1, sizeof *team) : NULL;
    if (!team) {
        return B_NO_MEMORY;
    }
    const vmsim_process_options_t options = {.policy = vmsim_default_policy(),
                                             .flags = VMSIM_PROCESS_IN_WINDOW};
    const status_t status = translate(
        vmsim_process_spawn(vmsim_default_process(), &options, &team->process, &team->root));
    if (status != B_OK) {
        free(team);
        return status;
    }
    register_team(team, ++latest_id);
    return team->id;
}

status_t team_make_current(struct team *team)
{
    const vmsim_status_t status = vmsim_window_bind(team_process(team));
    if (status == VMSIM_OK) {
        current = team;
    }
    return translate(status);
}

void team_retire(struct team *team)
{
    assert(team != team_current());
    index_remove(&living, &team->by_id);
    team_release(team);
}

void team_retain(struct team *team)
{
    team->references++;
}

void team_release(struct team *team)
{
    assert(team->references > 0);
    if (--team->references == 0) {
        vmsim_handle_close(vmsim_default_process(), team->root);
        vmsim_handle_close(vmsim_default_process(), team->process);
        free(team);
    }
}
