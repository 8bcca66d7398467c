/*
 * Mappings that touch merge if their tags are equal. So pages are mapped with a tag that no segment
 * has, and the whole segment then gets one that neither of its neighbours has. That joins a segment
 * to its own growth and to nothing else, with no counter to wrap.
 */
#include "compat/rtems/tree.h"

#include "base/arith.h"

#include <vmsim/runtime.h>

enum { NO_SEGMENT_TAG = 0 };

static vmsim_placement_t fixed_at(const struct tree *tree, uint64_t address)
{
    return (vmsim_placement_t){.flags = VMSIM_PLACE_SPECIFIC, .offset = address - tree->base};
}

static vmsim_status_t add_fence(const struct tree *tree, uint64_t address)
{
    const vmsim_placement_t placement = fixed_at(tree, address);
    vmsim_handle_t fence;
    const vmsim_status_t status = vmsim_vmar_allocate(vmsim_default_process(), tree->root,
                                                      TREE_PAGE, 0, &placement, &fence, &address);
    return status == VMSIM_OK ? vmsim_handle_close(vmsim_default_process(), fence) : status;
}

vmsim_status_t tree_create(const struct area_table *table, struct tree *tree)
{
    const vmsim_process_options_t options = {.range = area_table_range(table),
                                             .policy = vmsim_default_policy()};
    struct tree made = {.base = options.range.start};
    vmsim_status_t status =
        vmsim_process_spawn(vmsim_default_process(), &options, &made.process, &made.root);
    for (size_t i = 1; i < table->count && status == VMSIM_OK; i++) {
        status = add_fence(&made, table->areas[i - 1].tree.end);
    }
    if (status == VMSIM_OK) {
        *tree = made;
    } else {
        tree_destroy(&made);
    }
    return status;
}

void tree_destroy(const struct tree *tree)
{
    if (tree->process != VMSIM_HANDLE_INVALID) {
        vmsim_handle_close(vmsim_default_process(), tree->root);
        vmsim_handle_close(vmsim_default_process(), tree->process);
    }
}

static bool find_mapping(const struct tree *tree, uint64_t address, vmsim_map_entry_t *entry)
{
    return vmsim_vmar_find(vmsim_default_process(), tree->root, address, entry) == VMSIM_OK;
}

static uint32_t tag_at(const struct tree *tree, uint64_t address)
{
    vmsim_map_entry_t entry;
    return find_mapping(tree, address, &entry) && entry.range.start <= address ? entry.tag
                                                                               : NO_SEGMENT_TAG;
}

/* It splits no mapping, and so needs no memory. */
static vmsim_status_t tag_segment(const struct tree *tree, vmsim_range_t segment)
{
    const uint32_t below = tag_at(tree, segment.start - 1);
    const uint32_t above = tag_at(tree, segment.end);
    vmsim_change_t change = {.tag_mask = UINT32_MAX, .tag = NO_SEGMENT_TAG + 1};
    while (change.tag == below || change.tag == above) {
        change.tag++;
    }
    return vmsim_vmar_change(vmsim_default_process(), tree->root, segment.start,
                             range_size(segment), &change);
}

static vmsim_status_t map_pages(const struct tree *tree, uint64_t size, vmsim_placement_t placement,
                                uint64_t *address)
{
    const vmsim_map_options_t options = {.placement = placement, .tag = NO_SEGMENT_TAG};
    return vmsim_vmar_map_anonymous(vmsim_default_process(), tree->root, size, VMSIM_PROT_NONE,
                                    &options, address);
}

vmsim_status_t tree_place(const struct tree *tree, uint64_t size, vmsim_range_t *segment)
{
    uint64_t address;
    const vmsim_status_t status = map_pages(tree, size, (vmsim_placement_t){0}, &address);
    if (status != VMSIM_OK) {
        return status;
    }
    *segment = (vmsim_range_t){address, address + size};
    return tag_segment(tree, *segment);
}

vmsim_status_t tree_claim(const struct tree *tree, vmsim_range_t segment, uint64_t free_from)
{
    uint64_t address;
    const vmsim_status_t status =
        map_pages(tree, segment.end - free_from, fixed_at(tree, free_from), &address);
    return status == VMSIM_OK ? tag_segment(tree, segment) : status;
}

vmsim_status_t tree_release(const struct tree *tree, vmsim_range_t range)
{
    return vmsim_vmar_unmap(vmsim_default_process(), tree->root, range.start, range_size(range));
}

bool tree_next_segment(const struct tree *tree, uint64_t address, vmsim_range_t *segment)
{
    vmsim_map_entry_t entry;
    if (!find_mapping(tree, address, &entry)) {
        return false;
    }
    *segment = entry.range;
    return true;
}

bool tree_is_mapped(const struct tree *tree, uint64_t address)
{
    return tag_at(tree, address) != NO_SEGMENT_TAG;
}
