/*
 * What each workload provides, and the list of those that exist. docs/workloads.md describes them.
 */
#ifndef TRACE_WORKLOAD_BUILTIN_H
#define TRACE_WORKLOAD_BUILTIN_H

#include "trace/workload/generator.h"

struct workload {
    const char *name;
    const char *defaults; /* ":key=value" for each parameter that it takes */
    const char *summary;
    bool (*run)(struct generator *generator); /* returns false if it had to stop */
    bool has_regions;
};

extern const struct workload workload_churn;
extern const struct workload workload_stacks;
extern const struct workload workload_reservations;
extern const struct workload workload_phases;
extern const struct workload workload_robson;
extern const struct workload workload_server;
extern const struct workload workload_tree;

#endif
