#include "lab/replay/replay.h"

#include "lab/replay/region_events.h"
#include "lab/replay/run_calls.h"
#include "lab/replay/run_figures.h"
#include "lab/replay/run_limits.h"
#include "lab/replay/run_spaces.h"
#include "lab/replay/slab_shelf.h"
#include "vmar/chance.h"

#include <assert.h>
#include <stdlib.h>

struct replay *replay_create(const struct replay_options *options)
{
    assert(range_contains(arch_user_range(options->arch), options->placement_range));
    struct replay *replay = calloc(1, sizeof *replay);
    if (!replay ||
        core_init(&replay->core, options->arch, options->memory_bytes, options->seed) != VMSIM_OK) {
        free(replay);
        return NULL;
    }
    replay->options = *options;
    if (options->shelf) {
        assert(!replay->core.pool.slabs);
        replay->core.pool.spare = slab_shelf_take(options->shelf);
    }
    if (!options->addresses_only && !options->validate) {
        chance_start_measuring(&replay->core.placing);
    }
    objects_init(&replay->objects, &replay->core);
    if (core_add_swap(&replay->core, options->swap_bytes) != VMSIM_OK) {
        replay_destroy(replay);
        return NULL;
    }
    run_begin_figures(replay);
    return replay;
}

bool replay_needs_foresight(const struct replay *replay)
{
    return vmsim_policy_needs_foresight(replay->options.policy.policy);
}

void replay_foresee(struct replay *replay, const struct future *future)
{
    replay->future = future;
    replay->core.placing.future = future->blocks;
    replay->core.placing.future_count = future->count;
    replay->core.placing.studies = future->studies;
    replay->metrics.of[METRIC_FORESIGHT].whole = 1;
}

void replay_destroy(struct replay *replay)
{
    run_destroy_spaces(replay);
    access_cache_destroy(&replay->accesses, &replay->core.pool);
    objects_destroy(&replay->objects);
    if (replay->options.shelf) {
        slab_shelf_put(replay->options.shelf, core_destroy_keeping_slabs(&replay->core));
    } else {
        core_destroy(&replay->core);
    }
    free(replay);
}

static vmsim_status_t take_setting(struct replay *replay, const struct event *event)
{
    const struct setting_change setting = event->setting;
    if (setting.kind == SETTING_SEEN_MAPPINGS) {
        raise_peak(&replay->metrics.of[METRIC_RECORDED_PEAK_MAPPINGS], setting.value);
    } else if (setting.kind == SETTING_SEEN_TABLE_BYTES) {
        raise_peak(&replay->metrics.of[METRIC_RECORDED_PEAK_PAGE_TABLE_BYTES], setting.value);
    } else if (setting.kind == SETTING_SEEN_ANONYMOUS_BYTES) {
        raise_peak(&replay->metrics.of[METRIC_RECORDED_PEAK_ANONYMOUS_BYTES], setting.value);
    } else if (setting.kind == SETTING_NOT_LINUX && setting.value != 0) {
        replay->metrics.of[METRIC_MATCHED_ADDRESSES].known = false;
        replay->metrics.of[METRIC_BASE_SAMPLES].known = false;
    }
    if (setting.kind != SETTING_LOCK_ALL) {
        return replay_space_set(replay->spaces[event->space], setting);
    }
    /* This one is a call too: it joins mappings and builds tables. */
    run_end_call(replay);
    run_show_event(replay, event);
    const vmsim_status_t status = replay_space_set(replay->spaces[event->space], setting);
    replay_space_update_peaks(replay->spaces[event->space], &replay->metrics);
    return status;
}

static vmsim_status_t change_object(struct replay *replay, const struct event *event)
{
    const bool commits = event->object.step == OBJECT_COMMIT;
    if (commits && replay->options.addresses_only) {
        return VMSIM_OK;
    }
    replay->paging.has_touches |= commits;
    const uint64_t pages = commits ? event->extent.length >> replay->options.arch->page_shift : 0;
    if (!core_could_hold(&replay->core, pages)) {
        return VMSIM_NO_MEMORY;
    }
    return objects_change(&replay->objects, event);
}

static vmsim_status_t play(struct replay *replay, const struct event *event)
{
    if (event->kind != EVENT_ACCESS) {
        access_cache_flush(&replay->accesses);
    }
    switch (event->kind) {
    case EVENT_START:
    case EVENT_FORK:
        return run_start_space(replay, event);
    case EVENT_EXIT:
    case EVENT_EXEC:
        run_end_call(replay);
        run_end_space(replay, event);
        return VMSIM_OK;
    case EVENT_SETTING:
        return take_setting(replay, event);
    case EVENT_ROOT:
        replay_root(replay->spaces[event->space], event);
        return VMSIM_OK;
    case EVENT_OBJECT:
        return change_object(replay, event);
    case EVENT_CLOSE:
        run_show_event(replay, event);
        replay_space_close_file(replay->spaces[event->space], event->content.file);
        return VMSIM_OK;
    default:
        return run_play_call(replay, event);
    }
}

bool replay_accept(void *replay, const struct event *event)
{
    struct replay *self = replay;
    assert(self->status == VMSIM_OK);
    self->status = play(self, event);
    if (self->status == VMSIM_OK && self->core.pool.bytes_in_use > self->next_check) {
        self->status = run_check_limits(self, 0);
    }
    return self->status == VMSIM_OK;
}

/*
 * A program frees its blocks in any order, so their locations are seldom in the cache. This must be
 * inlined, or gcc takes it for a function with no effect and drops the call.
 */
__attribute__((always_inline)) static inline void prefetch_location(const struct replay *replay,
                                                                    const struct event *event)
{
    const struct replay_space *space =
        event->space < replay->space_capacity ? replay->spaces[event->space] : NULL;
    if (space && event->extent.block < space->block_capacity) {
        __builtin_prefetch(&space->blocks[event->extent.block]);
    }
}

bool replay_accept_all(struct replay *replay, const struct event *events, size_t count)
{
    enum { LOOK_AHEAD = 8 };
    if (run_heed_cancellation(replay)) {
        replay->status = VMSIM_BAD_STATE;
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        if (events[i].kind == EVENT_ACCESS && run_repeat_access(replay, &events[i])) {
            continue;
        }
        if (i + LOOK_AHEAD < count) {
            prefetch_location(replay, &events[i + LOOK_AHEAD]);
        }
        if (!replay_accept(replay, &events[i])) {
            return false;
        }
    }
    return true;
}

const struct space *replay_calling_space(const struct replay *replay)
{
    assert(replay->calling);
    return replay->calling->vm;
}

struct policy_answer replay_take_answer(struct replay *replay)
{
    const struct policy_answer answer = replay->answer;
    replay->answer.kind = ANSWER_NONE;
    return answer;
}

const char *replay_error(const struct replay *replay)
{
    if (replay->stop_reason) {
        return replay->stop_reason;
    }
    if (replay->status == VMSIM_POLICY_FAULT) {
        return replay->core.diagnostic;
    }
    if (replay->status == VMSIM_NO_MEMORY) {
        return paging_shortage_text(&replay->core);
    }
    return replay->status == VMSIM_OK ? NULL : vmsim_status_text(replay->status);
}

void replay_finish(struct replay *replay, struct metrics *metrics)
{
    assert(replay->status == VMSIM_OK);
    run_end_call(replay);
    run_finish_spaces(replay);
    run_report_figures(replay, metrics);
}

const struct findings *replay_findings(const struct replay *replay)
{
    return &replay->findings;
}
