#include "sim/trace/translator.h"

#include <inttypes.h>
#include <stdlib.h>

struct guesses {
    uint64_t count;
    uint64_t first_line;
};

struct translator {
    struct event_sink sink;
    const struct notes *notes;
    struct pool pool;
    struct range_index tasks;    /* pid to struct recorded_space */
    struct range_index segments; /* segment id to its size */
    struct recorded_space *dead_spaces;
    uint32_t space_count;
    /* Where pids with no history go: the first task's space. It stays to the end of the log. */
    struct recorded_space *home;
    /* On a terminal, strace leaves out the pid while there is only one task. */
    bool seen_pids;
    struct guesses threads;
    struct guesses sizes;
    struct call_queue queue;
};

static vmsim_range_t key(uint64_t number)
{
    return (vmsim_range_t){number, number + 1};
}

struct translator *translator_create(const struct event_sink *sink, const struct notes *notes)
{
    struct translator *translator = calloc(1, sizeof *translator);
    if (translator) {
        translator->sink = *sink;
        translator->notes = notes;
        range_index_init(&translator->tasks, &translator->pool, 1);
        range_index_init(&translator->segments, &translator->pool, 1);
    }
    return translator;
}

static enum translation emit(const struct translator *translator, const struct event *event)
{
    return translator->sink.accept(translator->sink.context, event) ? TRANSLATED
                                                                    : TRANSLATION_STOPPED;
}

/* A space with no tasks yet, or null. */
static struct recorded_space *new_space(struct translator *translator)
{
    struct recorded_space *space = translator->dead_spaces;
    if (space) {
        translator->dead_spaces = space->next_dead;
        *space = (struct recorded_space){.id = space->id};
    } else {
        space = pool_alloc(&translator->pool, sizeof *space);
        if (!space) {
            return NULL;
        }
        space->id = translator->space_count++;
    }
    layout_init(&space->layout, &translator->pool);
    return space;
}

static void bury(struct translator *translator, struct recorded_space *space)
{
    layout_destroy(&space->layout);
    space->next_dead = translator->dead_spaces;
    translator->dead_spaces = space;
}

static enum translation join(struct translator *translator, uint32_t pid,
                             struct recorded_space *space)
{
    if (range_index_add(&translator->tasks, key(pid), space)) {
        space->tasks++;
        return TRANSLATED;
    }
    if (space->tasks == 0 && space != translator->home) {
        bury(translator, space);
    }
    return TRANSLATION_NO_MEMORY;
}

/* Takes a pid out of the table. Returns its space if that is now unused, for the caller to bury. */
static struct recorded_space *detach(struct translator *translator, uint32_t pid)
{
    struct range_cursor cursor;
    if (!range_index_seek(&translator->tasks, pid, &cursor) || range_at(&cursor).start != pid) {
        return NULL;
    }
    struct recorded_space *space = item_at(&cursor);
    range_index_remove(&translator->tasks, &cursor);
    return --space->tasks == 0 && space != translator->home ? space : NULL;
}

static enum translation leave(struct translator *translator, uint32_t pid, enum event_kind how)
{
    struct recorded_space *space = detach(translator, pid);
    if (!space) {
        return TRANSLATED;
    }
    bury(translator, space);
    return emit(translator, &(struct event){.kind = how, .space = space->id});
}

static enum translation start_space(struct translator *translator, uint32_t pid)
{
    struct recorded_space *space = new_space(translator);
    if (!space || join(translator, pid, space) != TRANSLATED) {
        return TRANSLATION_NO_MEMORY;
    }
    translator->home = translator->home ? translator->home : space;
    return emit(translator, &(struct event){.kind = EVENT_START, .space = space->id});
}

static enum translation on_exec(struct translator *translator, uint32_t pid)
{
    const struct recorded_space *old = range_index_find(&translator->tasks, pid);
    if (old && old == translator->home && old->tasks == 1) {
        translator->home = NULL;
    }
    const enum translation outcome = leave(translator, pid, EVENT_EXEC);
    return outcome == TRANSLATED ? start_space(translator, pid) : outcome;
}

static enum translation fork_space(struct translator *translator,
                                   const struct recorded_space *parent, uint32_t pid)
{
    struct recorded_space *child = new_space(translator);
    if (!child || join(translator, pid, child) != TRANSLATED ||
        !layout_copy(&child->layout, &parent->layout)) {
        return TRANSLATION_NO_MEMORY;
    }
    child->heap = parent->heap;
    return emit(translator,
                &(struct event){.kind = EVENT_FORK, .space = child->id, .parent = parent->id});
}

static enum translation on_clone(struct translator *translator, struct recorded_space *parent,
                                 const struct call *call)
{
    const uint32_t child = (uint32_t)call->result;
    /* A log made without -f has no pids, and never shows the child. */
    if (!translator->seen_pids || child == 0 || child == call->pid) {
        return TRANSLATED;
    }
    const enum translation outcome = leave(translator, child, EVENT_EXIT);
    if (outcome != TRANSLATED) {
        return outcome;
    }
    return call->flags & CALL_SHARES_SPACE ? join(translator, child, parent)
                                           : fork_space(translator, parent, child);
}

static enum translation on_shmget(struct translator *translator, const struct call *call)
{
    uint64_t *size = range_index_find(&translator->segments, call->result);
    if (!size) {
        size = pool_alloc(&translator->pool, sizeof *size);
        if (!size || !range_index_add(&translator->segments, key(call->result), size)) {
            return TRANSLATION_NO_MEMORY;
        }
    }
    /* Looking a segment up may name any size up to its own. */
    *size = max_u64(*size, call->length);
    return TRANSLATED;
}

static void count_guess(struct guesses *guesses, const struct call *call)
{
    if (guesses->count++ == 0) {
        guesses->first_line = call->first_line;
    }
}

static void size_segment(struct translator *translator, const struct recorded_space *space,
                         struct call *shmat)
{
    const uint64_t *size = range_index_find(&translator->segments, shmat->segment);
    shmat->length = size ? *size : 0;
    if (shmat->length == 0) {
        shmat->length = guess_segment_size(space, shmat->result);
        count_guess(&translator->sizes, shmat);
    }
}

/* Gives a pid that nothing introduced a space. */
static enum translation adopt(struct translator *translator, const struct call *call)
{
    if (!translator->home) {
        return start_space(translator, call->pid);
    }
    translator->home->has_guessed_threads = true;
    count_guess(&translator->threads, call);
    return join(translator, call->pid, translator->home);
}

/* Matches a line with no pid to the only task, and a first line with one to the task that had none.
 */
static enum translation identify(struct translator *translator, struct call *call)
{
    struct range_cursor first;
    if (!range_index_seek(&translator->tasks, 0, &first)) {
        return TRANSLATED;
    }
    if (call->pid == 0) {
        call->pid = (uint32_t)range_at(&first).start;
    } else if (range_at(&first).start == 0 && call->kind != CALL_EXIT) {
        const enum translation outcome = join(translator, call->pid, item_at(&first));
        return outcome == TRANSLATED ? leave(translator, 0, EVENT_EXIT) : outcome;
    }
    return TRANSLATED;
}

static enum translation apply(struct translator *translator, struct recorded_space *space,
                              struct call *call)
{
    switch (call->kind) {
    case CALL_CLONE:
        return on_clone(translator, space, call);
    case CALL_SHMGET:
        return on_shmget(translator, call);
    case CALL_CLOSE:
        return emit(
            translator,
            &(struct event){.kind = EVENT_CLOSE, .space = space->id, .content = call->content});
    case CALL_SHMAT:
        size_segment(translator, space, call);
        break;
    default:
        break;
    }
    return translate_memory_call(space, call, &translator->queue, &translator->sink);
}

static enum translation step(struct translator *translator)
{
    struct call_queue *queue = &translator->queue;
    uint32_t position = queue_next(queue);
    /* A child's first lines may come before the line that names it. Each clone found began earlier.
     */
    struct recorded_space *space;
    do {
        space = range_index_find(&translator->tasks, queue_at(queue, position)->pid);
    } while (!space && queue_find_clone(queue, queue_at(queue, position), &position));

    struct call call;
    queue_take(queue, position, &call);
    enum translation outcome = space ? TRANSLATED : identify(translator, &call);
    if (outcome == TRANSLATED && call.kind == CALL_EXEC) {
        return on_exec(translator, call.pid);
    }
    if (outcome == TRANSLATED && call.kind == CALL_EXIT) {
        return leave(translator, call.pid, EVENT_EXIT);
    }
    if (outcome == TRANSLATED && !space) {
        outcome =
            range_index_find(&translator->tasks, call.pid) ? outcome : adopt(translator, &call);
        space = range_index_find(&translator->tasks, call.pid);
    }
    return outcome == TRANSLATED ? apply(translator, space, &call) : outcome;
}

enum translation translator_feed(struct translator *translator, const struct call *call)
{
    translator->seen_pids |= call->pid != 0;
    queue_push(&translator->queue, call);
    return translator->queue.count == QUEUE_CAPACITY ? step(translator) : TRANSLATED;
}

enum translation translator_finish(struct translator *translator)
{
    while (translator->queue.count > 0) {
        const enum translation outcome = step(translator);
        if (outcome != TRANSLATED) {
            return outcome;
        }
    }
    if (translator->threads.count > 0) {
        note(translator->notes, LEVEL_NOTE, translator->threads.first_line,
             "%" PRIu64 " pid(s) with no clone or exec line are taken as threads of the first;"
             " record with -e trace=%%memory,%%process to tell processes apart",
             translator->threads.count);
    }
    if (translator->sizes.count > 0) {
        note(translator->notes, LEVEL_NOTE, translator->sizes.first_line,
             "the size of %" PRIu64 " shared segment(s) is guessed from the addresses;"
             " add shmget to -e trace= to record it",
             translator->sizes.count);
    }
    return TRANSLATED;
}

void translator_destroy(struct translator *translator)
{
    struct range_cursor first;
    while (range_index_seek(&translator->tasks, 0, &first)) {
        struct recorded_space *space = detach(translator, (uint32_t)range_at(&first).start);
        if (space) {
            bury(translator, space);
        }
    }
    if (translator->home) {
        bury(translator, translator->home);
    }
    pool_destroy(&translator->pool);
    free(translator);
}
