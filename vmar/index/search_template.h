/*
 * The searches, written once and compiled for each instruction set, so that all give the same
 * answers. The including file first defines RANGE_SEARCH, the table to make, and four functions
 * over RANGE_FANOUT lanes. Each looks only at the lanes in `lanes`:
 *
 *   lanes_above(values, limit, lanes)            the lanes where values[i] > limit
 *   lanes_apart(highs, lows, limit, lanes)       the lanes where highs[i] - lows[i] > limit
 *   lanes_max(values, lanes)                     the largest values[i], or 0
 *   lanes_max_apart(highs, lows, lanes)          the largest highs[i] - lows[i], or 0
 */

static inline uint32_t first_ending_above(const struct range_node *node, uint64_t address)
{
    return lowest_bit(lanes_above(node->end, address, slots_below(node->count)) |
                      bit_u64(node->count));
}

static bool seek(const struct range_index *index, uint64_t address, struct range_cursor *cursor)
{
    struct range_node *node = index->root;
    for (uint32_t level = index->height - 1; level > 0; level--) {
        const uint32_t above = first_ending_above(node, address);
        const uint32_t slot = above - (above == node->count);
        cursor->node[level] = node;
        cursor->slot[level] = slot;
        node = node->item[slot];
    }
    cursor->node[0] = node;
    cursor->slot[0] = first_ending_above(node, address);
    return cursor->slot[0] < node->count;
}

/* The caller has checked that the last range ends above `address`, so every level has a slot. */
static void *find(const struct range_index *index, uint64_t address)
{
    const struct range_node *node = index->root;
    for (uint32_t level = index->height - 1; level > 0; level--) {
        node = node->item[lowest_bit(lanes_above(node->end, address, UINT32_MAX))];
    }
    const uint32_t slot = lowest_bit(lanes_above(node->end, address, UINT32_MAX));
    return node->start[slot] <= address ? node->item[slot] : NULL;
}

static uint64_t widest(struct range_node *node, uint32_t level, uint32_t first, uint32_t last)
{
    const uint32_t from_first = ~slots_below(first);
    const uint64_t between =
        lanes_max_apart(node->start + 1, node->end, slots_below(last) & from_first);
    if (level == 0) {
        return between;
    }
    return max_u64(between, lanes_max(as_branch(node)->gap, slots_below(last + 1) & from_first));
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
        .after = lanes_apart(node->start + 1, node->end, too_small, not_below >> 1 & not_above),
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

struct fit_job {
    const vmsim_query_t *query;
    enum range_direction direction;
    bool aligned;
    vmsim_fit_t *fit;
};

/* Recursion is bounded by the height of the tree. */
static bool fit_under(const struct fit_job *job, struct range_node *node, uint32_t level)
{
    const bool upwards = job->direction == RANGE_UPWARDS;
    struct candidates left = find_candidates(node, level, job->query, job->aligned);
    while (left.inside | left.after) {
        const uint32_t any = left.inside | left.after;
        const uint32_t slot = upwards ? lowest_bit(any) : highest_bit(any);
        const uint32_t bit = 1u << slot;
        /* A slot's child lies below the gap after it. */
        if (upwards ? left.inside & bit : ~left.after & bit) {
            if (fit_under(job, node->item[slot], level - 1)) {
                return true;
            }
            if (job->aligned) {
                note_miss(as_branch(node), level, slot, job->query->align);
            }
            left.inside &= ~bit;
        } else {
            if (fit_in_gap(gap_after(node, slot), job->query, job->direction, job->fit)) {
                return true;
            }
            left.after &= ~bit;
        }
    }
    return false;
}

static bool lowest_fit(const struct range_index *index, const vmsim_query_t *query,
                       vmsim_fit_t *fit)
{
    const struct fit_job job = {query, RANGE_UPWARDS, query->align > index->grain, fit};
    return fit_under(&job, index->root, index->height - 1);
}

static bool highest_fit(const struct range_index *index, const vmsim_query_t *query,
                        vmsim_fit_t *fit)
{
    const struct fit_job job = {query, RANGE_DOWNWARDS, query->align > index->grain, fit};
    return fit_under(&job, index->root, index->height - 1);
}

const struct range_search RANGE_SEARCH = {seek, find, lowest_fit, highest_fit, widest};
