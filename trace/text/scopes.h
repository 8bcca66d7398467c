/*
 * Which names each task of a text trace sees. They belong to an address space, and follow it:
 * threads share them, fork copies them, and exec starts with none.
 */
#ifndef SIM_TRACE_TEXT_SCOPES_H
#define SIM_TRACE_TEXT_SCOPES_H

#include "sim/trace/call.h"
#include "sim/trace/text/names.h"
#include "vmar/index/range_index.h"

struct scope;

struct scopes {
    struct pool pool;
    struct range_index tasks; /* pid to struct scope */
    struct scope *home;       /* of tasks that no line introduces, as in the translator */
    size_t names;             /* in all of them */
};

void scopes_init(struct scopes *scopes);
void scopes_destroy(struct scopes *scopes);

/* Null if memory is short. */
struct names *scopes_names_of(struct scopes *scopes, uint32_t task);

/* Follows a call that starts or ends a task, and ignores any other. False if memory is short. */
bool scopes_follow(struct scopes *scopes, const struct call *call);

#endif
