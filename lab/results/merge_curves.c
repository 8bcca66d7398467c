#include "lab/results/merge_curves.h"

#include "lab/results/json_values.h"

#include <string.h>

/* One file's curves on their way into the merged results. */
struct source {
    const struct result_files *files;
    size_t file;
    const size_t *source_files;
    const vmsim_results_t *results;
};

static bool has_whole_row(const struct source *source, size_t first)
{
    bool whole = true;
    for (size_t i = first; i < first + source->results->seeds; i++) {
        whole &= source->results->runs[i].finished && source->source_files[i] == source->file;
    }
    return whole;
}

/* The run that is to keep the curve, or null. An input has a curve for each target, in order. */
static vmsim_run_t *keeper_of(const struct source *source, const char *input, const char *policy)
{
    const vmsim_results_t *results = source->results;
    for (size_t i = 0; i < results_count(results); i += results->seeds) {
        vmsim_run_t *run = &results->runs[i];
        if (run->space_curve.count == 0 && strcmp(run->input, input) == 0 &&
            strcmp(run->policy->name, policy) == 0 && has_whole_row(source, i) &&
            run->metrics.of[METRIC_SPACE_RATIO].known) {
            return run;
        }
    }
    return NULL;
}

static bool take_points(const struct source *source, json_object *points, struct space_curve *curve)
{
    uint64_t previous_size = 0;
    for (size_t i = 0; i < json_object_array_length(points); i++) {
        json_object *object = json_object_array_get_idx(points, i);
        vmsim_space_point_t point;
        if (!json_whole(json_object_object_get(object, "size_bytes"), &point.size_bytes) ||
            !json_whole(json_object_object_get(object, "failed_seeds"), &point.failed_seeds) ||
            point.size_bytes <= previous_size || point.failed_seeds > source->results->seeds) {
            return result_file_reject(source->files, source->file, MALFORMED);
        }
        if (!space_curve_add(curve, point)) {
            return result_file_reject(source->files, source->file, "out of memory");
        }
        previous_size = point.size_bytes;
    }
    return true;
}

static bool take_curve(const struct source *source, json_object *curve, size_t *left_out)
{
    const char *input = json_object_get_string(json_member(curve, "input", json_type_string));
    const char *policy = json_object_get_string(json_member(curve, "policy", json_type_string));
    json_object *points = json_member(curve, "points", json_type_array);
    uint64_t seeds;
    if (!input || !policy || !points ||
        !json_whole(json_object_object_get(curve, "seeds"), &seeds)) {
        return result_file_reject(source->files, source->file, MALFORMED);
    }
    vmsim_run_t *keeper = seeds == source->results->seeds ? keeper_of(source, input, policy) : NULL;
    *left_out += keeper == NULL;
    return !keeper || take_points(source, points, &keeper->space_curve);
}

static bool take_curves(const struct source *source, json_object *curves)
{
    if (!json_object_is_type(curves, json_type_array)) {
        return result_file_reject(source->files, source->file, MALFORMED);
    }
    size_t left_out = 0;
    for (size_t i = 0; i < json_object_array_length(curves); i++) {
        if (!take_curve(source, json_object_array_get_idx(curves, i), &left_out)) {
            return false;
        }
    }
    if (left_out > 0) {
        const struct notes notes = result_file_notes(source->files, source->file);
        note(&notes, VMSIM_LEVEL_NOTE, 0,
             "%zu of its curves cover only some of the merged seeds, and are left out", left_out);
    }
    return true;
}

bool merge_curves(const struct result_files *files, const size_t *source_files,
                  const vmsim_results_t *results)
{
    bool ok = true;
    for (size_t file = 0; ok && file < files->count; file++) {
        json_object *curves = result_file_part(files, file, SPACE_CURVES_KEY);
        ok = !curves || take_curves(&(struct source){files, file, source_files, results}, curves);
    }
    return ok;
}
