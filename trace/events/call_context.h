/*
 * The translation of one memory call, and the steps that all kinds of call share: sending events,
 * and keeping the recorded map in step with them.
 */
#ifndef TRACE_EVENTS_CALL_CONTEXT_H
#define TRACE_EVENTS_CALL_CONTEXT_H

#include "trace/events/call_queue.h"
#include "trace/events/guesses.h"
#include "trace/events/recorded_space.h"

enum translation {
    TRANSLATED,
    TRANSLATION_STOPPED, /* by the event sink, or by a limit that has been reported */
    TRANSLATION_NO_MEMORY,
};

/*
 * Once `outcome` is a failure, no more events are sent, so the steps need not check it each time.
 */
struct call_context {
    const struct call *call;
    struct recorded_space *space;
    struct recorded_map *map;
    struct call_queue *queue; /* the calls that follow */
    struct guesses *guesses;
    const struct event_sink *sink;
    enum translation outcome;
    bool has_emitted;
};

/* Fills in the task and the tag, which matter if the event is put to a policy. */
static inline void name_caller(const struct call_context *context, struct event *event)
{
    const struct call *call = context->call;
    /* A task that began as 0 stays 0, so that a policy sees one thread. */
    event->where.task = call->pid == context->space->late_pid ? 0 : call->pid;
    event->where.tag = call->kind == CALL_MREMAP
                           ? block_tags_get(&context->space->tags, event->source.block)
                           : call->tag;
}

/* Fills in what all the events of a call have in common. */
static inline void label_event(const struct call_context *context, struct event *event)
{
    event->space = context->space->id;
    event->line = context->call->first_line;
    name_caller(context, event);
    event->failed = context->call->error != CALL_SUCCEEDED;
    event->begins_call = !context->has_emitted;
}

static inline void emit_event(struct call_context *context, struct event *event)
{
    label_event(context, event);
    context->has_emitted = true;
    if (context->outcome == TRANSLATED && !context->sink->accept(context->sink->context, event)) {
        context->outcome = TRANSLATION_STOPPED;
    }
}

void emit_bare(struct call_context *context, enum event_kind kind);

/* Takes addresses that are mapped and belong to one block out of the map, with no event. */
void forget_part(struct call_context *context, struct recorded_range part);

/*
 * Emits `event` once for each mapped part of the range, upwards, with that part as its extent. A
 * part that the event takes away also leaves the map. Returns whether all of the range was mapped.
 */
bool emit_for_each_part(struct call_context *context, vmsim_range_t range, struct event *event);

/* Emits `event` for the mapped parts of a range, and EVENT_UNKNOWN if any of it is not mapped. */
void apply_to_range(struct call_context *context, vmsim_range_t range, struct event *event);

/* Unmaps whatever is in the range. It is no mistake if some of it was not mapped. */
void emit_unmap(struct call_context *context, vmsim_range_t range);

/* Unmaps what is left of a live block, but no other block in its holes. */
void emit_unmap_block(struct call_context *context, uint32_t block);

/*
 * Makes `range` a new block, emits the event that creates it, and returns its number or NO_BLOCK.
 * Anything that the map still has there is unmapped first: this call replaced it, or a call that
 * the log lacks freed it. This uses up the reference that event->where holds to its anchor.
 */
uint32_t emit_new_block(struct call_context *context, vmsim_range_t range, struct event *event);

#endif
