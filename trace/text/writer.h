/* Writes vmsim's own trace format, which docs/formats.md describes. */
#ifndef TRACE_TEXT_WRITER_H
#define TRACE_TEXT_WRITER_H

#include "trace/events/call.h"

#include <stdio.h>

#define TEXT_MAGIC "vmsim-trace"
enum { TEXT_VERSION = 1, TEXT_FIRST_TASK = 1 };

struct text_writer {
    FILE *out;
    uint32_t task;
};

/* Writes the first line. Errors show in the stream. */
struct text_writer text_begin(FILE *out);

/* A call_observer's `observe`. */
void text_write_call(void *writer, const struct call *call);

/* Writes nothing if both are 0. */
void text_write_skipped(const struct text_writer *writer, uint64_t failed, uint64_t damaged);

#endif
