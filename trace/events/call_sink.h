/* Where a reader puts the calls that it finds. Every reader has the shape of `call_reader`. */
#ifndef TRACE_EVENTS_CALL_SINK_H
#define TRACE_EVENTS_CALL_SINK_H

#include "trace/events/reading.h"
#include "trace/io/line_reader.h"
#include "trace/io/notes.h"

struct translator;

/* Takes the calls in the translator's place, to pass them to sink_translate later. */
struct call_interceptor {
    bool (*take)(void *context, const struct call *call); /* may be null */
    void *context;
};

struct call_sink {
    const struct notes *notes;
    bool strict;
    struct trace_summary *summary;
    struct translator *translator;
    uint64_t memory_calls;
    struct progress_sink progress;
    struct call_interceptor interceptor;
    const struct line_reader *lines; /* of the file being read, or null */
    double share_read;
};

/* In all of these, false means that the reading must stop. Any error has been reported. */

typedef bool call_reader(struct line_reader *lines, struct call_sink *sink);

/* "-" is standard input. */
bool sink_read_file(struct call_sink *sink, const char *path, call_reader *read);

/* Takes calls in the order in which they ended, and numbered by their lines from 1. */
bool sink_call(struct call_sink *sink, const struct call *call);
bool sink_translate(struct call_sink *sink, const struct call *call);

/* A line that should have been a call: a warning, or under --strict an error. */
bool sink_damage(struct call_sink *sink, uint64_t line, const char *subject, const char *problem);

bool sink_out_of_memory(const struct call_sink *sink, uint64_t line);

/* After the last call. An input that had no memory call is an error. */
bool sink_finish(struct call_sink *sink);

/* Whether the reading went well or not. */
void sink_close(struct call_sink *sink);

#endif
