/*
 * The binary buddy system. A block is a range whose size is a power of two and divides its address.
 * A request is rounded up to a block, and gets the bottom of the smallest free block that is large
 * enough; of equal ones, the lowest. The whole block stays claimed until every page in it is free.
 *
 * The state is a binary tree of blocks that follows the notices page by page, so ranges that others
 * place or trim need no special care. A null node is a block with nothing in it.
 */
#include "base/arith.h"
#include "vmar/policy/builtin.h"

struct node {
    struct node *halves[2];
    uint64_t free_sizes; /* the sizes of the unclaimed free blocks beneath, or-ed together */
    bool full;           /* every page is in use, and there are no halves */
    bool claimed;
};

/* Full blocks are the commonest, so all share these two nodes, which are never written. */
static struct node full_block = {.full = true};
static struct node full_claimed_block = {.full = true, .claimed = true};

/*
 * A claimed block that is as its request left it, used from the bottom up, has no node until its
 * next change. The count of its used bytes stands in place of the pointer, with the lowest bit set.
 */
static struct node *bottom_used(uint64_t bytes)
{
    return (struct node *)(uintptr_t)(bytes | 1);
}

/* 0 for a real node. */
static uint64_t bytes_at_bottom(const struct node *node)
{
    return (uintptr_t)node & 1 ? (uintptr_t)node - 1 : 0;
}

struct buddy {
    struct node *root;
    bool complete;         /* false at first and after running out of memory; `choose` builds it */
    vmsim_range_t offered; /* the last answer's block, which the next notice may claim */
};

static uint64_t power_of_two_from(uint64_t size)
{
    return bit_u64(highest_bit(size - 1) + 1);
}

static vmsim_range_t root_block(const vmsim_view_t *view)
{
    return (vmsim_range_t){0, power_of_two_from(view->high)};
}

static vmsim_range_t half_of(vmsim_range_t block, size_t side)
{
    const uint64_t size = range_size(block) / 2;
    return (vmsim_range_t){block.start + side * size, block.start + (side + 1) * size};
}

static void empty(const vmsim_view_t *view, struct node **slot)
{
    struct node *node = *slot;
    if (node && !bytes_at_bottom(node) && !node->full) {
        empty(view, &node->halves[0]);
        empty(view, &node->halves[1]);
        vmsim_release(view, node, sizeof *node);
    }
    *slot = NULL;
}

/* Makes the block a node with halves. False if memory runs out. */
static bool split(const vmsim_view_t *view, struct node **slot)
{
    const struct node *old = *slot;
    if (old && !old->full) {
        return true;
    }
    *slot = vmsim_allocate(view, sizeof **slot);
    if (*slot && old) {
        **slot = (struct node){.halves = {&full_block, &full_block}, .claimed = old->claimed};
    }
    return *slot != NULL;
}

static uint64_t free_sizes(const struct node *node, uint64_t block_size)
{
    if (!node) {
        return block_size;
    }
    return bytes_at_bottom(node) || node->claimed ? 0 : node->free_sizes;
}

struct change {
    vmsim_range_t range;
    bool used;
    vmsim_range_t claim; /* a block that overlaps the range, or empty */
};

static bool apply(const vmsim_view_t *view, struct node **slot, vmsim_range_t block,
                  const struct change *change);

static bool change_bottom(const vmsim_view_t *view, struct node **slot, vmsim_range_t block,
                          const struct change *change)
{
    const vmsim_range_t used = {block.start, block.start + bytes_at_bottom(*slot)};
    *slot = NULL;
    if (!change->used && range_contains(change->range, used)) {
        return true;
    }
    if (!split(view, slot)) {
        return false;
    }
    (*slot)->claimed = true;
    return apply(view, slot, block, &(struct change){.range = used, .used = true}) &&
           apply(view, slot, block, change);
}

/* False if memory runs out, which leaves a tree that is fit only to be emptied. */
static bool apply(const vmsim_view_t *view, struct node **slot, vmsim_range_t block,
                  const struct change *change)
{
    const bool claims = block.start == change->claim.start && block.end == change->claim.end;
    /* With its guards, a range can cover a larger block than the one that it claims. */
    const bool above_claim =
        !claims && range_contains(block, change->claim) && change->claim.end != 0;
    if (range_contains(change->range, block) && !above_claim) {
        empty(view, slot);
        if (change->used) {
            *slot = claims ? &full_claimed_block : &full_block;
        }
        return true;
    }
    if (claims && !*slot && change->range.start <= block.start) {
        *slot = bottom_used(change->range.end - block.start);
        return true;
    }
    if (bytes_at_bottom(*slot)) {
        return change_bottom(view, slot, block, change);
    }
    if (!split(view, slot)) {
        return false;
    }
    struct node *node = *slot;
    node->claimed |= claims;
    node->free_sizes = 0;
    for (size_t side = 0; side < 2; side++) {
        const vmsim_range_t half = half_of(block, side);
        if (ranges_overlap(half, change->range) &&
            !apply(view, &node->halves[side], half, change)) {
            return false;
        }
        node->free_sizes |= free_sizes(node->halves[side], range_size(half));
    }
    if (!node->halves[0] && !node->halves[1]) {
        empty(view, slot);
    }
    return true;
}

static void forget_all(void *state, const vmsim_view_t *view)
{
    struct buddy *self = state;
    empty(view, &self->root);
    self->complete = false;
}

static void record(struct buddy *self, const vmsim_view_t *view, struct change change)
{
    if (self->complete && !apply(view, &self->root, root_block(view), &change)) {
        forget_all(self, view);
    }
}

static void inserted(void *state, const vmsim_view_t *view, vmsim_range_t range, vmsim_range_t gap)
{
    (void)gap;
    struct buddy *self = state;
    const bool accepted = range.start <= self->offered.start && self->offered.start < range.end;
    record(self, view, (struct change){range, true, accepted ? self->offered : (vmsim_range_t){0}});
    self->offered = (vmsim_range_t){0};
}

static void removed(void *state, const vmsim_view_t *view, vmsim_range_t range, vmsim_range_t gap)
{
    (void)gap;
    record(state, view, (struct change){.range = range});
}

static void build(struct buddy *self, const vmsim_view_t *view)
{
    vmsim_query_t rest = {view->page_size, view->page_size, 0, UINT64_MAX};
    vmsim_fit_t fit;
    self->complete = true;
    record(self, view, (struct change){.range = root_block(view), .used = true});
    for (; self->complete && vmsim_lowest_fit(view, &rest, &fit); rest.low = fit.gap.end) {
        record(self, view, (struct change){.range = fit.gap});
    }
}

/* A search for the best free block. One that crosses a limit counts as its two halves. */
struct search {
    vmsim_range_t limits;
    uint64_t wanted_sizes; /* or-ed together. It shrinks to the sizes below the best's */
    uint64_t best;
};

/* Goes up the addresses, entering only blocks that cross a limit or hold something better. */
static void visit(struct search *search, const struct node *node, vmsim_range_t block)
{
    const bool inside = range_contains(search->limits, block);
    const uint64_t sizes = free_sizes(node, range_size(block));
    if (!ranges_overlap(search->limits, block) || sizes == 0 ||
        (inside && (sizes & search->wanted_sizes) == 0)) {
        return;
    }
    if (inside && !node) {
        search->best = block.start;
        search->wanted_sizes &= range_size(block) - 1;
        return;
    }
    for (size_t side = 0; side < 2; side++) {
        visit(search, node ? node->halves[side] : NULL, half_of(block, side));
    }
}

static vmsim_status_t choose(void *state, const vmsim_view_t *view, const vmsim_request_t *request,
                             uint64_t *address)
{
    struct buddy *self = state;
    const vmsim_query_t *query = &request->query;
    if (!self->complete) {
        build(self, view);
    }
    if (!self->complete) {
        return VMSIM_NO_MEMORY;
    }
    const uint64_t size = max_u64(power_of_two_from(query->size), query->align);
    const uint64_t large_enough = ~(size - 1);
    struct search search = {{query->low, query->high}, large_enough, 0};
    visit(&search, self->root, root_block(view));
    if (search.wanted_sizes == large_enough) {
        return VMSIM_NO_SPACE;
    }
    self->offered = (vmsim_range_t){search.best, search.best + size};
    *address = search.best;
    return VMSIM_OK;
}

const vmsim_policy_t policy_buddy = {
    .version = VMSIM_POLICY_VERSION,
    .name = "buddy",
    .summary = "An aligned power-of-two block, split from the smallest that is free",
    .state_size = sizeof(struct buddy),
    .choose = choose,
    .inserted = inserted,
    .removed = removed,
    .finish = forget_all,
};
