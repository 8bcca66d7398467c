#include "lab/replay/final_maps.h"

vmsim_range_t vmsim_final_space_range(const vmsim_final_space_t *space)
{
    return space ? space->vm->root->child.range : (vmsim_range_t){0, 0};
}

uint64_t vmsim_final_space_count(const vmsim_final_space_t *space)
{
    return space ? space->vm->mappings : 0;
}

void vmsim_final_space_visit(const vmsim_final_space_t *space, vmsim_final_mapping_fn *visit,
                             void *context)
{
    if (!space || !visit) {
        return;
    }
    for (const struct mapping *mapping = vmar_next_mapping(space->vm->root, 0); mapping;
         mapping = vmar_next_mapping(space->vm->root, mapping->child.range.end)) {
        const struct backing *backing = &mapping->backing;
        const vmsim_final_mapping_t line = {
            .range = mapping->child.range,
            .prot = backing->prot,
            .shared = (backing->flags & BACKING_SHARED) != 0,
            .offset = backing->vmo ? backing->offset : 0,
            .object = backing->vmo ? backing->vmo->object.koid : 0,
            .name = backing->vmo ? backing->vmo->object.name : "",
        };
        visit(context, &line);
    }
}
