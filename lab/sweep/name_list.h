/* Distinct names, in the order in which they were added. */
#ifndef LAB_SWEEP_NAME_LIST_H
#define LAB_SWEEP_NAME_LIST_H

#include <stdbool.h>
#include <stddef.h>

/* All zeros is an empty list. */
struct name_list {
    char **of;
    size_t count;
    size_t capacity;
    void *tree; /* of the same strings, for tfind */
};

bool name_list_has(const struct name_list *list, const char *name);

/* Copies a name that the list lacks. False if memory is short. */
bool name_list_add(struct name_list *list, const char *name);

/* Drops all but the first `count` names. */
void name_list_truncate(struct name_list *list, size_t count);
void name_list_destroy(struct name_list *list);

#endif
