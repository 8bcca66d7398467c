#include "base/arith.h"
#include "vmar/policy/builtin.h"

struct next_fit {
    uint64_t rover; /* where the last placement ended */
};

static vmsim_status_t choose(void *state, const vmsim_view_t *view, const vmsim_request_t *request,
                             uint64_t *address)
{
    struct next_fit *self = state;
    vmsim_query_t onwards = request->query;
    onwards.low = max_u64(onwards.low, self->rover);
    vmsim_fit_t fit;
    if (!vmsim_lowest_fit(view, &onwards, &fit) && !vmsim_lowest_fit(view, &request->query, &fit)) {
        return VMSIM_NO_SPACE;
    }
    self->rover = fit.address + request->query.size;
    *address = fit.address;
    return VMSIM_OK;
}

const vmsim_policy_t policy_next_fit = {
    .version = VMSIM_POLICY_VERSION,
    .name = "next-fit",
    .summary = "The first fit after the previous placement, wrapping round at the top",
    .state_size = sizeof(struct next_fit),
    .choose = choose,
};
