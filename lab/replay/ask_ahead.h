/*
 * Asks the policy about a call before it is made, as `vmsim run` must. The answer may go unused, if
 * the kernel then fails the call. But the policy has still drawn its random numbers, so a replay
 * reaches the same addresses only if it asks the same question.
 */
#ifndef LAB_REPLAY_ASK_AHEAD_H
#define LAB_REPLAY_ASK_AHEAD_H

#include "lab/replay/answer.h"
#include "lab/replay/event_context.h"

/* Replays an EVENT_ASK_MAP or EVENT_ASK_REMAP. It maps nothing, and counts in no metric. */
vmsim_status_t replay_ask(const struct event_context *context, const struct event *event,
                          struct policy_answer *answer);

#endif
