/* What makes a policy unfit to use, whether a plug-in or a program supplies it. */
#ifndef VMAR_POLICY_DEFECT_H
#define VMAR_POLICY_DEFECT_H

#include <vmsim/policy.h>

static inline bool policy_version_is_known(const vmsim_policy_t *policy)
{
    return policy->version >= 1 && policy->version <= VMSIM_POLICY_VERSION;
}

/*
 * Returns null if the policy is sound, or else the problem, worded to follow the policy's name in a
 * message. The caller has checked that its version is known.
 */
const char *policy_defect(const vmsim_policy_t *policy);

#endif
