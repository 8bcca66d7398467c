#include "lab/replay/final_maps.h"

vmsim_range_t vmsim_final_space_range(const vmsim_final_space_t *space)
{
    return space ? space->vm->root->child.range : (vmsim_range_t){0, 0};
}

uint64_t vmsim_final_space_count(const vmsim_final_space_t *space)
{
    return space ? space->vm->mappings : 0;
}

vmsim_final_mapping_t final_mapping_of(const struct mapping *mapping)
{
    const struct backing *backing = &mapping->backing;
    return (vmsim_final_mapping_t){
        .range = mapping->child.range,
        .prot = backing->prot,
        .shared = (backing->flags & BACKING_SHARED) != 0,
        .offset = backing->vmo ? backing->offset : 0,
        .object = backing->vmo ? backing->vmo->object.koid : 0,
        .name = backing->vmo ? backing->vmo->object.name : "",
    };
}

/* The regions and the mappings are both in address order, so one pass merges them. */
void vmsim_final_space_visit_tree(const vmsim_final_space_t *space, vmsim_region_fn *visit_region,
                                  vmsim_final_mapping_fn *visit_mapping, void *context)
{
    if (!space) {
        return;
    }
    const struct region_node *current = &space->regions->root;
    const struct region_node *next = region_walk_next(current);
    const struct mapping *mapping = vmar_next_mapping(space->vm->root, 0);
    while (next || mapping) {
        if (!mapping || (next && next->facts.range.start <= mapping->child.range.start)) {
            const vmsim_region_t region = region_public_form(next);
            if (visit_region) {
                visit_region(context, &region);
            }
            current = next;
            next = region_walk_next(next);
            continue;
        }
        while (current->parent && current->facts.range.end <= mapping->child.range.start) {
            current = current->parent;
        }
        vmsim_final_mapping_t line = final_mapping_of(mapping);
        line.region = current->parent ? current->facts.label : NULL;
        if (visit_mapping) {
            visit_mapping(context, &line);
        }
        mapping = vmar_next_mapping(space->vm->root, mapping->child.range.end);
    }
}

void vmsim_final_space_visit(const vmsim_final_space_t *space, vmsim_final_mapping_fn *visit,
                             void *context)
{
    vmsim_final_space_visit_tree(space, NULL, visit, context);
}
