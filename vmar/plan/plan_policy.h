/* Carries a plan out, as a policy that passes each request on to the policy of some region. */
#ifndef VMAR_PLAN_PLAN_POLICY_H
#define VMAR_PLAN_PLAN_POLICY_H

#include "vmar/plan/plan.h"

/* Gives the policy of a complete plan its hooks, its state and its flags. */
void plan_policy_complete(struct plan *plan);

/* Null unless the policy is one that plan_policy_complete has made. */
const struct plan *plan_behind(const vmsim_policy_t *policy);

#endif
