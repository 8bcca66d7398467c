#include "lab/sweep/callbacks.h"

static void pass_note(void *context, const vmsim_note_t *note)
{
    struct callbacks *callbacks = context;
    pthread_mutex_lock(&callbacks->lock);
    callbacks->on_note(callbacks->note_context, note);
    pthread_mutex_unlock(&callbacks->lock);
}

struct note_sink callbacks_note_sink(struct callbacks *callbacks)
{
    return (struct note_sink){callbacks->on_note ? pass_note : NULL, callbacks};
}

static void pass_placement(void *context, const vmsim_placed_t *placed)
{
    const struct observed_run *observed = context;
    struct callbacks *callbacks = observed->callbacks;
    pthread_mutex_lock(&callbacks->lock);
    callbacks->on_placement(callbacks->placement_context, observed->run, placed);
    pthread_mutex_unlock(&callbacks->lock);
}

static void pass_sample(void *context, const vmsim_sample_t *sample)
{
    const struct observed_run *observed = context;
    struct callbacks *callbacks = observed->callbacks;
    pthread_mutex_lock(&callbacks->lock);
    callbacks->on_sample(callbacks->sample_context, observed->run, sample);
    pthread_mutex_unlock(&callbacks->lock);
}

static void pass_final_space(void *context, const vmsim_final_space_t *space)
{
    const struct observed_run *observed = context;
    struct callbacks *callbacks = observed->callbacks;
    pthread_mutex_lock(&callbacks->lock);
    callbacks->on_final_space(callbacks->final_space_context, observed->run, space);
    pthread_mutex_unlock(&callbacks->lock);
}

struct replay_observer callbacks_observer(struct observed_run *observed)
{
    const struct callbacks *callbacks = observed->callbacks;
    return (struct replay_observer){
        .placed = callbacks->on_placement ? pass_placement : NULL,
        .sampled = callbacks->on_sample ? pass_sample : NULL,
        .space_ended = callbacks->on_final_space ? pass_final_space : NULL,
        .context = observed,
    };
}
