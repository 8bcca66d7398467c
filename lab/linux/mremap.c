/* mremap: growing a mapping where it lies, and moving it. */
#include "lab/linux/fault.h"
#include "lab/linux/guards.h"
#include "lab/linux/merge.h"

#include <assert.h>

static vmsim_status_t populate_if_locked(struct linux_mm *mm, struct mapping *mapping,
                                         vmsim_range_t added)
{
    return (mapping->backing.flags & VMA_LOCKED) && !range_is_empty(added)
               ? vma_populate(mm, mapping, added)
               : VMSIM_OK;
}

vmsim_status_t mm_expand(struct linux_mm *mm, vmsim_range_t added)
{
    struct mapping *mapping = vmar_find_mapping(mm->vm->root, added.start - 1);
    assert(mapping);
    const vmsim_status_t status = vma_extend(mm, &mapping, added);
    return status == VMSIM_OK ? populate_if_locked(mm, mapping, added) : status;
}

/* Linux wants room for every split that a move could need before it begins one. */
bool mm_may_move(const struct linux_mm *mm)
{
    enum { SPARE_MAPPINGS = 3 };
    const uint64_t limit = mm->options->max_map_count;
    return limit == 0 || mm->vm->mappings + SPARE_MAPPINGS < limit;
}

/*
 * What stays behind has no pages, so it is no longer locked, and needs no anon_vma if it is whole.
 */
static void empty_source(const struct linux_mm *mm, vmsim_range_t from)
{
    struct mapping *source = vmar_find_mapping(mm->vm->root, from.start);
    source->backing.flags &= ~(uint32_t)VMA_LOCK_FLAGS;
    if (range_contains(from, source->child.range)) {
        source->child.label = 0;
    }
}

/* Whether nothing is mapped below the address in the span of its lowest table. */
static bool is_first_in_table(const struct linux_mm *mm, uint64_t address)
{
    const vmsim_range_t below = {align_down(address, arch_table_span(mm->tables.arch)), address};
    vmsim_range_t part;
    return !vma_first_in(mm, below, &part);
}

/* If both ranges lie alike in their first tables and have those to themselves, these move whole. */
static bool move_tables(struct linux_mm *mm, vmsim_range_t from, uint64_t to)
{
    const uint64_t span = arch_table_span(mm->tables.arch);
    const uint64_t offset = from.start % span;
    const uint64_t lead = to % span == offset && range_size(from) >= span - offset &&
                                  is_first_in_table(mm, from.start) && is_first_in_table(mm, to)
                              ? offset
                              : 0;
    return tables_move(&mm->tables, (vmsim_range_t){from.start - lead, from.end}, to - lead) &&
           guards_copy(mm, mm, from, to) && range_set_remove(&mm->guards, from);
}

vmsim_status_t mm_move(struct linux_mm *mm, vmsim_range_t from, vmsim_range_t to, bool keeps_source)
{
    const struct mapping *source = vmar_find_mapping(mm->vm->root, from.start);
    assert(source && from.end <= source->child.range.end && range_size(from) <= range_size(to));
    struct mapping wanted = {{.range = to, .label = anon_vma_of(source)},
                             backing_at(source, from.start)};
    if (!wanted.backing.vmo) {
        /*
         * Written pages know their page offset, so it must move with them. Otherwise it is reset.
         */
        wanted.backing.offset =
            anon_vma_of(source) == 0 ? 0 : wanted.backing.offset + from.start - to.start;
    }
    struct mapping *moved;
    const vmsim_status_t status = vma_insert(mm, &wanted, JOIN_BELOW | JOIN_ABOVE, &moved);
    if (status != VMSIM_OK) {
        return status;
    }
    if (!move_tables(mm, from, to.start)) {
        return VMSIM_NO_MEMORY;
    }
    if (keeps_source && !range_is_empty(from)) {
        empty_source(mm, from);
    }
    return populate_if_locked(mm, moved, (vmsim_range_t){to.start + range_size(from), to.end});
}
