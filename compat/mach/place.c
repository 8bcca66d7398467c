#include "compat/mach/place.h"

#include <stdlib.h>

bool destination_wraps(const struct destination *destination, uint64_t size)
{
    vmsim_range_t range;
    return !(destination->flags & VM_FLAGS_ANYWHERE) &&
           !checked_range(align_down(destination->address, MACH_PAGE), size, &range);
}

/*
 * Collects the extents that need work once the range is unmapped: pinned pages must be unpinned,
 * and pages that only their mapping could reach must be freed.
 */
static kern_return_t open_outgoing(const struct task *task, vmsim_range_t range,
                                   struct extent_list *outgoing)
{
    kern_return_t status = KERN_SUCCESS;
    for (struct map_entry entry; status == KERN_SUCCESS && take_entry(task, &range, &entry);) {
        if (entry.in_subregion) {
            return KERN_PROTECTION_FAILURE;
        }
        if (is_pinned(&entry.traits) || entry.traits.owns_pages) {
            status = extent_list_add_open(outgoing, task, &entry);
        }
    }
    return status;
}

/* Pages that cannot be zeroed, for want of the right, are freed with their object. */
static void release_outgoing(const struct extent_list *outgoing)
{
    for (size_t i = 0; i < outgoing->count; i++) {
        const struct extent *extent = &outgoing->items[i];
        if (is_pinned(&extent->traits)) {
            vmsim_vmo_unpin(caller(), extent->vmo, extent->offset, range_size(extent->range));
        }
        if (extent->traits.owns_pages) {
            vmsim_vmo_zero(caller(), extent->vmo, extent->offset, range_size(extent->range));
        }
    }
}

/*
 * Going entry by entry steps over the regions in between. Only a cut from the middle of an entry
 * can fail, and then that entry is the only one.
 */
kern_return_t remove_range(const struct task *task, vmsim_range_t range)
{
    struct extent_list outgoing = {0};
    kern_return_t status = open_outgoing(task, range, &outgoing);
    for (struct map_entry entry; status == KERN_SUCCESS && take_entry(task, &range, &entry);) {
        status = kern_status(
            vmsim_vmar_unmap(caller(), task->root, entry.range.start, range_size(entry.range)));
    }
    if (status == KERN_SUCCESS) {
        release_outgoing(&outgoing);
    }
    extent_list_close(&outgoing);
    return status;
}

static vmsim_status_t map_extent(const struct task *task, const vmsim_placement_t *placement,
                                 const struct extent *extent, uint64_t *address)
{
    const uint64_t size = range_size(extent->range);
    const vmsim_prot_t prot = access_for(extent->traits.protection);
    vmsim_map_options_t options = options_for(&extent->traits);
    options.placement = *placement;
    options.vmo_offset = extent->offset;
    return extent->vmo == VMSIM_HANDLE_INVALID
               ? vmsim_vmar_map_anonymous(caller(), task->root, size, prot, &options, address)
               : vmsim_vmar_map(caller(), task->root, extent->vmo, size, prot, &options, address);
}

/* The library refuses a request that could never fit as invalid. To Mach it only lacks space. */
static kern_return_t placement_status(vmsim_status_t status)
{
    return status == VMSIM_INVALID_ARGS ? KERN_NO_SPACE : kern_status(status);
}

/* A mask's leading ones put a limit on the address, and its other bits ask for alignment. */
static kern_return_t place_anywhere(const struct task *task, const struct destination *destination,
                                    const struct extent *extent, uint64_t *address)
{
    const uint64_t mask = destination->mask | (MACH_PAGE - 1);
    const uint64_t size = range_size(extent->range);
    const uint64_t lowest = max_u64(destination->address, task->limits.start);
    const uint64_t free_bits = mask == UINT64_MAX ? 0 : UINT64_MAX >> (63 - highest_bit(~mask));
    if (lowest > min_u64(free_bits, task->limits.end)) {
        return KERN_NO_SPACE;
    }
    const uint64_t end = saturating_add(align_down(free_bits, MACH_PAGE), size);
    vmsim_placement_t placement = {
        .flags = VMSIM_PLACE_OFFSET_IS_UPPER_LIMIT,
        .align_log2 = highest_bit(mask & free_bits) + 1,
        .offset = min_u64(end, task->limits.end) - task->limits.start,
        .lower_limit = align_up(lowest, MACH_PAGE) - task->limits.start,
    };
    vmsim_policy_config_t random;
    if ((destination->flags & VM_FLAGS_RANDOM_ADDR) &&
        vmsim_policy_parse("random", &random, NULL, 0) == VMSIM_OK) {
        placement.policy = &random;
        placement.lower_limit = 0;
    }
    return placement_status(map_extent(task, &placement, extent, address));
}

/* The addresses inside a task's limits that the host kept when the window was reserved. */
static vmsim_map_entry_t *host_regions;
static size_t host_region_count;

kern_return_t find_host_regions(const struct task *task)
{
    vmsim_map_entry_t *maps;
    size_t count;
    const kern_return_t status = list_maps(task, &maps, &count);
    if (status != KERN_SUCCESS) {
        return status;
    }
    free(host_regions);
    host_regions = maps;
    host_region_count = 0;
    for (size_t i = 0; i < count; i++) {
        if (maps[i].is_host) {
            host_regions[host_region_count++] = maps[i];
        }
    }
    if (host_region_count == 0) {
        free(host_regions);
        host_regions = NULL;
    }
    return KERN_SUCCESS;
}

static bool meets_host_region(vmsim_range_t range)
{
    bool meets = false;
    for (size_t i = 0; i < host_region_count && !meets; i++) {
        meets = ranges_overlap(host_regions[i].range, range);
    }
    return meets;
}

static kern_return_t map_at(const struct task *task, uint64_t start, uint32_t how,
                            const struct extent *extent)
{
    const vmsim_placement_t placement = {.flags = how, .offset = start - task->limits.start};
    uint64_t address;
    return placement_status(map_extent(task, &placement, extent, &address));
}

static kern_return_t overwrite(const struct task *task, vmsim_range_t range,
                               const struct extent *extent)
{
    struct extent_list outgoing = {0};
    kern_return_t status = open_outgoing(task, range, &outgoing);
    if (status == KERN_SUCCESS) {
        status = map_at(task, range.start, VMSIM_PLACE_OVERWRITE, extent);
    }
    if (status == KERN_SUCCESS) {
        release_outgoing(&outgoing);
    }
    extent_list_close(&outgoing);
    return status;
}

static kern_return_t place_fixed(const struct task *task, const struct destination *destination,
                                 const struct extent *extent, uint64_t *address)
{
    vmsim_range_t range;
    *address = align_down(destination->address, MACH_PAGE);
    if (*address & destination->mask) {
        return KERN_NO_SPACE;
    }
    if (!checked_range(*address, range_size(extent->range), &range) ||
        !range_contains(task->limits, range)) {
        return KERN_INVALID_ADDRESS;
    }
    const kern_return_t status = destination->flags & VM_FLAGS_OVERWRITE
                                     ? overwrite(task, range, extent)
                                     : map_at(task, range.start, VMSIM_PLACE_SPECIFIC, extent);
    return status == KERN_NO_SPACE && meets_host_region(range) ? KERN_INVALID_ADDRESS : status;
}

kern_return_t place_extent(const struct task *task, const struct destination *destination,
                           const struct extent *extent, uint64_t *address)
{
    return destination->flags & VM_FLAGS_ANYWHERE
               ? place_anywhere(task, destination, extent, address)
               : place_fixed(task, destination, extent, address);
}

kern_return_t place_at_origin(const struct task *task, const struct extent *extent)
{
    return overwrite(task, extent->range, extent);
}

/* Several extents are placed as one inaccessible range, which they then replace. */
kern_return_t place_extents(const struct task *task, const struct destination *destination,
                            const struct extent_list *extents, uint64_t *address)
{
    if (extents->count == 1) {
        return place_extent(task, destination, &extents->items[0], address);
    }
    const struct extent room = {.range = extent_list_range(extents)};
    kern_return_t status = place_extent(task, destination, &room, address);
    if (status != KERN_SUCCESS) {
        return status;
    }
    for (size_t i = 0; i < extents->count && status == KERN_SUCCESS; i++) {
        const struct extent *extent = &extents->items[i];
        status = map_at(task, *address + (extent->range.start - room.range.start),
                        VMSIM_PLACE_OVERWRITE, extent);
    }
    if (status != KERN_SUCCESS) {
        vmsim_vmar_unmap(caller(), task->root, *address, range_size(room.range));
    }
    return status;
}
