#include "compat/mach/extent.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

enum { FIRST_CAPACITY = 4 };

static kern_return_t create_object(vmsim_range_t range, uint32_t flags, struct extent *extent)
{
    *extent = (struct extent){
        .range = range,
        .traits = {VM_PROT_DEFAULT, VM_PROT_ALL, VM_INHERIT_DEFAULT, .owns_pages = true,
                   .is_mach_object = true},
    };
    const vmsim_status_t status =
        vmsim_vmo_create(caller(), range_size(range), VMSIM_VMO_EXECUTABLE | flags, &extent->vmo);
    return status == VMSIM_OUT_OF_RANGE ? KERN_INVALID_ARGUMENT : kern_status(status);
}

kern_return_t extent_create(vmsim_range_t range, struct extent *extent)
{
    return create_object(range, 0, extent);
}

kern_return_t extent_create_purgeable(vmsim_range_t range, struct extent *extent)
{
    return create_object(range, VMSIM_VMO_PURGEABLE, extent);
}

vmsim_vmo_info_t extent_object(const struct extent *extent)
{
    vmsim_vmo_info_t info = {0};
    vmsim_vmo_info(caller(), extent->vmo, &info);
    return info;
}

void extent_close(const struct extent *extent)
{
    vmsim_handle_close(caller(), extent->vmo);
}

/* Anonymous memory gets one object for the whole entry, so that vm_region sees no new boundary. */
kern_return_t extent_open(const struct task *task, const struct map_entry *entry,
                          struct extent *extent)
{
    vmsim_memory_t memory = {0};
    kern_return_t status = kern_status(
        vmsim_process_open_memory(caller(), task->handle, entry->whole.start,
                                  range_size(entry->whole), VMSIM_MEMORY_SHARE, &memory));
    *extent = (struct extent){
        .vmo = memory.vmo,
        .offset = memory.offset + (entry->range.start - entry->whole.start),
        .range = entry->range,
        .traits = entry->traits,
    };
    if (status == KERN_SUCCESS && entry->object == 0) {
        extent->traits.owns_pages = true;
        extent->traits.is_mach_object = true;
        status = mark_own_object(task, entry->whole);
    }
    if (status != KERN_SUCCESS) {
        extent_close(extent);
    }
    return status;
}

/* Zeros are left out, and so is a page that has been discarded or lies past the object's end. */
static vmsim_status_t copy_page(vmsim_handle_t target, uint64_t to, vmsim_handle_t source,
                                uint64_t from)
{
    static const uint8_t zeros[MACH_PAGE];
    uint8_t page[MACH_PAGE];
    const vmsim_status_t status = vmsim_vmo_read(caller(), source, from, page, sizeof page);
    if (status != VMSIM_OK) {
        return status == VMSIM_NOT_FOUND || status == VMSIM_OUT_OF_RANGE ? VMSIM_OK : status;
    }
    return memcmp(page, zeros, sizeof page) == 0
               ? VMSIM_OK
               : vmsim_vmo_write(caller(), target, to, page, sizeof page);
}

/* A snapshot's pages stay copy-on-write when they move. */
static vmsim_status_t share_pages(vmsim_handle_t target, uint64_t to, vmsim_handle_t source,
                                  uint64_t from, uint64_t size)
{
    vmsim_handle_t snapshot;
    vmsim_status_t status =
        vmsim_vmo_create_child(caller(), source, VMSIM_CHILD_SNAPSHOT, 0, from, size, &snapshot);
    if (status == VMSIM_OK) {
        status = vmsim_vmo_transfer(caller(), target, to, snapshot, 0, size);
        vmsim_handle_close(caller(), snapshot);
    }
    return status;
}

/*
 * Pinned, contiguous, discardable and purgeable pages cannot be snapshotted. Halving the step finds
 * them, and they alone are copied at once.
 */
kern_return_t extent_copy_to(const struct extent *extent, vmsim_handle_t target, uint64_t offset)
{
    const uint64_t size = range_size(extent->range);
    for (uint64_t done = 0, step = size; done < size;) {
        const uint64_t to = offset + done;
        const uint64_t from = extent->offset + done;
        vmsim_status_t status = share_pages(target, to, extent->vmo, from, step);
        const bool refused = status != VMSIM_OK && status != VMSIM_NO_MEMORY;
        if (refused && step > MACH_PAGE) {
            step = align_down(step / 2, MACH_PAGE);
            continue;
        }
        status = refused ? copy_page(target, to, extent->vmo, from) : status;
        if (status != VMSIM_OK) {
            return kern_status(status);
        }
        done += step;
        step = min_u64(refused ? step : saturating_add(step, step), size - done);
    }
    return KERN_SUCCESS;
}

/* Wirings and superpages belong to a mapping, and do not pass to a new one. */
static struct traits for_new_mapping(struct traits traits, bool owns_pages)
{
    traits.wirings = 0;
    traits.hides_write = false;
    traits.is_superpage = false;
    traits.is_mach_object = true;
    traits.owns_pages = owns_pages;
    return traits;
}

kern_return_t extent_make_private(struct extent *extent)
{
    struct extent copy;
    kern_return_t status = extent_create(extent->range, &copy);
    if (status == KERN_SUCCESS) {
        status = extent_copy_to(extent, copy.vmo, 0);
    }
    if (status != KERN_SUCCESS) {
        extent_close(&copy);
        return status;
    }
    copy.traits = for_new_mapping(extent->traits, true);
    extent_close(extent);
    *extent = copy;
    return KERN_SUCCESS;
}

kern_return_t extent_open_copy(const struct task *task, const struct map_entry *entry,
                               struct extent *extent)
{
    kern_return_t status = extent_open(task, entry, extent);
    if (status != KERN_SUCCESS) {
        return status;
    }
    status = extent_make_private(extent);
    if (status != KERN_SUCCESS) {
        extent_close(extent);
    }
    return status;
}

kern_return_t extent_list_add(struct extent_list *extents, const struct extent *extent)
{
    if (extents->count == extents->capacity) {
        const size_t capacity = max_u64(2 * extents->capacity, FIRST_CAPACITY);
        struct extent *items = reallocarray(extents->items, capacity, sizeof *items);
        if (!items) {
            extent_close(extent);
            return KERN_RESOURCE_SHORTAGE;
        }
        extents->items = items;
        extents->capacity = capacity;
    }
    extents->items[extents->count++] = *extent;
    return KERN_SUCCESS;
}

kern_return_t extent_list_add_open(struct extent_list *extents, const struct task *task,
                                   const struct map_entry *entry)
{
    struct extent extent;
    const kern_return_t status = extent_open(task, entry, &extent);
    return status == KERN_SUCCESS ? extent_list_add(extents, &extent) : status;
}

static kern_return_t add_shared(struct extent_list *extents, const struct task *task,
                                const struct map_entry *entry)
{
    struct extent extent;
    kern_return_t status = extent_open(task, entry, &extent);
    if (status != KERN_SUCCESS) {
        return status;
    }
    extent.was_owned = extent.traits.owns_pages;
    extent.traits = for_new_mapping(extent.traits, false);
    status = extent_list_add(extents, &extent);
    return status == KERN_SUCCESS ? set_owns_pages(task, extent.range, false) : status;
}

kern_return_t extent_list_add_entry(struct extent_list *extents, const struct task *task,
                                    const struct map_entry *entry, bool copy)
{
    if (!copy) {
        return add_shared(extents, task, entry);
    }
    struct extent extent;
    const kern_return_t status = extent_open_copy(task, entry, &extent);
    return status == KERN_SUCCESS ? extent_list_add(extents, &extent) : status;
}

kern_return_t extent_list_add_range(struct extent_list *extents, const struct task *task,
                                    vmsim_range_t range, bool copy)
{
    kern_return_t status = KERN_SUCCESS;
    for (struct map_entry entry; status == KERN_SUCCESS && take_entry(task, &range, &entry);) {
        status = extent_list_add_entry(extents, task, &entry, copy);
    }
    return status;
}

static kern_return_t add_cut(struct extent_list *extents, const struct extent *whole,
                             vmsim_range_t range)
{
    struct extent cut = {
        .offset = whole->offset + (range.start - whole->range.start),
        .range = range,
        .traits = for_new_mapping(whole->traits, false),
    };
    const vmsim_status_t status =
        vmsim_handle_duplicate(caller(), whole->vmo, VMSIM_RIGHT_SAME, &cut.vmo);
    return status == VMSIM_OK ? extent_list_add(extents, &cut) : kern_status(status);
}

kern_return_t extent_list_add_part(struct extent_list *extents, const struct extent_list *whole,
                                   vmsim_range_t offsets)
{
    const uint64_t origin = extent_list_range(whole).start;
    const vmsim_range_t wanted = {origin + offsets.start, origin + offsets.end};
    kern_return_t status = KERN_SUCCESS;
    for (size_t i = 0; i < whole->count && status == KERN_SUCCESS; i++) {
        const struct extent *extent = &whole->items[i];
        if (ranges_overlap(extent->range, wanted)) {
            status = add_cut(extents, extent, range_intersect(extent->range, wanted));
        }
    }
    return status;
}

void extent_list_unshare(const struct extent_list *extents, const struct task *task)
{
    for (size_t i = 0; i < extents->count; i++) {
        if (extents->items[i].was_owned) {
            set_owns_pages(task, extents->items[i].range, true);
        }
    }
}

vmsim_range_t extent_list_range(const struct extent_list *extents)
{
    assert(extents->count > 0);
    return (vmsim_range_t){extents->items[0].range.start,
                           extents->items[extents->count - 1].range.end};
}

void extent_list_close(struct extent_list *extents)
{
    for (size_t i = 0; i < extents->count; i++) {
        extent_close(&extents->items[i]);
    }
    free(extents->items);
    *extents = (struct extent_list){0};
}
