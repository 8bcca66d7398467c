/* What a recording is asked to do, and what it reports when it has ended. */
#ifndef LIVE_RECORD_TYPES_H
#define LIVE_RECORD_TYPES_H

#include <stdbool.h>
#include <stdint.h>

enum { RECORD_CANNOT_RUN = 127 };

struct record_options {
    /* Learn the order of touches from perf's page-fault events. */
    bool fault_events;
    /* Search the page tables with PAGEMAP_SCAN if the kernel has it. */
    bool pagemap_scan;
};

struct record_result {
    int exit_status; /* the command's, as a shell gives it */
    bool started;    /* the command got as far as its exec */
    int error;       /* the errno of a failure that spoils the trace, or 0 */

    /* The rest counts what the trace is missing. */
    uint64_t tasks_without_events; /* tasks for which the kernel refused fault events */
    int events_error;              /* the errno of the latest such refusal */
    uint64_t full_rings;           /* times that a ring of fault events was found full */
    uint64_t incomplete_searches;  /* searches of the page tables that left part out */
    uint64_t unreadable_spaces;    /* spaces whose pagemap could not be opened */
    uint64_t foreign_calls;        /* calls made in another instruction set */
    uint64_t inexpressible_calls;  /* calls with an effect that a trace cannot show */
    uint64_t uncounted_mappings;   /* the most by which a space's peak may have been missed */
};

#endif
