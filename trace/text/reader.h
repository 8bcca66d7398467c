/*
 * Reads vmsim's own trace format, which docs/formats.md describes. A block that the trace knows by
 * a name is given a made-up address, so that its calls can be translated like those of a recording.
 */
#ifndef TRACE_TEXT_READER_H
#define TRACE_TEXT_READER_H

#include "trace/events/call_sink.h"

/* Whether the line is the one that begins such a trace. */
bool text_knows(const char *line);

/* Whether the line starts with a comment, or with a word that a line may start with. */
bool text_may_start(const char *line);

call_reader text_read_trace;

#endif
