#include "cli/progress.h"

#include "base/clock.h"

#include <math.h>
#include <stdio.h>
#include <unistd.h>

enum { BAR_WIDTH = 30 };

#define FIRST_DELAY 1.0
#define REDRAW_DELAY 0.2
#define ERASE_LINE "\033[K"

static double now(void)
{
    return (double)clock_now_ns() / 1e9;
}

/* The cursor goes back to the start, so that a note overwrites the bar instead of joining it. */
static void draw(void *context, double share)
{
    struct progress_bar *bar = context;
    const double time = now();
    if (share <= 0 || time < bar->next_draw) {
        return;
    }
    const long left = lround((time - bar->started) * (1 - share) / share);
    char cells[BAR_WIDTH + 1] = {0};
    for (int i = 0; i < BAR_WIDTH; i++) {
        cells[i] = "-#"[i < share * BAR_WIDTH];
    }
    fprintf(stderr, "[%s] %3.0f%%, about %ld:%02ld left" ERASE_LINE "\r", cells, floor(share * 100),
            left / 60, left % 60);
    bar->drawn = true;
    bar->next_draw = time + REDRAW_DELAY;
}

void progress_bar_begin(struct progress_bar *bar, vmsim_sweep_t *sweep)
{
    *bar = (struct progress_bar){now(), now() + FIRST_DELAY, false};
    vmsim_sweep_on_progress(sweep, isatty(STDERR_FILENO) ? draw : NULL, bar);
}

void progress_bar_end(const struct progress_bar *bar, vmsim_sweep_t *sweep)
{
    vmsim_sweep_on_progress(sweep, NULL, NULL);
    if (bar->drawn) {
        fputs(ERASE_LINE, stderr);
    }
}
