/* What fork does to the child's mappings and page tables. It leaves the parent's alone. */
#include "lab/linux/guards.h"
#include "lab/linux/merge.h"

/*
 * Each mapping that has an anon_vma gets a new one, so the child's parts of one split mapping can
 * never join again. Only those, and mappings with guards, have their tables copied: the rest can be
 * faulted in anew.
 */
static bool inherit_mapping(struct linux_mm *child, const struct linux_mm *parent,
                            struct mapping *mapping)
{
    const vmsim_range_t range = mapping->child.range;
    mapping->backing.flags &= ~(uint32_t)VMA_LOCK_FLAGS;
    if (mapping->backing.flags & (VMA_WIPEONFORK | VMA_DONTCOPY)) {
        mapping->child.label = 0;
        space_release_range(child->vm, range);
        return true;
    }
    if (anon_vma_of(mapping) != 0) {
        mapping->child.label = vma_new_anon_vma(child, true);
    } else if (!(mapping->backing.flags & VMA_MAYBE_GUARD)) {
        return true;
    }
    return tables_inherit(&child->tables, &parent->tables, range) &&
           guards_copy(child, parent, range, range.start);
}

vmsim_status_t mm_inherit(struct linux_mm *child, const struct linux_mm *parent)
{
    const struct range_index *mappings = &child->vm->root->children;
    struct range_cursor cursor;
    child->populates_frames = parent->populates_frames;
    for (bool more = range_index_seek(mappings, 0, &cursor); more;
         more = range_index_next(mappings, &cursor)) {
        struct vmar_child *item = item_at(&cursor);
        if (item->kind == CHILD_MAPPING && !inherit_mapping(child, parent, as_mapping(item))) {
            return VMSIM_NO_MEMORY;
        }
    }
    return VMSIM_OK;
}
