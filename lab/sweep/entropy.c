#include "lab/sweep/entropy.h"

#include "lab/metrics/statistics.h"
#include "lab/sweep/parallel.h"

#include <inttypes.h>
#include <stdatomic.h>
#include <stdlib.h>

/*
 * 200,000 seeds measure 28 bits to within half a bit. A long input gets fewer, so that about
 * USUAL_EVENTS are replayed in all.
 */
enum { USUAL_SEEDS = 200000, USUAL_EVENTS = 50000000, FEWEST_SEEDS = 2, MAX_SAMPLES = 1 << 29 };

/* An object, with the estimates that it points to. */
struct measured_object {
    vmsim_entropy_object_t object;
    vmsim_bits_t address;
    vmsim_bits_t given_previous;
};

struct vmsim_entropy {
    size_t seeds; /* if it starts as 0, a number is chosen to suit the input */
    struct measured_object *objects;
    size_t count;
    size_t capacity;
};

struct measurement {
    struct replay_options options; /* with the first seed */
    size_t jobs;
    struct notes notes;
    struct event_queue *queue;
    vmsim_entropy_t *entropy;
    uint64_t *addresses;    /* object by object, one for each seed; 0 where it was not placed */
    uint64_t refused_calls; /* under the first seed */
    atomic_bool failed;
};

/* The replay under one seed. */
struct sampling {
    struct measurement *measurement;
    size_t seed; /* counts from the first */
    size_t next_object;
};

/* Only the first failure gets a note, since every seed would repeat it. */
static void fail(struct measurement *measurement, const char *cause)
{
    if (!atomic_exchange(&measurement->failed, true)) {
        note_error(&measurement->notes, "%s", cause);
    }
}

static void list_object(void *context, const vmsim_placed_t *placed)
{
    struct measurement *measurement = context;
    vmsim_entropy_t *entropy = measurement->entropy;
    if (entropy->count == entropy->capacity) {
        const size_t capacity = 2 * entropy->capacity + 1;
        struct measured_object *objects = reallocarray(entropy->objects, capacity, sizeof *objects);
        if (!objects) {
            fail(measurement, "out of memory");
            return;
        }
        entropy->objects = objects;
        entropy->capacity = capacity;
    }
    entropy->objects[entropy->count++] =
        (struct measured_object){.object = {.event = placed->event, .size = placed->size}};
}

static void take_sample(void *context, const vmsim_placed_t *placed)
{
    struct sampling *sampling = context;
    const vmsim_entropy_t *entropy = sampling->measurement->entropy;
    size_t next = sampling->next_object;
    while (next < entropy->count && entropy->objects[next].object.event < placed->event) {
        next++;
    }
    if (next < entropy->count && entropy->objects[next].object.event == placed->event &&
        !placed->failed) {
        sampling->measurement->addresses[next * entropy->seeds + sampling->seed] = placed->address;
    }
    sampling->next_object = next;
}

/* Touches are passed over, so the machine needs almost no memory. */
static struct metrics replay_seed(struct measurement *measurement, size_t seed,
                                  struct replay_observer observer)
{
    struct replay_options options = measurement->options;
    options.seed += seed;
    options.observer = observer;
    options.addresses_only = true;
    options.memory_bytes = ARCH_MAX_PAGE_SIZE;
    options.swap_bytes = 0;
    struct metrics metrics = {0};
    struct replay *replay = replay_create(&options);
    if (!replay || event_queue_play(measurement->queue, replay, NULL) != 0) {
        fail(measurement, "out of memory, or the temporary file cannot be read");
    } else if (replay_error(replay)) {
        fail(measurement, replay_error(replay));
    } else {
        replay_finish(replay, &metrics);
    }
    if (replay) {
        replay_destroy(replay);
    }
    return metrics;
}

static void sample_seed(void *context, size_t seed)
{
    struct sampling sampling = {context, seed, 0};
    if (!atomic_load(&sampling.measurement->failed)) {
        replay_seed(sampling.measurement, seed,
                    (struct replay_observer){take_sample, .context = &sampling});
    }
}

/*
 * The entropy of an object's addresses; or, if `origins` is not null, of their distances from
 * those. `samples` gets the number of seeds that gave a value.
 */
static vmsim_bits_t estimate(const uint64_t *addresses, const uint64_t *origins, size_t seeds,
                             uint64_t *scratch, uint64_t *samples)
{
    *samples = 0;
    for (size_t seed = 0; seed < seeds; seed++) {
        if (addresses[seed] != 0 && (!origins || origins[seed] != 0)) {
            scratch[(*samples)++] = addresses[seed] - (origins ? origins[seed] : 0);
        }
    }
    return entropy_estimate(scratch, *samples);
}

static void estimate_object(void *context, size_t index)
{
    struct measurement *measurement = context;
    const size_t seeds = measurement->entropy->seeds;
    struct measured_object *measured = &measurement->entropy->objects[index];
    const uint64_t *addresses = measurement->addresses + index * seeds;
    uint64_t *scratch = calloc(seeds, sizeof *scratch);
    if (!scratch) {
        fail(measurement, "out of memory");
        return;
    }
    measured->address = estimate(addresses, NULL, seeds, scratch, &measured->object.samples);
    measured->object.address = &measured->address;
    if (index > 0) {
        uint64_t pairs;
        const vmsim_bits_t distance =
            estimate(addresses, addresses - seeds, seeds, scratch, &pairs);
        /* Knowing another address cannot make this one harder to guess. */
        measured->given_previous =
            distance.bits < measured->address.bits ? distance : measured->address;
        measured->object.given_previous = &measured->given_previous;
    }
    free(scratch);
}

/* Returns false after a note of the error. */
static bool measure(struct measurement *measurement)
{
    vmsim_entropy_t *entropy = measurement->entropy;
    const struct metrics first =
        replay_seed(measurement, 0, (struct replay_observer){list_object, .context = measurement});
    const uint64_t events = first.of[METRIC_EVENTS].whole;
    measurement->refused_calls = first.of[METRIC_REFUSED_CALLS].whole;
    if (entropy->seeds == 0) {
        entropy->seeds =
            max_u64(FEWEST_SEEDS, min_u64(USUAL_SEEDS, USUAL_EVENTS / max_u64(events, 1)));
    }
    if (entropy->count == 0 || entropy->seeds > MAX_SAMPLES / entropy->count) {
        fail(measurement, entropy->count ? "seeds times placements may be at most 2^29"
                                         : "the input leaves no address to the policy");
        return false;
    }
    measurement->addresses =
        calloc(entropy->count * entropy->seeds, sizeof *measurement->addresses);
    if (!measurement->addresses) {
        fail(measurement, "out of memory");
        return false;
    }
    in_parallel(measurement->jobs, entropy->seeds, sample_seed, measurement);
    if (!atomic_load(&measurement->failed)) {
        in_parallel(measurement->jobs, entropy->count, estimate_object, measurement);
    }
    free(measurement->addresses);
    return !atomic_load(&measurement->failed);
}

/* Bounds are never averaged with estimates: if any object has only a bound, all give theirs. */
struct mean_bits {
    struct running_mean estimates;
    struct running_mean lows;
    bool has_bound;
};

static void mean_bits_add(struct mean_bits *mean, const vmsim_bits_t *bits)
{
    mean_add(&mean->estimates, bits->bits);
    mean_add(&mean->lows, bits->low);
    mean->has_bound |= bits->lower_bound;
}

static struct figure mean_bits_figure(const struct mean_bits *mean)
{
    return (struct figure){.known = mean->lows.count > 0,
                           .lower_bound = mean->has_bound,
                           .real = mean->has_bound ? mean->lows.mean : mean->estimates.mean};
}

/* It takes one job, because the sweep's other runs have the rest. */
bool entropy_add_to_run(const vmsim_sweep_t *sweep, struct event_queue *queue, vmsim_run_t *run)
{
    vmsim_entropy_t entropy = {.seeds = sweep->options.entropy_seeds};
    const bool ok = measure(&(struct measurement){
        .options = options_for_run(&sweep->options, &run->policy->config, run->seed),
        .jobs = 1,
        .notes = sweep_notes(sweep, run->input),
        .queue = queue,
        .entropy = &entropy,
    });
    struct mean_bits alone = {0};
    struct mean_bits given = {0};
    for (size_t i = 0; i < entropy.count; i++) {
        mean_bits_add(&alone, &entropy.objects[i].address);
        if (i > 0) {
            mean_bits_add(&given, &entropy.objects[i].given_previous);
        }
    }
    run->metrics.of[METRIC_ENTROPY_BITS] = mean_bits_figure(&alone);
    run->metrics.of[METRIC_ENTROPY_GIVEN_PREVIOUS_BITS] = mean_bits_figure(&given);
    free(entropy.objects);
    return ok;
}

static vmsim_status_t read_and_measure(const vmsim_sweep_t *sweep, vmsim_entropy_t **entropy)
{
    const struct sweep_options *options = &sweep->options;
    struct measurement measurement = {
        .options = options_for_run(options, sweep->policies.configs, options->replay.seed),
        .jobs = options->jobs,
        .notes = sweep_notes(sweep, sweep->inputs.of[0]),
        .queue = event_queue_create(QUEUE_PLAYED_OFTEN, sweep->options.replay.cancelled),
        .entropy = calloc(1, sizeof **entropy),
    };
    vmsim_status_t status = VMSIM_NO_MEMORY;
    if (measurement.queue && measurement.entropy) {
        const struct trace_options trace = sweep_trace_options(sweep);
        struct trace_summary summary;
        measurement.entropy->seeds = options->seeds;
        const bool ok =
            event_queue_fill(measurement.queue, sweep->inputs.of[0], &trace, &summary) &&
            measure(&measurement);
        status = ok ? VMSIM_OK : VMSIM_BAD_STATE;
    } else {
        fail(&measurement, "out of memory");
    }
    if (measurement.refused_calls > 0) {
        note(&measurement.notes, VMSIM_LEVEL_NOTE, 0,
             "%" PRIu64 " call(s) pass a limit or are invalid here; 'vmsim replay' names the first",
             measurement.refused_calls);
    }
    event_queue_destroy(measurement.queue);
    if (status == VMSIM_OK) {
        *entropy = measurement.entropy;
    } else {
        vmsim_entropy_destroy(measurement.entropy);
    }
    return status;
}

vmsim_status_t vmsim_sweep_entropy(const vmsim_sweep_t *sweep, vmsim_entropy_t **entropy)
{
    if (!entropy) {
        return VMSIM_INVALID_ARGS;
    }
    *entropy = NULL;
    if (sweep_check_one_target(sweep) != VMSIM_OK) {
        return VMSIM_INVALID_ARGS;
    }
    if (sweep->inputs.count != 1 || sweep->policies.names.count != 1) {
        const struct notes notes = sweep_notes(sweep, NULL);
        note_error(&notes, "entropy needs one INPUT and one --policy");
        return VMSIM_INVALID_ARGS;
    }
    return read_and_measure(sweep, entropy);
}

void vmsim_entropy_destroy(vmsim_entropy_t *entropy)
{
    if (entropy) {
        free(entropy->objects);
        free(entropy);
    }
}

size_t vmsim_entropy_seeds(const vmsim_entropy_t *entropy)
{
    return entropy ? entropy->seeds : 0;
}

const vmsim_entropy_object_t *vmsim_entropy_at(const vmsim_entropy_t *entropy, size_t index)
{
    return entropy && index < entropy->count ? &entropy->objects[index].object : NULL;
}
