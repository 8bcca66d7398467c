/* One sequence on the kernel and in the replay; and the shrinking of one on which they differ. */
#ifndef TESTS_FIDELITY_COMPARISON_H
#define TESTS_FIDELITY_COMPARISON_H

#include "tests/fidelity/generator.h"
#include "tests/fidelity/judge.h"

struct comparison {
    struct sequence sequence;
    struct verdict verdict;
};

/* It lies in shared memory, and lasts until the process ends. Null if memory is short. */
struct comparison *comparison_create(void);

/* Runs the sequence as kernel_run does, and judges it. Exits if the kernel's side fails. */
void comparison_run(struct comparison *comparison, struct generator *generator);

/* Takes steps out for as long as the same kind of difference remains. */
void comparison_shrink(struct comparison *comparison);

/* Prints a shrunk comparison as a trace, with both lists of mappings in comments. */
void comparison_print(const struct comparison *comparison);

#endif
