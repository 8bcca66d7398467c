/* The start and the end of a run's address spaces. */
#ifndef LAB_REPLAY_RUN_SPACES_H
#define LAB_REPLAY_RUN_SPACES_H

#include "lab/replay/run.h"

/* Takes an EVENT_START or an EVENT_FORK. */
vmsim_status_t run_start_space(struct replay *replay, const struct event *event);

/* Takes an EVENT_EXIT or an EVENT_EXEC. The call that was under way must have ended. */
void run_end_space(struct replay *replay, const struct event *event);

/* Adds the final figures of the spaces that are still alive at the end of the input. */
void run_finish_spaces(struct replay *replay);

void run_destroy_spaces(struct replay *replay);

#endif
