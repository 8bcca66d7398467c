/* A sweep as its caller has described it: inputs, policies, options and callbacks. */
#ifndef LAB_SWEEP_SWEEP_H
#define LAB_SWEEP_SWEEP_H

#include "lab/sweep/callbacks.h"
#include "lab/sweep/options.h"
#include "lab/sweep/policy_list.h"
#include "trace/trace.h"

struct vmsim_sweep {
    struct name_list inputs;
    struct policy_list policies;
    struct sweep_options options;
    struct callbacks
        *callbacks; /* apart from the rest, because a const sweep still takes their lock */
};

/* For notes about an input, or about the whole sweep if that is null. */
static inline struct notes sweep_notes(const vmsim_sweep_t *sweep, const char *input)
{
    return (struct notes){callbacks_note_sink(sweep->callbacks), input};
}

/* As vmsim_sweep_check, for the calls that cannot go through several targets. */
vmsim_status_t sweep_check_one_target(const vmsim_sweep_t *sweep);

static inline bool sweep_is_cancelled(const vmsim_sweep_t *sweep)
{
    return atomic_load(&sweep->callbacks->cancelled);
}

static inline struct trace_options sweep_trace_options(const vmsim_sweep_t *sweep)
{
    return (struct trace_options){.strict = sweep->options.strict,
                                  .notes = callbacks_note_sink(sweep->callbacks),
                                  .seed = sweep->options.workload_seed};
}

#endif
