/*
 * The public calls that list mappings, objects and handles. Each list is taken under one hold of
 * the lock.
 */
#include "sim/machine.h"
#include "vmar/census.h"

#include <string.h>

/* Items are gathered in the machine's own memory, and copied out once the lock is released. */
struct listing {
    uint8_t *items;
    size_t item_size;
    size_t capacity;
    size_t count; /* of all items, including those that did not fit */
};

/* Counts one more item, and returns where to store it, or null if there is no room for it. */
static void *next_item(struct listing *listing)
{
    const size_t index = listing->count++;
    return index < listing->capacity ? listing->items + index * listing->item_size : NULL;
}

typedef void lister(struct listing *listing, struct object *subject);

/* Runs the lister once to count and once to fill. Call it under the lock. */
static vmsim_status_t gather(struct listing *listing, lister *list, struct object *subject,
                             size_t capacity)
{
    census_begin(subject->core);
    list(listing, subject);
    listing->capacity = min_u64(listing->count, capacity);
    if (listing->capacity == 0) {
        return VMSIM_OK;
    }
    listing->items = pool_alloc(&subject->core->pool, listing->capacity * listing->item_size);
    if (!listing->items) {
        return VMSIM_NO_MEMORY;
    }
    listing->count = 0;
    list(listing, subject);
    return VMSIM_OK;
}

/* This writes to the caller's memory, so call it without the lock. */
static void copy_out_and_free(vmsim_machine_t *machine, const struct listing *listing, void *items,
                              size_t *count)
{
    if (listing->capacity > 0) {
        memcpy(items, listing->items, listing->capacity * listing->item_size);
        machine_lock(machine);
        pool_free(&machine->core.pool, listing->items, listing->capacity * listing->item_size);
        machine_unlock(machine);
    }
    *count = listing->count;
}

static vmsim_vmo_details_t details_of(struct vmo *vmo, vmsim_rights_t rights, bool via_mapping)
{
    const struct vmo_census census = census_of(vmo);
    return (vmsim_vmo_details_t){
        .info = vmo_describe(vmo),
        .usage = vmo_usage(vmo, (vmsim_range_t){0, vmo_size(vmo)}),
        .mappings = census.mappings,
        .spaces = census.spaces,
        .rights = rights,
        .via_mapping = via_mapping,
    };
}

vmsim_status_t vmsim_vmo_details(vmsim_process_t *process, vmsim_handle_t vmo,
                                 vmsim_vmo_details_t *details)
{
    if (!details) {
        return VMSIM_INVALID_ARGS;
    }
    struct capability found;
    vmsim_vmo_details_t now = {0};
    const vmsim_status_t status = enter_object(process, vmo, VMSIM_OBJECT_VMO, 0, &found);
    if (status == VMSIM_OK) {
        census_begin(found.object->core);
        now = details_of(as_vmo(found.object), found.rights, false);
    }
    if (leave(process, status) == VMSIM_OK) {
        *details = now;
    }
    return status;
}

static void describe_mapping(vmsim_map_entry_t *entry, const struct mapping *mapping)
{
    const struct backing *backing = &mapping->backing;
    entry->range = mapping->child.range;
    entry->is_mapping = true;
    entry->prot = backing->prot;
    entry->max_prot = backing->max_prot;
    entry->tag = backing->tag;
    entry->is_locked = (backing->flags & BACKING_LOCKED) != 0;
    if (backing->vmo) {
        memcpy(entry->name, backing->vmo->object.name, sizeof entry->name);
        entry->koid = backing->vmo->object.koid;
        entry->vmo_offset = backing->offset;
    }
}

static void add_mapping_usage(vmsim_map_entry_t *entry, const struct mapping *mapping)
{
    const struct backing backing =
        space_backing_at(mapping->child.parent->space, mapping, entry->range.start);
    entry->usage = vmo_usage(
        backing.vmo, (vmsim_range_t){backing.offset, backing.offset + range_size(entry->range)});
    entry->vmo_spaces = mapping->backing.vmo ? census_of(backing.vmo).spaces : 1;
}

static uint64_t depth_below(const struct vmar *top, const struct vmar_child *child)
{
    return child == &top->child ? 0 : child->parent->depth + 1 - top->depth;
}

static void describe_child(vmsim_map_entry_t *entry, struct vmar_child *child, uint64_t depth)
{
    entry->range = child->range;
    entry->depth = depth;
    if (child->kind == CHILD_MAPPING) {
        describe_mapping(entry, as_mapping(child));
        return;
    }
    const struct vmar *region = as_region(child);
    memcpy(entry->name, region->object.name, sizeof entry->name);
    entry->is_root = !child->parent;
    entry->is_host = region->options.permanent;
    entry->max_prot = region->options.can_map;
    entry->koid = region->object.koid;
}

static void list_maps(struct listing *listing, struct object *subject)
{
    struct vmar *top = CONTAINER_OF(subject, struct vmar, object);
    for (struct vmar_child *child = &top->child; child; child = vmar_walk_next(top, child)) {
        vmsim_map_entry_t *entry = next_item(listing);
        if (entry) {
            describe_child(entry, child, depth_below(top, child));
        }
        if (entry && entry->is_mapping) {
            add_mapping_usage(entry, as_mapping(child));
        }
    }
}

/*
 * Finds the live region that a handle names, or the root region if it names a process. The handle
 * needs VMSIM_RIGHT_INSPECT.
 */
static vmsim_status_t region_to_inspect(const struct capability *handle, struct vmar **region)
{
    struct object *object = handle->object;
    const vmsim_object_type_t type = object->class->type;
    if (type != VMSIM_OBJECT_VMAR && type != VMSIM_OBJECT_PROCESS) {
        return VMSIM_WRONG_TYPE;
    }
    if (!(handle->rights & VMSIM_RIGHT_INSPECT)) {
        return VMSIM_ACCESS_DENIED;
    }
    if (type == VMSIM_OBJECT_VMAR) {
        *region = CONTAINER_OF(object, struct vmar, object);
        return (*region)->space ? VMSIM_OK : VMSIM_BAD_STATE;
    }
    const struct space *space = CONTAINER_OF(object, vmsim_process_t, object)->space;
    *region = space ? space->root : NULL;
    return space ? VMSIM_OK : VMSIM_BAD_STATE;
}

vmsim_status_t vmsim_list_maps(vmsim_process_t *caller, vmsim_handle_t vmar_or_process,
                               vmsim_map_entry_t *entries, size_t capacity, size_t *count)
{
    if (!count || (!entries && capacity > 0)) {
        return VMSIM_INVALID_ARGS;
    }
    struct listing listing = {.item_size = sizeof *entries};
    struct capability found;
    struct vmar *region;
    vmsim_status_t status = enter_object(caller, vmar_or_process, VMSIM_OBJECT_ANY, 0, &found);
    if (status == VMSIM_OK) {
        status = region_to_inspect(&found, &region);
    }
    if (status == VMSIM_OK) {
        status = gather(&listing, list_maps, &region->object, capacity);
    }
    if (leave(caller, status) == VMSIM_OK) {
        copy_out_and_free(caller->machine, &listing, entries, count);
    }
    return status;
}

enum search { FIND_CHILD, FIND_MAPPING, MEASURE_MAPPING };

static struct vmar_child *find_next(const struct vmar *region, uint64_t address, enum search search)
{
    if (search == FIND_CHILD) {
        struct range_cursor cursor;
        return range_index_seek(&region->children, address, &cursor) ? item_at(&cursor) : NULL;
    }
    struct mapping *mapping = vmar_next_mapping(region, address);
    return mapping ? &mapping->child : NULL;
}

static vmsim_status_t describe_next(const struct vmar *region, uint64_t address, enum search search,
                                    vmsim_map_entry_t *entry)
{
    struct vmar_child *child = find_next(region, address, search);
    if (!child) {
        return VMSIM_NOT_FOUND;
    }
    describe_child(entry, child, depth_below(region, child));
    if (search == MEASURE_MAPPING) {
        census_begin(region->object.core);
        add_mapping_usage(entry, as_mapping(child));
    }
    return VMSIM_OK;
}

static vmsim_status_t find(vmsim_process_t *process, vmsim_handle_t vmar, uint64_t address,
                           enum search search, vmsim_map_entry_t *entry)
{
    if (!entry) {
        return VMSIM_INVALID_ARGS;
    }
    struct capability found;
    struct vmar *region;
    vmsim_map_entry_t now = {0};
    vmsim_status_t status = enter_object(process, vmar, VMSIM_OBJECT_VMAR, 0, &found);
    if (status == VMSIM_OK) {
        status = region_to_inspect(&found, &region);
    }
    if (status == VMSIM_OK) {
        status = describe_next(region, address, search, &now);
    }
    if (leave(process, status) == VMSIM_OK) {
        *entry = now;
    }
    return status;
}

vmsim_status_t vmsim_vmar_find(vmsim_process_t *process, vmsim_handle_t vmar, uint64_t address,
                               vmsim_map_entry_t *entry)
{
    return find(process, vmar, address, FIND_MAPPING, entry);
}

vmsim_status_t vmsim_vmar_measure(vmsim_process_t *process, vmsim_handle_t vmar, uint64_t address,
                                  vmsim_map_entry_t *entry)
{
    return find(process, vmar, address, MEASURE_MAPPING, entry);
}

vmsim_status_t vmsim_vmar_find_child(vmsim_process_t *process, vmsim_handle_t vmar,
                                     uint64_t address, vmsim_map_entry_t *entry)
{
    return find(process, vmar, address, FIND_CHILD, entry);
}

static uint64_t count_resident(const struct vmar *region, vmsim_range_t range)
{
    uint64_t bytes = 0;
    for (const struct mapping *mapping; (mapping = vmar_next_mapping(region, range.start)) &&
                                        ranges_overlap(mapping->child.range, range);
         range.start = min_u64(mapping->child.range.end, range.end)) {
        const vmsim_range_t part = range_intersect(range, mapping->child.range);
        const struct backing backing = space_backing_at(region->space, mapping, part.start);
        const vmsim_range_t offsets = {backing.offset, backing.offset + range_size(part)};
        for (uint64_t offset = offsets.start;
             vmo_next_resident(backing.vmo, (vmsim_range_t){offset, offsets.end}, &offset);
             offset += core_page_size(region->object.core)) {
            bytes += core_page_size(region->object.core);
        }
    }
    return bytes;
}

vmsim_status_t vmsim_vmar_resident(vmsim_process_t *process, vmsim_handle_t vmar, uint64_t address,
                                   uint64_t size, uint64_t *bytes)
{
    vmsim_range_t range;
    if (!process || !bytes || !checked_range(address, size, &range) ||
        !is_aligned(address | size, core_page_size(&process->machine->core))) {
        return VMSIM_INVALID_ARGS;
    }
    struct capability found;
    struct vmar *region;
    vmsim_status_t status = enter_object(process, vmar, VMSIM_OBJECT_VMAR, 0, &found);
    if (status == VMSIM_OK) {
        status = region_to_inspect(&found, &region);
    }
    const uint64_t counted = status == VMSIM_OK ? count_resident(region, range) : 0;
    if (leave(process, status) == VMSIM_OK) {
        *bytes = counted;
    }
    return status;
}

static void list_vmo(struct listing *listing, struct vmo *vmo, vmsim_rights_t rights,
                     bool via_mapping)
{
    vmsim_vmo_details_t *item = next_item(listing);
    if (item) {
        *item = details_of(vmo, rights, via_mapping);
    }
}

static void list_vmos(struct listing *listing, struct object *subject)
{
    const vmsim_process_t *process = CONTAINER_OF(subject, vmsim_process_t, object);
    struct capability held;
    for (uint32_t position = 0; handle_next(&process->handles, &position, &held);) {
        if (held.object->class->type == VMSIM_OBJECT_VMO) {
            list_vmo(listing, as_vmo(held.object), held.rights, false);
        }
    }
    struct vmar *root = process->space->root;
    for (struct vmar_child *child = &root->child; child; child = vmar_walk_next(root, child)) {
        const struct mapping *mapping = child->kind == CHILD_MAPPING ? as_mapping(child) : NULL;
        if (mapping && mapping->backing.vmo && !mapping_next_in_run(mapping)) {
            list_vmo(listing, mapping->backing.vmo, 0, true);
        }
    }
}

vmsim_status_t vmsim_list_vmos(vmsim_process_t *caller, vmsim_handle_t process,
                               vmsim_vmo_details_t *vmos, size_t capacity, size_t *count)
{
    if (!count || (!vmos && capacity > 0)) {
        return VMSIM_INVALID_ARGS;
    }
    struct listing listing = {.item_size = sizeof *vmos};
    vmsim_process_t *target;
    vmsim_status_t status = enter_process(caller, process, VMSIM_RIGHT_INSPECT, &target);
    if (status == VMSIM_OK) {
        status = target->space ? gather(&listing, list_vmos, &target->object, capacity)
                               : VMSIM_BAD_STATE;
    }
    if (leave(caller, status) == VMSIM_OK) {
        copy_out_and_free(caller->machine, &listing, vmos, count);
    }
    return status;
}

static void list_handles(struct listing *listing, struct object *subject)
{
    const vmsim_process_t *process = CONTAINER_OF(subject, vmsim_process_t, object);
    struct capability held;
    for (uint32_t position = 0; handle_next(&process->handles, &position, &held);) {
        vmsim_handle_info_t *item = next_item(listing);
        if (item) {
            *item = describe_handle(&held);
        }
    }
}

vmsim_status_t vmsim_list_handles(vmsim_process_t *caller, vmsim_handle_t process,
                                  vmsim_handle_info_t *handles, size_t capacity, size_t *count)
{
    if (!count || (!handles && capacity > 0)) {
        return VMSIM_INVALID_ARGS;
    }
    struct listing listing = {.item_size = sizeof *handles};
    vmsim_process_t *target;
    vmsim_status_t status = enter_process(caller, process, VMSIM_RIGHT_INSPECT, &target);
    if (status == VMSIM_OK) {
        status = gather(&listing, list_handles, &target->object, capacity);
    }
    if (leave(caller, status) == VMSIM_OK) {
        copy_out_and_free(caller->machine, &listing, handles, count);
    }
    return status;
}
