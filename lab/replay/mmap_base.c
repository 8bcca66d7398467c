#include "lab/replay/mmap_base.h"

#include <string.h>

static bool user_gave_base(const vmsim_policy_config_t *config)
{
    for (size_t i = 0; i < config->policy->param_count; i++) {
        if (strcmp(config->policy->params[i].name, "base") == 0) {
            return config->params[i] != 0;
        }
    }
    return false;
}

void infer_mmap_base(const struct event_context *context, const struct address_request *where,
                     const vmsim_request_t *request)
{
    struct replay_space *space = context->space;
    const uint64_t base = space->vm->mmap_base;
    const uint64_t end = where->recorded + request->query.size;
    const bool reveals_base =
        base == 0 || (base < end && end <= space->layout.highest_possible_base);
    if (!reveals_base || where->below_2g || user_gave_base(&context->options->policy)) {
        return;
    }
    const uint64_t huge = arch_table_span(context->options->arch);
    const bool aligned =
        request->query.size >= huge && is_aligned(where->recorded - request->offset, huge);
    space->layout.highest_possible_base = aligned ? end + huge : 0;
    space->vm->mmap_base = end;
    count_one(context, METRIC_BASE_SAMPLES);
}
