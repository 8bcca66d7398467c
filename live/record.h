/*
 * Records an unmodified program, with its threads and children. docs/record.md gives the method.
 *
 * record.c follows the tasks through their ptrace stops, calls.c says what each stop means for the
 * trace, and touches.c finds the pages that were used.
 */
#ifndef LIVE_RECORD_H
#define LIVE_RECORD_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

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

/* Returns once the command and all its descendants have ended. Write errors show in the stream. */
struct record_result record_command(char *const *command, struct record_options options, FILE *out);

#endif
