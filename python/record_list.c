#include "python/record_list.h"

#include <stdlib.h>
#include <string.h>

static bool make_room(vmsim_record_list_t *list, size_t size)
{
    if (list->capacity - list->size >= size) {
        return true;
    }
    unsigned char *bytes = reallocarray(list->bytes, 2, list->size + size);
    if (bytes) {
        list->bytes = bytes;
        list->capacity = 2 * (list->size + size);
    }
    return bytes != NULL;
}

static void append(vmsim_record_list_t *list, const void *record, size_t size)
{
    list->incomplete = list->incomplete || !make_room(list, size);
    if (!list->incomplete) {
        memcpy(list->bytes + list->size, record, size);
        list->size += size;
    }
}

void vmsim_record_list_add_placement(void *context, const vmsim_run_t *run,
                                     const vmsim_placed_t *placed)
{
    (void)run;
    append(context, placed, sizeof *placed);
}

void vmsim_record_list_add_sample(void *context, const vmsim_run_t *run,
                                  const vmsim_sample_t *sample)
{
    (void)run;
    append(context, sample, sizeof *sample);
}

void vmsim_record_list_clear(vmsim_record_list_t *list)
{
    free(list->bytes);
    *list = (vmsim_record_list_t){0};
}
