/*
 * Collects a run's placements or samples for the Python package, where a call into Python for each
 * would cost more than the replay. Only the package's own copy of the library has these calls.
 */
#ifndef PYTHON_RECORD_LIST_H
#define PYTHON_RECORD_LIST_H

#include <vmsim/lab.h>

/* It starts as all zeros. */
typedef struct vmsim_record_list {
    unsigned char *bytes;
    size_t size;
    size_t capacity;
    bool incomplete; /* memory ran short */
} vmsim_record_list_t;

/* Each is a sweep's callback, with a list as its context. */
VMSIM_API vmsim_placed_fn vmsim_record_list_add_placement;
VMSIM_API vmsim_sample_fn vmsim_record_list_add_sample;

VMSIM_API void vmsim_record_list_clear(vmsim_record_list_t *list);

#endif
