#include "compat/mach/wiring.h"

#include "compat/mach/place.h"

enum direction { WIRING, UNWIRING };

/* A ceiling cannot rise, but private pages can move to a mapping with a higher one. */
static kern_return_t make_pinnable(const struct task *task, struct map_entry *entry)
{
    struct map_entry whole = *entry;
    whole.range = entry->whole;
    struct extent copy;
    kern_return_t status = extent_open_copy(task, &whole, &copy);
    if (status != KERN_SUCCESS) {
        return status;
    }
    copy.traits.hides_write = true;
    status = place_at_origin(task, &copy);
    extent_close(&copy);
    vmsim_range_t range = entry->range;
    return status == KERN_SUCCESS && !take_entry(task, &range, entry) ? KERN_INVALID_ADDRESS
                                                                      : status;
}

/* Adds the entry's pages to `extents` if this is its first wiring. */
static kern_return_t open_for_wiring(const struct task *task, struct map_entry *entry,
                                     struct extent_list *extents)
{
    if (entry->traits.wirings > 0) {
        return entry->traits.wirings == UINT16_MAX ? KERN_RESOURCE_SHORTAGE : KERN_SUCCESS;
    }
    const bool must_move = !can_pin(&entry->traits) && !is_shared(entry) && !entry->in_subregion;
    const kern_return_t status = must_move ? make_pinnable(task, entry) : KERN_SUCCESS;
    return status == KERN_SUCCESS ? extent_list_add_open(extents, task, entry) : status;
}

/* Opens the entries that are about to get their first wiring, or to lose their last. */
static kern_return_t open_changing(const struct task *task, vmsim_range_t range,
                                   enum direction direction, struct extent_list *extents)
{
    kern_return_t status = KERN_SUCCESS;
    for (struct map_entry entry; status == KERN_SUCCESS && take_entry(task, &range, &entry);) {
        if (direction == WIRING) {
            status = open_for_wiring(task, &entry, extents);
        } else if (entry.traits.wirings == 1) {
            status = extent_list_add_open(extents, task, &entry);
        }
    }
    return status;
}

/* Shared pages that the task may never write cannot be pinned, and are only brought in. */
static kern_return_t hold_pages(const struct extent *extent)
{
    const uint64_t size = range_size(extent->range);
    return kern_status(can_pin(&extent->traits)
                           ? vmsim_vmo_pin(caller(), extent->vmo, extent->offset, size)
                           : vmsim_vmo_prefetch(caller(), extent->vmo, extent->offset, size));
}

/* Undoes hold_pages for the first `count` extents. */
static void release_pages(const struct extent_list *extents, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const struct extent *extent = &extents->items[i];
        if (can_pin(&extent->traits)) {
            vmsim_vmo_unpin(caller(), extent->vmo, extent->offset, range_size(extent->range));
        }
    }
}

static kern_return_t change_counts(const struct task *task, vmsim_range_t range,
                                   enum direction direction)
{
    kern_return_t status = isolate_entries(task, range);
    for (struct map_entry entry; status == KERN_SUCCESS && take_entry(task, &range, &entry);) {
        if (direction == WIRING) {
            entry.traits.wirings++;
        } else if (entry.traits.wirings > 0) {
            entry.traits.wirings--;
        }
        status = set_traits(task, entry.range, &entry.traits);
    }
    return status;
}

kern_return_t wire_range(const struct task *task, vmsim_range_t range)
{
    struct extent_list extents = {0};
    kern_return_t status = open_changing(task, range, WIRING, &extents);
    size_t held = 0;
    while (status == KERN_SUCCESS && held < extents.count) {
        status = hold_pages(&extents.items[held]);
        held += status == KERN_SUCCESS;
    }
    status = status == KERN_SUCCESS ? change_counts(task, range, WIRING) : status;
    if (status != KERN_SUCCESS) {
        release_pages(&extents, held);
    }
    extent_list_close(&extents);
    return status;
}

kern_return_t unwire_range(const struct task *task, vmsim_range_t range)
{
    struct extent_list extents = {0};
    kern_return_t status = open_changing(task, range, UNWIRING, &extents);
    status = status == KERN_SUCCESS ? change_counts(task, range, UNWIRING) : status;
    if (status == KERN_SUCCESS) {
        release_pages(&extents, extents.count);
    }
    extent_list_close(&extents);
    return status;
}
