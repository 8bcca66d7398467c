#include "vmar/policy/defect.h"

#include <string.h>

static const char *param_defect(const vmsim_policy_param_t *param)
{
    if (!param->name) {
        return "has a parameter with no name";
    }
    if (strcmp(param->name, "guard") == 0) {
        return "has a parameter called guard, a name that is taken";
    }
    const bool automatic = param->initial == VMSIM_POLICY_AUTO && !param->words;
    return param->initial > param->maximum && !automatic
               ? "has a parameter that starts above its maximum"
               : NULL;
}

const char *policy_defect(const vmsim_policy_t *policy)
{
    if (!policy->name || !policy->choose) {
        return "must set both .name and .choose";
    }
    if (vmsim_policy_flags(policy) & ~(VMSIM_POLICY_NEEDS_FORESIGHT | VMSIM_POLICY_IS_PLAN)) {
        return "sets a flag that this vmsim does not know";
    }
    if (policy->param_count > VMSIM_POLICY_MAX_PARAMS) {
        return "has more than VMSIM_POLICY_MAX_PARAMS parameters";
    }
    if (policy->param_count > 0 && !policy->params) {
        return "sets .param_count but not .params";
    }
    const char *problem = NULL;
    for (size_t i = 0; i < policy->param_count && !problem; i++) {
        problem = param_defect(&policy->params[i]);
    }
    return problem;
}
