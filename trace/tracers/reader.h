/*
 * Turns the lines of any tracer into calls: it joins the halves of a call, judges its result, and
 * says what the log lacks.
 */
#ifndef TRACE_TRACERS_READER_H
#define TRACE_TRACERS_READER_H

#include "trace/events/call_sink.h"
#include "trace/tracers/signatures.h"

struct tracer {
    const char *name;
    const char *command; /* that records all of a program's tasks */
    struct traced_line (*parse)(const char *text);
    /* For a system other than Linux, the calls that differ and a note on what is not modelled. */
    const struct signature *own_calls;
    const char *caveat;
};

bool tracer_read(const struct tracer *tracer, struct line_reader *lines, struct call_sink *sink);

#endif
