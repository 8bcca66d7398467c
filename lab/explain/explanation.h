/* What has been found out about one run, and the public calls that read it. */
#ifndef LAB_EXPLAIN_EXPLANATION_H
#define LAB_EXPLAIN_EXPLANATION_H

#include "lab/explain/charges.h"
#include "lab/explain/room.h"

struct peak {
    vmsim_peak_t shown;
    struct origin *origin; /* holds a reference. Null until the peak has been reached */
    struct ledger ledger;
};

struct vmsim_explanation {
    struct attempt *attempts;
    size_t attempt_count;
    size_t attempt_capacity;
    struct peak peaks[PEAK_COUNT];
    vmsim_results_t *results; /* of the run alone, if the explanation owns that; or null */
};

/* Names the origins and makes the accounts. False if memory is short. */
bool explanation_complete(vmsim_explanation_t *explanation, const struct call_details *details);

#endif
