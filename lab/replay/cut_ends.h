/* Foresight for a block whose ends the program unmaps, though not in order to align it. */
#ifndef LAB_REPLAY_CUT_ENDS_H
#define LAB_REPLAY_CUT_ENDS_H

#include "trace/events/event.h"

/*
 * Follows an unmap that the block outlives. If it takes either end of what was left, that end
 * becomes slack with an alignment of 1. A trimmed block keeps the slack that it has.
 */
static inline void follow_cut(vmsim_foresight_t *block, const struct extent *cut, uint64_t now)
{
    const vmsim_slack_t *slack = &block->slack;
    const uint64_t start = slack->head;
    const uint64_t end = slack->align == 0 ? block->size : start + slack->keep;
    const uint64_t cut_end = cut->offset + cut->length;
    const uint64_t head = cut->offset <= start && start < cut_end ? cut_end : start;
    const uint64_t tail = cut->offset < end && end <= cut_end ? cut->offset : end;
    if (slack->align <= 1 && head < tail && tail - head < end - start) {
        block->slack = (vmsim_slack_t){1, block->size, head, tail - head, now - block->born};
    }
}

#endif
