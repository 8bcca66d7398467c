/* Turns an input's foresight into one packing problem for each address space, and solves them. */
#ifndef VMAR_POLICY_OFFLINE_LAYOUT_H
#define VMAR_POLICY_OFFLINE_LAYOUT_H

#include <vmsim/policy.h>

enum offline_param { OFFLINE_EFFORT };

/* Where one entry of the foresight goes. It is all zeros if the entry has no place. */
struct offline_place {
    uint64_t offset;      /* in its space's packing */
    uint64_t total_size;  /* of that packing */
    uint64_t total_align; /* which the packing's start must have */
};

/* The entries of the foresight. */
size_t offline_count_blocks(const vmsim_view_t *view);

/* The result is an offline_place for each entry. */
vmsim_study_fn offline_lay_out;

#endif
