/* The mappings that an array of pages amounts to, and the calls that describe them. */
#include "tests/model/calls.h"

#include <stdlib.h>

struct naive_page *mapped_page(struct naive_process *process, uint64_t address)
{
    const bool inside = address >= world.fixture.range.start && address < world.fixture.range.end;
    return inside && page_at(process, address)->mapped ? page_at(process, address) : NULL;
}

uint64_t choose_page(struct naive_process *process, vmsim_range_t range)
{
    const uint64_t any = range.start + choose(range_size(range) / world.page) * world.page;
    for (uint64_t at = process && !rarely(8) ? any : range.end; at < range.end; at += world.page) {
        if (page_at(process, at)->mapped) {
            return at;
        }
    }
    return any;
}

uint8_t *memory_at(struct naive_process *process, uint64_t address)
{
    const struct naive_page *page = page_at(process, address);
    return page->object ? bytes_of(page->object, page->offset + address % world.page)
                        : process->bytes + (address - world.fixture.range.start);
}

bool continues(const struct naive_page *lower, const struct naive_page *upper)
{
    return lower->mapped && upper->mapped && lower->object == upper->object &&
           (!lower->object || lower->offset + world.page == upper->offset) &&
           lower->region == upper->region && lower->prot == upper->prot &&
           lower->ceiling == upper->ceiling && lower->tag == upper->tag &&
           lower->faults_beyond_stream == upper->faults_beyond_stream &&
           lower->debuggers_copy == upper->debuggers_copy;
}

vmsim_range_t mapping_around(struct naive_process *process, uint64_t address)
{
    const struct naive_page *first = page_at(process, address);
    const struct naive_page *last = first;
    while (first > process->pages && continues(first - 1, first)) {
        first--;
    }
    while (last + 1 < process->pages + SPACE_PAGES && continues(last, last + 1)) {
        last++;
    }
    const uint64_t base = world.fixture.range.start;
    return (vmsim_range_t){base + (uint64_t)(first - process->pages) * world.page,
                           base + (uint64_t)(last + 1 - process->pages) * world.page};
}

bool is_beyond_stream(const struct naive_page *page)
{
    return page->faults_beyond_stream && page->offset >= sized(page->object)->stream_size;
}

void compare_space(struct naive_process *process)
{
    vmsim_process_info_t info = {0};
    EXPECT_EQ(vmsim_process_info(process->real, &info), process->root ? VMSIM_OK : VMSIM_BAD_STATE);
    uint64_t mappings = 0;
    uint64_t mapped = 0;
    for (EACH(page, process->pages)) {
        mappings += page->mapped && (page == process->pages || !continues(page - 1, page));
        mapped += page->mapped;
    }
    EXPECT_EQ(info.mappings, mappings);
    EXPECT_EQ(info.mapped_bytes, mapped * world.page);
}

static uint64_t depth_below(const struct naive_region *top, const struct naive_region *region)
{
    return region == top ? 0 : 1 + depth_below(top, region->parent);
}

static void expect_mapping(const vmsim_map_entry_t *entry, const struct naive_region *top,
                           uint64_t address)
{
    const vmsim_range_t range = mapping_around(top->process, address);
    const struct naive_page *page = page_at(top->process, range.start);
    EXPECT(entry->is_mapping);
    EXPECT_EQ(entry->range.start, range.start);
    EXPECT_EQ(entry->range.end, range.end);
    EXPECT_EQ(entry->depth, depth_below(top, page->region) + 1);
    EXPECT_EQ(entry->prot, page->prot);
    EXPECT_EQ(entry->max_prot, page->ceiling);
    EXPECT_EQ(entry->tag, page->tag);
    EXPECT_EQ(entry->koid, page->object ? page->object->thing.koid : 0);
    EXPECT_EQ(entry->vmo_offset, page->object ? page->offset : 0);
}

/* Expects the region and all in it, and returns the entry after them. */
static const vmsim_map_entry_t *expect_tree(const vmsim_map_entry_t *entry,
                                            const struct naive_region *top,
                                            const struct naive_region *region)
{
    EXPECT(!entry->is_mapping);
    EXPECT_EQ(entry->koid, region->thing.koid);
    EXPECT_EQ(entry->range.start, region->range.start);
    EXPECT_EQ(entry->range.end, region->range.end);
    EXPECT_EQ(entry->depth, depth_below(top, region));
    EXPECT_EQ(entry->max_prot, region->flags & VMSIM_PROT_ALL);
    entry++;
    for (uint64_t address = region->range.start; address < region->range.end;) {
        const struct naive_region *child = child_at(region, address);
        if (child) {
            entry = expect_tree(entry, top, child);
            address = child->range.end;
        } else if (mapped_page(top->process, address)) {
            expect_mapping(entry, top, address);
            address = entry++->range.end;
        } else {
            address += world.page;
        }
    }
    return entry;
}

void call_list_maps(void)
{
    enum { CAPACITY = SPACE_PAGES + REGIONS };
    const struct naive_handle handle = pick_handle(VMSIM_OBJECT_ANY, 0);
    const struct naive_region *top = NULL;
    if (handle.thing->type == VMSIM_OBJECT_VMAR) {
        top = region_of(handle);
    } else if (handle.thing->type == VMSIM_OBJECT_PROCESS) {
        top = process_of(handle)->root;
    } else {
        refuse_at_once_if(true, VMSIM_WRONG_TYPE);
    }
    refuse_at_once_if(!(handle.rights & VMSIM_RIGHT_INSPECT), VMSIM_ACCESS_DENIED);
    refuse_if(!top || !top->process, VMSIM_BAD_STATE);
    vmsim_map_entry_t *entries = malloc(CAPACITY * sizeof *entries);
    size_t count;
    if (succeeded(vmsim_list_maps(world.caller->real, handle.value, entries, CAPACITY, &count)) &&
        top) {
        EXPECT_EQ(count, expect_tree(entries, top, top) - entries);
    }
    free(entries);
}

void call_find(void)
{
    const struct naive_handle handle = pick_handle(VMSIM_OBJECT_VMAR, VMSIM_RIGHT_INSPECT);
    const struct naive_region *top = region_of(handle);
    const uint64_t address = or_wild(top->range.start + choose(range_size(top->range)));
    uint64_t next = align_down(max_u64(address, top->range.start), world.page);
    while (top->process && next < top->range.end && !mapped_page(top->process, next)) {
        next += world.page;
    }
    refuse_at_once_if(!top->process, VMSIM_BAD_STATE);
    refuse_if(next >= top->range.end, VMSIM_NOT_FOUND);
    vmsim_map_entry_t entry;
    if (succeeded(vmsim_vmar_find(world.caller->real, handle.value, address, &entry)) &&
        top->process) {
        expect_mapping(&entry, top, next);
    }
}
