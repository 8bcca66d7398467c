#include "trace/strace/omissions.h"

#include "trace/io/scan.h"

#include <inttypes.h>

/* A search for data behind other text is slow, so it is made on only so many lines. */
enum { SEARCHED_LINES = 10000 };

void omissions_add_foreign(struct omissions *omissions, const struct call_sink *sink,
                           const char *text)
{
    const struct line_reader *lines = sink->lines;
    char sample[LINE_SAMPLE_BYTES];
    skip_spaces(&text);
    piece_sample(&(struct piece){.text = text, .length = strnlen(text, sizeof sample)}, sample);
    const bool searches = omissions->foreign_lines.count < SEARCHED_LINES;
    const uintptr_t id = searches ? prefix_find_data(sample, sink->find_format, 0).format.id
                                  : sink->find_format(sample).id;
    const bool is_other = id != 0 && id != lines->layout.format.id;
    tally_line(is_other ? &omissions->other_data : &omissions->foreign_lines, lines->number);
    if (!is_other && strstr(sample, "MAP_") && strstr(sample, ") = 0x")) {
        tally_line(&omissions->nameless_mmaps, lines->number);
    }
}

/* Such lines count as damaged, but get one message for all, since they may be a whole log. */
static bool report_other_data(struct tally lines, struct call_sink *sink)
{
    if (lines.count == 0) {
        return true;
    }
    sink->summary->damaged_lines += lines.count;
    note(sink->notes, sink->strict ? VMSIM_LEVEL_ERROR : VMSIM_LEVEL_WARNING, lines.first_line,
         "the file is read as a strace log, so %" PRIu64 " line(s) of another format are left out, "
         "starting here; put each part in a file of its own",
         lines.count);
    return !sink->strict;
}

/* Each file of a strace -ff shows one task, so task_logs.h looks for the missing ones instead. */
bool omissions_report(const struct omissions *omissions, struct call_sink *sink)
{
    const struct notes *notes = sink->notes;
    if (omissions->short_calls.count > 1) {
        note_tally(notes, omissions->short_calls,
                   "call(s) stop before their result, as if their lines were wrapped or cut short");
    }
    if (omissions->nameless_mmaps.count > 0) {
        note(notes, VMSIM_LEVEL_WARNING, omissions->nameless_mmaps.first_line,
             "%" PRIu64 " line(s) end as an mmap does, but are left out for want of its name; they "
             "may have been wrapped or cut, or hold the remains of a terminal's colours",
             omissions->nameless_mmaps.count);
    }
    unmodelled_note(&omissions->unmodelled, notes);
    if (!report_other_data(omissions->other_data, sink)) {
        return false;
    }
    if (sink->memory_calls == 0) {
        return true;
    }
    if (omissions->foreign_lines.count > 0) {
        note(notes, VMSIM_LEVEL_NOTE, omissions->foreign_lines.first_line,
             "this line is not strace's output; %" PRIu64 " such line(s) ignored",
             omissions->foreign_lines.count);
    }
    note_tally(notes, omissions->lost_pids,
               "call(s) have lost their pid, perhaps to a prefix, and are given to the first task");
    note_tally(notes, omissions->rings,
               "ring(s) of io_setup have the least size that they could; on a machine with more "
               "processors than a quarter of their events, they were larger");
    return sink->interceptor.take || missing_tasks_note(&omissions->tasks, notes) ||
           sink_out_of_memory(sink, 0);
}
