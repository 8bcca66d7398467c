/*
 * Writes what the default machine does as a text trace, for VMSIM_TRACE. The trace has every
 * region, object and limit, and each request that found no room. So a replay puts the same
 * questions to its policy in the same order, and under the same policy and seed it gets the same
 * answers.
 *
 * This file is part of libvmsim-runtime, not of libvmsim-lab. It lies here because it needs the
 * trace writer, which compat/ may not include.
 */
#include "compat/runtime/runtime.h"
#include "trace/text/writer.h"

#include <string.h>

/* There is one default machine, and its lock is held whenever the watcher runs. */
static struct text_writer writer;

static uint32_t number_for(vmsim_koid_t koid)
{
    return koid & INT32_MAX;
}

static struct region_request request_of(const vmsim_event_t *event)
{
    const uint64_t base = event->parent_range.start;
    struct region_request request = {.parent = number_for(event->parent)};
    if (event->specific) {
        request.rule = REGION_AT;
        request.offset = event->range.start - base;
        return request;
    }
    if (event->limits.end < event->parent_range.end) {
        request.rule = REGION_BELOW;
        request.offset = event->limits.end - base;
    }
    request.above = event->limits.start - base;
    request.random = event->policy && strcmp(event->policy, "random") == 0;
    return request;
}

static void describe_request(const vmsim_event_t *event, struct call *call)
{
    const bool is_aligned_by_policy = !event->specific && event->align > TRACE_PAGE;
    call->address = 0;
    call->error = event->kind == VMSIM_EVENT_NO_SPACE ? CALL_NO_MEMORY : CALL_SUCCEEDED;
    call->align_log2 = is_aligned_by_policy ? highest_bit(min_u64(event->align, TRACE_LIMIT)) : 0;
    call->region = request_of(event);
}

static void describe_region(const vmsim_event_t *event, struct call *call)
{
    describe_request(event, call);
    call->kind = CALL_REGION;
    call->result = number_for(event->koid);
    call->region.compact = event->compact;
}

/*
 * In the root, programs work out a chosen address from those that they were given. So it is written
 * as `fixed`, which a replay keeps at its distance from the block that it belongs with.
 */
static void describe_map(const vmsim_event_t *event, struct call *call)
{
    describe_request(event, call);
    call->kind = CALL_MAP_IN;
    call->result = event->range.start;
    call->tag = event->specific ? 0 : event->tag;
    call->content = (struct content){
        .kind = event->has_object ? VMSIM_KIND_SHARED : VMSIM_KIND_ANONYMOUS,
        .prot = event->prot,
        .offset = event->offset % TRACE_LIMIT,
        .file = number_for(event->koid),
        .merge_key = event->merge_key & INT32_MAX,
        .flags = event->has_object ? CONTENT_OBJECT : 0,
    };
    if (event->specific && !event->nested) {
        call->flags = CALL_FIXED;
        call->region = (struct region_request){.parent = ROOT_REGION};
    }
}

/* An object may be larger than a trace can say. Its far end is then left out. */
static struct call object_call(const vmsim_event_t *event, enum object_step step)
{
    const uint64_t start = min_u64(event->range.start, TRACE_LIMIT);
    return (struct call){.kind = CALL_OBJECT,
                         .address = start,
                         .length = min_u64(event->range.end, TRACE_LIMIT) - start,
                         .result = number_for(event->koid),
                         .object = {number_for(event->parent), step}};
}

static struct call call_for(const vmsim_event_t *event)
{
    struct call call = {.pid = number_for(event->process),
                        .address = event->range.start,
                        .length = range_size(event->range),
                        .content.prot = event->prot};
    switch (event->kind) {
    case VMSIM_EVENT_START:
        call.kind = CALL_EXEC;
        break;
    case VMSIM_EVENT_END:
        call.kind = CALL_EXIT;
        break;
    case VMSIM_EVENT_MAP:
    case VMSIM_EVENT_REGION:
    case VMSIM_EVENT_NO_SPACE:
        (event->is_region ? describe_region : describe_map)(event, &call);
        break;
    case VMSIM_EVENT_UNMAP:
        call.kind = CALL_MUNMAP;
        break;
    case VMSIM_EVENT_DESTROY:
        call.kind = CALL_DESTROY;
        call.result = number_for(event->koid);
        break;
    case VMSIM_EVENT_PROTECT:
        call.kind = CALL_MPROTECT;
        break;
    case VMSIM_EVENT_MERGE_KEY:
    case VMSIM_EVENT_DISCARD:
        call.kind = CALL_MADVISE;
        call.content.advice = event->kind == VMSIM_EVENT_DISCARD ? ADVICE_DONTNEED : ADVICE_NAME;
        call.content.merge_key = event->merge_key & INT32_MAX;
        break;
    case VMSIM_EVENT_FAULT:
        call.kind = CALL_TOUCH;
        break;
    case VMSIM_EVENT_OBJECT:
        return object_call(event, OBJECT_CREATE);
    case VMSIM_EVENT_SNAPSHOT:
        return object_call(event, OBJECT_SNAPSHOT);
    case VMSIM_EVENT_RESIZE:
        return object_call(event, OBJECT_RESIZE);
    case VMSIM_EVENT_COMMIT:
        return object_call(event, OBJECT_COMMIT);
    case VMSIM_EVENT_DECOMMIT:
        return object_call(event, OBJECT_DECOMMIT);
    case VMSIM_EVENT_OBJECT_END:
        return object_call(event, OBJECT_CLOSE);
    }
    return call;
}

static void watch(void *context, const vmsim_event_t *event)
{
    const struct call call = call_for(event);
    text_write_call(context, &call);
    if (call.kind == CALL_EXEC) {
        text_write_call(context, &(struct call){.kind = CALL_ROOT,
                                                .pid = call.pid,
                                                .address = event->parent_range.start,
                                                .length = range_size(event->parent_range)});
    }
}

bool trace_machine(vmsim_machine_t *machine, trace_output_fn *output)
{
    writer = text_begin_with(output, NULL, TEXT_VERSION_2);
    return !writer.failed && vmsim_machine_watch(machine, watch, &writer) == VMSIM_OK;
}
