/*
 * Joins result files into one grid. Shards describe the grid of their sweep, and give each run's
 * index in it. For other files the grid is every input, policy and seed that their runs mention,
 * and an input has an index for each target that it was run on.
 */
#include "lab/results/json_conditions.h"
#include "lab/results/json_run.h"
#include "lab/results/labels.h"
#include "lab/results/merge_checks.h"
#include "lab/results/merge_curves.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The grid has a cell for every combination, so a short file could otherwise ask for gigabytes. */
enum { FEW_CELLS = 1 << 16, MAX_CELLS_FOR_A_RUN = 1024 };

enum { TARGET_SIZE = 80 };

/* The inputs or the policies. */
struct axis {
    json_object *names;   /* an array */
    json_object *indexes; /* from each key to its index there. Null for shards */
};

struct merge {
    struct result_files files;
    bool sharded;
    struct axis inputs;
    struct axis policies;
    json_object *targets; /* from each input to its one target as text, or to "" if it has more */
    uint64_t first_seed;  /* of shards, whose seeds are consecutive */
    uint64_t *seeds;      /* of other files: those that occur, ascending */
    uint64_t seed_count;
    vmsim_results_t *results;
    size_t *source_files; /* for each finished run, the file that it came from */
};

static bool reject(const struct merge *merge, size_t file, const char *problem)
{
    return result_file_reject(&merge->files, file, problem);
}

static bool reject_field(const struct merge *merge, size_t file, size_t run, const char *field)
{
    const struct notes notes = result_file_notes(&merge->files, file);
    return note_error(&notes, "in run %zu, \"%s\" is not a number of the kind that vmsim writes",
                      run + 1, field);
}

static json_object *runs_of(const struct merge *merge, size_t file)
{
    return result_file_part(&merge->files, file, "runs");
}

static size_t count_runs(const struct merge *merge)
{
    size_t count = 0;
    for (size_t file = 0; file < merge->files.count; file++) {
        count += json_object_array_length(runs_of(merge, file));
    }
    return count;
}

static bool axis_create(struct axis *axis)
{
    *axis = (struct axis){json_object_new_array(), json_object_new_object()};
    return axis->names && axis->indexes;
}

static void axis_destroy(const struct axis *axis)
{
    json_object_put(axis->names);
    json_object_put(axis->indexes);
}

/* Adds the name if the key is new. False if memory is short. */
static bool axis_add(const struct axis *axis, const char *key, json_object *name)
{
    if (json_object_object_get_ex(axis->indexes, key, NULL)) {
        return true;
    }
    json_object *index = json_object_new_uint64(json_object_array_length(axis->names));
    if (!index || json_object_object_add(axis->indexes, key, index) != 0) {
        json_object_put(index);
        return false;
    }
    return json_object_array_add(axis->names, name) == 0 && json_object_get(name);
}

static size_t axis_index(const struct axis *axis, const char *key)
{
    return json_object_get_uint64(json_object_object_get(axis->indexes, key));
}

/* Empty if the run names no target. */
static const char *spell_target(json_object *run, char text[TARGET_SIZE])
{
    vmsim_conditions_t conditions;
    text[0] = '\0';
    if (json_to_conditions(run, &conditions) && conditions.arch[0] != '\0') {
        snprintf(text, TARGET_SIZE, "%s %" PRIx64 " %" PRIx64, conditions.arch,
                 conditions.range.start, conditions.range.end);
    }
    return text;
}

static const char *name_in(json_object *run, const char *key)
{
    return json_object_get_string(json_member(run, key, json_type_string));
}

/* False if memory is short. */
static bool collect_targets(const struct merge *merge, size_t file)
{
    json_object *runs = runs_of(merge, file);
    for (size_t i = 0; i < json_object_array_length(runs); i++) {
        json_object *run = json_object_array_get_idx(runs, i);
        const char *input = name_in(run, "input");
        char target[TARGET_SIZE];
        if (!input || spell_target(run, target)[0] == '\0') {
            continue;
        }
        const char *earlier = name_in(merge->targets, input);
        json_object *sole =
            json_object_new_string(!earlier || strcmp(earlier, target) == 0 ? target : "");
        if (!sole || json_object_object_add(merge->targets, input, sole) != 0) {
            json_object_put(sole);
            return false;
        }
    }
    return true;
}

/*
 * The caller frees the key, which is null if memory is short. A run from release 0.1.0 names no
 * target, and joins its input's other runs if they all have the same one.
 */
static char *input_key(const struct merge *merge, json_object *run)
{
    const char *input = name_in(run, "input");
    const char *sole = name_in(merge->targets, input);
    char target[TARGET_SIZE];
    char *key;
    return asprintf(&key, "%s\n%s", sole && sole[0] != '\0' ? sole : spell_target(run, target),
                    input) < 0
               ? NULL
               : key;
}

static bool take_axes_from_shard(struct merge *merge)
{
    json_object *shard = result_file_part(&merge->files, 0, "shard");
    merge->inputs.names = json_object_get(json_member(shard, "inputs", json_type_array));
    merge->policies.names = json_object_get(json_member(shard, "policies", json_type_array));
    const bool ok = json_whole(json_object_object_get(shard, "first_seed"), &merge->first_seed) &&
                    json_whole(json_object_object_get(shard, "seeds"), &merge->seed_count) &&
                    merge->seed_count > 0 &&
                    merge->seed_count - 1 <= UINT64_MAX - merge->first_seed &&
                    merge->inputs.names && merge->policies.names;
    return ok || reject(merge, 0, MALFORMED);
}

static void keep_distinct_seeds(struct merge *merge)
{
    const size_t count = merge->seed_count;
    qsort(merge->seeds, count, sizeof *merge->seeds, compare_u64);
    merge->seed_count = 0;
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || merge->seeds[i] != merge->seeds[merge->seed_count - 1]) {
            merge->seeds[merge->seed_count++] = merge->seeds[i];
        }
    }
}

static bool extend_axes(struct merge *merge, size_t file)
{
    json_object *runs = runs_of(merge, file);
    if (result_file_part(&merge->files, file, "shard")) {
        return reject(merge, file, "mismatched shard: the first file is not a shard");
    }
    for (size_t i = 0; i < json_object_array_length(runs); i++) {
        json_object *run = json_object_array_get_idx(runs, i);
        if (!json_whole(json_object_object_get(run, "seed"), &merge->seeds[merge->seed_count++])) {
            return reject_field(merge, file, i, "seed");
        }
        json_object *input = json_member(run, "input", json_type_string);
        json_object *policy = json_member(run, "policy", json_type_string);
        if (!input || !policy) {
            return reject(merge, file, MALFORMED);
        }
        char *key = input_key(merge, run);
        const bool added = key && axis_add(&merge->inputs, key, input) &&
                           axis_add(&merge->policies, json_object_get_string(policy), policy);
        free(key);
        if (!added) {
            return reject(merge, file, "out of memory");
        }
    }
    return true;
}

static bool take_axes_from_runs(struct merge *merge)
{
    merge->seeds = calloc(count_runs(merge) + 1, sizeof *merge->seeds);
    merge->targets = json_object_new_object();
    bool ok = merge->seeds && merge->targets && axis_create(&merge->inputs) &&
              axis_create(&merge->policies);
    for (size_t file = 0; ok && file < merge->files.count; file++) {
        ok = collect_targets(merge, file);
    }
    if (!ok) {
        return reject(merge, 0, "out of memory");
    }
    for (size_t file = 0; file < merge->files.count; file++) {
        if (!extend_axes(merge, file)) {
            return false;
        }
    }
    keep_distinct_seeds(merge);
    return true;
}

static bool copy_names(const struct merge *merge, const struct axis *axis,
                       bool (*set_name)(vmsim_results_t *results, size_t index, const char *name))
{
    for (size_t i = 0; i < json_object_array_length(axis->names); i++) {
        json_object *name = json_object_array_get_idx(axis->names, i);
        if (!json_object_is_type(name, json_type_string)) {
            return reject(merge, 0, MALFORMED);
        }
        if (!set_name(merge->results, i, json_object_get_string(name))) {
            return reject(merge, 0, "out of memory");
        }
    }
    return true;
}

static bool create_grid(struct merge *merge)
{
    const size_t inputs = json_object_array_length(merge->inputs.names);
    const size_t policies = json_object_array_length(merge->policies.names);
    const uint64_t cells = saturating_multiply(inputs * policies, merge->seed_count);
    if (cells == 0) {
        return reject(merge, 0, "there are no runs");
    }
    if (cells > FEW_CELLS + MAX_CELLS_FOR_A_RUN * count_runs(merge)) {
        return reject(merge, 0,
                      "under 0.1% of the combinations of input, policy and seed have a run");
    }
    merge->results = results_create(inputs, policies, merge->seed_count);
    merge->source_files = calloc(cells, sizeof *merge->source_files);
    if (!merge->results || !merge->source_files) {
        return reject(merge, 0, "out of memory");
    }
    merge->results->first_release = true;
    for (size_t i = 0; i < cells; i++) {
        const size_t seed = i % merge->seed_count;
        merge->results->runs[i].seed =
            merge->sharded ? merge->first_seed + seed : merge->seeds[seed];
    }
    return copy_names(merge, &merge->inputs, results_name_input) &&
           copy_names(merge, &merge->policies, results_name_policy);
}

/* The cell for the run at `position` in a file's list, or null if the file gives a wrong one. */
static vmsim_run_t *cell_for(const struct merge *merge, size_t file, size_t position)
{
    if (merge->sharded) {
        json_object *indexes =
            json_member(result_file_part(&merge->files, file, "shard"), "indexes", json_type_array);
        uint64_t index;
        return indexes && json_whole(json_object_array_get_idx(indexes, position), &index) &&
                       index < results_count(merge->results)
                   ? &merge->results->runs[index]
                   : NULL;
    }
    json_object *run = json_object_array_get_idx(runs_of(merge, file), position);
    char *key = input_key(merge, run);
    if (!key) {
        return NULL;
    }
    vmsim_run_t *row = results_row(merge->results, axis_index(&merge->inputs, key),
                                   axis_index(&merge->policies, name_in(run, "policy")));
    free(key);
    const uint64_t seed = json_object_get_uint64(json_object_object_get(run, "seed"));
    const uint64_t *found =
        bsearch(&seed, merge->seeds, merge->seed_count, sizeof seed, compare_u64);
    return found ? row + (found - merge->seeds) : NULL;
}

/*
 * Release 0.1.0 wrote a run twice if its policy or input was named twice, so a file may repeat its
 * own runs. A repeat from another file, or with other figures, is an error.
 */
static bool take_runs(const struct merge *merge, size_t file)
{
    json_object *runs = runs_of(merge, file);
    size_t repeats = 0;
    for (size_t i = 0; i < json_object_array_length(runs); i++) {
        json_object *object = json_object_array_get_idx(runs, i);
        vmsim_run_t *cell = cell_for(merge, file, i);
        if (!cell || !json_to_parameters(object, merge->results, cell)) {
            return reject(merge, file, MALFORMED);
        }
        vmsim_run_t run = *cell;
        const char *wrong_field;
        if (!json_to_run(object, &run, &wrong_field)) {
            return reject_field(merge, file, i, wrong_field);
        }
        size_t *source = &merge->source_files[cell - merge->results->runs];
        if (cell->finished && (*source != file || !runs_have_same_figures(cell, &run))) {
            breakdown_destroy(&run.breakdown);
            return reject(merge, file, "repeated run: an input, policy and seed has come before");
        }
        repeats += cell->finished;
        breakdown_destroy(&cell->breakdown);
        *cell = run;
        *source = file;
        merge->results->first_release &=
            !json_object_object_get_ex(object, metric_table[METRIC_FINAL_MAPPINGS].name, NULL);
        for (enum metric metric = 0; metric < METRIC_COUNT; metric++) {
            merge->results->has_optional[metric] |=
                metric_is_optional(metric) &&
                json_object_object_get_ex(object, metric_table[metric].name, NULL);
        }
    }
    if (repeats > 0) {
        const struct notes notes = result_file_notes(&merge->files, file);
        note(&notes, VMSIM_LEVEL_NOTE, 0, "%zu run(s) repeat earlier ones in it, and count once",
             repeats);
    }
    return true;
}

static void point_out_failed_runs(const struct merge *merge)
{
    size_t failed = 0;
    for (size_t i = 0; i < results_count(merge->results); i++) {
        failed += !merge->results->runs[i].finished;
    }
    if (failed > 0) {
        note(&(struct notes){merge->files.notes, NULL}, VMSIM_LEVEL_WARNING, 0,
             "%zu run(s) failed in their shards, and are left out", failed);
    }
}

static bool fill_grid(struct merge *merge)
{
    merge->sharded = result_file_part(&merge->files, 0, "shard") != NULL;
    bool ok = merge->sharded ? check_shards(&merge->files) && take_axes_from_shard(merge)
                             : take_axes_from_runs(merge);
    ok = ok && create_grid(merge);
    for (size_t file = 0; ok && file < merge->files.count; file++) {
        ok = take_runs(merge, file);
    }
    if (ok && merge->sharded) {
        if (!check_shard_inputs(&merge->files, merge->results)) {
            return false;
        }
        point_out_failed_runs(merge);
    }
    return ok && merge_curves(&merge->files, merge->source_files, merge->results) &&
           (results_label_inputs(merge->results) || reject(merge, 0, "out of memory"));
}

vmsim_status_t vmsim_results_read(const char *const *paths, size_t count, vmsim_note_fn *on_note,
                                  void *context, vmsim_results_t **results)
{
    bool valid = results && paths && count > 0;
    for (size_t i = 0; valid && i < count; i++) {
        valid = paths[i] != NULL;
    }
    if (!valid) {
        return VMSIM_INVALID_ARGS;
    }
    struct merge merge = {.files = {paths, count, {on_note, context}, NULL}};
    struct plugin_builds plugins = {0};
    const bool ok = result_files_read(&merge.files) && check_plugins(&merge.files, &plugins) &&
                    fill_grid(&merge);
    if (ok) {
        merge.results->plugins = plugins;
    } else {
        plugin_builds_destroy(&plugins);
        vmsim_results_destroy(merge.results);
    }
    *results = ok ? merge.results : NULL;
    free(merge.source_files);
    free(merge.seeds);
    json_object_put(merge.targets);
    axis_destroy(&merge.inputs);
    axis_destroy(&merge.policies);
    json_object_put(merge.files.documents);
    return ok ? VMSIM_OK : VMSIM_BAD_STATE;
}
