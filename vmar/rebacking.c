#include "vmar/rebacking.h"

#include "vmar/space_state.h"

#include <assert.h>

/* The snapshot starts where the object does, so the mapping keeps its offset and its limits. */
vmsim_status_t mapping_make_private(struct mapping *mapping)
{
    assert(mapping->backing.vmo);
    struct backing backing = mapping->backing;
    const struct vmo *original = backing.vmo;
    vmsim_status_t status = vmo_snapshot_as(VMSIM_CHILD_SNAPSHOT_ON_WRITE, backing.vmo, 0,
                                            vmo_size(original), 0, &backing.vmo);
    if (status == VMSIM_OK) {
        backing.vmo->stream_size = vmo_stream_size(original);
        object_set_name(&backing.vmo->object, original->object.name);
        backing.flags |= BACKING_PRIVATE_COPY;
        status = vmar_map(mapping->child.parent, mapping->child.range, &backing, OVERLAP_OVERWRITE);
        object_release(&backing.vmo->object);
    }
    return status;
}

/*
 * The pages move by way of a snapshot: once the overwrite has dropped them from private memory, the
 * snapshot is their only holder. If either step fails, private memory still has them.
 */
vmsim_status_t mapping_give_object(struct mapping *mapping, vmsim_range_t range)
{
    assert(!mapping->backing.vmo && range_contains(mapping->child.range, range));
    struct vmar *region = mapping->child.parent;
    struct backing backing = mapping->backing;
    vmsim_status_t status = vmo_snapshot(region->space->private_memory, range.start,
                                         range_size(range), 0, &backing.vmo);
    if (status == VMSIM_OK) {
        status = vmar_map(region, range, &backing, OVERLAP_OVERWRITE);
        vmo_disown(backing.vmo);
        object_release(&backing.vmo->object);
    }
    return status;
}
