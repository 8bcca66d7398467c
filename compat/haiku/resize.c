/*
 * resize_area, which changes every area on a store or none.
 *
 * To grow, each area first claims the holes in its new tail by mapping the store there. That can be
 * undone, and keeps other interfaces' threads out. Only when all have their room, and the memory is
 * there, are the reserved ranges in the tails overwritten.
 *
 *     [ area ][ hole ][ reserved ][ hole ]
 *     [ area         ][ reserved ][ area ]     claimed
 *     [ area                             ]     grown
 */
#include "compat/haiku/area.h"
#include "compat/haiku/reserve.h"

/* Does something to the addresses at which an area shows, or would show, some offsets. */
typedef status_t area_step(const struct area *area, vmsim_range_t addresses);

/* Stops at the first failure. The offsets are no greater than the size of a team's space. */
static status_t for_each_area(const struct store *store, area_step *step, vmsim_range_t offsets)
{
    status_t status = B_OK;
    for (struct link *link = store->areas.next;
         link != &store->areas && status == B_OK && !range_is_empty(offsets); link = link->next) {
        const struct area *area = CONTAINER_OF(link, struct area, sibling);
        status = step(area, (vmsim_range_t){area->base + offsets.start, area->base + offsets.end});
    }
    return status;
}

static status_t claim_hole(const struct area *area, vmsim_range_t hole)
{
    if (range_is_empty(hole)) {
        return B_OK;
    }
    const struct view view = area_view(area, hole);
    uint64_t address;
    const vmsim_status_t status =
        space_place(area->home, (struct address_spec){ADDRESS_EXACT, hole.start}, &view, &address);
    return status == VMSIM_OK || status == VMSIM_NO_MEMORY ? translate(status) : B_ERROR;
}

static status_t claim(const struct area *area, vmsim_range_t tail)
{
    for (vmsim_map_entry_t next; space_first_in(area->home, tail, &next);
         tail.start = next.range.end) {
        const status_t status =
            is_reserved(&next) ? claim_hole(area, (vmsim_range_t){tail.start, next.range.start})
                               : B_ERROR;
        if (status != B_OK) {
            return status;
        }
    }
    return claim_hole(area, tail);
}

static status_t withdraw(const struct area *area, vmsim_range_t tail)
{
    area_unmap(area, tail);
    return B_OK;
}

static status_t overwrite(const struct area *area, vmsim_range_t addresses)
{
    const struct view view = area_view(area, addresses);
    return space_overwrite(area->home, addresses.start, &view);
}

static status_t cut(const struct area *area, vmsim_range_t tail)
{
    return_to_reserve(area->home, tail);
    return B_OK;
}

static status_t map_resident_pages(const struct area *area, vmsim_range_t addresses)
{
    (void)addresses;
    area_map_resident_pages(area);
    return B_OK;
}

static void set_object(struct store *store, vmsim_handle_t vmo, uint64_t offset)
{
    store->vmo = vmo;
    store->offset = offset;
    for (struct link *link = store->areas.next; link != &store->areas; link = link->next) {
        CONTAINER_OF(link, struct area, sibling)->offset = offset;
    }
}

static void set_size(struct store *store, uint64_t size)
{
    store_account(store, size, store->is_charged);
    for (struct link *link = store->areas.next; link != &store->areas; link = link->next) {
        CONTAINER_OF(link, struct area, sibling)->size = size;
    }
}

/*
 * A contiguous object cannot be resized, so another is mapped in its place. This takes over the
 * handle `run`, and closes it on failure.
 */
static status_t replace_contiguous(struct store *store, vmsim_handle_t run, uint64_t size)
{
    const vmsim_range_t all = {0, mapped_size_of(size)};
    const vmsim_handle_t old = store->vmo;
    const uint64_t old_offset = store->offset;
    set_object(store, run, 0);
    const status_t status = for_each_area(store, overwrite, all);
    if (status == B_OK) {
        list_remove(&store->parts);
    } else {
        for_each_area(store, withdraw, all);
        set_object(store, old, old_offset);
        for_each_area(store, overwrite, (vmsim_range_t){0, mapped_size_of(store->size)});
    }
    vmsim_handle_close(vmsim_default_process(), status == B_OK ? old : run);
    return status;
}

/* Provides the memory for a tail that has been claimed, and maps it. */
static status_t extend(struct store *store, vmsim_range_t tail)
{
    if (store_is_contiguous(store)) {
        vmsim_handle_t run;
        const status_t status = store_copy_contiguous(store, tail.end, &run);
        return status == B_OK ? replace_contiguous(store, run, tail.end) : status;
    }
    status_t status = store_resize_object(store, store->size, tail.end);
    if (status == B_OK) {
        status = for_each_area(store, overwrite, tail);
        if (status != B_OK) {
            store_resize_object(store, tail.end, store->size);
        }
    }
    return status;
}

static bool can_back(const struct store *store, uint64_t size)
{
    return !store->is_charged || store_can_afford(store, size);
}

static status_t grow(struct store *store, uint64_t size)
{
    const vmsim_range_t tail = {mapped_size_of(store->size), size};
    status_t status = for_each_area(store, claim, tail);
    if (status == B_OK) {
        status = can_back(store, size) ? extend(store, tail) : B_NO_MEMORY;
    }
    if (status != B_OK) {
        for_each_area(store, withdraw, tail);
    }
    return status;
}

static status_t shrink(struct store *store, uint64_t size)
{
    status_t status = B_OK;
    vmsim_handle_t run;
    if (!store_is_contiguous(store)) {
        status = store_resize_object(store, store->size, size);
    } else if (store_copy_contiguous(store, size, &run) == B_OK) {
        /* If no copy can be made the larger object stays, since shrinking must not fail. */
        status = replace_contiguous(store, run, size);
    }
    return status == B_OK
               ? for_each_area(store, cut, (vmsim_range_t){mapped_size_of(size), store->size})
               : status;
}

/* Clones that munmap has cut differently have no end in common to move. */
static status_t check_whole(const struct area *area, vmsim_range_t addresses)
{
    return area->size == area->store->size ? area_check_alone(area, addresses) : B_ERROR;
}

static status_t resize(const struct area *area, uint64_t size)
{
    struct store *store = area->store;
    if (area_is_guarded(area)) {
        return B_NOT_ALLOWED;
    }
    if (size == area->size) {
        return B_OK;
    }
    if (size > store->size && dialect()->checks_memory_first && !can_back(store, size)) {
        return B_NO_MEMORY;
    }
    if (size > range_size(area->home->range) || !store_has_room(store, size) ||
        for_each_area(store, check_whole, (vmsim_range_t){0, mapped_size_of(store->size)}) !=
            B_OK) {
        return B_ERROR;
    }
    const status_t status = size > store->size ? grow(store, size) : shrink(store, size);
    if (status == B_OK) {
        set_size(store, size);
        for_each_area(store, map_resident_pages, (vmsim_range_t){0, size});
    }
    return status;
}

status_t resize_area(area_id id, size_t size)
{
    if (!is_aligned(size, B_PAGE_SIZE)) {
        return B_BAD_VALUE;
    }
    shim_enter();
    const struct area *area = area_find(id);
    return shim_leave(area ? resize(area, size) : dialect()->unknown_id);
}
