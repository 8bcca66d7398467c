/* What stops a run early: a limit on its size, or the cancelling of its sweep. */
#ifndef LAB_REPLAY_RUN_LIMITS_H
#define LAB_REPLAY_RUN_LIMITS_H

#include "lab/replay/run.h"
#include "trace/events/limits.h"

/*
 * A touch or fork of this many pages has the limits checked before it starts. The check visits
 * every space, so it then costs less than the step itself.
 */
enum { MANY_PAGES = MAX_SPACES };

/*
 * Checks the limits, as they will stand with `coming_pages` more. Adding up the spaces takes time,
 * so it is done only before a large step, and when their memory has grown by a sixteenth.
 */
vmsim_status_t run_check_limits(struct replay *replay, uint64_t coming_pages);

/* Returns whether the replay must stop. */
bool run_heed_cancellation(struct replay *replay);

#endif
