/*
 * Writes calls in vmsim's own trace format, which docs/formats.md describes. Every trace that vmsim
 * makes comes from here: those of `convert`, `generate` and `record`, and that of VMSIM_TRACE.
 *
 * The text of a call is built on the stack and passed on in one write. The writer itself takes no
 * lock and never calls malloc or stdio, so the runtime can use it while it serves a page fault.
 */
#ifndef TRACE_TEXT_WRITER_H
#define TRACE_TEXT_WRITER_H

#include "trace/text/format.h"

#include <stdio.h>
#include <vmsim/lab.h>

struct text_writer {
    vmsim_write_fn *write;
    void *context;
    uint64_t failed_calls; /* how many of the calls written had failed */
    FILE *out;             /* the stream given to text_begin, or null */
    uint32_t task;         /* the task of the last call written */
    bool failed;           /* `write` has returned false, and will not be called again */
};

/*
 * Starts a trace by writing its first line. Each call of `write` gets one or more whole lines.
 * Version 1 is only for calls that need no more.
 */
struct text_writer text_begin_with(vmsim_write_fn *write, void *context, enum text_version version);

/* Starts a trace of version 2 in a stream. Errors show in the stream's own state, and never set
 * `failed`. */
struct text_writer text_begin(FILE *out);

/* Writes one call. `writer` is a struct text_writer, so that this can serve as a call_observer. */
void text_write_call(void *writer, const struct call *call);

/*
 * Records how many calls and lines the source had that the trace lacks, unless both are 0.
 * `failed_calls` counts all that failed, including those that were written.
 */
void text_write_skipped(struct text_writer *writer, uint64_t failed_calls, uint64_t damaged_lines);

#endif
