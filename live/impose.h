/* Runs a real program under a sweep's policy and options, and makes a run of what the kernel
 * measured. */
#ifndef LIVE_IMPOSE_H
#define LIVE_IMPOSE_H

#include "live/tracer_types.h"

struct live_program {
    char *const *command;
    const char *name; /* what results and notes call it */
    enum tracer_method method;
    uint64_t time_limit_ns; /* or 0 */
};

/* Returns false, after a note, if the sweep's architecture or a policy cannot be imposed. */
bool impose_check(const vmsim_sweep_t *sweep);

/* Says what the host cannot do that the sweep's architecture could. */
void impose_point_out_limits(const vmsim_sweep_t *sweep);

/*
 * Runs the program once, under the policy and seed of `run`, and fills in that run if it ended with
 * no error. Of `options`, the trace and the way of launching are the caller's to give.
 */
struct tracer_result impose_run(const vmsim_sweep_t *sweep, const struct live_program *program,
                                struct tracer_options options, vmsim_run_t *run);

/* Does that for the sweep's first policy and seed. Null, with `result->error` set, on failure. */
vmsim_results_t *impose_first_policy(const vmsim_sweep_t *sweep, const struct live_program *program,
                                     FILE *trace, struct tracer_result *result);

/* The end of the addresses that this host gives a program. */
uint64_t impose_host_top(void);

#endif
