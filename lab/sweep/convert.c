/* The public call that writes an input as a text trace. */
#include "base/input_file.h"
#include "lab/sweep/sweep.h"
#include "trace/text/writer.h"
#include "trace/workload/workload.h"

/* Only the calls are wanted, not their events. But this can stop the reading once a write fails. */
static bool still_writable(void *context, const struct event *event)
{
    const struct text_writer *writer = context;
    (void)event;
    return !writer->failed;
}

/* A workload is written as version 1 if it can be, since every release reads that. */
static enum text_version version_for(const char *input)
{
    return !input_exists(input) && workload_knows(input) && !workload_needs_version_2(input)
               ? TEXT_VERSION_1
               : TEXT_VERSION_2;
}

vmsim_status_t vmsim_sweep_convert(const vmsim_sweep_t *sweep, vmsim_write_fn *write, void *context)
{
    if (!sweep || !write) {
        return VMSIM_INVALID_ARGS;
    }
    if (sweep->inputs.count != 1) {
        const struct notes notes = sweep_notes(sweep, NULL);
        note_error(&notes, "convert needs one INPUT");
        return VMSIM_INVALID_ARGS;
    }
    struct text_writer writer = text_begin_with(write, context, version_for(sweep->inputs.of[0]));
    struct trace_options options = sweep_trace_options(sweep);
    options.observer = (struct call_observer){text_write_call, &writer};
    struct trace_summary summary;
    const bool read = trace_read(sweep->inputs.of[0], &options,
                                 &(struct event_sink){still_writable, &writer}, &summary);
    text_write_skipped(&writer, summary.failed_calls, summary.damaged_lines);
    if (writer.failed) {
        return VMSIM_UNAVAILABLE;
    }
    return read ? VMSIM_OK : VMSIM_BAD_STATE;
}
