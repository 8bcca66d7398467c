#include "lab/sweep/relay.h"

#include <pthread.h>
#include <stdlib.h>

enum { RING_BATCHES = 8, BATCH_EVENTS = 1024 };

struct event_batch {
    struct event events[BATCH_EVENTS];
    size_t count;
};

struct relay {
    const char *input;
    const struct trace_options *options;
    struct trace_summary *summary;
    struct replay *replay;
    bool threaded;
    bool succeeded; /* the reading */
    struct event_batch *filling;
    struct event_batch ring[RING_BATCHES];
    pthread_mutex_t lock; /* guards the rest */
    pthread_cond_t changed;
    uint64_t filled;
    uint64_t played;
    bool ended;   /* the last batch has been filled */
    bool refused; /* the replay has failed */
};

static bool play_batch(struct replay *replay, const struct event_batch *batch)
{
    return replay_accept_all(replay, batch->events, batch->count);
}

/* Passes on the batch that is being filled, and waits for an empty one. */
static bool hand_over(struct relay *relay, bool last)
{
    if (!relay->threaded) {
        relay->refused = relay->refused || !play_batch(relay->replay, relay->filling);
        relay->filling->count = 0;
        return !relay->refused;
    }
    pthread_mutex_lock(&relay->lock);
    relay->filled++;
    relay->ended = last;
    pthread_cond_signal(&relay->changed);
    while (relay->filled - relay->played >= RING_BATCHES && !relay->refused) {
        pthread_cond_wait(&relay->changed, &relay->lock);
    }
    relay->filling = &relay->ring[relay->filled % RING_BATCHES];
    relay->filling->count = 0;
    const bool wanted = !relay->refused;
    pthread_mutex_unlock(&relay->lock);
    return wanted;
}

static bool keep_event(void *context, const struct event *event)
{
    struct relay *relay = context;
    relay->filling->events[relay->filling->count++] = *event;
    return relay->filling->count < BATCH_EVENTS || hand_over(relay, false);
}

static void *read_input(void *context)
{
    struct relay *relay = context;
    relay->succeeded = trace_read(relay->input, relay->options,
                                  &(struct event_sink){keep_event, relay}, relay->summary);
    hand_over(relay, true);
    return NULL;
}

static void play_ring(struct relay *relay)
{
    pthread_mutex_lock(&relay->lock);
    while (!relay->refused && (relay->played < relay->filled || !relay->ended)) {
        if (relay->played == relay->filled) {
            pthread_cond_wait(&relay->changed, &relay->lock);
            continue;
        }
        pthread_mutex_unlock(&relay->lock);
        const bool accepted = play_batch(relay->replay, &relay->ring[relay->played % RING_BATCHES]);
        pthread_mutex_lock(&relay->lock);
        relay->played++;
        relay->refused = !accepted;
        pthread_cond_signal(&relay->changed);
    }
    pthread_mutex_unlock(&relay->lock);
}

bool relay_input(const char *input, const struct trace_options *options, struct replay *replay,
                 bool threaded, struct trace_summary *summary)
{
    struct relay *relay = calloc(1, sizeof *relay);
    if (!relay) {
        note(&(struct notes){options->notes, input}, VMSIM_LEVEL_ERROR, 0, "out of memory");
        return false;
    }
    relay->input = input;
    relay->options = options;
    relay->summary = summary;
    relay->replay = replay;
    relay->threaded = threaded;
    relay->filling = relay->ring;
    pthread_mutex_init(&relay->lock, NULL);
    pthread_cond_init(&relay->changed, NULL);
    pthread_t reader;
    if (threaded && pthread_create(&reader, NULL, read_input, relay) == 0) {
        play_ring(relay);
        pthread_join(reader, NULL);
    } else {
        relay->threaded = false;
        read_input(relay);
    }
    const bool ok = relay->succeeded && !relay->refused;
    pthread_cond_destroy(&relay->changed);
    pthread_mutex_destroy(&relay->lock);
    free(relay);
    return ok;
}
