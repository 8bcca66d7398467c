#include "lab/replay/run_calls.h"

#include "base/clock.h"
#include "lab/replay/align_retry.h"
#include "lab/replay/arena.h"
#include "lab/replay/ask_ahead.h"
#include "lab/replay/change_block.h"
#include "lab/replay/grow_heap.h"
#include "lab/replay/place_block.h"
#include "lab/replay/recorded_failure.h"
#include "lab/replay/region_events.h"
#include "lab/replay/remap_block.h"
#include "lab/replay/run_limits.h"
#include "lab/replay/touch.h"
#include "trace/events/call.h"

static void sample_space(struct replay *replay, struct replay_space *space)
{
    const struct replay_observer *observer = &replay->options.observer;
    replay_space_update_peaks(space, &replay->metrics);
    if (space->regions.map.count > 0) {
        raise_peak(&replay->metrics.of[METRIC_PEAK_REGIONS], space->regions.map.count);
    }
    if (!space->recorder && !observer->sampled) {
        return;
    }
    vmsim_sample_t sample = space_stats_sample(&space->stats);
    sample.event = replay->metrics.of[METRIC_EVENTS].whole;
    sample.space = space->number;
    if (space->recorder) {
        history_sample(space->recorder, &sample);
    }
    if (observer->sampled) {
        observer->sampled(observer->context, &sample);
    }
}

/* One call may be several events. The states between them never existed, so they set no peak. */
void run_end_call(struct replay *replay)
{
    if (replay->calling) {
        replay->calling->call = (struct call_progress){0};
        sample_space(replay, replay->calling);
        record_verdict(replay->calling, &replay->verdict, &replay->metrics, &replay->findings);
        if (replay->calling->recorder) {
            history_count_failures(replay->calling->recorder, &replay->metrics);
        }
        const struct replay_witness *witness = replay->options.witness;
        if (witness) {
            witness->call_ended(witness->context, replay->calling, &replay->verdict);
        }
    }
    replay->metrics.of[METRIC_SKIPPED_EVENTS].whole += replay->call_skipped;
    replay->calling = NULL;
    replay->call_skipped = false;
}

static vmsim_status_t place_block(const struct event_context *context, const struct event *event)
{
    if (event->kind == EVENT_REMAP) {
        return replay_remap(context, event);
    }
    if (event->where.kind == ADDRESS_IN_REGION) {
        return event->kind == EVENT_REGION ? replay_region(context, event)
                                           : replay_map_in_region(context, event);
    }
    if (event->heap) {
        return replay_grow_heap(context, event);
    }
    if (event->where.for_arena && !context->options->validate) {
        return replay_arena(context, event);
    }
    return event->trim.tries_exact_size ? replay_align_retry(context, event)
                                        : replay_map(context, event);
}

/*
 * Whether the event shows a real program whose input hides its writes. Only a real program has a
 * heap, or an address that a kernel chose: a workload's are made up, and a snapshot's are fixed.
 */
static bool needs_guesses(const struct replay_space *space, const struct event *event)
{
    const struct address_request *where = &event->where;
    return where->recorded < FIRST_MADE_UP_ADDRESS &&
           (event->heap || (where->kind != ADDRESS_FIXED && where->kind != ADDRESS_ANCHORED)) &&
           !space->settings[SETTING_SHOWS_WRITES] && !space->settings[SETTING_NOT_LINUX];
}

static vmsim_status_t add_block(struct replay *replay, const struct event_context *context,
                                const struct event *event)
{
    const uint64_t placements = replay->metrics.of[METRIC_PLACEMENTS].whole;
    const uint64_t started = replay->options.timed ? clock_now_ns() : 0;
    const vmsim_status_t status = place_block(context, event);
    if (replay->options.timed && replay->metrics.of[METRIC_PLACEMENTS].whole > placements) {
        replay->placement_ns += clock_now_ns() - started;
    }
    return status;
}

static vmsim_status_t touch_by_region(const struct event_context *context,
                                      const struct event *event, vmsim_range_t range)
{
    const struct paging_stats *paging = &context->space->vm->core->paging;
    const struct paging_stats before = *paging;
    const vmsim_status_t status = replay_touch(context, event, range);
    struct region_map *map = &context->space->regions.map;
    const struct region_node *node = region_map_find(map, range.start);
    region_map_count(map, node, REGION_METRIC_FAULTS, paging->faults - before.faults);
    region_map_count(map, node, REGION_METRIC_COPIED_PAGES, paging->copies - before.copies);
    return status;
}

/* An observer is told of every call, and so its run repeats no access unseen. */
static bool is_watched(const struct replay_options *options)
{
    return options->history || options->witness || options->observer.sampled;
}

/* Notes an access that has been made, and found its page present. False if memory is short. */
static bool remember_access(struct replay *replay, const struct event_context *context,
                            const struct event *event, vmsim_range_t range)
{
    const uint64_t page_size = core_page_size(&replay->core);
    const bool can_repeat =
        access_is_plain(event) && !replay->call_skipped && range_size(range) == page_size &&
        is_aligned(event->extent.offset, page_size) && !is_watched(&replay->options);
    return !can_repeat || access_cache_add(&replay->accesses, &replay->core.pool, event,
                                           range.start, tlb_shift_at(context, range.start));
}

__attribute__((noinline)) static vmsim_status_t
touch(struct replay *replay, const struct event_context *context, const struct event *event)
{
    /* One touch can take longer than a whole batch of calls. */
    if (run_heed_cancellation(replay)) {
        return VMSIM_BAD_STATE;
    }
    const vmsim_range_t range = touched_range(context->space, &event->extent);
    const uint64_t pages = range_size(range) >> replay->options.arch->page_shift;
    if ((event->content.prot & VMSIM_PROT_WRITE) && !core_could_hold(&replay->core, pages)) {
        replay->stop_reason = paging_long_touch_text(&replay->core);
        return VMSIM_NO_MEMORY;
    }
    const uint64_t faults = context->space->vm->mmu.faults;
    struct page_table *tables = &context->space->vm->mmu.tables;
    vmsim_status_t status = pages >= MANY_PAGES
                                ? run_check_limits(replay, pages - page_table_count(tables, range))
                                : VMSIM_OK;
    if (status == VMSIM_OK) {
        status =
            (replay->options.breakdown ? touch_by_region : replay_touch)(context, event, range);
    }
    if (status == VMSIM_OK && (event->content.flags & CONTENT_GO_LOOK_UP) &&
        context->space->has_strayed) {
        status = replay_go_look_ups(context, event);
    }
    if (context->space->vm->mmu.faults != faults) {
        access_cache_flush(&replay->accesses);
    } else if (status == VMSIM_OK && event->kind == EVENT_ACCESS &&
               !remember_access(replay, context, event, range)) {
        status = VMSIM_NO_MEMORY;
    }
    replay->paging.has_touches = true;
    replay->paging.faulted_flags |= context->space->mm.faulted_flags;
    return status;
}

static vmsim_status_t carry_out(struct replay *replay, const struct event_context *context,
                                const struct event *event)
{
    switch (event->kind) {
    case EVENT_MAP:
    case EVENT_REMAP:
    case EVENT_REGION:
        return add_block(replay, context, event);
    case EVENT_DESTROY:
        return replay_destroy_region(context, event);
    case EVENT_NO_ROOM:
        return replay_no_room(context, event);
    case EVENT_TOUCH:
    case EVENT_ACCESS:
        return replay->options.addresses_only ? VMSIM_OK : touch(replay, context, event);
    case EVENT_UNKNOWN:
        count_one(context, METRIC_UNKNOWN_RANGES);
        return VMSIM_OK;
    case EVENT_JOIN:
        return replay_join(context, event);
    case EVENT_REFUSED:
        replay_recorded_failure(context, event, &replay->findings);
        return VMSIM_OK;
    case EVENT_ASK_MAP:
    case EVENT_ASK_REMAP:
        return replay_ask(context, event, &replay->answer);
    case EVENT_NOTHING:
        return VMSIM_OK;
    default:
        return replay_change(context, event);
    }
}

/* Whether a change splits a mapping shows only as it is made, so that refusal comes as a status. */
static vmsim_status_t carry_out_if_allowed(struct replay *replay,
                                           const struct event_context *context,
                                           const struct event *event)
{
    judge_event(context, event, &replay->verdict);
    if (verdict_refuses(&replay->verdict) && event->kind != EVENT_DESTROY) {
        return pass_over_event(context, event);
    }
    const vmsim_status_t status = carry_out(replay, context, event);
    if (status != VMSIM_UNAVAILABLE) {
        return status;
    }
    replay->verdict.past_map_count = true;
    context->space->lacks_blocks = true;
    /* A remap that stops part-way has noted where its block is. */
    return event->kind == EVENT_REMAP ? VMSIM_OK : pass_over_event(context, event);
}

/*
 * A trace that shows its writes has a touch for each page that a call populated. A log that hides
 * them supports no figure on frames, and is not slowed down for one.
 */
static bool populates_frames(const struct replay *replay, const struct replay_space *space)
{
    return !replay->has_guessed && !replay->options.addresses_only &&
           !space->settings[SETTING_SHOWS_WRITES];
}

vmsim_status_t run_play_call(struct replay *replay, const struct event *event)
{
    const struct event_context context = {
        .options = &replay->options,
        .metrics = &replay->metrics,
        .space = replay->spaces[event->space],
        .skipped = &replay->call_skipped,
        .foresight =
            replay->future ? future_entry(replay->future, event, &replay->blocks_made) : NULL};
    if (event->begins_call) {
        run_end_call(replay);
        replay->metrics.of[METRIC_EVENTS].whole += !event->failed;
        replay->verdict =
            (struct verdict){.line = event->line, .mappings = context.space->vm->mappings};
    }
    replay->calling = context.space;
    run_show_event(replay, event);
    if (event->kind == EVENT_MAP && !replay->has_guessed) {
        replay->has_guessed = needs_guesses(context.space, event);
        context.space->mm.populates_frames = populates_frames(replay, context.space);
    }
    return refusals_possible(&context) ? carry_out_if_allowed(replay, &context, event)
                                       : carry_out(replay, &context, event);
}
