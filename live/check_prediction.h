/* Puts a replay's prediction for a real program beside what happens under each policy. */
#ifndef LIVE_CHECK_PREDICTION_H
#define LIVE_CHECK_PREDICTION_H

#include "live/impose.h"

/*
 * Records the program, replays that under each of the sweep's policies and seeds, and then runs it
 * under each. A run holds the predicted metrics and the measured ones. A time limit of 0 is chosen
 * from how long the recording took.
 *
 * The status and `*results` are as for vmsim_sweep_run. A program that fails under a policy still
 * makes a finished run.
 */
vmsim_status_t check_prediction(const vmsim_sweep_t *sweep, const struct live_program *program,
                                vmsim_results_t **results);

#endif
