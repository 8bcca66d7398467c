#include "sim/replay/replay.h"

#include "sim/replay/listing.h"
#include "sim/replay/touch.h"
#include "sim/trace/limits.h"

#include <stdlib.h>
#include <time.h>

enum { FIRST_STAGE_CAPACITY = 16 };

/* Beside entering this many pages, an audit costs nothing. */
enum { MANY_PAGES = MAX_SPACES };

struct replay {
    struct replay_options options;
    struct metrics metrics;
    struct stage **stages; /* by the events' space number */
    size_t stage_capacity;
    /* Peaks are taken between calls: the events of one call pass through states that never were. */
    struct stage *unsampled;
    bool call_skipped;
    uint64_t placement_ns;
    uint64_t next_audit; /* the bytes in the pool at which the limits are checked again */
    const char *past_limit;
    vmsim_status_t status;
    struct core core;
};

struct replay *replay_create(const struct replay_options *options)
{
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
    };
    struct replay *replay = calloc(1, sizeof *replay);
    if (!replay ||
        core_init(&replay->core, options->arch, options->memory_bytes, options->seed) != VMSIM_OK) {
        free(replay);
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

void replay_destroy(struct replay *replay)
{
    for (size_t i = 0; i < replay->stage_capacity; i++) {
        if (replay->stages[i]) {
            stage_destroy(replay->stages[i]);
        }
    }
    pool_free(&replay->core.pool, replay->stages, replay->stage_capacity * sizeof(struct stage *));
    core_destroy(&replay->core);
    free(replay);
}

static void end_call(struct replay *replay)
{
    if (replay->unsampled) {
        gauge_sample(&replay->unsampled->gauge, &replay->metrics);
        if (replay->unsampled->track) {
            track_sample(replay->unsampled->track);
        }
    }
    replay->metrics.of[METRIC_SKIPPED_EVENTS].whole += replay->call_skipped;
    replay->unsampled = NULL;
    replay->call_skipped = false;
}

/*
 * Checks the limits, as they will stand with `coming_pages` more. Adding up the spaces takes time,
 * so it is done only before a large step, and when their memory has grown by a sixteenth.
 */
static vmsim_status_t audit(struct replay *replay, uint64_t coming_pages)
{
    const uint64_t bytes = replay->core.pool.bytes_in_use;
    uint64_t mappings = 0;
    uint64_t pages = coming_pages;
    for (size_t i = 0; i < replay->stage_capacity; i++) {
        const struct stage *stage = replay->stages[i];
        mappings += stage ? max_u64(stage->space->mappings, stage->files.count) : 0;
        pages += stage ? stage->space->mmu.tables.pages : 0;
    }
    replay->next_audit = bytes + bytes / 16;
    if (mappings > MAX_MAPPINGS) {
        replay->past_limit = PAST_LIMIT(MAX_MAPPINGS, "mappings or mapped files");
    } else if (pages > max_u64(MAX_TOUCHED_PAGES, replay->core.frames.total)) {
        replay->past_limit = PAST_LIMIT(MAX_TOUCHED_PAGES, "touched pages") " (see --memory)";
    }
    return replay->past_limit ? VMSIM_NO_MEMORY : VMSIM_OK;
}

static vmsim_status_t fork_stage(struct replay *replay, const struct stage *parent,
                                 struct stage **child)
{
    const uint64_t inherited = parent->space->private_memory->pages.count;
    vmsim_status_t status = inherited >= MANY_PAGES ? audit(replay, inherited) : VMSIM_OK;
    if (status == VMSIM_OK) {
        status = stage_fork(parent, child);
    }
    return status == VMSIM_OK ? touch_inherited((*child)->space) : status;
}

static vmsim_status_t start_space(struct replay *replay, const struct event *event)
{
    if (event->space >= replay->stage_capacity) {
        const size_t capacity = max_u64(FIRST_STAGE_CAPACITY, UINT64_C(2) * event->space);
        struct stage **stages = pool_grow(&replay->core.pool, replay->stages,
                                          replay->stage_capacity * sizeof(struct stage *),
                                          capacity * sizeof(struct stage *));
        if (!stages) {
            return VMSIM_NO_MEMORY;
        }
        replay->stages = stages;
        replay->stage_capacity = capacity;
    }
    replay->metrics.of[METRIC_ADDRESS_SPACES].whole++;
    if (event->kind == EVENT_FORK) {
        return fork_stage(replay, replay->stages[event->parent], &replay->stages[event->space]);
    }
    const struct space_options options = {arch_user_range(replay->options.arch),
                                          replay->options.window, replay->options.policy};
    return stage_create(&replay->core, &options, &replay->stages[event->space]);
}

static vmsim_status_t start_tracked_space(struct replay *replay, const struct event *event)
{
    const vmsim_status_t status = start_space(replay, event);
    if (status == VMSIM_OK && replay->options.timeline) {
        struct stage *stage = replay->stages[event->space];
        stage->track =
            track_open(replay->options.timeline, &stage->gauge,
                       event->kind == EVENT_FORK ? replay->stages[event->parent]->track : NULL);
    }
    return status;
}

static void conclude(struct replay *replay, const struct stage *stage)
{
    gauge_conclude(&stage->gauge, replay->options.fit_size, &replay->metrics);
    if (replay->options.maps) {
        print_maps(replay->options.maps, stage->space);
    }
}

static void end_space(struct replay *replay, const struct event *event)
{
    if (event->kind == EVENT_EXIT) {
        conclude(replay, replay->stages[event->space]);
    }
    stage_destroy(replay->stages[event->space]);
    replay->stages[event->space] = NULL;
}

/*
 *     base - lead      base             base + size
 *          [   head    |  aligned part  |   tail    ]      all of it: the event's length
 */
static vmsim_status_t trim(struct stage *stage, const struct event *event)
{
    const struct landing landing = stage->blocks[event->extent.block];
    const uint64_t start = landing.base - landing.lead;
    vmsim_status_t status = VMSIM_OK;
    if (event->trim.sides & TRIM_HEAD) {
        status = stage_unmap(stage, (vmsim_range_t){start, landing.base});
    }
    if (status == VMSIM_OK && (event->trim.sides & TRIM_TAIL) && landing.size != 0) {
        status =
            stage_unmap(stage, (vmsim_range_t){landing.base + landing.size,
                                               start + stage_round(stage, event->extent.length)});
    }
    return status;
}

static vmsim_status_t overlay(struct stage *stage, vmsim_range_t range,
                              const struct content *content)
{
    struct backing backing;
    vmsim_status_t status = stage_backing(stage, content, &backing);
    if (status == VMSIM_OK) {
        status = stage_overlay(stage, range, &backing);
        backing_release(&backing);
    }
    return status;
}

static vmsim_status_t change_block(const struct scene *scene, const struct event *event)
{
    struct stage *stage = scene->stage;
    const vmsim_range_t range = stage_locate(stage, &event->extent);
    *scene->skipped |= event->extent.offset >= stage->blocks[event->extent.block].size;
    switch (event->kind) {
    case EVENT_OVERLAY:
        return overlay(stage, range, &event->content);
    case EVENT_PROTECT:
        return stage_protect(stage, range, event->content.prot);
    case EVENT_DISCARD:
        return stage_discard(stage, range);
    case EVENT_TRIM:
        return trim(stage, event);
    default:
        return stage_unmap(stage, range);
    }
}

static uint64_t now_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * UINT64_C(1000000000) + (uint64_t)now.tv_nsec;
}

static vmsim_status_t add_block(struct replay *replay, const struct scene *scene,
                                const struct event *event)
{
    const uint64_t placements = replay->metrics.of[METRIC_PLACEMENTS].whole;
    const uint64_t started = replay->options.timed ? now_ns() : 0;
    const vmsim_status_t status =
        event->kind == EVENT_MAP ? replay_map(scene, event) : replay_remap(scene, event);
    if (replay->options.timed && replay->metrics.of[METRIC_PLACEMENTS].whole > placements) {
        replay->placement_ns += now_ns() - started;
    }
    return status;
}

static vmsim_status_t touch(struct replay *replay, const struct scene *scene,
                            const struct event *event)
{
    const vmsim_range_t range = touched_range(scene->stage, &event->extent);
    const uint64_t pages = range_size(range) >> replay->options.arch->page_shift;
    if (pages > replay->core.frames.total) {
        replay->past_limit = "one touch is longer than the machine's memory (see --memory)";
        return VMSIM_NO_MEMORY;
    }
    struct page_table *tables = &scene->stage->space->mmu.tables;
    const vmsim_status_t status =
        pages >= MANY_PAGES ? audit(replay, pages - page_table_count(tables, range)) : VMSIM_OK;
    return status == VMSIM_OK ? replay_touch(scene, event, range) : status;
}

static vmsim_status_t play_call(struct replay *replay, const struct event *event)
{
    const struct scene scene = {&replay->options, &replay->metrics, replay->stages[event->space],
                                &replay->call_skipped};
    if (event->begins_call) {
        end_call(replay);
        tally(&scene, METRIC_EVENTS);
    }
    replay->unsampled = scene.stage;
    switch (event->kind) {
    case EVENT_MAP:
    case EVENT_REMAP:
        return add_block(replay, &scene, event);
    case EVENT_TOUCH:
    case EVENT_ACCESS:
        return replay->options.addresses_only ? VMSIM_OK : touch(replay, &scene, event);
    case EVENT_UNKNOWN:
        tally(&scene, METRIC_UNKNOWN_RANGES);
        return VMSIM_OK;
    case EVENT_NOTHING:
        return VMSIM_OK;
    default:
        return change_block(&scene, event);
    }
}

static vmsim_status_t play(struct replay *replay, const struct event *event)
{
    switch (event->kind) {
    case EVENT_START:
    case EVENT_FORK:
        return start_tracked_space(replay, event);
    case EVENT_EXIT:
    case EVENT_EXEC:
        end_call(replay);
        end_space(replay, event);
        return VMSIM_OK;
    case EVENT_CLOSE:
        stage_close_file(replay->stages[event->space], event->content.file);
        return VMSIM_OK;
    default:
        return play_call(replay, event);
    }
}

bool replay_accept(void *replay, const struct event *event)
{
    struct replay *self = replay;
    self->status = play(self, event);
    if (self->status == VMSIM_OK && self->core.pool.bytes_in_use > self->next_audit) {
        self->status = audit(self, 0);
    }
    return self->status == VMSIM_OK;
}

/* A program frees its blocks in any order, so their landings are seldom in the cache. */
static void prefetch_landing(const struct replay *replay, const struct event *event)
{
    const struct stage *stage =
        event->space < replay->stage_capacity ? replay->stages[event->space] : NULL;
    if (stage && event->extent.block < stage->block_capacity) {
        __builtin_prefetch(&stage->blocks[event->extent.block]);
    }
}

bool replay_accept_all(struct replay *replay, const struct event *events, size_t count)
{
    enum { LOOK_AHEAD = 8 };
    for (size_t i = 0; i < count; i++) {
        if (i + LOOK_AHEAD < count) {
            prefetch_landing(replay, &events[i + LOOK_AHEAD]);
        }
        if (!replay_accept(replay, &events[i])) {
            return false;
        }
    }
    return true;
}

const char *replay_error(const struct replay *replay)
{
    if (replay->past_limit) {
        return replay->past_limit;
    }
    if (replay->status == VMSIM_POLICY_FAULT) {
        return replay->core.diagnostic;
    }
    if (replay->status == VMSIM_NO_MEMORY) {
        return "out of memory: the host's, or the machine's (see --memory)";
    }
    return replay->status == VMSIM_OK ? NULL : vmsim_status_text(replay->status);
}

void replay_finish(struct replay *replay, struct metrics *metrics)
{
    end_call(replay);
    for (size_t i = 0; i < replay->stage_capacity; i++) {
        if (replay->stages[i]) {
            conclude(replay, replay->stages[i]);
        }
    }
    *metrics = replay->metrics;
    const uint64_t span = metrics->of[METRIC_PEAK_SPAN_BYTES].whole;
    const uint64_t placements = metrics->of[METRIC_PLACEMENTS].whole;
    if (span > 0) {
        const uint64_t unused = span - metrics->of[METRIC_PEAK_PLACED_BYTES].whole;
        metrics->of[METRIC_FRAGMENTATION] = real_figure((double)unused / (double)span);
    }
    if (replay->options.timed && placements > 0) {
        metrics->of[METRIC_NS_PER_PLACEMENT] =
            real_figure((double)replay->placement_ns / (double)placements);
    }
}
