/* What makes a policy unfit to use, whether a plug-in or a program supplies it. */
#ifndef VMAR_POLICY_DEFECT_H
#define VMAR_POLICY_DEFECT_H

#include <vmsim/policy.h>

/*
 * Returns null if the policy is sound, or else the problem, worded to follow the policy's name in a
 * message. The caller has checked that the policy has this library's version.
 */
const char *policy_defect(const vmsim_policy_t *policy);

#endif
