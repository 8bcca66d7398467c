/*
 * What an input says about its calls that their events have no room for: the paths of files, and
 * which maps were shmats. It is gathered while the input is read, and looked up by line afterwards.
 */
#ifndef LAB_EXPLAIN_CALL_DETAILS_H
#define LAB_EXPLAIN_CALL_DETAILS_H

#include "base/range/range_set.h"
#include "trace/events/reading.h"

struct call_details {
    struct pool pool;
    struct range_index by_number; /* owns the paths */
    struct range_index by_line;
    struct range_set shmat_lines;
    bool out_of_memory;
};

/* It must stay where it is. */
void call_details_init(struct call_details *details);
void call_details_destroy(struct call_details *details);

/* Fills in the two hooks of a reading, so that they feed `details`. */
void call_details_listen(struct call_details *details, struct path_sink *paths,
                         struct call_observer *observer);

/* The path that the call on this line opened or mapped, or null. */
const char *call_details_path(const struct call_details *details, uint64_t line);

#endif
