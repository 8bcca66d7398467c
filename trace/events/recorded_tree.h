/*
 * Which region each block and each region of a recorded space lies in. Destroying a region ends all
 * that is inside it, and addresses cannot show what that is: a trace's names have made-up ones.
 */
#ifndef TRACE_EVENTS_RECORDED_TREE_H
#define TRACE_EVENTS_RECORDED_TREE_H

#include "base/range/range_index.h"
#include "trace/events/event.h"

/* Numbered things, each of which is a member of one region. */
struct membership {
    struct range_index by_member; /* gives the region */
    struct range_index by_region; /* has a key for each pair, so that a region's are adjacent */
};

struct recorded_tree {
    struct membership regions;
    struct membership
        blocks;  /* those outside the root. A dead one stays until its number returns */
    bool in_use; /* the space has had a call that is for the engine alone */
};

void recorded_tree_init(struct recorded_tree *tree, struct pool *pool);
void recorded_tree_destroy(struct recorded_tree *tree);

/* Copies a tree into an empty one. False if memory is short. */
bool recorded_tree_copy(struct recorded_tree *copy, const struct recorded_tree *original);

/*
 * Puts the block that the event creates into its region, which for a remap is that of its source.
 * False if memory is short.
 */
bool recorded_tree_add_block(struct recorded_tree *tree, const struct event *event);

/* The member must be in no region yet. False if memory is short. */
bool membership_add(struct membership *membership, uint32_t member, uint32_t region);

/* Does nothing if it is no member. */
void membership_remove(struct membership *membership, uint32_t member);

bool membership_has(const struct membership *membership, uint32_t member);

/* ROOT_REGION if it is no member. */
uint32_t membership_region(const struct membership *membership, uint32_t member);

/* Finds the region's member with the lowest number. False if it has none. */
bool membership_first(const struct membership *membership, uint32_t region, uint32_t *member);

#endif
