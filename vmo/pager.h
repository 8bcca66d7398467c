/*
 * Pagers: what a server does to the objects that it backs.
 *
 * <vmsim/vmsim.h> has the contracts. Each `vmo` here is one that pager_owns has accepted, and
 * offsets and sizes are whole pages unless it says otherwise.
 */
#ifndef VMO_PAGER_H
#define VMO_PAGER_H

#include "handles/port.h"
#include "vmo/vmo.h"

/* Only handles refer to a pager, so it goes with the last of them. */
struct pager {
    struct object object;
    struct link sources;
};

static inline struct pager *as_pager(struct object *object)
{
    return CONTAINER_OF(object, struct pager, object);
}

/* Null if memory is short. */
struct pager *pager_create(struct core *core);

/* The size is in bytes. The flags are those of vmsim_pager_create_vmo that concern the object. */
vmsim_status_t pager_create_vmo(struct pager *pager, struct port *port, uint64_t key, uint64_t size,
                                uint32_t flags, struct vmo **vmo);

bool pager_owns(const struct pager *pager, const struct vmo *vmo);

void pager_detach(struct vmo *vmo);

/* It gives VMSIM_SHOULD_WAIT only if `donor` is itself a child of a pager's object. */
vmsim_status_t pager_supply(struct vmo *vmo, uint64_t offset, uint64_t size, struct vmo *donor,
                            uint64_t donor_offset);

vmsim_status_t pager_fail(struct vmo *vmo, uint64_t offset, uint64_t size, vmsim_status_t error);
vmsim_pager_stats_t pager_stats(struct vmo *vmo, bool reset);

/* dirty.c */
vmo_range_op pager_dirty, pager_begin_writeback, pager_begin_zero_writeback, pager_end_writeback;

/* The range is in bytes, and rounds outwards. */
vmsim_status_t pager_find_dirty(struct vmo *vmo, uint64_t offset, uint64_t size,
                                vmsim_dirty_range_t *found);

#endif
