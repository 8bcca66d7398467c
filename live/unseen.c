#include "live/unseen.h"

#include "live/proc.h"
#include "live/touches.h"

static bool write_unknown_parts(const struct tracee *task, const struct call *mapping)
{
    struct marks *marks = &task->space->marks;
    bool found = false;
    vmsim_range_t part;
    for (vmsim_range_t rest = call_result_range(mapping); !range_is_empty(rest);
         rest.start = part.end) {
        if (range_set_leading(&marks->of[MARK_MAPPED], rest, &part)) {
            continue;
        }
        found = true;
        if (part.end < rest.end && !range_is_empty(marks_growth_to(marks, part.start))) {
            touches_grow_stack(task, part.start);
            continue;
        }
        const struct call call = {.kind = CALL_MMAP,
                                  .flags = CALL_FIXED,
                                  .result = part.start,
                                  .length = range_size(part),
                                  .content = {.kind = VMSIM_KIND_SHARED,
                                              .prot = mapping->content.prot,
                                              .flags = CONTENT_SPECIAL}};
        write_call(task, call);
        marks_map(marks, part, &call.content);
    }
    return found;
}

bool unseen_write(const struct tracee *task, vmsim_range_t range)
{
    bool found = false;
    struct proc_maps maps = proc_maps_open(task->tid);
    for (struct call mapping; proc_maps_next(&maps, &mapping) && mapping.result < range.end;) {
        if (ranges_overlap(range, call_result_range(&mapping))) {
            found |= write_unknown_parts(task, &mapping);
        }
    }
    proc_maps_close(&maps);
    return found;
}
