/* Fetches the whole of a list from a library call that fills only as much as it has room for. */
#ifndef COMPAT_RUNTIME_LISTING_H
#define COMPAT_RUNTIME_LISTING_H

#include <stdlib.h>
#include <vmsim/runtime.h>

struct list {
    void *items;
    size_t count;
};

typedef vmsim_status_t list_call(vmsim_handle_t handle, void *items, size_t capacity,
                                 size_t *count);

static inline vmsim_status_t list_own_maps(vmsim_handle_t handle, void *items, size_t capacity,
                                           size_t *count)
{
    return vmsim_list_maps(vmsim_default_process(), handle, items, capacity, count);
}

/*
 * The caller frees `items`, also after a failure. Other threads may lengthen the list between
 * counting it and fetching it.
 */
static inline vmsim_status_t fetch_list(list_call *call, vmsim_handle_t handle, size_t item_size,
                                        struct list *list)
{
    *list = (struct list){0};
    for (size_t capacity = 0;;) {
        const vmsim_status_t status = call(handle, list->items, capacity, &list->count);
        if (status != VMSIM_OK || list->count <= capacity) {
            return status;
        }
        free(list->items);
        capacity = list->count + list->count / 2;
        list->items = calloc(capacity, item_size);
        if (!list->items) {
            return VMSIM_NO_MEMORY;
        }
    }
}

#endif
