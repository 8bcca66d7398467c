/* Counts what a strace log lacks, and what in it is not replayed, for the notes at its end. */
#ifndef TRACE_STRACE_OMISSIONS_H
#define TRACE_STRACE_OMISSIONS_H

#include "trace/events/call_sink.h"
#include "trace/strace/missing_tasks.h"
#include "trace/strace/unmodelled_calls.h"

struct omissions {
    struct missing_tasks tasks;
    struct unmodelled_calls unmodelled;
    struct tally foreign_lines;  /* lines that strace did not write, and that are not data */
    struct tally nameless_mmaps; /* foreign lines that end as an mmap does */
    struct tally other_data;     /* lines that are data in another format */
    struct tally short_calls;    /* calls that stop before their result */
    struct tally lost_pids;      /* calls with no pid, in a log that has one on each line */
    struct tally rings;          /* of io_setup, whose size the log does not fix */
};

/* Takes the sink's current line, which strace did not write. */
void omissions_add_foreign(struct omissions *omissions, const struct call_sink *sink,
                           const char *text);

/* Returns false if the reading must stop, as a call_reader does. */
bool omissions_report(const struct omissions *omissions, struct call_sink *sink);

#endif
