#include "lab/explain/explanation.h"

#include <stdlib.h>

static const struct {
    const char *name;
    const char *text;
} outcomes[] = {
    [VMSIM_OUTCOME_PLACED] = {"placed", "The policy found room."},
    [VMSIM_OUTCOME_AS_ASKED] =
        {"as_asked",
         "The policy was not asked: it went to a fixed address or a hint, or grew in place."},
    [VMSIM_OUTCOME_NO_BLOCK] = {"no_block", "The call mapped nothing."},
    [VMSIM_OUTCOME_TOO_BIG] = {"too_big", "Too big: it is more than all the free addresses."},
    [VMSIM_OUTCOME_FRAGMENTED] = {"fragmented",
                                  "Fragmented: enough is free, but not in one piece."},
    [VMSIM_OUTCOME_ALIGNMENT] = {"alignment",
                                 "A gap is long enough, but not with the alignment and guards."},
    [VMSIM_OUTCOME_DECLINED] = {"declined",
                                "A gap would do, but the policy's own rules pass it over."},
    [VMSIM_OUTCOME_COLLIDED] = {"collided",
                                "It needs a fixed address, and another block is there."},
    [VMSIM_OUTCOME_STUCK] = {"stuck", "It may not move, and has no room to grow."},
    [VMSIM_OUTCOME_ADDRESS_LIMIT] = {"address_limit", "Refused: it passes RLIMIT_AS."},
    [VMSIM_OUTCOME_MAP_COUNT] = {"map_count", "Refused: it passes vm.max_map_count."},
    [VMSIM_OUTCOME_STACK_LIMIT] = {"stack_limit", "Refused: it passes RLIMIT_STACK."},
    [VMSIM_OUTCOME_INVALID] =
        {"invalid", "Its address or offset is not a multiple of this architecture's page size."},
    [VMSIM_OUTCOME_RECORDED_FAILURE] = {"recorded_failure", "It was refused in the recording."},
};

const char *vmsim_outcome_name(vmsim_outcome_t outcome)
{
    const size_t index = outcome;
    return index < COUNT_OF(outcomes) ? outcomes[index].name : NULL;
}

const char *vmsim_outcome_text(vmsim_outcome_t outcome)
{
    return vmsim_outcome_name(outcome) ? outcomes[outcome].text : NULL;
}

static bool name_attempt(struct attempt *attempt, const struct call_details *details)
{
    bool ok = origin_name(attempt->origin, details) &&
              (!attempt->region || origin_name(attempt->region, details));
    for (size_t i = 0; ok && i < attempt->block_count; i++) {
        ok = origin_name(attempt->blocks[i].origin, details);
    }
    return ok;
}

bool explanation_complete(vmsim_explanation_t *explanation, const struct call_details *details)
{
    bool ok = !details->out_of_memory;
    for (size_t i = 0; ok && i < explanation->attempt_count; i++) {
        ok = name_attempt(&explanation->attempts[i], details);
    }
    for (size_t i = 0; ok && i < PEAK_COUNT; i++) {
        struct peak *peak = &explanation->peaks[i];
        ok = !peak->origin ||
             (origin_name(peak->origin, details) && ledger_close(&peak->ledger, details));
    }
    return ok;
}

void vmsim_explanation_destroy(vmsim_explanation_t *explanation)
{
    if (!explanation) {
        return;
    }
    for (size_t i = 0; i < explanation->attempt_count; i++) {
        attempt_destroy(&explanation->attempts[i]);
    }
    for (size_t i = 0; i < PEAK_COUNT; i++) {
        origin_release(explanation->peaks[i].origin);
        ledger_destroy(&explanation->peaks[i].ledger);
    }
    vmsim_results_destroy(explanation->results);
    free(explanation->attempts);
    free(explanation);
}

const vmsim_run_t *vmsim_explanation_run(const vmsim_explanation_t *explanation)
{
    return explanation ? vmsim_results_at(explanation->results, 0) : NULL;
}

const vmsim_attempt_t *vmsim_explanation_attempt(const vmsim_explanation_t *explanation,
                                                 size_t index)
{
    return explanation && index < explanation->attempt_count ? &explanation->attempts[index].shown
                                                             : NULL;
}

const vmsim_block_t *vmsim_attempt_block(const vmsim_attempt_t *attempt, size_t index)
{
    /* What is shown is an attempt's first member. */
    const struct attempt *whole = (const void *)attempt;
    return whole && index < whole->block_count ? &whole->blocks[index].shown : NULL;
}

const vmsim_peak_t *vmsim_explanation_peak(const vmsim_explanation_t *explanation, size_t index)
{
    return explanation && index < PEAK_COUNT && explanation->peaks[index].origin
               ? &explanation->peaks[index].shown
               : NULL;
}

const vmsim_account_t *vmsim_explanation_account(const vmsim_explanation_t *explanation,
                                                 size_t peak, vmsim_grouping_t grouping,
                                                 size_t index)
{
    return vmsim_explanation_peak(explanation, peak)
               ? ledger_account(&explanation->peaks[peak].ledger, grouping, index)
               : NULL;
}
