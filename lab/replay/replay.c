#include "lab/replay/replay.h"

#include "base/clock.h"
#include "lab/metrics/choice_bits.h"
#include "lab/replay/align_retry.h"
#include "lab/replay/arena.h"
#include "lab/replay/ask_ahead.h"
#include "lab/replay/change_block.h"
#include "lab/replay/final_maps.h"
#include "lab/replay/grow_heap.h"
#include "lab/replay/paging.h"
#include "lab/replay/place_block.h"
#include "lab/replay/recorded_failure.h"
#include "lab/replay/refusals.h"
#include "lab/replay/region_events.h"
#include "lab/replay/remap_block.h"
#include "lab/replay/touch.h"
#include "trace/events/call.h"
#include "trace/events/limits.h"
#include "vmar/carry_pages.h"
#include "vmar/chance.h"

#include <assert.h>
#include <stdlib.h>

enum { FIRST_SPACE_CAPACITY = 16 };

/*
 * A touch or fork of this many pages has the limits checked before it starts. The check visits
 * every space, so it then costs less than the step itself.
 */
enum { MANY_PAGES = MAX_SPACES };

struct replay {
    struct replay_options options;
    struct metrics metrics;
    struct replay_space **spaces; /* by the events' space number */
    size_t space_capacity;
    struct replay_space *calling; /* the space whose call is under way, or null */
    bool call_skipped;            /* that call has met memory that found no room */
    struct verdict verdict;       /* on that call */
    struct findings findings;
    struct policy_answer answer; /* to the latest question */
    struct spread widest;        /* of the spaces that have ended */
    bool has_guessed;            /* a real program's space did not show its writes */
    struct paging_evidence paging;
    struct objects objects;
    uint64_t placement_ns;
    const struct future *future; /* null unless the run has foresight */
    size_t blocks_made;          /* counted only then */
    uint64_t next_check;         /* the bytes in the pool at which the limits are checked again */
    const char *stop_reason;     /* set once a limit is passed, or the sweep is cancelled */
    vmsim_status_t status;
    struct core core;
};

struct replay *replay_create(const struct replay_options *options)
{
    /* These are known for every input, even if they stay 0. */
    static const enum metric counted[] = {
        METRIC_EVENTS,
        METRIC_PLACEMENTS,
        METRIC_FAILED_PLACEMENTS,
        METRIC_FAILED_BY_FRAGMENTATION,
        METRIC_FINAL_MAPPED_BYTES,
        METRIC_FINAL_HOLES,
        METRIC_ADDRESS_SPACES,
        METRIC_HONOURED_HINTS,
        METRIC_RELOCATED,
        METRIC_TRIMMED_BLOCKS,
        METRIC_FAILED_REMAPS,
        METRIC_SKIPPED_EVENTS,
        METRIC_UNKNOWN_RANGES,
        METRIC_FINAL_MAPPINGS,
        METRIC_RECORDED_FAILURES,
        METRIC_RECORDED_FAILURES_WITH_ROOM,
        METRIC_REFUSED_CALLS,
        METRIC_FIXED_COLLISIONS,
        METRIC_FORESIGHT,
        METRIC_PEAK_REGIONS,
    };
    assert(range_contains(arch_user_range(options->arch), options->placement_range));
    struct replay *replay = calloc(1, sizeof *replay);
    if (!replay ||
        core_init(&replay->core, options->arch, options->memory_bytes, options->seed) != VMSIM_OK) {
        free(replay);
        return NULL;
    }
    if (!options->addresses_only && !options->validate) {
        chance_start_measuring(&replay->core.placing);
    }
    objects_init(&replay->objects, &replay->core);
    if (core_add_swap(&replay->core, options->swap_bytes) != VMSIM_OK) {
        replay_destroy(replay);
        return NULL;
    }
    replay->options = *options;
    for (size_t i = 0; i < COUNT_OF(counted); i++) {
        replay->metrics.of[counted[i]].known = true;
    }
    replay->metrics.of[METRIC_MATCHED_ADDRESSES].known = options->validate;
    replay->metrics.of[METRIC_BASE_SAMPLES].known = options->validate;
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
    for (size_t i = 0; i < replay->space_capacity; i++) {
        if (replay->spaces[i]) {
            replay_space_destroy(replay->spaces[i]);
        }
    }
    pool_free(&replay->core.pool, replay->spaces,
              replay->space_capacity * sizeof(struct replay_space *));
    objects_destroy(&replay->objects);
    core_destroy(&replay->core);
    free(replay);
}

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
static void end_call(struct replay *replay)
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

/*
 * Checks the limits, as they will stand with `coming_pages` more. Adding up the spaces takes time,
 * so it is done only before a large step, and when their memory has grown by a sixteenth.
 */
static vmsim_status_t check_limits(struct replay *replay, uint64_t coming_pages)
{
    const uint64_t bytes = replay->core.pool.bytes_in_use;
    uint64_t mappings = 0;
    uint64_t pages = coming_pages;
    for (size_t i = 0; i < replay->space_capacity; i++) {
        const struct replay_space *space = replay->spaces[i];
        mappings += space ? max_u64(space->vm->mappings, space->files.count) : 0;
        pages += space ? space->vm->mmu.tables.pages : 0;
    }
    pages = max_u64(pages, coming_pages + objects_pages(&replay->objects));
    replay->next_check = bytes + bytes / 16;
    if (mappings > MAX_MAPPINGS) {
        replay->stop_reason = PAST_LIMIT(MAX_MAPPINGS, "mappings or mapped files");
    } else if (pages > max_u64(MAX_TOUCHED_PAGES, replay->core.frames.total)) {
        replay->stop_reason = PAST_LIMIT(MAX_TOUCHED_PAGES, "touched pages") " (see --memory)";
    }
    return replay->stop_reason ? VMSIM_NO_MEMORY : VMSIM_OK;
}

static vmsim_status_t fork_space(struct replay *replay, const struct replay_space *parent,
                                 struct replay_space **child)
{
    const uint64_t inherited = parent->vm->private_memory->pages.count;
    vmsim_status_t status = inherited >= MANY_PAGES ? check_limits(replay, inherited) : VMSIM_OK;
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

static void show_event(const struct replay *replay, const struct event *event)
{
    const struct replay_witness *witness = replay->options.witness;
    if (witness) {
        witness->event(witness->context, replay->spaces[event->space], event,
                       replay->metrics.of[METRIC_EVENTS].whole);
    }
}

static vmsim_status_t start_space(struct replay *replay, const struct event *event)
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
    show_event(replay, event);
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
static void end_space(struct replay *replay, const struct event *event)
{
    space_stats_keep_widest(&replay->spaces[event->space]->stats, &replay->widest);
    if (event->kind == EVENT_EXIT) {
        finish_space(replay, replay->spaces[event->space]);
    }
    replay_space_destroy(replay->spaces[event->space]);
    replay->spaces[event->space] = NULL;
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

/* Returns whether the replay must stop. */
static bool heed_cancellation(struct replay *replay)
{
    const bool cancelled = replay->options.cancelled && atomic_load(replay->options.cancelled);
    if (cancelled) {
        replay->stop_reason = "the sweep was cancelled";
    }
    return cancelled;
}

static vmsim_status_t touch(struct replay *replay, const struct event_context *context,
                            const struct event *event)
{
    /* One touch can take longer than a whole batch of calls. */
    if (heed_cancellation(replay)) {
        return VMSIM_BAD_STATE;
    }
    const vmsim_range_t range = touched_range(context->space, &event->extent);
    const uint64_t pages = range_size(range) >> replay->options.arch->page_shift;
    if ((event->content.prot & VMSIM_PROT_WRITE) && !core_could_hold(&replay->core, pages)) {
        replay->stop_reason = paging_long_touch_text(&replay->core);
        return VMSIM_NO_MEMORY;
    }
    struct page_table *tables = &context->space->vm->mmu.tables;
    vmsim_status_t status = pages >= MANY_PAGES
                                ? check_limits(replay, pages - page_table_count(tables, range))
                                : VMSIM_OK;
    if (status == VMSIM_OK) {
        status =
            (replay->options.breakdown ? touch_by_region : replay_touch)(context, event, range);
    }
    if (status == VMSIM_OK && (event->content.flags & CONTENT_GO_LOOK_UP) &&
        context->space->has_strayed) {
        status = replay_go_look_ups(context, event);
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

static vmsim_status_t play_call(struct replay *replay, const struct event *event)
{
    const struct event_context context = {
        .options = &replay->options,
        .metrics = &replay->metrics,
        .space = replay->spaces[event->space],
        .skipped = &replay->call_skipped,
        .foresight =
            replay->future ? future_entry(replay->future, event, &replay->blocks_made) : NULL};
    if (event->begins_call) {
        end_call(replay);
        replay->metrics.of[METRIC_EVENTS].whole += !event->failed;
        replay->verdict =
            (struct verdict){.line = event->line, .mappings = context.space->vm->mappings};
    }
    replay->calling = context.space;
    show_event(replay, event);
    if (event->kind == EVENT_MAP && !replay->has_guessed) {
        replay->has_guessed = needs_guesses(context.space, event);
        context.space->mm.populates_frames = populates_frames(replay, context.space);
    }
    return refusals_possible(&context) ? carry_out_if_allowed(replay, &context, event)
                                       : carry_out(replay, &context, event);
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
    end_call(replay);
    show_event(replay, event);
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
    switch (event->kind) {
    case EVENT_START:
    case EVENT_FORK:
        return start_space(replay, event);
    case EVENT_EXIT:
    case EVENT_EXEC:
        end_call(replay);
        end_space(replay, event);
        return VMSIM_OK;
    case EVENT_SETTING:
        return take_setting(replay, event);
    case EVENT_ROOT:
        replay_root(replay->spaces[event->space], event);
        return VMSIM_OK;
    case EVENT_OBJECT:
        return change_object(replay, event);
    case EVENT_CLOSE:
        show_event(replay, event);
        replay_space_close_file(replay->spaces[event->space], event->content.file);
        return VMSIM_OK;
    default:
        return play_call(replay, event);
    }
}

bool replay_accept(void *replay, const struct event *event)
{
    struct replay *self = replay;
    assert(self->status == VMSIM_OK);
    self->status = play(self, event);
    if (self->status == VMSIM_OK && self->core.pool.bytes_in_use > self->next_check) {
        self->status = check_limits(self, 0);
    }
    return self->status == VMSIM_OK;
}

/* A program frees its blocks in any order, so their locations are seldom in the cache. */
static void prefetch_location(const struct replay *replay, const struct event *event)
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
    if (heed_cancellation(replay)) {
        replay->status = VMSIM_BAD_STATE;
        return false;
    }
    for (size_t i = 0; i < count; i++) {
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
    end_call(replay);
    for (size_t i = 0; i < replay->space_capacity; i++) {
        if (replay->spaces[i]) {
            space_stats_keep_widest(&replay->spaces[i]->stats, &replay->widest);
            finish_space(replay, replay->spaces[i]);
        }
    }
    *metrics = replay->metrics;
    metrics->of[METRIC_PEAK_MAPPINGS].estimate = replay->has_guessed;
    metrics->of[METRIC_FINAL_MAPPINGS].estimate = replay->has_guessed;
    metrics->of[METRIC_FIXED_COLLISIONS].estimate = replay->has_guessed;
    metrics->of[METRIC_PEAK_PAGE_TABLE_BOUND_BYTES].estimate = replay->has_guessed;
    paging_report(&replay->core, replay->paging, replay->has_guessed, metrics);
    choice_bits_finish(metrics);
    const uint64_t span = replay->widest.span;
    const uint64_t placements = metrics->of[METRIC_PLACEMENTS].whole;
    if (span > 0) {
        const uint64_t unused = span - replay->widest.placed_bytes;
        metrics->of[METRIC_FRAGMENTATION] = real_figure((double)unused / (double)span);
    }
    if (placements > 0) {
        const struct placing_state *placing = &replay->core.placing;
        metrics->of[METRIC_GAP_SEARCHES] =
            real_figure((double)placing->searches / (double)placements);
        metrics->of[METRIC_SEARCH_STEPS] =
            real_figure((double)(placing->searches + placing->nodes_visited) / (double)placements);
    }
    if (replay->options.timed && placements > 0) {
        metrics->of[METRIC_NS_PER_PLACEMENT] =
            real_figure((double)replay->placement_ns / (double)placements);
    }
}

const struct findings *replay_findings(const struct replay *replay)
{
    return &replay->findings;
}
