#include "lab/results/merge_checks.h"

#include "lab/results/json_run.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_MISSING_NAMED = 20, FINGERPRINT_DIGITS = 16 };

static bool same_member(json_object *a, json_object *b, const char *key)
{
    return json_object_equal(json_object_object_get(a, key), json_object_object_get(b, key));
}

/* `found_in` has, for each shard, the path of the file that holds it, or null so far. */
static bool check_shard(const struct result_files *files, size_t file, const char **found_in,
                        uint64_t shards)
{
    const struct notes notes = result_file_notes(files, file);
    json_object *shard = result_file_part(files, file, "shard");
    json_object *first = result_file_part(files, 0, "shard");
    uint64_t number;
    if (!shard || !same_member(shard, first, "sweep") || !same_member(shard, first, "count")) {
        return note_error(&notes, "mismatched shard: it is not from the same sweep as %s",
                          files->paths[0]);
    }
    if (!json_whole(json_object_object_get(shard, "number"), &number) || number == 0 ||
        number > shards) {
        return note_error(&notes, MALFORMED);
    }
    if (found_in[number - 1]) {
        return note_error(&notes, "repeated shard %" PRIu64 "/%" PRIu64 ": it is also in %s",
                          number, shards, found_in[number - 1]);
    }
    found_in[number - 1] = files->paths[file];
    return true;
}

static bool none_missing(const struct result_files *files, const char *const *found_in,
                         uint64_t shards)
{
    const struct notes notes = {files->notes, NULL};
    uint64_t missing = 0;
    for (uint64_t number = 1; number <= shards; number++) {
        if (!found_in[number - 1] && ++missing <= MAX_MISSING_NAMED) {
            note_error(&notes, "missing shard %" PRIu64 "/%" PRIu64, number, shards);
        }
    }
    if (missing > MAX_MISSING_NAMED) {
        note_error(&notes, "%" PRIu64 " shards are missing in all", missing);
    }
    return missing == 0;
}

bool check_shards(const struct result_files *files)
{
    uint64_t shards;
    if (!json_whole(json_object_object_get(result_file_part(files, 0, "shard"), "count"),
                    &shards) ||
        shards == 0 || shards > MAX_SHARDS) {
        return result_file_reject(files, 0, MALFORMED);
    }
    const char **found_in = calloc(shards, sizeof *found_in);
    if (!found_in) {
        return result_file_reject(files, 0, "out of memory");
    }
    bool ok = true;
    for (size_t file = 0; file < files->count; file++) {
        ok &= check_shard(files, file, found_in, shards);
    }
    ok &= none_missing(files, found_in, shards);
    free(found_in);
    return ok;
}

bool check_shard_inputs(const struct result_files *files, const vmsim_results_t *results)
{
    const vmsim_run_t *previous = NULL;
    for (size_t i = 0; i < results_count(results); i++) {
        const vmsim_run_t *run = &results->runs[i];
        if (run->finished && previous && previous->input == run->input &&
            previous->conditions.workload_seed == run->conditions.workload_seed &&
            previous->metrics.of[METRIC_EVENTS].whole != run->metrics.of[METRIC_EVENTS].whole) {
            return note_error(&(struct notes){files->notes, run->input},
                              "mismatched shards: they did not read the same events from it");
        }
        previous = run->finished ? run : previous;
    }
    return true;
}

static bool read_fingerprint(json_object *entry, uint64_t *fingerprint)
{
    const char *digits =
        json_object_get_string(json_member(entry, "fingerprint", json_type_string));
    const bool ok = digits && strlen(digits) == FINGERPRINT_DIGITS &&
                    strspn(digits, "0123456789abcdef") == FINGERPRINT_DIGITS;
    *fingerprint = ok ? strtoull(digits, NULL, 16) : 0;
    return ok;
}

static bool take_build(const struct result_files *files, size_t file, json_object *entry,
                       struct plugin_builds *builds)
{
    const struct notes notes = result_file_notes(files, file);
    const char *path = json_object_get_string(json_member(entry, "path", json_type_string));
    uint64_t fingerprint;
    if (!path || !read_fingerprint(entry, &fingerprint)) {
        return note_error(&notes, MALFORMED);
    }
    const struct plugin_build *earlier = plugin_builds_find(builds, path);
    if (!earlier) {
        return plugin_builds_add(builds, path, fingerprint) || note_error(&notes, "out of memory");
    }
    return earlier->fingerprint == fingerprint ||
           note_error(&notes,
                      "mismatched plug-in: an earlier file's runs come from another build of %s",
                      path);
}

/* The first policy among a file's runs that is a plug-in, or null. */
static const char *first_plugin(const struct result_files *files, size_t file)
{
    json_object *runs = result_file_part(files, file, "runs");
    for (size_t i = 0; i < json_object_array_length(runs); i++) {
        const char *policy = json_object_get_string(
            json_member(json_object_array_get_idx(runs, i), "policy", json_type_string));
        if (policy && strchr(policy, '/')) {
            return policy;
        }
    }
    return NULL;
}

/* Release 0.1.0 named no builds. Its files still merge, but nobody can vouch for the mixture. */
static bool names_its_builds(const struct result_files *files, size_t file)
{
    const char *plugin =
        result_file_part(files, file, "plugins") ? NULL : first_plugin(files, file);
    if (plugin && files->count > 1) {
        const struct notes notes = result_file_notes(files, file);
        note(&notes, VMSIM_LEVEL_NOTE, 0,
             "it does not say which build of %s made its runs, so that is not checked", plugin);
    }
    return !plugin;
}

bool check_plugins(const struct result_files *files, struct plugin_builds *builds)
{
    bool all_named = true;
    for (size_t file = 0; file < files->count; file++) {
        json_object *list = result_file_part(files, file, "plugins");
        if (list && !json_object_is_type(list, json_type_array)) {
            return result_file_reject(files, file, MALFORMED);
        }
        for (size_t i = 0; list && i < json_object_array_length(list); i++) {
            if (!take_build(files, file, json_object_array_get_idx(list, i), builds)) {
                return false;
            }
        }
        all_named = all_named && names_its_builds(files, file);
    }
    if (!all_named) {
        plugin_builds_truncate(builds, 0);
    }
    return true;
}
