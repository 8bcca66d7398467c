/* Measures how unpredictable each placement is, by replaying one input under many seeds. */
#ifndef LAB_SWEEP_ENTROPY_H
#define LAB_SWEEP_ENTROPY_H

#include "lab/metrics/statistics.h"
#include "lab/sweep/event_queue.h"
#include "lab/sweep/sweep.h"

/*
 * One placement of the first seed's run. Other seeds' placements are matched to it by their event.
 */
struct entropy_object {
    uint64_t event;
    uint64_t size;
    uint64_t samples; /* the seeds under which it was placed */
    struct entropy address;
    struct entropy given_previous; /* of its distance from the object before. The first has none */
};

struct entropy_results {
    const char *input;
    const char *policy;
    size_t seeds;
    struct entropy_object *objects; /* the caller frees them */
    size_t count;
};

/*
 * The sweep has one input and one policy. A seed count of 0 chooses one to suit the input. Returns
 * false after reporting an error.
 */
bool entropy_measure(const struct sweep *sweep, struct entropy_results *results);

/*
 * Gives a run its mean entropy over sweep->entropy_seeds. Returns false after reporting an error.
 */
bool entropy_summarise(const struct sweep *sweep, struct spool *spool, struct run *run);

#endif
