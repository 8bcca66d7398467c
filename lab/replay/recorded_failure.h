/* Explains a call that the recording's kernel refused, and tries it against this run's gaps. */
#ifndef LAB_REPLAY_RECORDED_FAILURE_H
#define LAB_REPLAY_RECORDED_FAILURE_H

#include "lab/metrics/findings.h"
#include "lab/replay/event_context.h"

/* Takes an EVENT_REFUSED. The policy is not asked, so the rest of the run is as without it. */
void replay_recorded_failure(const struct event_context *context, const struct event *event,
                             struct findings *findings);

#endif
