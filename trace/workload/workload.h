/*
 * Synthetic workloads, which make up calls from a seed instead of reading them from a file. One is
 * written as "name" or "name:key=value:key=value". docs/workloads.md describes them.
 */
#ifndef TRACE_WORKLOAD_WORKLOAD_H
#define TRACE_WORKLOAD_WORKLOAD_H

#include "trace/events/call_sink.h"
#include "trace/workload/parameters.h"

/* Whether the text starts with a workload's name. */
bool workload_knows(const char *text);

/* The text must name a workload. */
bool workload_needs_version_2(const char *text);

/* Returns the name of the workload that the text most likely misspells, or null. */
const char *workload_nearest(const char *text);

/* Reads the parameters of a workload that workload_knows. Returns false after noting a mistake. */
bool workload_read(const char *text, uint64_t seed, const struct notes *notes,
                   struct workload_parameters *parameters);

/*
 * Passes a workload's calls to the sink. workload_knows must be true of the text. `seed` is used
 * unless the text gives one. Returns false if the reading must stop, as a call_reader does.
 */
bool workload_generate(const char *text, uint64_t seed, struct call_sink *sink);

/* Lists the workloads and their parameters, for people to read. */
void workload_describe(FILE *out);

#endif
