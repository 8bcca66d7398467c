/* A progress bar with an estimate of the time left. It appears once a second has passed. */
#ifndef CLI_PROGRESS_H
#define CLI_PROGRESS_H

#include <vmsim/lab.h>

struct progress_bar {
    double started; /* in seconds, like the next */
    double next_draw;
    bool drawn;
};

/* Shows the sweep's progress on standard error if that is a terminal, until progress_bar_end. */
void progress_bar_begin(struct progress_bar *bar, vmsim_sweep_t *sweep);
void progress_bar_end(const struct progress_bar *bar, vmsim_sweep_t *sweep);

#endif
