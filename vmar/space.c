#include "vmar/space.h"

#include "vmar/explicit.h"
#include "vmar/placer.h"
#include "vmar/tree.h"

#include <assert.h>

static void invalidate_private(struct vmo_observer *observer, vmsim_range_t offsets)
{
    mmu_unmap(&CONTAINER_OF(observer, struct space, private_observer)->mmu, offsets);
}

/* Other objects are mapped between the private pages, and stay writable. */
static void write_protect_private(struct vmo_observer *observer, vmsim_range_t offsets)
{
    struct space *space = CONTAINER_OF(observer, struct space, private_observer);
    for (const struct mapping *mapping;
         page_table_next(&space->mmu.tables, offsets, &offsets.start) &&
         (mapping = vmar_find_mapping(space->root, offsets.start));
         offsets.start = min_u64(mapping->child.range.end, offsets.end)) {
        if (!mapping->backing.vmo || (mapping->backing.flags & BACKING_COPY_ON_WRITE)) {
            mmu_restrict(&space->mmu, range_intersect(offsets, mapping->child.range),
                         PROT_ALL_BUT_WRITE);
        }
    }
}

static bool age_private(struct vmo_observer *observer, vmsim_range_t offsets)
{
    struct space *space = CONTAINER_OF(observer, struct space, private_observer);
    const struct mapping *mapping = vmar_find_mapping(space->root, offsets.start);
    return (mapping && (mapping->backing.flags & BACKING_LOCKED)) || mmu_age(&space->mmu, offsets);
}

static void set_private_memory(struct space *space, struct vmo *vmo)
{
    static const struct vmo_observer_calls calls = {invalidate_private, write_protect_private,
                                                    age_private};
    if (space->private_memory) {
        list_remove(&space->private_observer.link);
        object_release(&space->private_memory->object);
    }
    space->private_memory = vmo;
    if (vmo) {
        space->private_observer.calls = &calls;
        vmo_observe(vmo, &space->private_observer);
    }
}

vmsim_status_t space_create(struct core *core, const struct space_options *options,
                            struct space **space)
{
    assert(!range_is_empty(options->range) && options->range.end <= core->arch->user_end);
    assert(is_aligned(options->range.start | options->range.end, core_page_size(core)));
    struct space *created = pool_alloc(&core->pool, sizeof *created);
    if (!created) {
        return VMSIM_NO_MEMORY;
    }
    created->core = core;
    created->placement_range = options->placement_range;
    created->policy = options->policy;
    mmu_init(&created->mmu, core, space_handle_fault);
    struct vmo *memory;
    if (vmo_create(core, options->range.end, 0, &memory) == VMSIM_OK) {
        set_private_memory(created, memory);
        created->root =
            region_new(created, options->range,
                       (struct vmar_options){.can_map = VMSIM_PROT_ALL, .can_map_specific = true});
    }
    if (!created->root) {
        space_destroy(created);
        return VMSIM_NO_MEMORY;
    }
    created->rng.state = rng_next(&core->rng);
    *space = created;
    return VMSIM_OK;
}

void space_set_range(struct space *space, vmsim_range_t range)
{
    assert(space->root->children.count == 0 && !space->root->placers);
    assert(region_accepts(space->root, range));
    space->root->child.range = range;
    space->placement_range = range_intersect(space->placement_range, range);
}

void space_destroy(struct space *space)
{
    if (space->root) {
        mmu_unmap(&space->mmu, space->root->child.range);
        region_dismantle(space->root);
    }
    set_private_memory(space, NULL);
    pool_free(&space->core->pool, space, sizeof *space);
}

/* Copies one child under `*target`. If that is a region, it becomes the target. */
static vmsim_status_t copy_child(struct vmar_child *child, struct vmar **target)
{
    if (child->kind == CHILD_MAPPING) {
        struct vacancy vacancy;
        vmar_find_vacancy(*target, child->range, &vacancy);
        struct mapping *copy = vmar_fill_vacancy(&vacancy, &as_mapping(child)->backing, 0);
        if (!copy) {
            return VMSIM_NO_MEMORY;
        }
        copy->child.label = child->label;
        return VMSIM_OK;
    }
    return vmar_create(*target, child->range, as_region(child)->options, target);
}

/* A region's policy state is copied after its children, so that it gets no notices for them. */
static vmsim_status_t copy_tree(struct vmar *root, struct vmar *target)
{
    struct vmar *source = root;
    struct vmar_child *child = vmar_walk_next(root, &root->child);
    vmsim_status_t status = VMSIM_OK;
    while (source && status == VMSIM_OK) {
        if (child && child->parent == source) {
            status = copy_child(child, &target);
            source = child->kind == CHILD_REGION ? as_region(child) : source;
            child = vmar_walk_next(root, child);
        } else {
            status = placers_copy(source, target);
            source = source->child.parent;
            target = target->child.parent;
        }
    }
    return status;
}

vmsim_status_t space_fork(const struct space *parent, struct space **child)
{
    const struct space_options options = {parent->root->child.range, parent->placement_range,
                                          parent->policy};
    struct space *created;
    vmsim_status_t status = space_create(parent->core, &options, &created);
    if (status != VMSIM_OK) {
        return status;
    }
    created->mmap_base = parent->mmap_base;
    created->kernel = parent->kernel;
    created->gap_flags = parent->gap_flags;
    created->gap_bytes = parent->gap_bytes;
    struct vmo *memory;
    status = vmo_snapshot(parent->private_memory, 0, options.range.end, 0, &memory);
    if (status == VMSIM_OK) {
        set_private_memory(created, memory);
        status = copy_tree(parent->root, created->root);
    }
    if (status != VMSIM_OK) {
        space_destroy(created);
        return status;
    }
    *child = created;
    return VMSIM_OK;
}
