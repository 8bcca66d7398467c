/*
 * The work on gaps and leaves, written once and compiled for each instruction set, so that all give
 * the same answers. The including file first defines RANGE_SEARCH, the table to make, and six
 * functions over RANGE_FANOUT lanes. The first four look only at the lanes in `lanes`:
 *
 *   lanes_above(values, limit, lanes)      the lanes where values[i] > limit
 *   gaps_above(node, limit, lanes)         the lanes where the gap after slot i > limit
 *   lanes_max(values, lanes)               the largest values[i], or 0
 *   gaps_max(node, lanes)                  the largest gap after a slot i, or 0
 *   lanes_insert(words, slot, count, word) moves the words from `slot` on up, and stores one there
 *   lanes_delete(words, slot, count, word) moves the words after `slot` down, and stores one last
 */

static inline uint64_t widest(struct range_node *node, uint32_t level, uint32_t first,
                              uint32_t last)
{
    const uint32_t before_last = slots_below(last) & ~slots_below(first);
    if (level == 0) {
        return gaps_max(node, before_last);
    }
    return max_u64(lanes_max(as_branch(node)->reach, before_last), as_branch(node)->gap[last]);
}

static inline void refresh_path(const struct range_index *index, const struct range_cursor *cursor,
                                uint32_t level)
{
    for (; level + 1 < index->height; level++) {
        struct range_node *node = cursor->node[level];
        struct range_branch *parent = as_branch(cursor->node[level + 1]);
        const uint32_t slot = cursor->slot[level + 1];
        const uint32_t last = node->count - 1;
        const uint64_t gap = index->grain != RANGE_LOOK_UP_ONLY ? widest(node, level, 0, last) : 0;
        if (((gap ^ parent->gap[slot]) | (node->start[0] ^ parent->node.start[slot]) |
             (node->end[last] ^ parent->node.end[slot])) == 0) {
            return;
        }
        parent->gap[slot] = gap;
        parent->node.start[slot] = node->start[0];
        parent->node.end[slot] = node->end[last];
        update_reach(parent, slot);
    }
}

/*
 * An insertion between two ranges of a leaf, into a gap that is not the leaf's largest, leaves the
 * leaf's summary in its parent as it is. This tells whether the cursor is at such a place.
 */
static inline bool insertion_keeps_summary(const struct range_index *index,
                                           const struct range_cursor *cursor)
{
    const struct range_node *leaf = cursor->node[0];
    const uint32_t slot = cursor->slot[0];
    return index->height == 1 || (slot > 0 && slot < leaf->count &&
                                  (index->grain == RANGE_LOOK_UP_ONLY ||
                                   range_size(gap_after(leaf, slot - 1)) <
                                       as_branch(cursor->node[1])->gap[cursor->slot[1]]));
}

static void insert_in_leaf(const struct range_index *index, const struct range_cursor *cursor,
                           vmsim_range_t range, void *item)
{
    const bool summary_holds = insertion_keeps_summary(index, cursor);
    struct range_node *leaf = cursor->node[0];
    const uint32_t slot = cursor->slot[0];
    const uint32_t count = leaf->count++;
    lanes_insert(leaf->start, slot, count, range.start);
    lanes_insert(leaf->end, slot, count, range.end);
    lanes_insert(leaf->item, slot, count, (uintptr_t)item);
    if (!summary_holds) {
        refresh_path(index, cursor, 0);
    }
}

/* Removing an inner slot only widens one gap, so no node on the path has to be searched again. */
static void remove_from_leaf(const struct range_index *index, const struct range_cursor *cursor)
{
    struct range_node *leaf = cursor->node[0];
    const uint32_t slot = cursor->slot[0];
    const uint32_t count = leaf->count--;
    const bool inner = slot > 0 && slot + 1 < count;
    if (inner && index->grain != RANGE_LOOK_UP_ONLY) {
        const uint64_t widened = leaf->start[slot + 1] - leaf->end[slot - 1];
        for (uint32_t level = 1; level < index->height; level++) {
            struct range_branch *branch = as_branch(cursor->node[level]);
            const uint32_t child = cursor->slot[level];
            branch->gap[child] = max_u64(branch->gap[child], widened);
            branch->reach[child] = max_u64(branch->reach[child], widened);
        }
    }
    lanes_delete(leaf->start, slot, count, 0);
    lanes_delete(leaf->end, slot, count, RANGE_LIMIT);
    lanes_delete(leaf->item, slot, count, 0);
    if (!inner) {
        refresh_path(index, cursor, 0);
    }
}

/* The way that holds the branch's notes for `align`. A new alignment displaces the oldest. */
static uint32_t way_for(struct range_branch *branch, uint64_t align)
{
    for (uint32_t way = 0; way < RANGE_NOTE_WAYS; way++) {
        if (branch->note_align[way] == align) {
            return way;
        }
    }
    const uint32_t way = branch->next_way++ % RANGE_NOTE_WAYS;
    branch->note_align[way] = align;
    branch->noted[way] = 0;
    return way;
}

/* An upper bound on the aligned room in any gap under `node`. Exact for a leaf. */
static uint64_t room_bound(struct range_node *node, uint32_t level, uint64_t align)
{
    uint64_t room = 0;
    for (uint32_t slot = 0; slot + 1 < node->count; slot++) {
        room = max_u64(room, aligned_room(gap_after(node, slot), align));
    }
    if (level == 0) {
        return room;
    }
    struct range_branch *branch = as_branch(node);
    const uint32_t way = way_for(branch, align);
    const uint32_t noted = branch->noted[way];
    room = max_u64(room, lanes_max(branch->note[way], noted));
    return max_u64(room, lanes_max(branch->gap, slots_below(node->count) & ~noted));
}

/* Records how little a child offers at this alignment, after a search of it has failed. */
static void note_miss(struct range_branch *branch, uint32_t level, uint32_t slot, uint64_t align)
{
    const uint32_t way = way_for(branch, align);
    branch->note[way][slot] = room_bound(branch->node.item[slot], level - 1, align);
    branch->noted[way] |= 1u << slot;
}

/* Where a node may hold a fit: inside a slot's child, or in the gap after a slot. */
struct candidates {
    uint32_t inside;
    uint32_t after;
};

static inline struct candidates find_candidates(struct range_node *node, uint32_t level,
                                                const vmsim_query_t *query, bool aligned)
{
    uint32_t not_below = slots_below(node->count);
    uint32_t not_above = not_below;
    if (query->low > node->start[0]) {
        not_below = lanes_above(node->end, query->low, not_below);
    }
    if (query->high < node->end[node->count - 1]) {
        not_above &= ~lanes_above(node->start, query->high - 1, not_above);
    }
    const uint64_t too_small = query->size - 1;
    struct candidates found = {
        .after = gaps_above(node, too_small, not_below >> 1 & not_above),
    };
    if (level == 0) {
        return found;
    }
    struct range_branch *branch = as_branch(node);
    found.inside = lanes_above(branch->gap, too_small, not_below & not_above);
    if (aligned) {
        const uint32_t way = way_for(branch, query->align);
        const uint32_t noted = branch->noted[way];
        found.inside &= ~noted | lanes_above(branch->note[way], too_small, noted);
    }
    return found;
}

struct fit_search {
    const vmsim_query_t *query;
    enum range_direction direction;
    bool aligned;
    vmsim_fit_t *fit;
    uint64_t *nodes_visited;
};

/* Recursion is bounded by the height of the tree. */
static bool fit_under(const struct fit_search *search, struct range_node *node, uint32_t level)
{
    const bool upwards = search->direction == RANGE_UPWARDS;
    struct candidates left = find_candidates(node, level, search->query, search->aligned);
    ++*search->nodes_visited;
    while (left.inside | left.after) {
        const uint32_t any = left.inside | left.after;
        const uint32_t slot = upwards ? lowest_bit(any) : highest_bit(any);
        const uint32_t bit = 1u << slot;
        /* A slot's child lies below the gap after it. */
        if (upwards ? left.inside & bit : ~left.after & bit) {
            if (fit_under(search, node->item[slot], level - 1)) {
                return true;
            }
            if (search->aligned) {
                note_miss(as_branch(node), level, slot, search->query->align);
            }
            left.inside &= ~bit;
        } else {
            if (fit_in_gap(gap_after(node, slot), search->query, search->direction, search->fit)) {
                return true;
            }
            left.after &= ~bit;
        }
    }
    return false;
}

/* Whether the search meets a fit in the gap after a branch's slot before one inside the child. */
static inline bool fits_first_after(struct range_node *node, uint32_t slot, uint64_t size,
                                    enum range_direction direction)
{
    return direction == RANGE_UPWARDS ? as_branch(node)->gap[slot] < size
                                      : size_of_gap_after(node, slot) >= size;
}

/* With no alignment and no limit in the way, the first candidate on each level is the right one. */
static inline bool fit_directly(struct range_index *index, const vmsim_query_t *query,
                                enum range_direction direction, vmsim_fit_t *fit)
{
    const uint64_t too_small = query->size - 1;
    struct range_node *node = index->root;
    index->found_gap = (vmsim_range_t){0, 0};
    for (uint32_t level = index->height - 1;; level--) {
        index->nodes_visited++;
        const uint32_t slots = slots_below(node->count);
        const uint32_t wide = level > 0 ? lanes_above(as_branch(node)->reach, too_small, slots)
                                        : gaps_above(node, too_small, slots >> 1);
        if (wide == 0) {
            return false;
        }
        const uint32_t slot = direction == RANGE_UPWARDS ? lowest_bit(wide) : highest_bit(wide);
        index->found_path.node[level] = node;
        index->found_path.slot[level] = slot + (level == 0);
        if (level == 0) {
            index->found_gap = gap_after(node, slot);
        }
        if (level == 0 || fits_first_after(node, slot, query->size, direction)) {
            return fit_in_gap(gap_after(node, slot), query, direction, fit);
        }
        /* An insertion usually follows, and compares these with the child's new summary. */
        __builtin_prefetch(node->start + slot);
        __builtin_prefetch(node->end + slot);
        node = node->item[slot];
        if (level == 1) {
            prefetch_node(node);
        }
    }
}

static inline bool fit_towards(enum range_direction direction, struct range_index *index,
                               const vmsim_query_t *query, vmsim_fit_t *fit)
{
    const bool aligned = query->align > index->grain;
    if (!aligned &&
        range_contains((vmsim_range_t){query->low, query->high}, range_index_extent(index))) {
        return fit_directly(index, query, direction, fit);
    }
    return fit_under(&(struct fit_search){query, direction, aligned, fit, &index->nodes_visited},
                     index->root, index->height - 1);
}

static bool lowest_fit(struct range_index *index, const vmsim_query_t *query, vmsim_fit_t *fit)
{
    return fit_towards(RANGE_UPWARDS, index, query, fit);
}

static bool highest_fit(struct range_index *index, const vmsim_query_t *query, vmsim_fit_t *fit)
{
    return fit_towards(RANGE_DOWNWARDS, index, query, fit);
}

const struct range_search RANGE_SEARCH = {lowest_fit,   highest_fit,    widest,
                                          refresh_path, insert_in_leaf, remove_from_leaf};
