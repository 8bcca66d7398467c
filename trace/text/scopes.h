/*
 * Which names each task of a text trace sees. They belong to an address space, and follow it:
 * threads share them, fork copies them, and exec starts with none.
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
    struct scope *default_scope; /* of tasks that no line introduces, as in the translator */
    size_t names;                /* in all of them */
};

void scopes_init(struct scopes *scopes);
void scopes_destroy(struct scopes *scopes);

/* Null if memory is short. */
struct names *scopes_names_of(struct scopes *scopes, uint32_t task);

/* Follows a call that starts or ends a task, and ignores any other. False if memory is short. */
bool scopes_follow(struct scopes *scopes, const struct call *call);

#endif
