/*
 * A replay that keeps step with a running program. It gets the very calls that the program's trace
 * does, as they happen, and so can say at any moment where a replay would put the next block.
 */
#ifndef LIVE_MIRROR_H
#define LIVE_MIRROR_H

#include "lab/replay/answer.h"
#include "lab/replay/options.h"
#include "trace/events/call.h"
#include "trace/io/notes.h"

struct mirror;

/* `notes` must outlive the mirror. Returns null if memory is short. */
struct mirror *mirror_create(const struct replay_options *options, const struct notes *notes);
void mirror_destroy(struct mirror *mirror);

/* Takes a call that has been made. */
void mirror_follow(struct mirror *mirror, const struct call *call);

/* Asks about a mmap, shmat or mremap that has yet to be made. Its error must be CALL_UNUSED. */
struct policy_answer mirror_ask(struct mirror *mirror, const struct call *call);

/* Whether it has stopped, as for a policy's wrong answer. A note has then said why. */
bool mirror_has_failed(const struct mirror *mirror);

#endif
