#include "lab/sweep/event_queue.h"

#include "base/scratch.h"

#include <assert.h>
#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { BATCH_EVENTS = 1024, BATCHES_IN_MEMORY = 8 };

struct batch {
    struct event events[BATCH_EVENTS];
    size_t count;
};

enum queue_state { QUEUE_FILLING, QUEUE_COMPLETE, QUEUE_FAILED };

/* What the reader has done so far. */
struct published {
    uint64_t batches;
    enum queue_state state;
};

struct event_queue {
    enum queue_kind kind;
    const atomic_bool *cancelled;
    FILE *file; /* set before the first batch that lies in it is published */

    /* The reader's alone. */
    struct batch *filling;
    struct replay *on_same_thread; /* if set, the reader itself plays each batch to it */
    int error;                     /* an errno value, if a batch could not be saved */

    /* The first run that needs the future finds it, while any others wait. */
    pthread_mutex_t future_lock;
    struct future future;
    bool knows_future;

    pthread_mutex_t lock; /* guards the rest */
    pthread_cond_t changed;
    struct published published;
    atomic_bool has_ended; /* `published` will not change again, and so may be read with no lock */
    uint64_t played;       /* these two are for a QUEUE_PLAYED_ONCE */
    bool refused;

    /* These take a megabyte, of which a short input uses little, so they are not cleared. */
    struct batch in_memory[BATCHES_IN_MEMORY];
    struct batch bound_for_file;
};

struct event_queue *event_queue_create(enum queue_kind kind, const atomic_bool *cancelled)
{
    struct event_queue *queue = malloc(sizeof *queue);
    if (queue) {
        memset(queue, 0, offsetof(struct event_queue, in_memory));
        queue->kind = kind;
        queue->cancelled = cancelled;
        queue->filling = queue->in_memory;
        queue->filling->count = 0;
        pthread_mutex_init(&queue->future_lock, NULL);
        pthread_mutex_init(&queue->lock, NULL);
        pthread_cond_init(&queue->changed, NULL);
    }
    return queue;
}

void event_queue_destroy(struct event_queue *queue)
{
    if (!queue) {
        return;
    }
    pthread_cond_destroy(&queue->changed);
    pthread_mutex_destroy(&queue->lock);
    pthread_mutex_destroy(&queue->future_lock);
    future_destroy(&queue->future);
    if (queue->file) {
        fclose(queue->file);
    }
    free(queue);
}

/* Null if the batch with that number belongs in the file. */
static struct batch *batch_in_memory(struct event_queue *queue, uint64_t number)
{
    return queue->kind == QUEUE_PLAYED_ONCE || number < BATCHES_IN_MEMORY
               ? &queue->in_memory[number % BATCHES_IN_MEMORY]
               : NULL;
}

static bool save_batch(struct event_queue *queue)
{
    if (!queue->file) {
        /* All of a batch is written, even the part that the input did not fill. */
        struct batch *first = queue->filling;
        memset(first->events + first->count, 0,
               (BATCH_EVENTS - first->count) * sizeof(struct event));
        queue->file = scratch_open();
    }
    const bool saved = queue->file &&
                       fwrite(queue->filling, sizeof(struct batch), 1, queue->file) == 1 &&
                       fflush(queue->file) == 0;
    queue->error = saved ? 0 : errno;
    return saved;
}

static bool is_full(const struct event_queue *queue)
{
    return queue->kind == QUEUE_PLAYED_ONCE && !queue->refused &&
           queue->published.batches - queue->played == BATCHES_IN_MEMORY;
}

/*
 * Hands over the batch that is being filled, and starts the next. False if the reading must stop.
 */
static bool publish_batch(struct event_queue *queue)
{
    struct batch *batch = queue->filling;
    if (atomic_load(queue->cancelled)) {
        return false;
    }
    if (queue->on_same_thread) {
        queue->refused = queue->refused ||
                         !replay_accept_all(queue->on_same_thread, batch->events, batch->count);
        batch->count = 0;
        return !queue->refused;
    }
    if (batch == &queue->bound_for_file && !save_batch(queue)) {
        return false;
    }
    pthread_mutex_lock(&queue->lock);
    struct batch *next = batch_in_memory(queue, ++queue->published.batches);
    pthread_cond_broadcast(&queue->changed);
    while (is_full(queue)) {
        pthread_cond_wait(&queue->changed, &queue->lock);
    }
    const bool wanted = !queue->refused;
    pthread_mutex_unlock(&queue->lock);
    queue->filling = next ? next : &queue->bound_for_file;
    queue->filling->count = 0;
    return wanted;
}

bool event_queue_push(void *context, const struct event *event)
{
    struct event_queue *queue = context;
    if (queue->filling->count == BATCH_EVENTS && !publish_batch(queue)) {
        return false;
    }
    queue->filling->events[queue->filling->count++] = *event;
    return true;
}

static void publish_end(struct event_queue *queue, bool ok)
{
    pthread_mutex_lock(&queue->lock);
    queue->published.state = ok ? QUEUE_COMPLETE : QUEUE_FAILED;
    atomic_store(&queue->has_ended, true);
    pthread_cond_broadcast(&queue->changed);
    pthread_mutex_unlock(&queue->lock);
}

int event_queue_close(struct event_queue *queue)
{
    publish_end(queue, queue->error == 0 && publish_batch(queue));
    return queue->error;
}

/* The events before an error are published too, so a run sees the same ones with any threads. */
static bool fill(struct event_queue *queue, const char *input, const struct trace_options *options,
                 struct trace_summary *summary)
{
    bool ok = trace_read(input, options, &(struct event_sink){event_queue_push, queue}, summary);
    if (queue->error != 0 || !publish_batch(queue)) {
        ok = false;
    }
    if (queue->error != 0) {
        note_error(&(struct notes){options->notes, input},
                   "cannot keep the events in a temporary file (set TMPDIR to choose where): %s",
                   strerror(queue->error));
    }
    publish_end(queue, ok);
    return ok;
}

bool event_queue_fill(struct event_queue *queue, const char *input,
                      const struct trace_options *options, struct trace_summary *summary)
{
    assert(queue->kind == QUEUE_PLAYED_OFTEN);
    return fill(queue, input, options, summary);
}

/* Waits until the batch with that number is published, or until no more will be. */
static struct published await_batch(struct event_queue *queue, uint64_t number)
{
    if (atomic_load(&queue->has_ended)) {
        return queue->published;
    }
    pthread_mutex_lock(&queue->lock);
    while (queue->published.batches == number && queue->published.state == QUEUE_FILLING) {
        pthread_cond_wait(&queue->changed, &queue->lock);
    }
    const struct published published = queue->published;
    pthread_mutex_unlock(&queue->lock);
    return published;
}

static void release_batch(struct event_queue *queue, bool accepted)
{
    pthread_mutex_lock(&queue->lock);
    queue->played++;
    queue->refused = !accepted;
    pthread_cond_broadcast(&queue->changed);
    pthread_mutex_unlock(&queue->lock);
}

/* Reads a batch from the file into `*buffer`, which the first call allocates. Returns an errno. */
static int load_batch(const struct event_queue *queue, uint64_t number, struct batch **buffer)
{
    *buffer = *buffer ? *buffer : malloc(sizeof **buffer);
    if (!*buffer) {
        return ENOMEM;
    }
    const ssize_t count = pread(fileno(queue->file), *buffer, sizeof **buffer,
                                (off_t)((number - BATCHES_IN_MEMORY) * sizeof **buffer));
    if (count < 0) {
        return errno;
    }
    return count == (ssize_t)sizeof **buffer ? 0 : EIO;
}

/* Returns false to stop the playing. */
typedef bool batch_fn(void *context, const struct batch *batch);

static int play(struct event_queue *queue, batch_fn *accept, void *context,
                struct progress *progress)
{
    struct batch *buffer = NULL;
    double reported = 0;
    int error = 0;
    bool accepted = true;
    for (uint64_t number = 0; accepted; number++) {
        const struct published published = await_batch(queue, number);
        const bool failed = published.state == QUEUE_FAILED;
        if (number == published.batches || (failed && queue->kind == QUEUE_PLAYED_OFTEN)) {
            error = failed ? ECANCELED : 0;
            break;
        }
        const struct batch *batch = batch_in_memory(queue, number);
        if (!batch) {
            error = load_batch(queue, number, &buffer);
            batch = buffer;
        }
        accepted = error == 0 && accept(context, batch);
        if (queue->kind == QUEUE_PLAYED_ONCE) {
            release_batch(queue, accepted);
        }
        /* Until the queue is complete, nobody knows what share of it a batch is. */
        if (published.state == QUEUE_COMPLETE) {
            const double share = (double)number / (double)published.batches;
            progress_add(progress, share - reported);
            reported = share;
        }
    }
    progress_add(progress, 1 - reported);
    free(buffer);
    return error;
}

static bool visit_batch(void *context, const struct batch *batch)
{
    const struct event_sink *sink = context;
    bool accepted = true;
    for (size_t i = 0; accepted && i < batch->count; i++) {
        accepted = sink->accept(sink->context, &batch->events[i]);
    }
    return accepted;
}

int event_queue_visit(struct event_queue *queue, const struct event_sink *sink)
{
    assert(queue->kind == QUEUE_PLAYED_OFTEN);
    struct event_sink context = *sink;
    return play(queue, visit_batch, &context, NULL);
}

struct foreseeing {
    struct future *future;
    bool ok;
};

static bool foresee_batch(void *context, const struct batch *batch)
{
    struct foreseeing *foreseeing = context;
    for (size_t i = 0; foreseeing->ok && i < batch->count; i++) {
        foreseeing->ok = future_accept(foreseeing->future, &batch->events[i]);
    }
    return foreseeing->ok;
}

/* Goes through the whole queue, unless another run has. Returns an errno value. */
static int find_future(struct event_queue *queue)
{
    assert(queue->kind == QUEUE_PLAYED_OFTEN);
    pthread_mutex_lock(&queue->future_lock);
    struct foreseeing foreseeing = {&queue->future, true};
    int error = queue->knows_future ? 0 : play(queue, foresee_batch, &foreseeing, NULL);
    error = foreseeing.ok ? error : ENOMEM;
    if (error != 0) {
        future_destroy(&queue->future);
    } else if (!queue->knows_future) {
        future_finish(&queue->future);
        queue->knows_future = true;
    }
    pthread_mutex_unlock(&queue->future_lock);
    return error;
}

static bool replay_batch(void *replay, const struct batch *batch)
{
    return replay_accept_all(replay, batch->events, batch->count);
}

int event_queue_play(struct event_queue *queue, struct replay *replay, struct progress *progress)
{
    if (replay_needs_foresight(replay)) {
        const int error = find_future(queue);
        if (error != 0) {
            return error;
        }
        replay_foresee(replay, &queue->future);
    }
    return play(queue, replay_batch, replay, progress);
}

struct reading {
    struct event_queue *queue;
    const char *input;
    const struct trace_options *options;
    struct trace_summary *summary;
    bool ok;
};

static void *read_input(void *context)
{
    struct reading *reading = context;
    reading->ok = fill(reading->queue, reading->input, reading->options, reading->summary);
    return NULL;
}

bool event_queue_stream(struct event_queue *queue, const char *input,
                        const struct trace_options *options, struct replay *replay, bool threaded,
                        struct trace_summary *summary)
{
    assert(queue->kind == QUEUE_PLAYED_ONCE);
    struct reading reading = {queue, input, options, summary, false};
    pthread_t reader;
    if (threaded && pthread_create(&reader, NULL, read_input, &reading) == 0) {
        event_queue_play(queue, replay, NULL);
        pthread_join(reader, NULL);
    } else {
        queue->on_same_thread = replay;
        read_input(&reading);
    }
    return reading.ok && !queue->refused;
}
