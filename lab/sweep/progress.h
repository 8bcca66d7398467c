/* Adds up the work that a sweep's threads have done, for the progress callback. */
#ifndef LAB_SWEEP_PROGRESS_H
#define LAB_SWEEP_PROGRESS_H

#include "lab/sweep/callbacks.h"

struct progress {
    struct callbacks *callbacks; /* their lock guards `done` */
    double total;
    double done;
};

/* Threads may call it at once. `progress` may be null. */
static inline void progress_add(struct progress *progress, double work)
{
    if (!progress || !progress->callbacks->on_progress || work <= 0) {
        return;
    }
    struct callbacks *callbacks = progress->callbacks;
    pthread_mutex_lock(&callbacks->lock);
    progress->done += work;
    const double share = progress->done / progress->total;
    callbacks->on_progress(callbacks->progress_context, share < 1 ? share : 1);
    pthread_mutex_unlock(&callbacks->lock);
}

#endif
