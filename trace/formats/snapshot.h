/*
 * Collects the mappings that stand under one heading of a file, and passes them on as the calls of
 * one address space or of several. They must wait, because a fall in the addresses may begin the
 * next process, or may only mean that someone sorted the lines by size.
 */
#ifndef TRACE_FORMATS_SNAPSHOT_H
#define TRACE_FORMATS_SNAPSHOT_H

#include "trace/events/call_sink.h"
#include "trace/formats/map_line.h"

struct listed_mapping;

/* It starts as zeros, except for `sink`. */
struct snapshots {
    struct call_sink *sink;
    struct listed_mapping *waiting;
    size_t count;
    size_t capacity;
    bool may_end;       /* the next mapping starts a new run, even if its address is higher */
    uint32_t passed_on; /* mappings, modulo 2^32, for their merge keys */
    uint32_t spaces;
    uint64_t second_space_line;
    uint64_t first_unsorted_line; /* of the first snapshot that is not in address order, or 0 */
};

/* A fixed mmap with no pid or line numbers. `number` becomes its merge key. */
struct call snapshot_call(vmsim_range_t range, struct content content, uint64_t number);

/* These return false when the reading must stop. The mapping must be sound, and in user space. */
bool snapshots_add(struct snapshots *snapshots, const struct map_line *mapping, uint64_t line);
bool snapshots_flush(struct snapshots *snapshots);

void snapshots_destroy(struct snapshots *snapshots);

#endif
