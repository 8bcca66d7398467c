#include "vmar/carry_pages.h"

#include "base/range/range_set.h"
#include "vmar/space.h"
#include "vmar/tree.h"

#include <assert.h>

/* The page is in memory or is the zero frame, so this takes no frame and evicts nothing. */
static vmsim_status_t enter_again(struct space *space, uint64_t address)
{
    const struct mapping *mapping = vmar_find_mapping(space->root, address);
    assert(mapping);
    const struct backing backing = space_backing_at(space, mapping, address);
    return space_enter_page(space, address, &backing, backing.offset, false);
}

/* Moving an object's pages drops their translations, so those are listed first. */
static bool list_entries(const struct space *space, vmsim_range_t range, struct range_set *entered)
{
    const uint64_t page_size = core_page_size(space->core);
    bool ok = true;
    for (; ok && page_table_next(&space->mmu.tables, range, &range.start);
         range.start += page_size) {
        ok = range_set_add(entered, (vmsim_range_t){range.start, range.start + page_size});
    }
    return ok;
}

static vmsim_status_t enter_listed(struct space *space, const struct range_set *entered,
                                   uint64_t from, uint64_t to)
{
    vmsim_status_t status = VMSIM_OK;
    struct range_cursor cursor;
    for (bool more = range_index_seek(&entered->index, 0, &cursor); more && status == VMSIM_OK;
         more = range_index_next(&entered->index, &cursor)) {
        const vmsim_range_t run = range_at(&cursor);
        for (uint64_t address = run.start; address < run.end && status == VMSIM_OK;
             address += core_page_size(space->core)) {
            status = enter_again(space, to + (address - from));
        }
    }
    return status;
}

vmsim_status_t space_move_pages(struct space *space, vmsim_range_t from, uint64_t to)
{
    struct vmo *memory = space->private_memory;
    if (range_is_empty(from) || (memory->pages.count == 0 && space->mmu.tables.pages == 0)) {
        return VMSIM_OK;
    }
    struct range_set entered;
    range_set_init(&entered, &space->core->pool);
    vmsim_status_t status = list_entries(space, from, &entered)
                                ? vmo_move(memory, to, memory, from.start, range_size(from))
                                : VMSIM_NO_MEMORY;
    if (status == VMSIM_OK) {
        status = enter_listed(space, &entered, from.start, to);
    }
    range_set_clear(&entered);
    return status;
}

static vmsim_status_t copy_entries(struct space *child, const struct space *parent,
                                   vmsim_range_t range)
{
    vmsim_status_t status = VMSIM_OK;
    for (; status == VMSIM_OK && page_table_next(&parent->mmu.tables, range, &range.start);
         range.start += core_page_size(child->core)) {
        status = enter_again(child, range.start);
    }
    return status;
}

vmsim_status_t space_inherit_entries(struct space *child, const struct space *parent)
{
    vmsim_status_t status = VMSIM_OK;
    vmsim_range_t rest = child->root->child.range;
    for (uint64_t address;
         status == VMSIM_OK && vmo_next_resident(child->private_memory, rest, &address);) {
        const struct mapping *mapping = vmar_find_mapping(child->root, address);
        assert(mapping);
        status = copy_entries(child, parent, mapping->child.range);
        rest.start = mapping->child.range.end;
    }
    return status;
}
