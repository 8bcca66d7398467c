#include "vmar/placer.h"
#include "vmar/tree.h"

#include <assert.h>

static vmsim_status_t handle_fault(struct mmu *mmu, uint64_t address, vmsim_prot_t access)
{
    const struct space *space = CONTAINER_OF(mmu, struct space, mmu);
    const struct mapping *mapping = vmar_find_mapping(space->root, address);
    if (!mapping) {
        return VMSIM_NOT_FOUND;
    }
    const struct backing backing = backing_at(mapping, address);
    if (access & ~backing.prot) {
        return VMSIM_ACCESS_DENIED;
    }
    struct vmo_page page;
    const vmsim_status_t status =
        vmo_page(backing.vmo ? backing.vmo : space->private_memory,
                 backing.vmo ? backing.offset : address, (access & VMSIM_PROT_WRITE) != 0, &page);
    if (status != VMSIM_OK) {
        return status;
    }
    return mmu_map(mmu, address, page.frame,
                   page.writable ? backing.prot : backing.prot & ~VMSIM_PROT_WRITE);
}

static void invalidate_private(struct vmo_observer *observer, vmsim_range_t offsets)
{
    mmu_unmap(&CONTAINER_OF(observer, struct space, private_observer)->mmu, offsets);
}

void space_release_range(struct space *space, vmsim_range_t range)
{
    mmu_unmap(&space->mmu, range);
    if (space->private_memory->pages.count > 0) {
        const vmsim_status_t status =
            vmo_decommit(space->private_memory, range.start, range_size(range));
        assert(status == VMSIM_OK);
        (void)status;
    }
}

vmsim_status_t space_create(struct core *core, const struct space_options *options,
                            struct space **space)
{
    struct space *created = pool_alloc(&core->pool, sizeof *created);
    if (!created) {
        return VMSIM_NO_MEMORY;
    }
    created->core = core;
    created->window = options->window;
    created->policy = options->policy;
    mmu_init(&created->mmu, core, handle_fault);
    if (vmo_create(core, options->range.end, false, &created->private_memory) == VMSIM_OK) {
        created->private_observer.invalidate = invalidate_private;
        vmo_observe(created->private_memory, &created->private_observer);
        created->root =
            region_new(created, options->range, (struct vmar_options){VMSIM_PROT_ALL, true, false});
    }
    if (!created->root) {
        space_destroy(created);
        return VMSIM_NO_MEMORY;
    }
    created->rng.state = rng_next(&core->rng);
    *space = created;
    return VMSIM_OK;
}

void space_destroy(struct space *space)
{
    if (space->root) {
        mmu_unmap(&space->mmu, space->root->child.range);
        region_dismantle(space->root);
    }
    if (space->private_memory) {
        list_remove(&space->private_observer.link);
        object_release(&space->private_memory->object);
    }
    pool_free(&space->core->pool, space, sizeof *space);
}

/* Copies one child under `*target`. If that is a region, it becomes the target. */
static vmsim_status_t copy_child(struct vmar_child *child, struct vmar **target)
{
    if (child->kind == CHILD_MAPPING) {
        return vmar_map(*target, child->range, &as_mapping(child)->backing, OVERLAP_REFUSE);
    }
    return vmar_create(*target, child->range, as_region(child)->options, target);
}

/* Policy state follows a region's contents, so that it hears no notices for them. */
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
    assert(parent->private_memory->pages.count == 0);
    const struct space_options options = {parent->root->child.range, parent->window,
                                          parent->policy};
    struct space *created;
    vmsim_status_t status = space_create(parent->core, &options, &created);
    if (status != VMSIM_OK) {
        return status;
    }
    status = copy_tree(parent->root, created->root);
    if (status != VMSIM_OK) {
        space_destroy(created);
        return status;
    }
    *child = created;
    return VMSIM_OK;
}
