/* The caller's callbacks. All are called under one lock, so the caller needs none of its own. */
#ifndef LAB_SWEEP_CALLBACKS_H
#define LAB_SWEEP_CALLBACKS_H

#include "lab/replay/options.h"
#include "trace/io/notes.h"

#include <pthread.h>
#include <stdatomic.h>

/* Any of them may be null. */
struct callbacks {
    pthread_mutex_t lock;
    vmsim_note_fn *on_note;
    void *note_context;
    vmsim_placed_fn *on_placement;
    void *placement_context;
    vmsim_sample_fn *on_sample;
    void *sample_context;
    vmsim_final_space_fn *on_final_space;
    void *final_space_context;
    vmsim_progress_fn *on_progress;
    void *progress_context;
    atomic_bool cancelled; /* needs no lock */
};

struct note_sink callbacks_note_sink(struct callbacks *callbacks);

struct observed_run {
    struct callbacks *callbacks;
    const vmsim_run_t *run;
};

/* Passes on what happens in one run. `observed` must outlive the replay. */
struct replay_observer callbacks_observer(struct observed_run *observed);

#endif
