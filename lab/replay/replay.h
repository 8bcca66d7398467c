/*
 * Replays a stream of events on a machine of its own, under one policy, and measures the result.
 *
 * Events name memory by block and offset. The replay asks the policy where each new block goes,
 * remembers the answer, and turns every later event on that block into a region operation there.
 */
#ifndef LAB_REPLAY_REPLAY_H
#define LAB_REPLAY_REPLAY_H

#include "lab/metrics/findings.h"
#include "lab/replay/answer.h"
#include "lab/replay/future.h"
#include "lab/replay/options.h"
#include "trace/events/event.h"

struct replay;
struct space;

/* Null if memory is short. */
struct replay *replay_create(const struct replay_options *options);
void replay_destroy(struct replay *replay);

/* If so, it must be given the future of its input, which must outlive it, before any event. */
bool replay_needs_foresight(const struct replay *replay);
void replay_foresee(struct replay *replay, const struct future *future);

/* An event_sink's `accept`. Once it has returned false, the replay takes no more events. */
bool replay_accept(void *replay, const struct event *event);

/* The same for each event in turn. It is quicker: it fetches ahead, and knows repeated accesses. */
bool replay_accept_all(struct replay *replay, const struct event *events, size_t count);

/* The space of the memory call that is under way, which is also the one that a sample is about. */
const struct space *replay_calling_space(const struct replay *replay);

/* The answer to the latest EVENT_ASK_MAP or EVENT_ASK_REMAP, unless it has been taken already. */
struct policy_answer replay_take_answer(struct replay *replay);

/* Why the replay refused an event, or null if it has not. */
const char *replay_error(const struct replay *replay);

/* Ends the spaces that are still alive, and gives the figures. The replay must have no error. */
void replay_finish(struct replay *replay, struct metrics *metrics);

/* Complete after replay_finish. They last as long as the replay. */
const struct findings *replay_findings(const struct replay *replay);

#endif
