/* Replays a transcript, and compares the replay with the kernel's answers after every step. */
#ifndef TESTS_FIDELITY_JUDGE_H
#define TESTS_FIDELITY_JUDGE_H

#include "tests/fidelity/sequence.h"

/* In rising order of gravity. */
enum difference { SAME, TABLES_DIFFER, MAPPINGS_DIFFER, REPLAY_FAILED };

struct tally {
    uint64_t steps;
    uint64_t wrong_table_steps;
    uint64_t kernel_tables; /* summed over the steps */
    uint64_t wrong_tables;  /* likewise */
    uint64_t worst_tables;
    double worst_share; /* of the kernel's tables for the arena alone */
};

struct verdict {
    enum difference difference; /* the gravest. Nothing is compared after the mappings differ */
    size_t step;                /* where that first showed, from 0 */
    struct state model;         /* after that step */
    struct tally tally;
    char message[512]; /* why the replay failed */
};

void judge(const char *transcript, size_t length, struct verdict *verdict);

#endif
