/* The recursion here follows the treap, whose depth is logarithmic. */
#include "vmar/plan/room_tree.h"

#include "base/arith.h"
#include "base/rng.h"

static bool precedes(struct room_key a, struct room_key b)
{
    return a.family != b.family ? a.family < b.family : a.serial < b.serial;
}

static uint64_t priority_of(const struct room_entry *entry)
{
    return rng_at(0, entry->key.serial);
}

static uint64_t most_room_in(const struct room_entry *tree)
{
    return tree ? tree->most_room : 0;
}

static struct room_entry *summed_up(struct room_entry *tree)
{
    tree->most_room =
        max_u64(tree->room, max_u64(most_room_in(tree->older), most_room_in(tree->newer)));
    return tree;
}

/* All of `older` precedes all of `newer`. */
static struct room_entry *join(struct room_entry *older, struct room_entry *newer)
{
    if (!older || !newer) {
        return older ? older : newer;
    }
    if (priority_of(older) > priority_of(newer)) {
        older->newer = join(older->newer, newer);
        return summed_up(older);
    }
    newer->older = join(older, newer->older);
    return summed_up(newer);
}

struct halves {
    struct room_entry *older;
    struct room_entry *newer;
};

/* An entry that has the key itself is in neither half. */
static struct halves split(struct room_entry *tree, struct room_key key)
{
    struct halves halves = {NULL, NULL};
    if (tree && precedes(tree->key, key)) {
        halves = split(tree->newer, key);
        tree->newer = halves.older;
        halves.older = summed_up(tree);
    } else if (tree && precedes(key, tree->key)) {
        halves = split(tree->older, key);
        tree->older = halves.newer;
        halves.newer = summed_up(tree);
    } else if (tree) {
        halves = (struct halves){tree->older, tree->newer};
    }
    return halves;
}

void room_tree_insert(struct room_entry **tree, struct room_entry *entry)
{
    const struct halves halves = split(*tree, entry->key);
    entry->older = entry->newer = NULL;
    *tree = join(join(halves.older, summed_up(entry)), halves.newer);
}

void room_tree_remove(struct room_entry **tree, const struct room_entry *entry)
{
    const struct halves halves = split(*tree, entry->key);
    *tree = join(halves.older, halves.newer);
}

void room_tree_set_room(struct room_entry **tree, struct room_entry *entry, uint64_t room)
{
    if (entry->room != room) {
        room_tree_remove(tree, entry);
        entry->room = room;
        room_tree_insert(tree, entry);
    }
}

struct room_entry *room_tree_find(struct room_entry *tree, struct room_key before, uint64_t room)
{
    if (!tree || tree->most_room < room) {
        return NULL;
    }
    if (!precedes(tree->key, before)) {
        return room_tree_find(tree->older, before, room);
    }
    struct room_entry *found = room_tree_find(tree->newer, before, room);
    if (found || tree->key.family != before.family) {
        return found;
    }
    return tree->room >= room ? tree : room_tree_find(tree->older, before, room);
}
