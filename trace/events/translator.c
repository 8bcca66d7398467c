#include "trace/events/translator.h"

#include "base/list.h"
#include "trace/events/limits.h"
#include "trace/events/page_cache.h"
#include "trace/events/region_calls.h"
#include "trace/events/segments.h"
#include "trace/events/unforked.h"

#include <stdlib.h>
#include <string.h>

struct task {
    struct recorded_space *space;
    struct link group;   /* a ring of the threads of one process */
    uint64_t first_line; /* of the call that brought it into its space */
    uint32_t pid;
};

struct translator {
    struct event_sink sink;
    struct call_observer observer;
    const struct notes *notes;
    struct pool pool;
    struct range_index tasks; /* pid to struct task */
    struct task *last_task;   /* the one that was found last, or null */
    struct segments segments;
    struct recorded_space *free_spaces; /* dead spaces, whose ids are reused */
    uint32_t space_count;               /* how many ids have been given out */
    uint64_t spaces_made;               /* the next serial number */
    uint64_t range_count;               /* the mapped ranges of all the live spaces */
    uint64_t line;                      /* the first line of the call being translated */
    /*
     * A pid that no clone or exec has introduced joins this space. It is the first task's, and it
     * stays alive even with no tasks, until its last task calls exec.
     */
    struct recorded_space *default_space;
    /* Whether any line has had a pid. On a terminal, strace shows none while there is one task. */
    bool seen_pids;
    struct lasting_settings input_settings; /* those that describe the input, for a new process */
    struct guesses guesses;
    struct page_cache pages;
    struct call_queue queue; /* must be last */
};

struct translator *translator_create(const struct event_sink *sink, struct call_observer observer,
                                     const struct notes *notes)
{
    struct translator *translator = malloc(sizeof *translator);
    if (translator) {
        /* The queue's slots are most of the struct, and a short input uses few of them. */
        memset(translator, 0, offsetof(struct translator, queue.calls));
        translator->sink = *sink;
        translator->observer = observer;
        translator->notes = notes;
        range_index_init(&translator->tasks, &translator->pool, RANGE_LOOK_UP_ONLY);
        segments_init(&translator->segments, &translator->pool);
    }
    return translator;
}

static enum translation pass_on(const struct translator *translator, const struct event *event)
{
    return translator->sink.accept(translator->sink.context, event) ? TRANSLATED
                                                                    : TRANSLATION_STOPPED;
}

static enum translation emit(const struct translator *translator, struct event *event)
{
    event->line = translator->line;
    return pass_on(translator, event);
}

/* Returns an empty space with no tasks, or null if memory is short. */
static struct recorded_space *new_space(struct translator *translator)
{
    struct recorded_space *space = translator->free_spaces;
    if (space) {
        translator->free_spaces = space->next_free;
        *space = (struct recorded_space){.id = space->id};
    } else {
        space = pool_alloc(&translator->pool, sizeof *space);
        if (!space) {
            return NULL;
        }
        space->id = translator->space_count++;
    }
    space->serial = translator->spaces_made++;
    recorded_map_init(&space->map, &translator->pool);
    recorded_tree_init(&space->tree, &translator->pool);
    range_set_init(&space->unforked, &translator->pool);
    range_set_init(&space->huge.ranges, &translator->pool);
    return space;
}

static void free_space(struct translator *translator, struct recorded_space *space)
{
    translator->range_count -= space->map.ranges.count;
    page_cache_flush(&translator->pages);
    recorded_map_destroy(&space->map);
    recorded_tree_destroy(&space->tree);
    block_tags_destroy(&space->tags, &translator->pool);
    range_set_clear(&space->unforked);
    range_set_clear(&space->huge.ranges);
    space->next_free = translator->free_spaces;
    translator->free_spaces = space;
}

static inline struct task *task_of(struct translator *translator, uint32_t pid)
{
    if (!translator->last_task || translator->last_task->pid != pid) {
        translator->last_task = range_index_find(&translator->tasks, pid);
    }
    return translator->last_task;
}

/* Adds a task to a space. If that fails, a space that nothing else uses is freed. */
static enum translation add_task(struct translator *translator, uint32_t pid,
                                 struct recorded_space *space)
{
    struct task *task = pool_alloc(&translator->pool, sizeof *task);
    if (task && range_index_add_key(&translator->tasks, pid, task)) {
        *task = (struct task){.space = space, .first_line = translator->line, .pid = pid};
        list_init(&task->group);
        space->tasks++;
        return TRANSLATED;
    }
    if (space->tasks == 0 && space != translator->default_space) {
        free_space(translator, space);
    }
    return TRANSLATION_NO_MEMORY;
}

/* Forgets a task. Returns its space if that is now unused, for the caller to free, or else null. */
static struct recorded_space *remove_task(struct translator *translator, uint32_t pid)
{
    struct task *task = range_index_take_key(&translator->tasks, pid);
    if (!task) {
        return NULL;
    }
    struct recorded_space *space = task->space;
    translator->last_task = NULL;
    list_remove(&task->group);
    pool_free(&translator->pool, task, sizeof *task);
    return --space->tasks == 0 && space != translator->default_space ? space : NULL;
}

/*
 * Removes a task. If it was the last in its space, the space ends with an event of the kind `how`.
 */
static enum translation end_task(struct translator *translator, uint32_t pid, enum event_kind how)
{
    struct recorded_space *space = remove_task(translator, pid);
    if (!space) {
        return TRANSLATED;
    }
    free_space(translator, space);
    return emit(translator, &(struct event){.kind = how, .space = space->id});
}

static void keep_setting(struct lasting_settings *settings, struct setting_change setting)
{
    settings->given |= 1u << setting.kind;
    settings->values[setting.kind] = setting.value;
}

static enum translation on_setting(struct translator *translator, struct recorded_space *space,
                                   struct setting_change setting)
{
    switch (setting.kind) {
    case SETTING_SHOWS_WRITES:
    case SETTING_NOT_LINUX:
    case SETTING_RANGE_START:
    case SETTING_RANGE_END:
        keep_setting(&translator->input_settings, setting);
        keep_setting(&space->settings, setting);
        break;
    case SETTING_ADDRESS_LIMIT:
    case SETTING_STACK_LIMIT:
    case SETTING_LEGACY_LAYOUT:
        keep_setting(&space->settings, setting);
        break;
    default:
        break;
    }
    return emit(translator,
                &(struct event){.kind = EVENT_SETTING, .space = space->id, .setting = setting});
}

static enum translation start_space(struct translator *translator, uint32_t pid,
                                    struct lasting_settings inherited)
{
    struct recorded_space *space = new_space(translator);
    if (!space || add_task(translator, pid, space) != TRANSLATED) {
        return TRANSLATION_NO_MEMORY;
    }
    translator->default_space = translator->default_space ? translator->default_space : space;
    enum translation outcome =
        emit(translator, &(struct event){.kind = EVENT_START, .space = space->id});
    for (enum setting_kind kind = 0; kind < SETTING_COUNT && outcome == TRANSLATED; kind++) {
        if (inherited.given & (1u << kind)) {
            outcome = on_setting(translator, space,
                                 (struct setting_change){inherited.values[kind], kind});
        }
    }
    return outcome;
}

/*
 * exec and exit_group end the other threads of a process, and under strace -qq no line says so. A
 * thread that still has calls in the queue is marked to end after the last of them. The space
 * cannot die here, because `task` itself stays in it. A null task is ignored.
 */
static void end_other_threads(struct translator *translator, struct task *task)
{
    while (task && !list_is_empty(&task->group)) {
        struct task *other = CONTAINER_OF(task->group.next, struct task, group);
        struct call *last = queue_last_of(&translator->queue, other->pid);
        list_remove(&other->group);
        if (last) {
            last->flags |= CALL_IS_LAST;
        } else {
            remove_task(translator, other->pid);
        }
    }
}

static enum translation on_exec(struct translator *translator, uint32_t pid)
{
    struct task *task = task_of(translator, pid);
    const struct lasting_settings inherited =
        task ? task->space->settings : translator->input_settings;
    end_other_threads(translator, task);
    if (task && task->space == translator->default_space && task->space->tasks == 1) {
        translator->default_space = NULL;
    }
    const enum translation outcome = end_task(translator, pid, EVENT_EXEC);
    return outcome == TRANSLATED ? start_space(translator, pid, inherited) : outcome;
}

static enum translation fork_space(struct translator *translator,
                                   const struct recorded_space *parent, uint32_t pid)
{
    struct recorded_space *child = new_space(translator);
    if (!child || add_task(translator, pid, child) != TRANSLATED ||
        !recorded_map_copy(&child->map, &parent->map) ||
        !recorded_tree_copy(&child->tree, &parent->tree) ||
        !block_tags_copy(&child->tags, &translator->pool, &parent->tags) ||
        !unforked_drop(&parent->unforked, &child->map) ||
        !huge_ranges_inherit(&child->huge, &parent->huge)) {
        return TRANSLATION_NO_MEMORY;
    }
    child->heap = parent->heap;
    child->next_arena = parent->next_arena;
    child->memory_files = parent->memory_files;
    child->hints_at_end = parent->hints_at_end;
    child->trims = parent->trims;
    child->retries = parent->retries;
    child->settings = parent->settings;
    translator->range_count += child->map.ranges.count;
    return emit(translator,
                &(struct event){.kind = EVENT_FORK, .space = child->id, .parent = parent->id});
}

static enum translation on_clone(struct translator *translator, struct task *parent,
                                 const struct call *call)
{
    const uint32_t child = (uint32_t)call->result;
    const struct task *known = task_of(translator, child);
    /*
     * A log made without -f never shows the child, so there is nothing to follow. A child that ran
     * further ahead of its clone than the queue reaches has already been given a space.
     */
    if (!translator->seen_pids || child == 0 || child == call->pid ||
        (known && known->first_line > call->first_line)) {
        return TRANSLATED;
    }
    enum translation outcome = end_task(translator, child, EVENT_EXIT);
    if (outcome == TRANSLATED) {
        outcome = call->flags & CALL_SHARES_SPACE ? add_task(translator, child, parent->space)
                                                  : fork_space(translator, parent->space, child);
    }
    if (outcome == TRANSLATED && (call->flags & CALL_SHARES_SPACE) &&
        (call->flags & CALL_MAKES_THREAD)) {
        list_append(&parent->group, &task_of(translator, child)->group);
    }
    return outcome;
}

static void fill_segment_size(struct translator *translator, struct recorded_space *space,
                              struct call *shmat)
{
    shmat->length = segments_size(&translator->segments, shmat->segment);
    if (shmat->length == 0) {
        shmat->length = shmat->error == CALL_SUCCEEDED
                            ? guess_segment_size(&space->map, shmat->result)
                            : TRACE_PAGE;
        tally_add(&translator->guesses.segment_sizes, shmat);
    }
}

/* Puts a pid that no clone or exec introduced into the default space, starting one if need be. */
static enum translation adopt_unknown_task(struct translator *translator, const struct call *call)
{
    if (!translator->default_space) {
        return start_space(translator, call->pid, translator->input_settings);
    }
    translator->default_space->has_guessed_threads = true;
    tally_add(&translator->guesses.threads, call);
    return add_task(translator, call->pid, translator->default_space);
}

/*
 * On a terminal, strace shows pids only while there are several tasks. So a call with no pid is
 * given that of the only task. And when a new pid appears while a task is known as pid 0, that task
 * takes the pid.
 */
static enum translation resolve_missing_pid(struct translator *translator, struct call *call)
{
    struct range_cursor first;
    if (!range_index_seek(&translator->tasks, 0, &first)) {
        return TRANSLATED;
    }
    if (call->pid == 0) {
        call->pid = (uint32_t)range_at(&first).start;
    } else if (range_at(&first).start == 0 && call->kind != CALL_EXIT) {
        struct task *task = item_at(&first);
        if (!range_index_add_key(&translator->tasks, call->pid, task)) {
            return TRANSLATION_NO_MEMORY;
        }
        task->pid = task->space->late_pid = call->pid;
        range_index_take_key(&translator->tasks, 0);
    }
    return TRANSLATED;
}

void translator_expect_regions(struct translator *translator)
{
    keep_setting(&translator->input_settings, (struct setting_change){1, SETTING_NOT_LINUX});
}

static enum translation leave_linux(struct translator *translator, struct recorded_space *space)
{
    const bool has_left = space->tree.in_use;
    space->tree.in_use = true;
    return has_left ? TRANSLATED
                    : on_setting(translator, space, (struct setting_change){1, SETTING_NOT_LINUX});
}

static enum translation on_root(struct translator *translator, struct recorded_space *space,
                                const struct call *call)
{
    if (space->tree.in_use || space->map.block_count > 0) {
        note(translator->notes, VMSIM_LEVEL_ERROR, translator->line,
             "'root' must come before all else in its address space");
        return TRANSLATION_STOPPED;
    }
    struct event event = event_for_root(call);
    event.space = space->id;
    const enum translation outcome = leave_linux(translator, space);
    return outcome == TRANSLATED ? emit(translator, &event) : outcome;
}

static enum translation on_region_call(struct translator *translator, struct recorded_space *space,
                                       const struct call *call)
{
    struct call_context context = {.call = call,
                                   .space = space,
                                   .map = &space->map,
                                   .sink = &translator->sink,
                                   .outcome = leave_linux(translator, space)};
    translator->range_count -= space->map.ranges.count;
    translate_region_call(&context, call);
    translator->range_count += space->map.ranges.count;
    return context.outcome;
}

/* An object may outlive every task, so its calls must not bring one back. */
static enum translation on_object(struct translator *translator, const struct call *call)
{
    struct event event = event_for_object(call);
    return emit(translator, &event);
}

/*
 * Emits the events of any call but an exec or an exit. `task` is the call's, or null if that has
 * yet to be looked for.
 */
static enum translation apply(struct translator *translator, struct task *task, struct call *call)
{
    task = task ? task : task_of(translator, call->pid);
    if (!task) {
        if (call->kind == CALL_OBJECT) {
            return on_object(translator, call);
        }
        const enum translation outcome = adopt_unknown_task(translator, call);
        if (outcome != TRANSLATED) {
            return outcome;
        }
        task = task_of(translator, call->pid);
    }
    struct recorded_space *space = task->space;
    switch (call->kind) {
    case CALL_CLONE:
        return on_clone(translator, task, call);
    case CALL_SHMGET:
        return segments_learn(&translator->segments, call->result, call->length)
                   ? TRANSLATED
                   : TRANSLATION_NO_MEMORY;
    case CALL_SETTING:
        return on_setting(translator, space, call->setting);
    case CALL_CLOSE:
        memory_files_follow(&space->memory_files, &call->content);
        return emit(
            translator,
            &(struct event){.kind = EVENT_CLOSE, .space = space->id, .content = call->content});
    case CALL_ROOT:
        return on_root(translator, space, call);
    case CALL_OBJECT:
        return on_object(translator, call);
    case CALL_MAP_IN:
    case CALL_REGION:
    case CALL_DESTROY:
        return on_region_call(translator, space, call);
    case CALL_MMAP:
        memory_files_mark(&space->memory_files, &call->content);
        break;
    case CALL_TOUCH: {
        const struct event *event = page_cache_translate(&translator->pages, space, call);
        if (event) {
            return pass_on(translator, event);
        }
        break;
    }
    case CALL_SHMAT:
        fill_segment_size(translator, space, call);
        break;
    default:
        break;
    }
    translator->range_count -= space->map.ranges.count;
    const enum translation outcome = translate_memory_call(space, call, &translator->queue,
                                                           &translator->guesses, &translator->sink);
    translator->range_count += space->map.ranges.count;
    return outcome;
}

/* A space's number is reused once it is dead, so `space_count` is the most that were ever alive. */
static enum translation check_limits(const struct translator *translator)
{
    const char *problem = NULL;
    if (translator->range_count > MAX_MAPPINGS) {
        problem = PAST_LIMIT(MAX_MAPPINGS, "mappings");
    } else if (translator->space_count > MAX_SPACES) {
        problem = PAST_LIMIT(MAX_SPACES, "address spaces");
    } else if (translator->tasks.count > MAX_TASKS) {
        problem = PAST_LIMIT(MAX_TASKS, "tasks");
    } else {
        return TRANSLATED;
    }
    note(translator->notes, VMSIM_LEVEL_ERROR, translator->line, "%s", problem);
    return TRANSLATION_STOPPED;
}

/* Takes the call that ran next out of the queue, and translates it. */
static enum translation translate_next(struct translator *translator)
{
    struct call_queue *queue = &translator->queue;
    uint32_t position = queue_next(queue);
    /*
     * A child's first calls may come before the clone that creates it has returned. That clone then
     * goes first, and so on for its own parent. The loop ends because each clone began earlier than
     * the call before it.
     */
    struct task *task;
    do {
        task = task_of(translator, queue_at(queue, position)->pid);
    } while (!task && queue_find_clone(queue, queue_at(queue, position), &position));

    struct call *call = queue_take(queue, position);
    translator->line = call->first_line;
    if (call->kind != CALL_TOUCH) {
        page_cache_flush(&translator->pages);
    }
    enum translation outcome = task ? TRANSLATED : resolve_missing_pid(translator, call);
    if (outcome == TRANSLATED && call->kind != CALL_EXIT) {
        outcome = call->kind == CALL_EXEC ? on_exec(translator, call->pid)
                                          : apply(translator, task, call);
    }
    if (outcome == TRANSLATED && translator->observer.observe &&
        (call->kind != CALL_CLONE || translator->seen_pids)) {
        translator->observer.observe(translator->observer.context, call);
    }
    if (outcome == TRANSLATED && (call->kind == CALL_EXIT || (call->flags & CALL_IS_LAST))) {
        end_other_threads(translator,
                          call->flags & CALL_ENDS_GROUP ? task_of(translator, call->pid) : NULL);
        outcome = end_task(translator, call->pid, EVENT_EXIT);
    }
    return outcome == TRANSLATED ? check_limits(translator) : outcome;
}

/* No later call bears on the touch of a known task, so it waits only for the calls before it. */
static bool head_is_ready(struct translator *translator)
{
    struct call_queue *queue = &translator->queue;
    const struct call *head = queue_at(queue, 0);
    return queue->count == QUEUE_CAPACITY ||
           (queue->count > 0 && head->kind == CALL_TOUCH && task_of(translator, head->pid));
}

__attribute__((noinline)) static enum translation enqueue(struct translator *translator,
                                                          const struct call *call)
{
    queue_push(&translator->queue, call);
    enum translation outcome = TRANSLATED;
    while (outcome == TRANSLATED && head_is_ready(translator)) {
        outcome = translate_next(translator);
    }
    return outcome;
}

/* A touch that would leave the queue at once, as most of a stream's would, need not enter it. */
enum translation translator_feed(struct translator *translator, const struct call *call)
{
    translator->seen_pids |= call->pid != 0;
    if (call->kind != CALL_TOUCH || translator->queue.count > 0 || translator->observer.observe) {
        return enqueue(translator, call);
    }
    const struct task *task = task_of(translator, call->pid);
    const struct event *event =
        task ? page_cache_translate(&translator->pages, task->space, call) : NULL;
    return event ? pass_on(translator, event) : enqueue(translator, call);
}

enum translation translator_flush(struct translator *translator)
{
    while (translator->queue.count > 0) {
        const enum translation outcome = translate_next(translator);
        if (outcome != TRANSLATED) {
            return outcome;
        }
    }
    return TRANSLATED;
}

enum translation translator_finish(struct translator *translator)
{
    const enum translation outcome = translator_flush(translator);
    if (outcome == TRANSLATED) {
        note_guesses(&translator->guesses, translator->notes);
    }
    return outcome;
}

void translator_destroy(struct translator *translator)
{
    struct range_cursor first;
    while (range_index_seek(&translator->tasks, 0, &first)) {
        struct recorded_space *space = remove_task(translator, (uint32_t)range_at(&first).start);
        if (space) {
            free_space(translator, space);
        }
    }
    if (translator->default_space) {
        free_space(translator, translator->default_space);
    }
    pool_destroy(&translator->pool);
    free(translator);
}
