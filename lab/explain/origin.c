#include "lab/explain/origin.h"

#include <stdlib.h>
#include <string.h>

// NOLINTNEXTLINE(misc-redundant-expression): the two are defined apart, and must stay equal.
_Static_assert(VMSIM_LARGEST_LENGTH == TRACE_LIMIT, "the readers cut lengths where lab.h says");

struct origin *origin_create(uint64_t serial)
{
    struct origin *origin = calloc(1, sizeof *origin);
    if (origin) {
        origin->serial = serial;
        origin->references = 1;
    }
    return origin;
}

void origin_release(struct origin *origin)
{
    if (origin && --origin->references == 0) {
        free(origin->path);
        free(origin);
    }
}

static const char *advice_call(enum advice advice)
{
    switch (advice) {
    case ADVICE_LOCK:
    case ADVICE_LOCK_ON_FAULT:
        return "mlock";
    case ADVICE_UNLOCK:
        return "munlock";
    case ADVICE_SEAL:
        return "mseal";
    case ADVICE_NAME:
        return "prctl";
    default:
        return "madvise";
    }
}

static const char *map_call(const struct event *event)
{
    if (event->heap) {
        return "brk";
    }
    if (event->where.implied || (event->content.flags & CONTENT_GROWTH)) {
        return "touch";
    }
    if (event->where.role != ROLE_NONE) {
        return "exec";
    }
    return event->where.kind == ADDRESS_IN_REGION ? "map" : "mmap";
}

static const char *call_of(const struct event *event)
{
    switch (event->kind) {
    case EVENT_MAP:
    case EVENT_NO_ROOM:
        return map_call(event);
    case EVENT_OVERLAY:
        return "mmap";
    case EVENT_REFUSED:
        return event->heap ? "brk" : event->source.length != 0 ? "mremap" : "mmap";
    case EVENT_REMAP:
    case EVENT_JOIN:
        return "mremap";
    case EVENT_UNMAP:
        return event->by_munmap ? "munmap" : "unmap";
    case EVENT_TRIM:
        return "munmap";
    case EVENT_PROTECT:
        return "mprotect";
    case EVENT_ADVISE:
        return advice_call(event->content.advice);
    case EVENT_TOUCH:
    case EVENT_ACCESS:
        return "touch";
    case EVENT_REGION:
        return "region";
    case EVENT_DESTROY:
        return "destroy";
    case EVENT_SETTING:
        return "mlockall";
    default:
        return "call";
    }
}

static const char *kind_of(const struct event *event)
{
    static const char *const roles[ROLE_COUNT] = {[ROLE_EXECUTABLE] = "[executable]",
                                                  [ROLE_LOADER] = "[loader]",
                                                  [ROLE_VDSO] = "[vdso]",
                                                  [ROLE_STACK] = "[stack]",
                                                  [ROLE_HEAP] = "[heap]"};
    const struct content *content = &event->content;
    if (event->heap || event->where.role != ROLE_NONE) {
        return roles[event->heap ? ROLE_HEAP : event->where.role];
    }
    if (content->flags & CONTENT_OBJECT) {
        return "[object]";
    }
    if (content->kind != VMSIM_KIND_ANONYMOUS) {
        return content->kind == VMSIM_KIND_FILE ? "[file]" : "[shared]";
    }
    if (content->flags & CONTENT_GROWTH) {
        return "[stack]";
    }
    return content->flags & (CONTENT_STACK | CONTENT_GROWSDOWN) ? "[thread stack]" : "[anonymous]";
}

static struct contents contents_of(const struct event *event)
{
    struct contents contents = {.kind = "[unknown]"};
    if (event->kind == EVENT_REGION) {
        contents.kind = "[region]";
        memcpy(contents.label, event->label, sizeof contents.label - 1);
    } else if (event->kind == EVENT_MAP || event->kind == EVENT_OVERLAY) {
        contents.kind = kind_of(event);
        contents.mapped_line = event->line;
    }
    return contents;
}

bool origin_add_event(struct origin *origin, const struct event *event)
{
    const bool maps = event->kind == EVENT_MAP || event->kind == EVENT_OVERLAY;
    const bool makes_block = maps || event->kind == EVENT_REMAP || event->kind == EVENT_REGION;
    const char *call = call_of(event);
    vmsim_origin_t *shown = &origin->shown;
    if (shown->call && (origin->makes_block || !makes_block)) {
        /* A call that spans blocks comes as an event for each part. */
        if (makes_block == origin->makes_block && strcmp(call, shown->call) == 0) {
            shown->size = saturating_add(shown->size, event->extent.length);
        }
        return false;
    }
    shown->line = event->line;
    shown->call = call;
    shown->size = event->extent.length;
    shown->has_prot = maps || event->kind == EVENT_PROTECT;
    shown->prot = shown->has_prot ? event->content.prot : VMSIM_PROT_NONE;
    origin->contents = contents_of(event);
    origin->makes_block = makes_block;
    return true;
}

/* The path that strace -y shows comes first, since it is right even if the descriptor was dup'd. */
bool origin_name(struct origin *origin, const struct call_details *details)
{
    const struct contents *contents = &origin->contents;
    if (origin->shown.name) {
        return true;
    }
    if (range_set_has(&details->shmat_lines, origin->shown.line)) {
        origin->shown.call = "shmat";
    }
    const char *path = call_details_path(details, contents->mapped_line);
    path = path ? path : call_details_path(details, contents->opened_line);
    if (path) {
        origin->shown.name = origin->path = strdup(path);
    } else {
        origin->shown.name = contents->label[0] != '\0' ? contents->label : contents->kind;
    }
    return origin->shown.name != NULL;
}
