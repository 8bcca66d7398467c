/*
 * The sink takes the calls that a reader or a workload finds, and passes them to the translator. It
 * also does what all readers have in common: it opens the file, counts damaged lines and reports
 * progress.
 *
 * Every function here that returns bool returns false when the reading must stop. If an error was
 * the cause, it has already been sent as a note.
 */
#ifndef TRACE_EVENTS_CALL_SINK_H
#define TRACE_EVENTS_CALL_SINK_H

#include "trace/events/reading.h"
#include "trace/io/line_reader.h"
#include "trace/io/notes.h"

struct translator;

/*
 * Receives the calls instead of the translator, so that they can be put in order first. Its owner
 * later passes them to sink_translate.
 */
struct call_interceptor {
    bool (*take)(void *context, const struct call *call); /* may be null */
    void *context;
};

struct call_sink {
    const struct notes *notes;
    bool strict; /* a damaged line is an error, not a warning */
    struct trace_summary *summary;
    struct path_sink paths;
    struct translator *translator;
    uint64_t memory_calls; /* how many have been passed in so far, except those denied */
    struct progress_sink progress;
    struct call_interceptor interceptor;
    format_finder *find_format; /* lets the lines be repaired */
    struct line_reader *lines;  /* of the file being read, or null */
    double share_read;          /* the fraction that `progress` has been told of */
};

/* Reads all the lines of one format, and passes each call to sink_call. */
typedef bool call_reader(struct line_reader *lines, struct call_sink *sink);

/* Opens a file, or standard input for "-". If that works, sink_close_file must follow. */
bool sink_open_file(struct call_sink *sink, const char *path, struct line_reader *lines);
void sink_close_file(struct call_sink *sink);

/* Runs a reader on the file that is open, and reports how it ended and what was repaired. */
bool sink_read_lines(struct call_sink *sink, call_reader *read);

/*
 * Takes the next call, and counts it if it failed. Calls come in the order in which they ended, and
 * lines count from 1.
 */
bool sink_call(struct call_sink *sink, const struct call *call);

/* Takes a call that failed with an errno. It is passed on if that matters, or else only counted. */
bool sink_failure(struct call_sink *sink, struct call *call, uint64_t error);

/* Says that the input has regions or objects, and so is for the engine alone. */
void sink_expect_regions(struct call_sink *sink);

/* Passes on a call that was intercepted. sink_call has already counted it. */
bool sink_translate(struct call_sink *sink, const struct call *call);

/* Reports a line that should have been a call: as a warning, or as an error if `strict` is set. */
bool sink_damage(struct call_sink *sink, uint64_t line, const char *subject, const char *problem);

/* Reports that memory ran out, and always returns false. */
bool sink_out_of_memory(const struct call_sink *sink, uint64_t line);

/* Translates the calls that are still queued. It follows the last call of a successful reading. */
bool sink_finish(struct call_sink *sink);

/* Destroys the translator and completes the progress. It must follow a failed reading too. */
void sink_close(struct call_sink *sink);

#endif
