/*
 * Reads an input on a thread of its own while the caller's thread plays it. The events pass through
 * a small ring of batches, so memory does not follow the length of the input.
 */
#ifndef LAB_SWEEP_RELAY_H
#define LAB_SWEEP_RELAY_H

#include "lab/replay/replay.h"
#include "trace/trace.h"

/* Like trace_read into the replay. Unless `threaded`, the two take turns on the caller's thread. */
bool relay_input(const char *input, const struct trace_options *options, struct replay *replay,
                 bool threaded, struct trace_summary *summary);

#endif
