/* A plug-in that places as first fit does, and later answers with an address that is in use. */
#include <vmsim/policy.h>

enum { GOOD_ANSWERS = 100 };

struct state {
    uint64_t answers;
};

static vmsim_status_t choose(void *state, const vmsim_view_t *view, const vmsim_request_t *request,
                             uint64_t *address)
{
    struct state *self = state;
    vmsim_fit_t fit = {0};
    const bool found = vmsim_lowest_fit(view, &request->query, &fit);
    *address = ++self->answers > GOOD_ANSWERS ? view->low : fit.address;
    return found ? VMSIM_OK : VMSIM_NO_SPACE;
}

const vmsim_policy_t vmsim_plugin = {
    .version = VMSIM_POLICY_VERSION,
    .name = "wrong",
    .summary = "First fit, and then always the lowest address",
    .state_size = sizeof(struct state),
    .choose = choose,
#ifdef NEEDS_FORESIGHT
    .flags = VMSIM_POLICY_NEEDS_FORESIGHT,
#endif
};
