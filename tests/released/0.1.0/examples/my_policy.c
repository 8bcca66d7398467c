/* A placement policy as a plug-in: small blocks from the bottom, and large ones from the top. */
#include <vmsim/policy.h>

static vmsim_status_t choose(void *state, const vmsim_view_t *view, const vmsim_request_t *request,
                             uint64_t *address)
{
    (void)state;
    const vmsim_query_t *query = &request->query;
    const bool large = query->size >= view->params[0];
    vmsim_fit_t fit;
    if (!(large ? vmsim_highest_fit(view, query, &fit) : vmsim_lowest_fit(view, query, &fit))) {
        return VMSIM_NO_SPACE;
    }
    *address = fit.address;
    return VMSIM_OK;
}

static const vmsim_policy_param_t params[] = {
    {"large", "Blocks of this many bytes or more go to the top", 1 << 20, UINT64_MAX, NULL},
};

const vmsim_policy_t vmsim_plugin = {
    .version = VMSIM_POLICY_VERSION,
    .name = "two-ended",
    .summary = "Small blocks from the bottom, large ones from the top",
    .params = params,
    .param_count = 1,
    .choose = choose,
};
