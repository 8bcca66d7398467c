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
    const struct backing *backing; /* null for a region */
};

/* Checks the flags, the alignment and the policy, none of which depends on the region. */
vmsim_status_t placement_check_form(const vmsim_placement_t *placement);

/*
 * Finds the range for a new child: at the given offset, or where the policy chooses. A range at a
 * given offset may be in use, which vmar_map or vmar_create then reports. A region that has been
 * destroyed is VMSIM_BAD_STATE.
 */
vmsim_status_t placement_resolve(struct vmar *region, const vmsim_placement_t *placement,
                                 const struct occupant *occupant, vmsim_range_t *range);

/* Rounds the size up, and checks that the result is an aligned range within a live region. */
vmsim_status_t placement_existing(const struct vmar *region, uint64_t address, uint64_t size,
                                  vmsim_range_t *range);

#endif
