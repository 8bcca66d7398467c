/*
 * Finds the newest of many like regions that may have room for a block, without a visit to each
 * full one. It is a treap in order of family and age, in which each entry knows the most room under
 * it. Entries lie in their regions, so nothing here allocates. A null pointer is an empty tree.
 */
#ifndef VMAR_PLAN_ROOM_TREE_H
#define VMAR_PLAN_ROOM_TREE_H

#include <stdint.h>

struct room_key {
    uint64_t family;
    uint64_t serial; /* higher in a newer region; no two in a tree are the same */
};

struct room_entry {
    struct room_key key;
    uint64_t room;      /* no gap in the region is larger */
    uint64_t most_room; /* of this entry and all under it */
    struct room_entry *older;
    struct room_entry *newer;
};

/* The caller has set the entry's key and room. */
void room_tree_insert(struct room_entry **tree, struct room_entry *entry);
void room_tree_remove(struct room_entry **tree, const struct room_entry *entry);

void room_tree_set_room(struct room_entry **tree, struct room_entry *entry, uint64_t room);

/* The newest entry in the family of `before` that is older than it and has `room`, or null. */
struct room_entry *room_tree_find(struct room_entry *tree, struct room_key before, uint64_t room);

#endif
