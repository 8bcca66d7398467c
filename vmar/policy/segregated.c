/*
 * Segregated fit with TLSF's classes and rounding. Each power of two is divided into equal classes.
 * The request is padded for its alignment and rounded up to a class, so that any gap of that class
 * or a higher one will do, and the lowest gap of the first such class is taken.
 *
 * Where TLSF would give up, the classes that the rounding passed over are searched as well.
 */
#include "base/arith.h"
#include "vmar/policy/builtin.h"
#include "vmar/policy/gap_set.h"

enum { PARAM_BITS };

static vmsim_status_t choose(void *state, const vmsim_view_t *view, const vmsim_request_t *request,
                             uint64_t *address)
{
    struct gap_set *gaps = state;
    const vmsim_query_t *query = &request->query;
    gaps->class_bits = view->params[PARAM_BITS];
    const uint64_t padded = query->size + (query->align - view->page_size);
    const vmsim_query_t rounded = {align_up(padded, gap_set_class_width(gaps, padded)),
                                   view->page_size, query->low, query->high};
    const vmsim_status_t status = gap_set_search(gaps, view, &rounded, address);
    if (status == VMSIM_OK) {
        *address = align_up(*address, query->align);
    }
    return status == VMSIM_NO_SPACE ? gap_set_search(gaps, view, query, address) : status;
}

static const vmsim_policy_param_t params[] = {
    [PARAM_BITS] = {"bits", "Each power of two has 2^bits size classes", 4, 8, NULL},
};

const vmsim_policy_t policy_segregated = {
    .version = VMSIM_POLICY_VERSION,
    .name = "segregated",
    .summary = "A gap from the first size class that is sure to fit, as in TLSF",
    .params = params,
    .param_count = COUNT_OF(params),
    .state_size = sizeof(struct gap_set),
    .choose = choose,
    .inserted = gap_set_inserted,
    .removed = gap_set_removed,
    .finish = gap_set_clear,
};
