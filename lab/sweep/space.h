/*
 * Adds the figures on space to an input's runs. A trial replays the input's movable blocks in a
 * space of one size, and lab/fit/search.h says which sizes are tried.
 */
#ifndef LAB_SWEEP_SPACE_H
#define LAB_SWEEP_SPACE_H

#include "lab/fit/search.h"
#include "lab/sweep/event_queue.h"
#include "lab/sweep/sweep.h"

enum space_state { SPACE_UNPREPARED, SPACE_READY, SPACE_LEFT_OUT, SPACE_BROKEN };

/* What the runs of one input share. */
struct space_work {
    const vmsim_sweep_t *sweep;
    struct notes notes;
    struct event_queue *source; /* null if the input is to be read again */
    pthread_mutex_t lock;       /* the first run prepares the rest, while any others wait */
    enum space_state state;
    struct event_queue *movable;
    struct ladder ladder;
};

/* Whether the input's events must be kept for this, even if it has only one run. */
bool space_needs_queue(const vmsim_sweep_t *sweep, const char *input);

void space_work_init(struct space_work *work, const vmsim_sweep_t *sweep, struct notes notes,
                     struct event_queue *source);
void space_work_destroy(struct space_work *work);

/* For a run that has been replayed. Threads may call it at once. False after a note. */
bool space_add_to_run(struct space_work *work, vmsim_run_t *run);

/*
 * Once the input's runs are made, gives each policy its curve and each run its space_safe_bytes.
 * If that fails, there is a note and the policy's runs are no longer finished.
 */
void space_add_curves(const struct space_work *work, vmsim_results_t *results, size_t input,
                      size_t jobs);

#endif
