#include "vmar/plan/rule.h"

struct rule rule_for_everything(const struct region_spec *region)
{
    struct rule rule = {.region = region, .kinds = UINT64_MAX, .protections = UINT64_MAX};
    for (enum quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++) {
        rule.bounds[quantity].most = UINT64_MAX;
    }
    return rule;
}

static uint64_t bit_if(bool condition, enum request_trait trait)
{
    return condition ? bit_u64(trait) : 0;
}

static bool rule_matches(const struct rule *rule, const vmsim_request_t *request)
{
    const vmsim_foresight_t future =
        rule->needs_foresight ? *request->foresight : (vmsim_foresight_t){0};
    const uint64_t traits = bit_if(request->flags & VMSIM_REQUEST_STACK, TRAIT_STACK) |
                            bit_if(request->flags & VMSIM_REQUEST_NO_RESERVE, TRAIT_NO_RESERVE) |
                            bit_if(request->flags & VMSIM_REQUEST_SHARED, TRAIT_SHARED_WRITES) |
                            bit_if(request->hint != 0, TRAIT_HINTED) |
                            bit_if(future.ever_executable, TRAIT_EVER_EXECUTABLE) |
                            bit_if(future.freed, TRAIT_FREED);
    const uint64_t values[QUANTITY_COUNT] = {
        [QUANTITY_SIZE] = request->query.size, [QUANTITY_OFFSET] = request->offset,
        [QUANTITY_TAG] = request->tag,         [QUANTITY_TASK] = request->task,
        [QUANTITY_LIFETIME] = future.lifetime, [QUANTITY_FINAL_SIZE] = future.final_size,
    };
    bool matches = (rule->kinds & bit_u64(request->kind)) &&
                   (rule->protections & bit_u64(request->prot & VMSIM_PROT_ALL)) &&
                   (rule->required_traits & ~traits) == 0 && (rule->forbidden_traits & traits) == 0;
    for (enum quantity quantity = 0; matches && quantity < QUANTITY_COUNT; quantity++) {
        const struct bounds bounds = rule->bounds[quantity];
        matches = bounds.least <= values[quantity] && values[quantity] <= bounds.most;
    }
    return matches;
}

const struct rule *rule_find(const struct plan *plan, const vmsim_request_t *request, size_t *next)
{
    while (*next < plan->rule_count) {
        const struct rule *rule = &plan->rules[(*next)++];
        if (rule_matches(rule, request)) {
            return rule;
        }
    }
    return NULL;
}
