/* Makes a step's call on the running kernel. */
#ifndef TESTS_FIDELITY_SYSTEM_CALLS_H
#define TESTS_FIDELITY_SYSTEM_CALLS_H

#include "tests/fidelity/generator.h"

/* Opens the files that steps map. False, with errno set, if it cannot. */
bool open_step_files(void);

/* Takes out what the running kernel lacks, and says so on standard output. */
void keep_supported(struct repertoire *repertoire);

/* Starts an empty heap at HEAP_START, after which malloc must not be used. False if it cannot. */
bool move_heap_to_arena(void);

/* Sets call->result, and returns 0 or an errno. The call is neither a touch nor a fork. */
int make_system_call(struct call *call);

#endif
