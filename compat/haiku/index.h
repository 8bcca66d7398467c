/* Intrusive ordered sets, in which every operation takes logarithmic time. All zeros is empty. */
#ifndef COMPAT_HAIKU_INDEX_H
#define COMPAT_HAIKU_INDEX_H

#include <bsd/sys/tree.h>
#include <stdint.h>

/* Entries are ordered by group, and within a group by key. No two have both the same. */
struct index_entry {
    RB_ENTRY(index_entry) node;
    int64_t group;
    int64_t key;
};

RB_HEAD(index, index_entry);

void index_insert(struct index *index, struct index_entry *entry, int64_t group, int64_t key);
void index_remove(struct index *index, struct index_entry *entry);

/* The group's first entry with at least this key, or null. */
struct index_entry *index_from(struct index *index, int64_t group, int64_t key);

/* The group's last entry with at most this key, or null. */
struct index_entry *index_up_to(struct index *index, int64_t group, int64_t key);

/* The entry with exactly this key, or null. */
struct index_entry *index_find(struct index *index, int64_t group, int64_t key);

#endif
