/* Which calls the modelled kernel refuses: for a limit, or as invalid on its architecture. */
#ifndef LAB_REPLAY_REFUSALS_H
#define LAB_REPLAY_REFUSALS_H

#include "lab/metrics/findings.h"
#include "lab/replay/event_context.h"

/* What has been decided about the call that is under way. */
struct verdict {
    uint64_t line;
    uint64_t mappings; /* of its space, when it began */
    bool past_address_limit;
    bool past_map_count;
    bool past_stack_limit;
    bool misaligned; /* it is counted, but replayed all the same */
};

static inline bool verdict_refuses(const struct verdict *verdict)
{
    return verdict->past_address_limit || verdict->past_map_count || verdict->past_stack_limit;
}

/* False for most runs, which then need not judge their events. */
static inline bool refusals_possible(const struct event_context *context)
{
    const struct replay_options *options = context->options;
    return options->kernel.max_map_count != 0 || options->kernel.address_limit != 0 ||
           options->kernel.stack_limit != 0 ||
           context->space->settings[SETTING_ADDRESS_LIMIT] != 0 ||
           arch_page_size(options->arch) > TRACE_PAGE;
}

/* Adds what the event shows to its call's verdict. The event must not have been replayed yet. */
void judge_event(const struct event_context *context, const struct event *event,
                 struct verdict *verdict);

/*
 * Takes the place of replaying an event of a refused call. A new block is left with no room, and a
 * remapped one with the place and size that it had.
 */
vmsim_status_t pass_over_event(const struct event_context *context, const struct event *event);

/* Counts a call that has ended in `space`, and remembers it if it is the first of its kind. */
void record_verdict(const struct replay_space *space, const struct verdict *verdict,
                    struct metrics *metrics, struct findings *findings);

/* How many more blocks of `size` the limits allow, if each is a mapping of its own. */
uint64_t blocks_within_limits(const struct replay_space *space, uint64_t size);

#endif
