/* Seeded synthetic workloads, written "name" or "name:param=value:param=value". */
#ifndef TRACE_WORKLOAD_WORKLOAD_H
#define TRACE_WORKLOAD_WORKLOAD_H

#include "trace/events/call_sink.h"

/* Whether the text starts with a workload's name. */
bool workload_knows(const char *text);

/* The workload that the text most likely misspells, or null. */
const char *workload_nearest(const char *text);

/*
 * The text is one that workload_knows. `seed` is used unless it names one. Returns false as a
 * call_reader does.
 */
bool workload_generate(const char *text, uint64_t seed, struct call_sink *sink);

/* The workloads and their parameters, for --help. */
void workload_describe(FILE *out);

#endif
