/*
 * Writes what the default machine does as a text trace, for VMSIM_TRACE. Each event of the machine
 * becomes the Linux call with the same effect.
 *
 * This file is part of libvmsim-runtime, not of libvmsim-lab. It lies here because it needs the
 * trace writer, which compat/ may not include.
 */
#include "compat/runtime/runtime.h"
#include "trace/text/writer.h"

/* There is one default machine, and its lock is held whenever the watcher runs. */
static struct text_writer writer;

/*
 * The format has no regions. A child region is written as a mapping with no access, so whatever is
 * mapped inside it is written as a fixed mapping over a part of that one.
 */
static void describe_map(const vmsim_event_t *event, struct call *call)
{
    call->kind = CALL_MMAP;
    call->flags = CALL_MADE_UP | (event->specific || event->nested ? CALL_FIXED : 0);
    call->result = event->range.start;
    call->address = call->flags & CALL_FIXED ? call->result : 0;
    call->align_log2 = highest_bit(event->align);
    call->content.kind = event->has_object ? VMSIM_KIND_SHARED : VMSIM_KIND_ANONYMOUS;
    call->content.merge_key = event->tag & INT32_MAX;
}

static struct call call_for(const vmsim_event_t *event)
{
    struct call call = {.pid = event->process & INT32_MAX,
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
        describe_map(event, &call);
        break;
    case VMSIM_EVENT_UNMAP:
        call.kind = CALL_MUNMAP;
        if (event->nested) {
            /* The range still belongs to its region, so it stays mapped, with no access. */
            describe_map(event, &call);
        }
        break;
    case VMSIM_EVENT_PROTECT:
        call.kind = CALL_MPROTECT;
        break;
    case VMSIM_EVENT_FAULT:
        call.kind = CALL_TOUCH;
        break;
    }
    return call;
}

static void watch(void *context, const vmsim_event_t *event)
{
    const struct call call = call_for(event);
    text_write_call(context, &call);
    if (call.kind == CALL_EXEC) {
        text_write_call(context,
                        &(struct call){.kind = CALL_SETTING,
                                       .pid = call.pid,
                                       .setting = {.kind = SETTING_NOT_LINUX, .value = 1}});
    }
}

bool trace_machine(vmsim_machine_t *machine, trace_output_fn *output)
{
    writer = text_begin_with(output, NULL, TEXT_VERSION_2);
    return !writer.failed && vmsim_machine_watch(machine, watch, &writer) == VMSIM_OK;
}
