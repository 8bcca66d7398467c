#include "lab/sweep/entropy.h"

#include "lab/sweep/parallel.h"

#include <stdatomic.h>
#include <stdlib.h>

/* 200,000 seeds give 28 bits to within half a bit. */
enum { USUAL_SEEDS = 200000, USUAL_EVENTS = 50000000, FEWEST_SEEDS = 2, MAX_SAMPLES = 1 << 29 };

struct study {
    const struct sweep *sweep;
    struct spool *spool;
    struct entropy_results *results;
    size_t capacity;
    uint64_t *addresses; /* object by object, one for each seed; 0 where it was not placed */
    atomic_bool failed;
};

struct sampling {
    struct study *study;
    size_t seed;
    size_t next; /* object */
};

static void fail(struct study *study, const char *cause)
{
    if (!atomic_exchange(&study->failed, true)) {
        note(&(struct notes){study->sweep->trace.notes, study->results->input}, VMSIM_LEVEL_ERROR,
             0, "%s", cause);
    }
}

static void list_object(void *context, const struct placement_record *record)
{
    struct study *study = context;
    struct entropy_results *results = study->results;
    if (results->count == study->capacity) {
        struct entropy_object *objects =
            reallocarray(results->objects, 2 * study->capacity + 1, sizeof *objects);
        if (!objects) {
            fail(study, "out of memory");
            return;
        }
        results->objects = objects;
        study->capacity = 2 * study->capacity + 1;
    }
    results->objects[results->count++] =
        (struct entropy_object){.event = record->event, .size = record->size};
}

static void take_sample(void *context, const struct placement_record *record)
{
    struct sampling *sampling = context;
    const struct entropy_results *results = sampling->study->results;
    while (sampling->next < results->count &&
           results->objects[sampling->next].event < record->event) {
        sampling->next++;
    }
    if (sampling->next < results->count &&
        results->objects[sampling->next].event == record->event && !record->failed) {
        sampling->study->addresses[sampling->next * results->seeds + sampling->seed] =
            record->address;
    }
}

/* Returns the number of events. */
static uint64_t play(struct study *study, size_t seed,
                     void (*on_placement)(void *, const struct placement_record *), void *context)
{
    struct replay_options options = study->sweep->replay;
    options.policy = study->sweep->policies->config;
    options.seed += seed;
    options.on_placement = on_placement;
    options.context = context;
    options.addresses_only = true;
    options.memory_bytes = ARCH_MAX_PAGE_SIZE;
    struct metrics metrics = {0};
    struct replay *replay = replay_create(&options);
    if (!replay || spool_play(study->spool, replay, NULL) != 0) {
        fail(study, "out of memory, or the temporary file cannot be read");
    } else if (replay_error(replay)) {
        fail(study, replay_error(replay));
    } else {
        replay_finish(replay, &metrics);
    }
    if (replay) {
        replay_destroy(replay);
    }
    return metrics.of[METRIC_EVENTS].whole;
}

static void sample_seed(void *context, size_t seed)
{
    struct study *study = context;
    if (!atomic_load(&study->failed)) {
        play(study, seed, take_sample, &(struct sampling){study, seed, 0});
    }
}

/* Of an object's addresses, or of their distances from `base`'s. */
static struct entropy estimate(const uint64_t *addresses, const uint64_t *base, size_t seeds,
                               uint64_t *scratch, uint64_t *samples)
{
    *samples = 0;
    for (size_t seed = 0; seed < seeds; seed++) {
        if (addresses[seed] != 0 && (!base || base[seed] != 0)) {
            scratch[(*samples)++] = addresses[seed] - (base ? base[seed] : 0);
        }
    }
    return entropy_estimate(scratch, *samples);
}

static void assess_object(void *context, size_t index)
{
    struct study *study = context;
    const size_t seeds = study->results->seeds;
    struct entropy_object *object = &study->results->objects[index];
    const uint64_t *addresses = study->addresses + index * seeds;
    uint64_t *scratch = calloc(seeds, sizeof *scratch);
    if (!scratch) {
        fail(study, "out of memory");
        return;
    }
    uint64_t pairs;
    object->address = estimate(addresses, NULL, seeds, scratch, &object->samples);
    if (index > 0) {
        /* Knowing another address cannot make this one harder to guess. */
        const struct entropy distance =
            estimate(addresses, addresses - seeds, seeds, scratch, &pairs);
        object->given_previous = distance.bits < object->address.bits ? distance : object->address;
    }
    free(scratch);
}

static void sample_all(struct study *study)
{
    struct entropy_results *results = study->results;
    const uint64_t events = play(study, 0, list_object, study);
    if (results->seeds == 0) {
        results->seeds =
            max_u64(FEWEST_SEEDS, min_u64(USUAL_SEEDS, USUAL_EVENTS / max_u64(events, 1)));
    }
    if (results->count == 0 || results->seeds > MAX_SAMPLES / results->count) {
        fail(study, results->count ? "seeds times placements may be at most 2^29"
                                   : "the input leaves no address to the policy");
        return;
    }
    study->addresses = calloc(results->count * results->seeds, sizeof *study->addresses);
    if (!study->addresses) {
        fail(study, "out of memory");
        return;
    }
    in_parallel(study->sweep->jobs, results->seeds, sample_seed, study);
    in_parallel(study->sweep->jobs, results->count, assess_object, study);
    free(study->addresses);
}

bool entropy_measure(const struct sweep *sweep, struct entropy_results *results)
{
    *results = (struct entropy_results){sweep->inputs[0], sweep->policies->name, sweep->seed_count,
                                        NULL, 0};
    struct spool spool;
    spool_init(&spool);
    struct study study = {.sweep = sweep, .spool = &spool, .results = results};
    struct trace_summary summary;
    const bool read = spool_fill(&spool, results->input, &sweep->trace, &summary);
    if (read) {
        sample_all(&study);
    }
    spool_destroy(&spool);
    return read && !atomic_load(&study.failed);
}

bool entropy_summarise(const struct sweep *sweep, struct spool *spool, struct run *run)
{
    struct sweep one = *sweep;
    one.policies = run->policy;
    one.jobs = 1;
    struct entropy_results results = {run->input, run->policy->name, sweep->entropy_seeds, NULL, 0};
    struct study study = {.sweep = &one, .spool = spool, .results = &results};
    sample_all(&study);
    struct running_mean alone = {0};
    struct running_mean given = {0};
    for (size_t i = 0; i < results.count; i++) {
        mean_add(&alone, results.objects[i].address.bits);
        if (i > 0) {
            mean_add(&given, results.objects[i].given_previous.bits);
        }
    }
    run->metrics.of[METRIC_ENTROPY_BITS] = real_figure(alone.mean);
    run->metrics.of[METRIC_ENTROPY_GIVEN_PREVIOUS_BITS] =
        given.count > 0 ? real_figure(given.mean) : (struct figure){0};
    free(results.objects);
    return !atomic_load(&study.failed);
}
