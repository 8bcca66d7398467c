/* What the tracer is asked to do, and what it reports when the program has ended. */
#ifndef LIVE_TRACER_TYPES_H
#define LIVE_TRACER_TYPES_H

#include "lab/metrics/findings.h"

#include <stdio.h>

enum { STATUS_CANNOT_RUN = 127 };

/* How much of what recent kernels offer may be used. Each method has all of those after it. */
enum tracer_method {
    METHOD_EVENTS,       /* perf's page-fault events, and PROCMAP_QUERY */
    METHOD_PAGEMAP_SCAN, /* the PAGEMAP_SCAN ioctl */
    METHOD_PAGEMAP_READ,
};

/* How the program is started. All zeros leaves it as vmsim itself is. */
struct launch_options {
    uint64_t address_limit; /* RLIMIT_AS, or UINT64_MAX for none */
    uint64_t stack_limit;   /* RLIMIT_STACK, likewise */
    bool legacy_layout;
    bool unrandomised; /* exec chooses the same addresses every time */
    bool silent;       /* its standard streams are /dev/null */
};

struct tracer_options {
    FILE *trace;           /* gets the calls and the touches. Without one, no touch is looked for */
    struct mirror *mirror; /* chooses the addresses. Without one, the kernel does */
    enum tracer_method method;
    struct launch_options launch;
    uint64_t max_map_count; /* to impose along with the mirror's addresses, or 0 */
    uint64_t time_limit_ns; /* or 0 */
    vmsim_range_t range;    /* that the program is confined to, or empty. A mirror needs one */
};

/* What the kernel measured. Peaks are those of the worst space, and the rest add up over all. */
struct measurements {
    uint64_t spaces;
    uint64_t peak_mappings;
    uint64_t final_mappings;
    uint64_t peak_table_bytes;     /* VmPTE */
    uint64_t peak_mapped_bytes;    /* VmPeak */
    uint64_t peak_resident_bytes;  /* VmHWM */
    uint64_t peak_anonymous_bytes; /* RssAnon */
    uint64_t faults;
    uint64_t user_ns;
    uint64_t failed_calls; /* memory calls that returned any error */

    /* The rest is counted only with a mirror. */
    uint64_t placements;
    uint64_t failed_placements;
    uint64_t honoured_hints;
    uint64_t refused_calls; /* for a limit, or for an address past the top */
    uint64_t failures;      /* requests for memory that failed, for any cause */
    uint64_t by_cause[VMSIM_CAUSE_TAKEN + 1];
    struct findings first;
};

struct tracer_result {
    int exit_status;   /* the command's, as a shell gives it */
    int signal_number; /* that ended it, or 0 */
    bool started;      /* the command got as far as its exec */
    bool timed_out;    /* it was killed at the time limit */
    bool interrupted;  /* vmsim itself got a signal that would have ended it */
    int error; /* the errno of a failure that spoils the run, ECANCELED for the mirror's, or 0 */
    struct measurements measured;

    /* The rest counts what the trace or the measurements are missing. */
    uint64_t tasks_without_events; /* tasks for which the kernel refused fault events */
    int events_error;              /* the errno of the latest such refusal */
    uint64_t full_rings;           /* times that a ring of fault events was found full */
    uint64_t incomplete_searches;  /* searches of the page tables that left part out */
    uint64_t unreadable_spaces;    /* spaces that could not be read in /proc */
    uint64_t unmeasured_spaces;    /* spaces that were gone before their end could be read */
    uint64_t foreign_calls;        /* calls made in another instruction set */
    uint64_t inexpressible_calls;  /* calls with an effect that a trace cannot show */
    uint64_t uncounted_mappings;   /* the most by which a space's peak may have been missed */
    uint64_t unsteered_calls;      /* blocks that the kernel placed in spite of the mirror */
};

#endif
