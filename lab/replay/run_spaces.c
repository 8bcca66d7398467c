#include "lab/replay/run_spaces.h"

#include "lab/replay/final_maps.h"
#include "lab/replay/run_limits.h"
#include "vmar/carry_pages.h"

#include <assert.h>

enum { FIRST_SPACE_CAPACITY = 16 };

static vmsim_status_t fork_space(struct replay *replay, const struct replay_space *parent,
                                 struct replay_space **child)
{
    const uint64_t inherited = parent->vm->private_memory->pages.count;
    vmsim_status_t status =
        inherited >= MANY_PAGES ? run_check_limits(replay, inherited) : VMSIM_OK;
    if (status == VMSIM_OK) {
        status = replay_space_fork(parent, child);
    }
    replay->paging.has_forked = true;
    return status == VMSIM_OK ? space_inherit_entries((*child)->vm, parent->vm) : status;
}

static vmsim_status_t create_space(struct replay *replay, const struct event *event)
{
    if (event->space >= replay->space_capacity) {
        const size_t capacity = max_u64(FIRST_SPACE_CAPACITY, UINT64_C(2) * event->space);
        struct replay_space **spaces =
            pool_grow(&replay->core.pool, replay->spaces,
                      replay->space_capacity * sizeof(struct replay_space *),
                      capacity * sizeof(struct replay_space *));
        if (!spaces) {
            return VMSIM_NO_MEMORY;
        }
        replay->spaces = spaces;
        replay->space_capacity = capacity;
    }
    assert(!replay->spaces[event->space]);
    if (event->kind == EVENT_FORK) {
        return fork_space(replay, replay->spaces[event->parent], &replay->spaces[event->space]);
    }
    const struct space_options options = {arch_user_range(replay->options.arch),
                                          replay->options.placement_range, replay->options.policy};
    return replay_space_create(&replay->core, &options, &replay->options.kernel,
                               &replay->spaces[event->space]);
}

vmsim_status_t run_start_space(struct replay *replay, const struct event *event)
{
    const vmsim_status_t status = create_space(replay, event);
    if (status != VMSIM_OK) {
        return status;
    }
    struct replay_space *space = replay->spaces[event->space];
    space->number = ++replay->metrics.of[METRIC_ADDRESS_SPACES].whole;
    space->objects = &replay->objects;
    if (replay->options.breakdown && event->kind == EVENT_START &&
        !region_map_break_down(&space->regions.map, replay->options.breakdown)) {
        return VMSIM_NO_MEMORY;
    }
    if (replay->options.history) {
        space->recorder = history_open(
            replay->options.history, &space->stats,
            event->kind == EVENT_FORK ? replay->spaces[event->parent]->recorder : NULL);
        space->regions.recorder = space->recorder;
    }
    space->witness = replay->options.witness;
    run_show_event(replay, event);
    return event->kind == EVENT_FORK ? replay_space_drop_unforked(space) : VMSIM_OK;
}

static void finish_space(struct replay *replay, const struct replay_space *space)
{
    const struct replay_observer *observer = &replay->options.observer;
    const uint64_t fit_limit = space->layout.rules ? layout_limit(&space->layout, 0) : UINT64_MAX;
    space_stats_finish(&space->stats, replay->options.fit_size, fit_limit, &replay->metrics);
    if (replay->options.fit_size != 0) {
        uint64_t *fewest = &replay->metrics.of[METRIC_FURTHER_BLOCKS].whole;
        *fewest = min_u64(*fewest, blocks_within_limits(space, replay->options.fit_size));
    }
    if (observer->space_ended) {
        observer->space_ended(observer->context,
                              &(vmsim_final_space_t){space->vm, &space->regions.map});
    }
}

/* A space that is left by an exec has no final figures: the program goes on in the next one. */
void run_end_space(struct replay *replay, const struct event *event)
{
    space_stats_keep_widest(&replay->spaces[event->space]->stats, &replay->widest);
    if (event->kind == EVENT_EXIT) {
        finish_space(replay, replay->spaces[event->space]);
    }
    replay_space_destroy(replay->spaces[event->space]);
    replay->spaces[event->space] = NULL;
}

void run_finish_spaces(struct replay *replay)
{
    for (size_t i = 0; i < replay->space_capacity; i++) {
        if (replay->spaces[i]) {
            space_stats_keep_widest(&replay->spaces[i]->stats, &replay->widest);
            finish_space(replay, replay->spaces[i]);
        }
    }
}

void run_destroy_spaces(struct replay *replay)
{
    for (size_t i = 0; i < replay->space_capacity; i++) {
        if (replay->spaces[i]) {
            replay_space_destroy(replay->spaces[i]);
        }
    }
    pool_free(&replay->core.pool, replay->spaces,
              replay->space_capacity * sizeof(struct replay_space *));
}
