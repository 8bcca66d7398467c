/* Turns what a caller asks for into a range of a region, checking in Zircon's order. */
#ifndef VMAR_PLACEMENT_H
#define VMAR_PLACEMENT_H

#include "vmar/vmar.h"

#include <vmsim/vmsim.h>

#define PLACE_AT_OFFSET (VMSIM_PLACE_SPECIFIC | VMSIM_PLACE_OVERWRITE)

/* What is to be placed. */
struct occupant {
    uint64_t size; /* whole pages */
    vmsim_request_kind_t kind;
    uint64_t offset;
};

/* The checks that need no region. */
vmsim_status_t placement_check_form(const vmsim_placement_t *placement);

/*
 * A specific range may still be in use: mapping or creating there finds that out. The region may
 * have been destroyed (VMSIM_BAD_STATE).
 */
vmsim_status_t placement_resolve(struct vmar *region, const vmsim_placement_t *placement,
                                 const struct occupant *occupant, vmsim_range_t *range);

/* Rounds the size up, and checks that the result is an aligned range within a live region. */
vmsim_status_t placement_existing(const struct vmar *region, uint64_t address, uint64_t size,
                                  vmsim_range_t *range);

#endif
