/* What the translator knows about one address space of the recorded program. */
#ifndef TRACE_EVENTS_RECORDED_SPACE_H
#define TRACE_EVENTS_RECORDED_SPACE_H

#include "base/range/range_set.h"
#include "trace/events/block_tags.h"
#include "trace/events/go_runtime.h"
#include "trace/events/huge_ranges.h"
#include "trace/events/memory_files.h"
#include "trace/events/recorded_map.h"
#include "trace/events/recorded_tree.h"
#include "trace/events/retries.h"

/* The memory that brk manages. */
struct heap {
    bool known; /* a brk has been seen */
    vmsim_range_t pages;
    uint32_t last_caller; /* the pid of the last brk */
};

/* The settings that a new program inherits. */
struct lasting_settings {
    uint32_t given; /* a bit for each enum setting_kind */
    uint64_t values[SETTING_COUNT];
};

struct recorded_space {
    uint64_t serial;          /* identifies the space for good, whereas its id is reused */
    uint32_t id;              /* the number that events know it by */
    uint32_t tasks;           /* how many run in it */
    uint32_t late_pid;        /* of a task that the log first showed with none, or 0 */
    bool has_guessed_threads; /* some of those may really be other processes */
    bool hints_at_end;        /* the last hint was the end of the block mapped before it */
    struct go_runtime go;
    uint64_t next_arena; /* see arenas.h */
    struct heap heap;
    uint32_t measured_refusals; /* at most EXPLAINED_REFUSALS */
    struct memory_files memory_files;
    struct trim_habits trims;
    struct retry_habits retries;
    struct lasting_settings settings;
    struct range_set unforked; /* see unforked.h */
    struct huge_ranges huge;
    struct block_tags tags;
    struct recorded_map map;
    struct recorded_tree tree;
    struct recorded_space *next_free;
};

#endif
