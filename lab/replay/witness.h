/* A witness is shown each step of a replay as it happens, and may look at the space meanwhile. */
#ifndef LAB_REPLAY_WITNESS_H
#define LAB_REPLAY_WITNESS_H

#include "trace/events/event.h"

#include <vmsim/lab.h>

struct replay_space;
struct verdict;

enum witnessed {
    SAW_MAPPED,    /* the range has been mapped, perhaps over what was there */
    SAW_UNMAPPED,  /* the range has been unmapped */
    SAW_REGION,    /* the range is about to become a region */
    SAW_CHANGING,  /* the range is about to be changed, which may split mappings at its ends */
    SAW_COLLISION, /* a fixed request needed the range, and another block was in it */
    SAW_STUCK,     /* a remap that may not move needed the range */
    SAW_PEAKS,     /* the run's peaks have just been brought up to date */
    SAW_END,       /* the space is about to be destroyed */
};

struct replay_witness {
    /*
     * Comes before each event of a call, an EVENT_CLOSE or a mlockall, and after a space is made.
     * `calls` is the run's count of memory calls, with this one.
     */
    void (*event)(void *context, const struct replay_space *space, const struct event *event,
                  uint64_t calls);
    /* The policy has answered, and its answer has not been used yet. */
    void (*asked)(void *context, const struct replay_space *space,
                  const struct address_request *where, const vmsim_request_t *request,
                  const vmsim_placed_t *answer);
    void (*saw)(void *context, const struct replay_space *space, enum witnessed what,
                vmsim_range_t range);
    void (*call_ended)(void *context, const struct replay_space *space,
                       const struct verdict *verdict);
    void *context;
};

#endif
