/* Runs a sequence on the running kernel, in a new process. */
#ifndef TESTS_FIDELITY_KERNEL_H
#define TESTS_FIDELITY_KERNEL_H

#include "tests/fidelity/generator.h"

/*
 * Makes sequence->plan.count steps, and fills in the answers. With a generator the steps are drawn
 * as it goes. The count falls if the sequence is cut short. `sequence` must be in shared memory.
 * Returns false if the process failed.
 */
bool kernel_run(struct sequence *sequence, struct generator *generator);

#endif
