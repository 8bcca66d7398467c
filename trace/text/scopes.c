#include "trace/text/scopes.h"

struct scope {
    struct names names;
    uint64_t references; /* one for each task, and one if it is the default scope */
};

void scopes_init(struct scopes *scopes)
{
    *scopes = (struct scopes){0};
    range_index_init(&scopes->tasks, &scopes->pool, RANGE_LOOK_UP_ONLY);
}

/* Returns an empty scope with one reference, or null if memory is short. */
static struct scope *new_scope(struct scopes *scopes)
{
    struct scope *scope = pool_alloc(&scopes->pool, sizeof *scope);
    if (scope) {
        *scope = (struct scope){.names.total = &scopes->names, .references = 1};
    }
    return scope;
}

/* Drops a reference, and frees the scope with the last one. A null scope is ignored. */
static void release(struct scopes *scopes, struct scope *scope)
{
    if (scope && --scope->references == 0) {
        names_destroy(&scope->names);
        pool_free(&scopes->pool, scope, sizeof *scope);
    }
}

/* Moves a task into a scope. False if memory is short, which a null scope also stands for. */
static bool join(struct scopes *scopes, uint32_t task, struct scope *scope)
{
    if (!scope) {
        return false;
    }
    scope->references++;
    release(scopes, range_index_take_key(&scopes->tasks, task));
    const bool joined = range_index_add_key(&scopes->tasks, task, scope);
    if (!joined) {
        release(scopes, scope);
    }
    return joined;
}

static struct scope *scope_of(struct scopes *scopes, uint32_t task)
{
    struct scope *scope = range_index_find(&scopes->tasks, task);
    if (scope) {
        return scope;
    }
    scopes->default_scope = scopes->default_scope ? scopes->default_scope : new_scope(scopes);
    return join(scopes, task, scopes->default_scope) ? scopes->default_scope : NULL;
}

struct names *scopes_names_of(struct scopes *scopes, uint32_t task)
{
    struct scope *scope = scope_of(scopes, task);
    return scope ? &scope->names : NULL;
}

static bool on_clone(struct scopes *scopes, const struct call *call)
{
    const uint32_t task = (uint32_t)call->result;
    struct scope *parent = scope_of(scopes, call->pid);
    if (!parent || (call->flags & CALL_SHARES_SPACE)) {
        return join(scopes, task, parent);
    }
    struct scope *child = new_scope(scopes);
    const bool ok = child && names_copy(&child->names, &parent->names) && join(scopes, task, child);
    release(scopes, child);
    return ok;
}

/* As in the translator, the new scope becomes the default if no task is left in the old default. */
static bool on_exec(struct scopes *scopes, uint32_t task)
{
    struct scope *fresh = new_scope(scopes);
    const bool ok = join(scopes, task, fresh);
    if (ok && (!scopes->default_scope || scopes->default_scope->references == 1)) {
        release(scopes, scopes->default_scope);
        scopes->default_scope = fresh;
    } else {
        release(scopes, fresh);
    }
    return ok;
}

bool scopes_follow(struct scopes *scopes, const struct call *call)
{
    if (call->kind == CALL_EXIT) {
        release(scopes, range_index_take_key(&scopes->tasks, call->pid));
    }
    if (call->kind == CALL_EXEC) {
        return on_exec(scopes, call->pid);
    }
    return call->kind != CALL_CLONE || on_clone(scopes, call);
}

void scopes_destroy(struct scopes *scopes)
{
    struct range_cursor cursor;
    for (bool more = range_index_seek(&scopes->tasks, 0, &cursor); more;
         more = range_index_next(&scopes->tasks, &cursor)) {
        release(scopes, item_at(&cursor));
    }
    release(scopes, scopes->default_scope);
    pool_destroy(&scopes->pool);
}
