/*
 * Reads an input from start to end, as a stream of events. This is the entry point of trace/.
 *
 *     bytes -> lines -> calls -> events
 *
 * io/ turns a file's bytes into lines. A reader in strace/, text/ or formats/ turns the lines into
 * calls, which still have the recording's addresses; workload/ makes up calls with no file. events/
 * turns the calls into events, which name memory by block and so hold under any policy.
 *
 * The folders form an order, and each includes only those before it: io/, then events/, then
 * strace/, text/ and workload/ (which do not include each other), then formats/, and last this
 * module.
 *
 * Nothing here prints, and readings share no state, so several threads may read at once.
 */
#ifndef TRACE_TRACE_H
#define TRACE_TRACE_H

#include "trace/events/reading.h"
#include "trace/io/notes.h"

#include <sys/stat.h>

struct trace_options {
    bool strict; /* a damaged line is an error, not a warning */
    struct note_sink notes;
    uint64_t seed; /* for a synthetic workload whose text gives no seed */
    struct call_observer observer;
    struct progress_sink progress;
    struct path_sink paths;
};

/*
 * Passes each event of an input to `sink`. `input` is a file, "-" for standard input, a synthetic
 * workload, or the prefix of the files of a `strace -ff`. Returns false if the sink stopped the
 * reading, or after an error, which has then been sent as a note.
 */
bool trace_read(const char *input, const struct trace_options *options,
                const struct event_sink *sink, struct trace_summary *summary);

/* Whether reading the input would generate a workload. A file of that name comes first. */
bool trace_is_workload(const char *input);

/* Calls `visit` for each regular file that reading the input would open. */
void trace_for_each_file(const char *input, void (*visit)(void *context, const struct stat *file),
                         void *context);

#endif
