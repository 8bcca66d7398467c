#include "compat/rtems/layout.h"

#include "base/arith.h"

#include <stdlib.h>

/* A root cannot start at 0. This base suits a policy that aligns to huge pages. */
#define TREE_BASE (2 * MIB)

static uint64_t divide_up(uint64_t bytes, uint64_t page_size)
{
    return bytes / page_size + (bytes % page_size != 0 ? 1 : 0);
}

/* Empty if there are none. */
static vmsim_range_t whole_pages(vmsim_range_t range, uint64_t page_size)
{
    return (vmsim_range_t){saturating_multiply(divide_up(range.start, page_size), page_size),
                           range.end - range.end % page_size};
}

static bool can_add(const struct layout *layout, vmsim_range_t added)
{
    for (size_t i = 0; i < layout->count; i++) {
        if (ranges_overlap(layout->areas[i].given, added)) {
            return false;
        }
    }
    return !range_is_empty(whole_pages(added, layout->page_size));
}

/* Ranges arrive in ascending order. */
static void append(struct layout *layout, vmsim_range_t given)
{
    if (layout->count > 0 && layout->areas[layout->count - 1].given.end == given.start) {
        layout->areas[layout->count - 1].given.end = given.end;
    } else {
        layout->areas[layout->count++].given = given;
    }
}

static bool place_areas(struct layout *layout)
{
    uint64_t next = TREE_BASE;
    for (size_t i = 0; i < layout->count; i++) {
        struct area *area = &layout->areas[i];
        area->host = whole_pages(area->given, layout->page_size);
        const uint64_t bytes = range_size(area->host);
        if (!checked_range(next, layout_tree_size(layout, bytes), &area->tree) ||
            !checked_add(area->tree.end, TREE_PAGE, &next)) {
            return false;
        }
        layout->total_bytes += bytes;
        layout->largest_area_bytes = max_u64(layout->largest_area_bytes, bytes);
    }
    return true;
}

vmsim_status_t layout_add(const struct layout *old, vmsim_range_t added, struct layout **layout)
{
    if (!can_add(old, added)) {
        return VMSIM_INVALID_ARGS;
    }
    struct layout *made = calloc(1, sizeof *made + (old->count + 1) * sizeof made->areas[0]);
    if (!made) {
        return VMSIM_NO_MEMORY;
    }
    made->page_size = old->page_size;
    size_t i = 0;
    for (; i < old->count && old->areas[i].given.start < added.start; i++) {
        append(made, old->areas[i].given);
    }
    append(made, added);
    for (; i < old->count; i++) {
        append(made, old->areas[i].given);
    }
    if (!place_areas(made)) {
        free(made);
        return VMSIM_INVALID_ARGS;
    }
    *layout = made;
    return VMSIM_OK;
}

vmsim_range_t layout_extent(const struct layout *layout)
{
    return (vmsim_range_t){TREE_BASE, layout->areas[layout->count - 1].tree.end};
}

static int compare_with_range(uint64_t address, vmsim_range_t range)
{
    if (address < range.start) {
        return -1;
    }
    return address < range.end ? 0 : 1;
}

static int compare_in_host(const void *address, const void *area)
{
    return compare_with_range(*(const uint64_t *)address, ((const struct area *)area)->host);
}

static int compare_in_tree(const void *address, const void *area)
{
    return compare_with_range(*(const uint64_t *)address, ((const struct area *)area)->tree);
}

bool layout_to_tree(const struct layout *layout, uint64_t host, uint64_t *address)
{
    const struct area *area =
        bsearch(&host, layout->areas, layout->count, sizeof *area, compare_in_host);
    if (!area || host % layout->page_size != 0) {
        return false;
    }
    *address = area->tree.start + (host - area->host.start) / layout->page_size * TREE_PAGE;
    return true;
}

const struct area *layout_area_at(const struct layout *layout, uint64_t address)
{
    return bsearch(&address, layout->areas, layout->count, sizeof(struct area), compare_in_tree);
}

uint64_t layout_to_host(const struct layout *layout, uint64_t address)
{
    const struct area *area = layout_area_at(layout, address);
    return area->host.start + layout_host_size(layout, (vmsim_range_t){area->tree.start, address});
}

uint64_t layout_tree_size(const struct layout *layout, uint64_t host_bytes)
{
    return saturating_multiply(max_u64(divide_up(host_bytes, layout->page_size), 1), TREE_PAGE);
}

uint64_t layout_host_size(const struct layout *layout, vmsim_range_t range)
{
    return range_size(range) / TREE_PAGE * layout->page_size;
}
