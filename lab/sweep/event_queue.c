#include "lab/sweep/event_queue.h"

#include "base/scratch.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { BATCH_EVENTS = 8192 };
#define BATCH_BYTES (BATCH_EVENTS * sizeof(struct event))

void spool_init(struct spool *spool)
{
    *spool = (struct spool){.state = SPOOL_FILLING};
    pthread_mutex_init(&spool->lock, NULL);
    pthread_cond_init(&spool->changed, NULL);
}

void spool_destroy(struct spool *spool)
{
    pthread_cond_destroy(&spool->changed);
    pthread_mutex_destroy(&spool->lock);
    if (spool->file) {
        fclose(spool->file);
    }
    free(spool->tail);
}

static void announce(struct spool *spool, uint64_t new_batches, enum spool_state state)
{
    pthread_mutex_lock(&spool->lock);
    spool->batches += new_batches;
    spool->state = state;
    pthread_cond_broadcast(&spool->changed);
    pthread_mutex_unlock(&spool->lock);
}

static bool write_batch(struct spool *spool)
{
    if (!spool->file) {
        spool->file = scratch_open();
    }
    if (!spool->file || fwrite(spool->tail, BATCH_BYTES, 1, spool->file) != 1 ||
        fflush(spool->file) != 0) {
        return false;
    }
    announce(spool, 1, SPOOL_FILLING);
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
        note(&(struct notes){options->notes, input}, VMSIM_LEVEL_ERROR, 0,
             "cannot keep the events in a temporary file (set TMPDIR to choose where): %s",
             strerror(spool->error));
    }
    announce(spool, 0, ok ? SPOOL_COMPLETE : SPOOL_ABANDONED);
    return ok;
}

/* Waits until there are more than `played` batches, or no more will come. */
static enum spool_state await_batch(struct spool *spool, uint64_t played, uint64_t *batches)
{
    pthread_mutex_lock(&spool->lock);
    while (spool->batches == played && spool->state == SPOOL_FILLING) {
        pthread_cond_wait(&spool->changed, &spool->lock);
    }
    *batches = spool->batches;
    const enum spool_state state = spool->state;
    pthread_mutex_unlock(&spool->lock);
    return state;
}

/* `*events` starts null, and is the caller's to free. */
static int load_batch(const struct spool *spool, uint64_t number, struct event **events)
{
    *events = *events ? *events : malloc(BATCH_BYTES);
    if (!*events) {
        return ENOMEM;
    }
    const ssize_t count =
        pread(fileno(spool->file), *events, BATCH_BYTES, (off_t)(number * BATCH_BYTES));
    if (count < 0) {
        return errno;
    }
    return count == (ssize_t)BATCH_BYTES ? 0 : EIO;
}

int spool_play(struct spool *spool, struct replay *replay, struct progress *progress)
{
    struct event *events = NULL;
    double shown = 0;
    int error = 0;
    for (uint64_t played = 0, batches; error == 0; played++) {
        const enum spool_state state = await_batch(spool, played, &batches);
        if (state == SPOOL_ABANDONED) {
            error = ECANCELED;
            break;
        }
        if (played == batches) {
            replay_accept_all(replay, spool->tail, spool->tail_count);
            break;
        }
        error = load_batch(spool, played, &events);
        if (error == 0 && !replay_accept_all(replay, events, BATCH_EVENTS)) {
            break;
        }
        /* Until the spool is complete, nobody knows what share of it a batch is. */
        const double share = state == SPOOL_COMPLETE ? (double)played / (double)batches : 0;
        progress_add(progress, share - shown);
        shown = share;
    }
    progress_add(progress, 1 - shown);
    free(events);
    return error;
}
