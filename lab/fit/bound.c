#include "lab/fit/bound.h"

#include "vmar/space_state.h"

static const struct arch *widest_with_pages_of(const struct arch *arch)
{
    for (size_t i = 0; arch_at(i); i++) {
        if (arch_at(i)->page_shift == arch->page_shift && arch_at(i)->user_end > arch->user_end) {
            arch = arch_at(i);
        }
    }
    return arch;
}

bool space_bound_begin(struct space_bound *bound, const struct replay_options *options)
{
    struct replay_options roomy = *options;
    roomy.arch = widest_with_pages_of(options->arch);
    roomy.placement_range = arch_user_range(roomy.arch);
    roomy.stops_at_failure = false;
    *bound = (struct space_bound){.page_size = arch_page_size(roomy.arch)};
    if (vmsim_policy_parse("first-fit", &roomy.policy, NULL, 0) == VMSIM_OK) {
        bound->replay = replay_create(&roomy);
    }
    return bound->replay != NULL;
}

/*
 * Makes a map ask only for what it keeps. Returns the slack that every policy must find room for as
 * well. How long each side of that stays depends on the address, so it counts only at the map.
 */
static uint64_t strip_slack(struct event *map, uint64_t page_size)
{
    const struct trim trim = map->trim;
    const uint64_t length = map->extent.length;
    const bool is_arena = map->where.for_arena;
    map->where.for_arena = false;
    if (trim.align == 0) {
        /* Other policies do not make a try that the recording gave back, so it is left outside. */
        if (is_arena && !is_aligned(map->where.recorded, length)) {
            map->where.kind = ADDRESS_FIXED;
        }
        return 0;
    }
    map->extent.length = trim.keep;
    map->trim = (struct trim){0};
    return is_arena || trim.tries_exact_size
               ? 0
               : align_up(length, page_size) - align_up(trim.keep, page_size);
}

bool space_bound_accept(void *bound, const struct event *event)
{
    struct space_bound *self = bound;
    struct event least = *event;
    uint64_t slack = 0;
    if (event->kind == EVENT_MAP && event->where.kind != ADDRESS_IN_REGION) {
        slack = strip_slack(&least, self->page_size);
    } else if (event->kind == EVENT_TRIM) {
        least.kind = EVENT_NOTHING;
    } else if (event->kind == EVENT_PROTECT || event->kind == EVENT_ADVISE) {
        least.trim.sides = 0;
    }
    if (!replay_accept(self->replay, &least)) {
        return false;
    }
    if (event->kind == EVENT_MAP || event->kind == EVENT_REMAP || event->kind == EVENT_REGION) {
        const uint64_t used = replay_calling_space(self->replay)->root->used_bytes;
        self->bytes = max_u64(self->bytes, used + slack);
    }
    return true;
}
