/* The range index's invariants, recomputed without the vector code. */
#include "base/range/range_node.h"

static uint64_t largest_aligned_room(const struct range_node *node, uint32_t level, uint64_t align)
{
    uint64_t room = 0;
    for (uint32_t slot = 0; slot < node->count; slot++) {
        if (slot + 1 < node->count) {
            room = max_u64(room, aligned_room(gap_after(node, slot), align));
        }
        if (level > 0) {
            room = max_u64(room, largest_aligned_room(node->item[slot], level - 1, align));
        }
    }
    return room;
}

static const char *check_summary(const struct range_index *index, const struct range_branch *branch,
                                 uint32_t level, uint32_t slot)
{
    const struct range_node *child = branch->node.item[slot];
    if (child->count < RANGE_MIN_FILL || child->count > RANGE_FANOUT) {
        return "an index node is too empty or too full";
    }
    if (branch->node.start[slot] != child->start[0] ||
        branch->node.end[slot] != child->end[child->count - 1] ||
        branch->gap[slot] !=
            (index->grain != RANGE_LOOK_UP_ONLY ? largest_aligned_room(child, level - 1, 1) : 0)) {
        return "an index branch describes its child wrongly";
    }
    if (branch->reach[slot] != reach_of(branch, slot)) {
        return "an index branch misstates the gaps in and after a child";
    }
    for (uint32_t way = 0; way < RANGE_NOTE_WAYS; way++) {
        if ((branch->noted[way] >> slot & 1) &&
            branch->note[way][slot] <
                largest_aligned_room(child, level - 1, branch->note_align[way])) {
            return "an alignment note hides a gap";
        }
    }
    return NULL;
}

static const char *check_node(const struct range_index *index, struct range_node *node,
                              uint32_t level, uint64_t *count)
{
    for (uint32_t slot = node->count; slot < RANGE_FANOUT; slot++) {
        if (node->end[slot] != RANGE_LIMIT) {
            return "an unused index slot has an end";
        }
    }
    const char *problem = NULL;
    for (uint32_t slot = 0; slot < node->count && !problem; slot++) {
        if (node->start[slot] >= node->end[slot] ||
            (slot > 0 && node->start[slot] < node->end[slot - 1])) {
            return "ranges are empty, out of order or overlapping";
        }
        if (level == 0) {
            ++*count;
        } else {
            problem = check_summary(index, as_branch(node), level, slot);
            problem = problem ? problem : check_node(index, node->item[slot], level - 1, count);
        }
    }
    return problem;
}

const char *range_index_check(const struct range_index *index)
{
    if (!index->root) {
        return index->count == 0 && index->height == 0 ? NULL : "an index has lost its root";
    }
    if (index->root->count < (index->height > 1 ? 2 : 1)) {
        return "an index has a needless root";
    }
    uint64_t count = 0;
    const char *problem = check_node(index, index->root, index->height - 1, &count);
    return problem || count == index->count ? problem : "an index miscounts its ranges";
}
