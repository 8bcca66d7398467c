/* Which of a run's figures are known from its start, and those that are worked out at its end. */
#ifndef LAB_REPLAY_RUN_FIGURES_H
#define LAB_REPLAY_RUN_FIGURES_H

#include "lab/replay/run.h"

void run_begin_figures(struct replay *replay);

/* Every space must have added its final figures. */
void run_report_figures(const struct replay *replay, struct metrics *metrics);

#endif
