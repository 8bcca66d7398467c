#include "sim/sweep/spool.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { BATCH_EVENTS = 8192 };
#define BATCH_BYTES (BATCH_EVENTS * sizeof(struct event))

void spool_destroy(struct spool *spool)
{
    if (spool->file) {
        fclose(spool->file);
    }
    free(spool->tail);
}

/* tmpfile ignores TMPDIR, which is how people steer large files away from a small /tmp. */
static FILE *open_unnamed_file(void)
{
    const char *folder = getenv("TMPDIR");
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/vmsim-XXXXXX", folder && *folder ? folder : "/tmp");
    const int descriptor = mkstemp(path);
    if (descriptor < 0) {
        return NULL;
    }
    unlink(path);
    FILE *file = fdopen(descriptor, "w+b");
    if (!file) {
        close(descriptor);
    }
    return file;
}

static bool write_batch(struct spool *spool)
{
    if (!spool->file) {
        spool->file = open_unnamed_file();
    }
    if (!spool->file || fwrite(spool->tail, BATCH_BYTES, 1, spool->file) != 1 ||
        fflush(spool->file) != 0) {
        return false;
    }
    spool->batches++;
    spool->tail_count = 0;
    return true;
}

static bool keep_event(void *spool, const struct event *event)
{
    struct spool *self = spool;
    if (!self->tail) {
        self->tail = malloc(BATCH_BYTES);
    }
    if (!self->tail || (self->tail_count == BATCH_EVENTS && !write_batch(self))) {
        self->error = errno;
        return false;
    }
    self->tail[self->tail_count++] = *event;
    return true;
}

bool spool_fill(struct spool *spool, const char *input, const struct trace_options *options,
                struct trace_summary *summary)
{
    const bool ok = trace_read(input, options, &(struct event_sink){keep_event, spool}, summary);
    if (spool->error != 0) {
        note(&(struct notes){options->messages, input}, LEVEL_ERROR, 0,
             "cannot keep the events in a temporary file (set TMPDIR to choose where): %s",
             strerror(spool->error));
    }
    return ok;
}

static bool play_events(const struct event *events, size_t count, const struct event_sink *sink)
{
    for (size_t i = 0; i < count; i++) {
        if (!sink->accept(sink->context, &events[i])) {
            return false;
        }
    }
    return true;
}

int spool_play(const struct spool *spool, const struct event_sink *sink, struct progress *progress)
{
    struct event *batch = spool->batches > 0 ? malloc(BATCH_BYTES) : NULL;
    int error = spool->batches > 0 && !batch ? ENOMEM : 0;
    const double step = 1 / ((double)spool->batches + 1);
    bool wanted = true;
    for (uint64_t i = 0; i < spool->batches && wanted && error == 0; i++) {
        const ssize_t count =
            pread(fileno(spool->file), batch, BATCH_BYTES, (off_t)(i * BATCH_BYTES));
        if (count == (ssize_t)BATCH_BYTES) {
            wanted = play_events(batch, BATCH_EVENTS, sink);
            progress_add(progress, step);
        } else {
            error = count < 0 ? errno : EIO;
        }
    }
    free(batch);
    if (wanted && error == 0) {
        play_events(spool->tail, spool->tail_count, sink);
        progress_add(progress, step);
    }
    return error;
}
