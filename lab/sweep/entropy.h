/* Measures how unpredictable each placement is, by replaying one input under many seeds. */
#ifndef LAB_SWEEP_ENTROPY_H
#define LAB_SWEEP_ENTROPY_H

#include "lab/sweep/event_queue.h"
#include "lab/sweep/sweep.h"

/*
 * Gives a run the mean entropy of its policy's placements, from the sweep's entropy_seeds. The
 * queue holds the run's input. Returns false after a note of the error.
 */
bool entropy_add_to_run(const vmsim_sweep_t *sweep, struct event_queue *queue, vmsim_run_t *run);

#endif
