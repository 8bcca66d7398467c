/*
 * Keeps track of which names each task of a text trace sees. Names belong to an address space, and
 * follow it: threads share them, fork copies them, and exec starts with none.
 *
 * The translator follows tasks too, but cannot answer this. It runs a queue's length behind the
 * reader, and a name must become an address before its call can enter that queue.
 */
#ifndef TRACE_TEXT_SCOPES_H
#define TRACE_TEXT_SCOPES_H

#include "base/range/range_index.h"
#include "trace/events/call.h"
#include "trace/text/names.h"

struct scope;

struct scopes {
    struct pool pool;
    struct range_index tasks;    /* pid to struct scope */
    struct scope *default_scope; /* for tasks that no fork or exec introduced */
    size_t names;                /* how many there are in all the scopes together */
};

void scopes_init(struct scopes *scopes);
void scopes_destroy(struct scopes *scopes);

/* Returns the names that a task sees, or null if memory is short. */
struct names *scopes_names_of(struct scopes *scopes, uint32_t task);

/* Follows a call that starts or ends a task, and ignores any other. False if memory is short. */
bool scopes_follow(struct scopes *scopes, const struct call *call);

#endif
