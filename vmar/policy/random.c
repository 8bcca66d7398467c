#include "vmar/policy/builtin.h"
#include "vmar/policy/candidates.h"

static vmsim_status_t choose(void *state, const vmsim_view_t *view, const vmsim_request_t *request,
                             uint64_t *address)
{
    (void)state;
    return candidate_choose(view, &request->query, address);
}

const vmsim_policy_t policy_random = {
    .version = VMSIM_POLICY_VERSION,
    .name = "random",
    .summary = "Uniform over every address that fits",
    .choose = choose,
};
