/* The workloads. docs/workloads.md describes them. */
#ifndef TRACE_WORKLOAD_BUILTIN_H
#define TRACE_WORKLOAD_BUILTIN_H

#include "trace/workload/generator.h"

struct workload {
    const char *name;
    const char *defaults; /* also says which parameters it takes */
    const char *summary;
    bool (*run)(struct generator *generator); /* returns false as a call_reader does */
};

extern const struct workload workload_churn;
extern const struct workload workload_stacks;
extern const struct workload workload_reservations;
extern const struct workload workload_phases;
extern const struct workload workload_robson;

#endif
