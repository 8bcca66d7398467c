#include "trace/events/exec_images.h"

static void add_block(vmsim_range_t *spans, const struct call *call)
{
    const vmsim_range_t block = call_result_range(call);
    vmsim_range_t *span = &spans[call->role];
    *span = (vmsim_range_t){range_is_empty(*span) ? block.start : span->start,
                            max_u64(span->end, block.end)};
}

static uint32_t pages_of(vmsim_range_t span)
{
    return (uint32_t)min_u64(range_size(span) / TRACE_PAGE, UINT32_MAX);
}

struct exec_images measure_exec_images(struct call_queue *queue, const struct call *call)
{
    vmsim_range_t spans[ROLE_COUNT] = {0};
    add_block(spans, call);
    for (uint32_t i = 0; i < queue->count; i++) {
        const struct call *next = queue_at(queue, i);
        if (next->pid != call->pid || next->kind == CALL_TOUCH || next->kind == CALL_SETTING ||
            next->kind == CALL_CLOSE) {
            continue;
        }
        if (next->kind != CALL_MMAP) {
            break;
        }
        add_block(spans, next);
    }
    return (struct exec_images){.own_pages = pages_of(spans[call->role]),
                                .loader_pages = pages_of(spans[ROLE_LOADER]),
                                .executable_pages = pages_of(spans[ROLE_EXECUTABLE])};
}
