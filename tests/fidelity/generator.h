/* Draws the calls of a sequence. Each is aimed by the mappings that the calls before it left. */
#ifndef TESTS_FIDELITY_GENERATOR_H
#define TESTS_FIDELITY_GENERATOR_H

#include "tests/fidelity/sequence.h"

enum step_kind {
    STEP_MAP,
    STEP_MAP_SHARED,
    STEP_MAP_FILE,
    STEP_MAP_FLAGS,
    STEP_MAP_LOCKED,
    STEP_GROWSDOWN,
    STEP_DROPPABLE,
    STEP_HUGETLB,
    STEP_UNMAP,
    STEP_PROTECT,
    STEP_RESIZE,
    STEP_MOVE,
    STEP_MOVE_MANY,
    STEP_DONTUNMAP,
    STEP_DISCARD,
    STEP_ADVISE,
    STEP_POPULATE,
    STEP_GUARD,
    STEP_LOCK,
    STEP_LOCK_ALL,
    STEP_SEAL,
    STEP_NAME,
    STEP_BRK,
    STEP_READ,
    STEP_WRITE,
    STEP_FORK,
    STEP_KIND_COUNT,
};

/* What may be drawn. Each is a set, with a bit for each value of the enum. */
struct repertoire {
    uint64_t kinds;  /* of enum step_kind. It includes STEP_MAP */
    uint64_t advice; /* of enum advice */
};

struct generator {
    struct rng rng;
    struct repertoire repertoire;
    const struct listing *mappings;
    uint32_t scale;       /* how many levels of table boundary the calls spread over */
    uint32_t protections; /* how many different ones are used */
    bool has_locked;      /* growing a mapping may populate it */
    bool locks_future;    /* so may making one */
};

const char *step_kind_name(enum step_kind kind);

/* Each seed uses only a part of the repertoire, since neighbours merge only if they are alike. */
struct generator generator_start(uint64_t seed, struct repertoire repertoire);

struct call generator_next(struct generator *generator, const struct listing *mappings);

#endif
