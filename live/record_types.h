/* What a recording is asked to do, and what it reports when it has ended. */
#ifndef LIVE_RECORD_TYPES_H
#define LIVE_RECORD_TYPES_H

#include <stdbool.h>
#include <stdint.h>

enum { RECORD_CANNOT_RUN = 127 };

struct record_options {
    bool fault_events;
    bool pagemap_scan;
};

struct record_result {
    int exit_status; /* the command's, as a shell gives it */
    bool started;
    int error; /* the errno of a failure that spoils the trace, or 0 */

    /* What could not be captured. */
    uint64_t tasks_without_events;
    int events_error;
    uint64_t full_rings;
    uint64_t incomplete_searches;
    uint64_t unreadable_spaces;
    uint64_t foreign_calls;
    uint64_t inexpressible_calls;
};

#endif
