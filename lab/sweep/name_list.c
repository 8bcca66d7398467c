#include "lab/sweep/name_list.h"

#include <assert.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>

static int compare_names(const void *a, const void *b)
{
    return strcmp(a, b);
}

bool name_list_has(const struct name_list *list, const char *name)
{
    return tfind(name, &list->tree, compare_names) != NULL;
}

bool name_list_add(struct name_list *list, const char *name)
{
    assert(!name_list_has(list, name));
    if (list->count == list->capacity) {
        const size_t capacity = 2 * list->capacity + 1;
        char **grown = reallocarray(list->of, capacity, sizeof *grown);
        if (!grown) {
            return false;
        }
        list->of = grown;
        list->capacity = capacity;
    }
    char *copy = strdup(name);
    if (!copy || !tsearch(copy, &list->tree, compare_names)) {
        free(copy);
        return false;
    }
    list->of[list->count++] = copy;
    return true;
}

void name_list_truncate(struct name_list *list, size_t count)
{
    while (list->count > count) {
        char *name = list->of[--list->count];
        tdelete(name, &list->tree, compare_names);
        free(name);
    }
}

void name_list_destroy(struct name_list *list)
{
    name_list_truncate(list, 0);
    free(list->of);
}
