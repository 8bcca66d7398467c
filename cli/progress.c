#include "cli/progress.h"

#include <math.h>
#include <time.h>
#include <unistd.h>

enum { BAR_WIDTH = 30 };

#define FIRST_DELAY 1.0
#define REDRAW_DELAY 0.2
#define ERASE_LINE "\033[K"

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

void progress_begin(struct progress *progress, FILE *stream, double total)
{
    const bool is_terminal = fileno(stream) >= 0 && isatty(fileno(stream));
    *progress =
        (struct progress){is_terminal ? stream : NULL, total, 0, now(), now() + FIRST_DELAY, false};
}

/* The cursor goes back to the start, so that a note overwrites the bar instead of joining it. */
static void draw(struct progress *progress, double time)
{
    const double share = fmin(progress->done / progress->total, 1);
    const long left = lround((time - progress->started) * (1 - share) / share);
    char bar[BAR_WIDTH + 1] = {0};
    for (int i = 0; i < BAR_WIDTH; i++) {
        bar[i] = "-#"[i < share * BAR_WIDTH];
    }
    fprintf(progress->terminal, "[%s] %3.0f%%, about %ld:%02ld left" ERASE_LINE "\r", bar,
            floor(share * 100), left / 60, left % 60);
    progress->drawn = true;
    progress->next_draw = time + REDRAW_DELAY;
}

void progress_add(struct progress *progress, double work)
{
    if (!progress || !progress->terminal) {
        return;
    }
    flockfile(progress->terminal);
    progress->done += work;
    if (progress->done > 0 && now() >= progress->next_draw) {
        draw(progress, now());
    }
    funlockfile(progress->terminal);
}

void progress_end(struct progress *progress)
{
    if (progress->drawn) {
        fputs(ERASE_LINE, progress->terminal);
    }
}
