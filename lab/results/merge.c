#include "lab/results/merge.h"

#include "base/arith.h"
#include "lab/results/json_run.h"
#include "lab/results/result_file.h"
#include "trace/io/notes.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define MALFORMED "this is not a result file of vmsim, or it has been damaged"

/* Each input, policy and seed gets a place, so a short file could otherwise ask for gigabytes. */
enum { FEW_PLACES = 1 << 16, MAX_PLACES_FOR_A_RUN = 1024 };

enum { MAX_MISSING_NAMED = 20 };

struct job {
    struct merged *merged;
    char *const *paths;
    size_t count;
    struct note_sink messages;
    uint64_t first_seed; /* of shards, whose seeds are consecutive */
    uint64_t *seeds;     /* of other files: those that occur, in order */
    uint64_t seed_count;
    json_object *input_places; /* of other files: each name's place in its list */
    json_object *policy_places;
};

static bool reject(const struct job *job, size_t file, const char *problem)
{
    note(&(struct notes){job->messages, job->paths[file]}, VMSIM_LEVEL_ERROR, 0, "%s", problem);
    return false;
}

static bool reject_field(const struct job *job, size_t file, size_t run, const char *field)
{
    note(&(struct notes){job->messages, job->paths[file]}, VMSIM_LEVEL_ERROR, 0,
         "in run %zu, \"%s\" is not a number of the kind that vmsim writes", run + 1, field);
    return false;
}

static bool read_document(const struct job *job, size_t index)
{
    json_object *document;
    const char *problem = result_file_read(job->paths[index], &document);
    if (json_object_array_add(job->merged->documents, document) != 0) {
        json_object_put(document);
        problem = "out of memory";
    }
    return !problem || reject(job, index, problem);
}

static json_object *part_of(const struct job *job, size_t file, const char *key)
{
    return json_object_object_get(json_object_array_get_idx(job->merged->documents, file), key);
}

static size_t count_runs(const struct job *job)
{
    size_t count = 0;
    for (size_t file = 0; file < job->count; file++) {
        count += json_object_array_length(part_of(job, file, "runs"));
    }
    return count;
}

static bool same_member(json_object *a, json_object *b, const char *key)
{
    return json_object_equal(json_object_object_get(a, key), json_object_object_get(b, key));
}

/* `seen` has, for each shard, the number of its file plus 1. */
static bool check_shard(const struct job *job, size_t file, size_t *seen, uint64_t shards)
{
    const struct notes notes = {job->messages, job->paths[file]};
    json_object *shard = part_of(job, file, "shard");
    json_object *first = part_of(job, 0, "shard");
    uint64_t number;
    if (!shard || !same_member(shard, first, "sweep") || !same_member(shard, first, "count")) {
        note(&notes, VMSIM_LEVEL_ERROR, 0, "mismatched shard: it is not from the same sweep as %s",
             job->paths[0]);
        return false;
    }
    if (!json_whole(json_object_object_get(shard, "number"), &number) || number == 0 ||
        number > shards) {
        return reject(job, file, MALFORMED);
    }
    if (seen[number - 1]) {
        note(&notes, VMSIM_LEVEL_ERROR, 0,
             "repeated shard %" PRIu64 "/%" PRIu64 ": it is also in %s", number, shards,
             job->paths[seen[number - 1] - 1]);
        return false;
    }
    seen[number - 1] = file + 1;
    return true;
}

static bool check_shards(const struct job *job)
{
    uint64_t shards;
    const bool sane =
        json_whole(json_object_object_get(part_of(job, 0, "shard"), "count"), &shards) &&
        shards > 0 && shards <= MAX_SHARDS;
    size_t *seen = sane ? calloc(shards, sizeof *seen) : NULL;
    if (!seen) {
        return reject(job, 0, MALFORMED);
    }
    bool ok = true;
    for (size_t file = 0; file < job->count; file++) {
        ok &= check_shard(job, file, seen, shards);
    }
    uint64_t missing = 0;
    for (uint64_t number = 1; number <= shards; number++) {
        if (!seen[number - 1] && ++missing <= MAX_MISSING_NAMED) {
            note(&(struct notes){job->messages, NULL}, VMSIM_LEVEL_ERROR, 0,
                 "missing shard %" PRIu64 "/%" PRIu64 "", number, shards);
        }
    }
    if (missing > MAX_MISSING_NAMED) {
        note(&(struct notes){job->messages, NULL}, VMSIM_LEVEL_ERROR, 0,
             "%" PRIu64 " shards are missing in all", missing);
    }
    free(seen);
    return ok && missing == 0;
}

/* Adds the name to the list if it is new. False if memory is short. */
static bool enrol(json_object *list, json_object *places, json_object *name)
{
    const char *text = json_object_get_string(name);
    if (json_object_object_get_ex(places, text, NULL)) {
        return true;
    }
    json_object *place = json_object_new_uint64(json_object_array_length(list));
    if (!place || json_object_object_add(places, text, place) != 0) {
        json_object_put(place);
        return false;
    }
    return json_object_array_add(list, name) == 0 && json_object_get(name);
}

static size_t place_of(json_object *places, json_object *run, const char *key)
{
    const char *name = json_object_get_string(json_object_object_get(run, key));
    return json_object_get_uint64(json_object_object_get(places, name));
}

/* A shard says what the whole sweep was. */
static bool take_axes_from_shard(struct job *job)
{
    json_object *shard = part_of(job, 0, "shard");
    job->merged->inputs = json_object_get(json_member(shard, "inputs", json_type_array));
    job->merged->policy_names = json_object_get(json_member(shard, "policies", json_type_array));
    const bool ok = json_whole(json_object_object_get(shard, "first_seed"), &job->first_seed) &&
                    json_whole(json_object_object_get(shard, "seeds"), &job->seed_count) &&
                    job->seed_count > 0 && job->seed_count - 1 <= UINT64_MAX - job->first_seed &&
                    job->merged->inputs && job->merged->policy_names;
    return ok || reject(job, 0, MALFORMED);
}

static void keep_distinct_seeds(struct job *job, size_t count)
{
    qsort(job->seeds, count, sizeof *job->seeds, compare_u64);
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || job->seeds[i] != job->seeds[job->seed_count - 1]) {
            job->seeds[job->seed_count++] = job->seeds[i];
        }
    }
}

/* Other files have only their runs to go by. */
static bool take_axes_from_runs(struct job *job)
{
    job->merged->inputs = json_object_new_array();
    job->merged->policy_names = json_object_new_array();
    job->input_places = json_object_new_object();
    job->policy_places = json_object_new_object();
    const size_t count = count_runs(job);
    job->seeds = calloc(count + 1, sizeof *job->seeds);
    if (!job->seeds || !job->merged->inputs || !job->merged->policy_names || !job->input_places ||
        !job->policy_places) {
        return reject(job, 0, "out of memory");
    }
    uint64_t *seed = job->seeds;
    for (size_t file = 0; file < job->count; file++) {
        json_object *runs = part_of(job, file, "runs");
        if (part_of(job, file, "shard")) {
            return reject(job, file, "mismatched shard: the first file is not a shard");
        }
        for (size_t i = 0; i < json_object_array_length(runs); i++) {
            json_object *run = json_object_array_get_idx(runs, i);
            if (!json_whole(json_object_object_get(run, "seed"), seed++)) {
                return reject_field(job, file, i, "seed");
            }
            json_object *input = json_member(run, "input", json_type_string);
            json_object *policy = json_member(run, "policy", json_type_string);
            if (!input || !policy) {
                return reject(job, file, MALFORMED);
            }
            if (!enrol(job->merged->inputs, job->input_places, input) ||
                !enrol(job->merged->policy_names, job->policy_places, policy)) {
                return reject(job, file, "out of memory");
            }
        }
    }
    keep_distinct_seeds(job, count);
    return count > 0 || reject(job, 0, "there are no runs");
}

static const char *name_at(json_object *list, size_t place)
{
    json_object *name = json_object_array_get_idx(list, place);
    return json_object_is_type(name, json_type_string) ? json_object_get_string(name) : NULL;
}

static bool lay_out(const struct job *job)
{
    struct merged *merged = job->merged;
    struct results *results = &merged->results;
    results->inputs = json_object_array_length(merged->inputs);
    results->policies = json_object_array_length(merged->policy_names);
    results->seeds = job->seed_count;
    const uint64_t count = saturating_multiply(results->inputs * results->policies, results->seeds);
    if (count == 0 || count > FEW_PLACES + MAX_PLACES_FOR_A_RUN * count_runs(job)) {
        return reject(job, 0,
                      count == 0
                          ? "there are no runs"
                          : "under 0.1% of the combinations of input, policy and seed have a run");
    }
    merged->policies = calloc(results->policies, sizeof *merged->policies);
    results->runs = calloc(count, sizeof *results->runs);
    for (size_t i = 0; merged->policies && results->runs && i < count; i++) {
        const size_t policy = i / results->seeds % results->policies;
        merged->policies[policy].name = name_at(merged->policy_names, policy);
        results->runs[i].policy = &merged->policies[policy];
        results->runs[i].seed =
            job->seeds ? job->seeds[i % results->seeds] : job->first_seed + i % results->seeds;
        results->runs[i].input = name_at(merged->inputs, i / results->seeds / results->policies);
        if (!results->runs[i].input || !merged->policies[policy].name) {
            return reject(job, 0, MALFORMED);
        }
    }
    return (merged->policies && results->runs) || reject(job, 0, "out of memory");
}

static bool index_of(const struct job *job, size_t file, size_t position, uint64_t *index)
{
    const struct merged *merged = job->merged;
    json_object *shard = part_of(job, file, "shard");
    if (shard) {
        json_object *indexes = json_member(shard, "indexes", json_type_array);
        return indexes && json_whole(json_object_array_get_idx(indexes, position), index) &&
               *index < results_count(&merged->results);
    }
    json_object *run = json_object_array_get_idx(part_of(job, file, "runs"), position);
    const struct run *first =
        results_at(&merged->results, place_of(job->input_places, run, "input"),
                   place_of(job->policy_places, run, "policy"));
    const uint64_t seed = json_object_get_uint64(json_object_object_get(run, "seed"));
    const uint64_t *place =
        job->seeds ? bsearch(&seed, job->seeds, job->seed_count, sizeof seed, compare_u64) : NULL;
    *index = place ? (uint64_t)(first - merged->results.runs) + (uint64_t)(place - job->seeds) : 0;
    return place != NULL;
}

static bool take_runs(const struct job *job, size_t file)
{
    struct results *results = &job->merged->results;
    json_object *runs = part_of(job, file, "runs");
    for (size_t i = 0; i < json_object_array_length(runs); i++) {
        json_object *run = json_object_array_get_idx(runs, i);
        uint64_t index;
        if (!index_of(job, file, i, &index)) {
            return reject(job, file, MALFORMED);
        }
        if (results->runs[index].finished) {
            return reject(job, file, "repeated run: an input, policy and seed has come before");
        }
        const char *wrong_field;
        if (!json_to_run(run, &results->runs[index], &wrong_field)) {
            return reject_field(job, file, i, wrong_field);
        }
        results->timed |=
            json_object_object_get_ex(run, metric_table[METRIC_NS_PER_PLACEMENT].name, NULL);
    }
    return true;
}

/* A pipe has no size to name it by, so this is all that shows if shards read different ones. */
static bool inputs_agree(const struct job *job)
{
    const struct results *results = &job->merged->results;
    const struct run *previous = NULL;
    for (const struct run *run = results->runs; run < results->runs + results_count(results);
         run++) {
        if (run->finished && previous && previous->input == run->input &&
            previous->metrics.of[METRIC_EVENTS].whole != run->metrics.of[METRIC_EVENTS].whole) {
            note(&(struct notes){job->messages, run->input}, VMSIM_LEVEL_ERROR, 0,
                 "mismatched shards: they did not read the same events from it");
            return false;
        }
        previous = run->finished ? run : previous;
    }
    return true;
}

static void point_out_failed_runs(const struct job *job)
{
    const struct results *results = &job->merged->results;
    size_t failed = 0;
    for (size_t i = 0; i < results_count(results); i++) {
        failed += !results->runs[i].finished;
    }
    if (failed > 0) {
        note(&(struct notes){job->messages, NULL}, VMSIM_LEVEL_WARNING, 0,
             "%zu run(s) failed in their shards, and are left out", failed);
    }
}

bool merge_files(struct merged *merged, char *const *paths, size_t count, struct note_sink messages)
{
    *merged = (struct merged){.documents = json_object_new_array()};
    struct job job = {.merged = merged, .paths = paths, .count = count, .messages = messages};
    bool ok = merged->documents || reject(&job, 0, "out of memory");
    for (size_t file = 0; merged->documents && file < count; file++) {
        ok &= read_document(&job, file);
    }
    const bool sharded = ok && part_of(&job, 0, "shard");
    ok = ok &&
         (sharded ? check_shards(&job) && take_axes_from_shard(&job) : take_axes_from_runs(&job)) &&
         lay_out(&job);
    for (size_t file = 0; ok && file < count; file++) {
        ok = take_runs(&job, file);
    }
    ok = ok && (!sharded || inputs_agree(&job));
    if (ok && sharded) {
        point_out_failed_runs(&job);
    }
    free(job.seeds);
    json_object_put(job.input_places);
    json_object_put(job.policy_places);
    return ok;
}

void merge_destroy(struct merged *merged)
{
    free(merged->results.runs);
    free(merged->policies);
    json_object_put(merged->inputs);
    json_object_put(merged->policy_names);
    json_object_put(merged->documents);
}
