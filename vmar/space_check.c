/* An address space's invariants. */
#include "vmar/space.h"
#include "vmar/tree.h"

struct audit {
    struct space *space;
    uint64_t mappings;
    uint64_t mapped_bytes;
    uint64_t accessible_bytes;
    const char *problem;
};

static const char *check_child(const struct vmar *region, struct vmar_child *child,
                               struct vmar_child *previous)
{
    if (child->parent != region || !range_contains(region->child.range, child->range) ||
        !is_aligned(child->range.start | child->range.end, core_page_size(region->object.core))) {
        return "a child is not whole pages inside its parent";
    }
    if (child->kind == CHILD_REGION) {
        return as_region(child)->space == region->space ? NULL : "a region is in the wrong space";
    }
    const struct backing *backing = &as_mapping(child)->backing;
    if (backing->prot & ~backing->max_prot) {
        return "a mapping allows more than its ceiling";
    }
    if (previous && previous->kind == CHILD_MAPPING && previous->range.end == child->range.start &&
        mapping_continues(as_mapping(previous), backing)) {
        return "two mappings that continue each other have not merged";
    }
    return NULL;
}

static const char *check_region(const struct vmar *region)
{
    const char *problem = range_index_check(&region->children);
    struct vmar_child *previous = NULL;
    uint64_t used_bytes = 0;
    struct range_cursor cursor;
    for (bool more = !problem && range_index_seek(&region->children, 0, &cursor); more && !problem;
         more = range_index_next(&region->children, &cursor)) {
        struct vmar_child *child = item_at(&cursor);
        const vmsim_range_t indexed = range_at(&cursor);
        if (child->range.start != indexed.start || child->range.end != indexed.end) {
            return "a child and its index entry disagree";
        }
        problem = check_child(region, child, previous);
        used_bytes += range_size(indexed);
        previous = child;
    }
    return problem || used_bytes == region->used_bytes ? problem : "a region miscounts its bytes";
}

static const char *check_entry(const struct space *space, uint64_t address, pte_t pte)
{
    const struct mapping *mapping = vmar_find_mapping(space->root, address);
    if (!mapping) {
        return "a page is in the tables but in no mapping";
    }
    const struct backing backing = space_backing_at(space, mapping, address);
    struct vmo_page page;
    if (!vmo_peek(backing.vmo, backing.offset, &page) ||
        backing.offset >= backing_limit(&backing) || page.frame != pte_frame(pte)) {
        return "the tables show a frame that the object does not";
    }
    if ((pte & VMSIM_PROT_ALL & ~(pte_t)backing.prot) || ((pte & PTE_WRITE) && !page.writable)) {
        return "the tables allow more than the mapping";
    }
    return NULL;
}

static pte_t audit_entry(void *context, uint64_t address, pte_t pte)
{
    struct audit *audit = context;
    if (!audit->problem) {
        audit->problem = check_entry(audit->space, address, pte);
    }
    return pte;
}

const char *space_check(struct space *space)
{
    struct audit audit = {.space = space, .problem = mmu_check(&space->mmu)};
    for (struct vmar_child *child = &space->root->child; child && !audit.problem;
         child = vmar_walk_next(space->root, child)) {
        if (child->kind == CHILD_REGION) {
            audit.problem = check_region(as_region(child));
        } else {
            audit.mappings++;
            audit.mapped_bytes += range_size(child->range);
            audit.accessible_bytes += accessible_size(&as_mapping(child)->backing, child->range);
        }
    }
    page_table_edit(&space->mmu.tables, (vmsim_range_t){0, UINT64_MAX}, audit_entry, &audit);
    if (audit.problem) {
        return audit.problem;
    }
    if (audit.mappings != space->mappings || audit.mapped_bytes != space->mapped_bytes ||
        audit.accessible_bytes != space->accessible_bytes) {
        return "a space miscounts its mappings";
    }
    return NULL;
}
