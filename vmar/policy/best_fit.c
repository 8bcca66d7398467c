/* Best fit: the bottom of the smallest gap that can hold the request; of equal gaps, the lowest. */
#include "vmar/policy/builtin.h"
#include "vmar/policy/gap_set.h"

static vmsim_status_t choose(void *state, const vmsim_view_t *view, const vmsim_request_t *request,
                             uint64_t *address)
{
    struct gap_set *gaps = state;
    gaps->class_bits = EXACT_CLASSES;
    return gap_set_search(gaps, view, &request->query, address);
}

const vmsim_policy_t policy_best_fit = {
    .version = VMSIM_POLICY_VERSION,
    .name = "best-fit",
    .summary = "The smallest gap that fits; of equal gaps, the lowest",
    .state_size = sizeof(struct gap_set),
    .choose = choose,
    .inserted = gap_set_inserted,
    .removed = gap_set_removed,
    .finish = gap_set_clear,
};
