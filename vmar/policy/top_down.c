#include "vmar/policy/builtin.h"

static vmsim_status_t choose(void *state, const vmsim_view_t *view, const vmsim_request_t *request,
                             uint64_t *address)
{
    (void)state;
    vmsim_fit_t fit;
    if (!vmsim_highest_fit(view, &request->query, &fit)) {
        return VMSIM_NO_SPACE;
    }
    *address = fit.address;
    return VMSIM_OK;
}

const vmsim_policy_t policy_top_down = {
    .version = VMSIM_POLICY_VERSION,
    .name = "top-down",
    .summary = "The highest address that fits",
    .choose = choose,
};
