/* What a replay would do with a request, which `vmsim run` then makes the real kernel do. */
#ifndef LAB_REPLAY_ANSWER_H
#define LAB_REPLAY_ANSWER_H

#include <stdint.h>

enum answer_kind {
    ANSWER_NONE,       /* the request names memory that the replay does not have */
    ANSWER_ADDRESS,    /* the block goes to `address` */
    ANSWER_HINT,       /* so it does, at the program's own wish */
    ANSWER_IN_PLACE,   /* the remap can grow where it is */
    ANSWER_TOO_BIG,    /* there is no room: it is more than all the free addresses */
    ANSWER_FRAGMENTED, /* there is no room, though enough is free in all */
};

struct policy_answer {
    uint64_t address;
    enum answer_kind kind;
};

#endif
