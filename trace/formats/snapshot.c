#include "trace/formats/snapshot.h"

#include "trace/events/limits.h"

#include <stdlib.h>
#include <string.h>

struct listed_mapping {
    vmsim_range_t range;
    struct content content;
    uint32_t path; /* as in a call */
    uint64_t line;
    size_t run; /* counts the falls in the addresses, up to this mapping */
};

struct call snapshot_call(vmsim_range_t range, struct content content, uint64_t number)
{
    /* All files get one number, which no descriptor has. The merge keys already tell them apart. */
    content.file = INT32_MAX;
    content.merge_key = number & INT32_MAX;
    return (struct call){.kind = CALL_MMAP,
                         .flags = CALL_FIXED,
                         .address = range.start,
                         .result = range.start,
                         .length = range_size(range),
                         .content = content};
}

static bool make_room(struct snapshots *snapshots, uint64_t line)
{
    if (snapshots->count < snapshots->capacity) {
        return true;
    }
    if (snapshots->count >= MAX_MAPPINGS) {
        note(snapshots->sink->notes, VMSIM_LEVEL_ERROR, line, PAST_LIMIT(MAX_MAPPINGS, "mappings"));
        return false;
    }
    const size_t capacity = max_u64(snapshots->capacity * 2, 64);
    struct listed_mapping *grown = reallocarray(snapshots->waiting, capacity, sizeof *grown);
    if (!grown) {
        return sink_out_of_memory(snapshots->sink, line);
    }
    snapshots->waiting = grown;
    snapshots->capacity = capacity;
    return true;
}

/* A line ends with a path or a name in brackets. pmap gives just the last part of a path. */
static uint32_t keep_name(struct path_sink paths, const struct map_line *mapping)
{
    if (!paths.keep || !mapping->rest) {
        return 0;
    }
    const char *name = strpbrk(mapping->rest, "/[");
    if (!name && mapping->content.kind == VMSIM_KIND_FILE) {
        const char *space = strrchr(mapping->rest, ' ');
        name = space ? space + 1 : mapping->rest;
    }
    return name && *name != '\0' ? paths.keep(paths.context, name, strlen(name)) : 0;
}

bool snapshots_add(struct snapshots *snapshots, const struct map_line *mapping, uint64_t line)
{
    const uint64_t start = mapping->range.start;
    size_t run = 0;
    if (snapshots->count > 0) {
        const struct listed_mapping *last = &snapshots->waiting[snapshots->count - 1];
        /* Linux may list a range twice, if it changes while the file is being read. */
        if (!snapshots->may_end && start >= last->range.start && start < last->range.end &&
            start != snapshots->waiting[0].range.start) {
            return sink_damage(snapshots->sink, line, "mapping", "it overlaps the one before");
        }
        run = last->run + (snapshots->may_end || start < last->range.end);
    }
    snapshots->may_end = false;
    if (!make_room(snapshots, line)) {
        return false;
    }
    snapshots->waiting[snapshots->count++] = (struct listed_mapping){
        mapping->range, mapping->content, keep_name(snapshots->sink->paths, mapping), line, run};
    return true;
}

static bool has_run_of_one(const struct listed_mapping *mappings, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if ((i == 0 || mappings[i - 1].run != mappings[i].run) &&
            (i + 1 == count || mappings[i + 1].run != mappings[i].run)) {
            return true;
        }
    }
    return false;
}

static int compare_starts(const void *a, const void *b)
{
    const struct listed_mapping *one = a;
    const struct listed_mapping *other = b;
    return compare_u64(&one->range.start, &other->range.start);
}

/*
 * Whether the ascending runs are parts of one snapshot. Those never overlap, and are likely to
 * touch or to be as short as no process is. Separate processes overlap, or else lie well apart.
 * The mappings are left sorted.
 */
static bool are_one_snapshot(struct listed_mapping *mappings, size_t count)
{
    bool has_sign = mappings[count - 1].run > 1 && has_run_of_one(mappings, count);
    qsort(mappings, count, sizeof *mappings, compare_starts);
    for (size_t i = 1; i < count; i++) {
        if (mappings[i].range.start < mappings[i - 1].range.end) {
            return false;
        }
        has_sign |= mappings[i].range.start == mappings[i - 1].range.end &&
                    mappings[i].run != mappings[i - 1].run;
    }
    return has_sign;
}

/* Puts all the waiting mappings in one run if they are one snapshot. False if memory is short. */
static bool join_unsorted_runs(struct snapshots *snapshots)
{
    const size_t count = snapshots->count;
    struct listed_mapping *copy = calloc(count, sizeof *copy);
    if (!copy) {
        return sink_out_of_memory(snapshots->sink, 0);
    }
    memcpy(copy, snapshots->waiting, count * sizeof *copy);
    if (are_one_snapshot(copy, count)) {
        for (size_t i = 0; i < count; i++) {
            snapshots->waiting[i].run = 0;
        }
        if (snapshots->first_unsorted_line == 0) {
            snapshots->first_unsorted_line = snapshots->waiting[0].line;
        }
    }
    free(copy);
    return true;
}

static bool pass_on(const struct snapshots *snapshots, struct call call, uint64_t line)
{
    call.pid = snapshots->spaces & INT32_MAX;
    call.first_line = call.last_line = line;
    return sink_call(snapshots->sink, &call);
}

static bool start_space(struct snapshots *snapshots, uint64_t line)
{
    if (snapshots->spaces > 0 && !pass_on(snapshots, (struct call){.kind = CALL_EXIT}, line)) {
        return false;
    }
    if (++snapshots->spaces == 2) {
        snapshots->second_space_line = line;
    }
    return snapshots->spaces == 1 || pass_on(snapshots, (struct call){.kind = CALL_EXEC}, line);
}

bool snapshots_flush(struct snapshots *snapshots)
{
    const struct listed_mapping *waiting = snapshots->waiting;
    const size_t count = snapshots->count;
    bool ok = count == 0 || waiting[count - 1].run == 0 || join_unsorted_runs(snapshots);
    for (size_t i = 0; ok && i < count; i++) {
        const bool is_first = i == 0 || waiting[i].run != waiting[i - 1].run;
        struct call call =
            snapshot_call(waiting[i].range, waiting[i].content, ++snapshots->passed_on);
        call.path = waiting[i].path;
        ok = (!is_first || start_space(snapshots, waiting[i].line)) &&
             pass_on(snapshots, call, waiting[i].line);
    }
    snapshots->count = 0;
    return ok;
}

void snapshots_destroy(struct snapshots *snapshots)
{
    free(snapshots->waiting);
}
