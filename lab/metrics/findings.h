/* The single calls of a run that its user should be shown, where the metrics only count them. */
#ifndef LAB_METRICS_FINDINGS_H
#define LAB_METRICS_FINDINGS_H

#include <vmsim/lab.h>

enum { KEPT_FAILURES = 8 };

enum finding_kind {
    FINDING_PAST_ADDRESS_LIMIT, /* refused */
    FINDING_PAST_MAP_COUNT,     /* refused */
    FINDING_PAST_STACK_LIMIT,   /* refused */
    FINDING_PAST_USUAL_MAP_COUNT,
    FINDING_MISALIGNED,
    FINDING_COUNT,
};

/* The first call of a run that something is true of. All zeros if there is none. */
struct finding {
    uint64_t event; /* the run's memory calls count from 1 */
    uint64_t line;  /* 0 if the input has no lines */
};

/* What a run can add about the first call that the recording's kernel refused. */
enum failure_clue {
    CLUE_NONE,
    CLUE_ADDRESS_LIMIT, /* it passes the program's own RLIMIT_AS */
    CLUE_MAP_COUNT,     /* the process had about as many mappings as Linux usually allows */
    CLUE_LOW_WINDOW,    /* it had MAP_32BIT */
};

struct findings {
    struct finding first[FINDING_COUNT]; /* only for notes, so result files do not keep them */
    enum failure_clue clue;              /* only for a note too */
    size_t failure_count;
    vmsim_recorded_failure_t failures[KEPT_FAILURES];
};

#endif
