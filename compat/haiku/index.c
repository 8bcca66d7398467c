#include "compat/haiku/index.h"

#include <stddef.h>

static int compare(const struct index_entry *a, const struct index_entry *b)
{
    if (a->group != b->group) {
        return a->group < b->group ? -1 : 1;
    }
    return (a->key > b->key) - (a->key < b->key);
}

/* NOLINTNEXTLINE: the code is libbsd's. */
RB_GENERATE_INTERNAL(index, index_entry, node, compare, __attribute__((unused)) static)

void index_insert(struct index *index, struct index_entry *entry, int64_t group, int64_t key)
{
    entry->group = group;
    entry->key = key;
    RB_INSERT(index, index, entry);
}

void index_remove(struct index *index, struct index_entry *entry)
{
    RB_REMOVE(index, index, entry);
}

struct index_entry *index_from(struct index *index, int64_t group, int64_t key)
{
    struct index_entry wanted = {.group = group, .key = key};
    struct index_entry *found = RB_NFIND(index, index, &wanted);
    return found && found->group == group ? found : NULL;
}

struct index_entry *index_up_to(struct index *index, int64_t group, int64_t key)
{
    struct index_entry wanted = {.group = group, .key = key};
    struct index_entry *found = RB_NFIND(index, index, &wanted);
    if (!found) {
        found = RB_MAX(index, index);
    } else if (compare(found, &wanted) > 0) {
        found = RB_PREV(index, index, found);
    }
    return found && found->group == group ? found : NULL;
}

struct index_entry *index_find(struct index *index, int64_t group, int64_t key)
{
    struct index_entry *found = index_from(index, group, key);
    return found && found->key == key ? found : NULL;
}
