#include "compat/rtems/area_table.h"

#include "base/arith.h"

#include <assert.h>
#include <stdlib.h>

/* A root cannot start at 0. This base suits a policy that aligns to huge pages. */
#define TREE_BASE (2 * MIB)

static uint64_t divide_up(uint64_t bytes, uint64_t page_size)
{
    return bytes / page_size + (bytes % page_size != 0 ? 1 : 0);
}

uint64_t smallest_block(struct block_format format)
{
    return divide_up(max_u64(2 * format.header_size, 1), format.page_size) * format.page_size;
}

/* Empty if there are none. */
static vmsim_range_t whole_pages(vmsim_range_t range, struct block_format format)
{
    const uint64_t first =
        divide_up(saturating_add(range.start, format.header_size), format.page_size);
    return (vmsim_range_t){saturating_multiply(first, format.page_size),
                           range.end - range.end % format.page_size};
}

static bool can_add(const struct area_table *table, vmsim_range_t added)
{
    for (size_t i = 0; i < table->count; i++) {
        if (ranges_overlap(table->areas[i].given, added)) {
            return false;
        }
    }
    const vmsim_range_t pages = whole_pages(added, table->format);
    return !range_is_empty(pages) && range_size(pages) >= smallest_block(table->format);
}

/* Ranges arrive in ascending order. */
static void append(struct area_table *table, vmsim_range_t given)
{
    if (table->count > 0 && table->areas[table->count - 1].given.end == given.start) {
        table->areas[table->count - 1].given.end = given.end;
    } else {
        table->areas[table->count++].given = given;
    }
}

static bool place_areas(struct area_table *table)
{
    uint64_t next = TREE_BASE;
    for (size_t i = 0; i < table->count; i++) {
        struct area *area = &table->areas[i];
        area->host = whole_pages(area->given, table->format);
        const uint64_t bytes = range_size(area->host);
        if (!checked_range(next, area_table_tree_size(table, bytes), &area->tree) ||
            !checked_add(area->tree.end, TREE_PAGE, &next)) {
            return false;
        }
        table->total_bytes += bytes;
        table->largest_area_bytes = max_u64(table->largest_area_bytes, bytes);
    }
    return true;
}

vmsim_status_t area_table_add(const struct area_table *old, vmsim_range_t added,
                              struct area_table **table)
{
    if (!can_add(old, added)) {
        return VMSIM_INVALID_ARGS;
    }
    struct area_table *made = calloc(1, sizeof *made + (old->count + 1) * sizeof made->areas[0]);
    if (!made) {
        return VMSIM_NO_MEMORY;
    }
    made->format = old->format;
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
    *table = made;
    return VMSIM_OK;
}

vmsim_range_t area_table_range(const struct area_table *table)
{
    return (vmsim_range_t){TREE_BASE, table->areas[table->count - 1].tree.end};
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

bool area_table_to_tree(const struct area_table *table, uint64_t host, uint64_t *address)
{
    const struct area *area =
        bsearch(&host, table->areas, table->count, sizeof *area, compare_in_host);
    if (!area || host % table->format.page_size != 0) {
        return false;
    }
    *address = area->tree.start + (host - area->host.start) / table->format.page_size * TREE_PAGE;
    return true;
}

const struct area *area_table_area_at(const struct area_table *table, uint64_t address)
{
    return bsearch(&address, table->areas, table->count, sizeof(struct area), compare_in_tree);
}

uint64_t area_table_to_host(const struct area_table *table, uint64_t address)
{
    const struct area *area = area_table_area_at(table, address);
    assert(area);
    return area->host.start +
           area_table_host_size(table, (vmsim_range_t){area->tree.start, address});
}

uint64_t area_table_tree_size(const struct area_table *table, uint64_t host_bytes)
{
    return saturating_multiply(max_u64(divide_up(host_bytes, table->format.page_size), 1),
                               TREE_PAGE);
}

uint64_t area_table_host_size(const struct area_table *table, vmsim_range_t range)
{
    return range_size(range) / TREE_PAGE * table->format.page_size;
}
