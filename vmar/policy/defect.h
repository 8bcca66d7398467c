/* What makes a policy unfit to use, whether a plug-in or a program supplies it. */
#ifndef VMAR_POLICY_DEFECT_H
#define VMAR_POLICY_DEFECT_H

#include <vmsim/policy.h>

/* Null, or words that follow the policy's name. The policy has this library's version. */
const char *policy_defect(const vmsim_policy_t *policy);

#endif
