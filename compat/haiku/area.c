#include "compat/haiku/area.h"

#include "compat/haiku/reserve.h"

#include <stdlib.h>
#include <string.h>

#define AREA_OF(entry, member) ((entry) ? CONTAINER_OF(entry, struct area, member) : NULL)

static struct index by_id;
static struct index by_owner;   /* grouped by owner, in order of id */
static struct index by_address; /* grouped by home, in order of base */
static struct index by_name;    /* grouped by the name's hash, in order of id */
static area_id latest_id;

/* FNV-1a. */
static uint32_t hash_of(const char *name)
{
    uint32_t hash = 2166136261u;
    for (; *name; name++) {
        hash = (hash ^ (unsigned char)*name) * 16777619u;
    }
    return hash;
}

/* One call may register two areas. */
struct area *area_allocate(const struct area *model)
{
    struct area *area = latest_id < INT32_MAX - 1 ? malloc(sizeof *area) : NULL;
    if (area) {
        *area = *model;
    }
    return area;
}

void area_register(struct area *area)
{
    area->id = ++latest_id;
    team_retain(area->home);
    list_append(&area->store->areas, &area->sibling);
    index_insert(&by_id, &area->by_id, 0, area->id);
    index_insert(&by_owner, &area->by_owner, area->owner, area->id);
    index_insert(&by_address, &area->by_address, area->home->id, (int64_t)area->base);
    index_insert(&by_name, &area->by_name, hash_of(area->name), area->id);
}

status_t area_create(const struct area *model, struct address_spec where, struct area **area)
{
    struct area *created = area_allocate(model);
    if (!created) {
        return B_NO_MEMORY;
    }
    const struct view view = area_view(model, area_addresses(model));
    status_t status = place_with_reserves(model->home, where, &view, &created->base);
    if (status == B_OK && index_find(&by_address, model->home->id, (int64_t)created->base)) {
        /* Another interface has unmapped an area that still has this base. */
        space_unmap(model->home, (vmsim_range_t){created->base, created->base + view.size});
        status = B_ERROR;
    }
    if (status != B_OK) {
        free(created);
        return status;
    }
    area_register(created);
    area_map_resident_pages(created);
    *area = created;
    return B_OK;
}

static vmsim_koid_t object_of(const struct area *area)
{
    vmsim_handle_info_t object = {0};
    vmsim_handle_info(vmsim_default_process(), area->store->vmo, &object);
    return object.koid;
}

/* A clone maps the same object, so the addresses of its offsets must match too. */
static bool is_own(const struct area *area, vmsim_koid_t object, const vmsim_map_entry_t *mapping)
{
    return mapping->koid == object && origin_of(mapping) == area->base - area->offset;
}

void area_unmap(const struct area *area, vmsim_range_t addresses)
{
    const vmsim_koid_t object = object_of(area);
    for (vmsim_map_entry_t next; space_first_in(area->home, addresses, &next);
         addresses.start = next.range.end) {
        if (is_own(area, object, &next)) {
            space_unmap(area->home, range_intersect(next.range, addresses));
        }
    }
}

status_t area_check_alone(const struct area *area, vmsim_range_t addresses)
{
    const vmsim_koid_t object = object_of(area);
    for (vmsim_map_entry_t next; space_first_in(area->home, addresses, &next);
         addresses.start = next.range.end) {
        if (!is_own(area, object, &next)) {
            return B_ERROR;
        }
    }
    return B_OK;
}

status_t area_protect(struct area *area, uint32 protection)
{
    struct store *store = area->store;
    if (area_is_guarded(area) || (access_of(protection) & area->never)) {
        return B_NOT_ALLOWED;
    }
    const bool is_charged =
        store->is_charged || ((protection & B_WRITE_AREA) && !store->overcommits);
    if (is_charged && !store_can_afford(store, store->size)) {
        return B_NO_MEMORY;
    }
    const vmsim_range_t addresses = area_addresses(area);
    status_t status = area_check_alone(area, addresses);
    if (status == B_OK) {
        status =
            translate(vmsim_vmar_protect(vmsim_default_process(), area->home->root, addresses.start,
                                         range_size(addresses), access_of(protection)));
    }
    if (status == B_OK) {
        area->protection = protection;
        store_account(store, store->size, is_charged);
    }
    return status;
}

/* Frees the ends of a store that none of its areas shows any longer. */
static void trim_to_areas(struct store *store)
{
    vmsim_range_t shown = {UINT64_MAX, 0};
    for (struct link *link = store->areas.next;
         link != &store->areas && !range_contains(shown, store_offsets(store)); link = link->next) {
        const struct area *area = CONTAINER_OF(link, struct area, sibling);
        shown.start = min_u64(shown.start, area->offset);
        shown.end = max_u64(shown.end, area->offset + area->size);
    }
    if (!list_is_empty(&store->areas)) {
        store_trim(store, shown);
    }
}

void area_narrow(struct area *area, vmsim_range_t kept)
{
    index_remove(&by_address, &area->by_address);
    area->offset += kept.start - area->base;
    area->base = kept.start;
    area->size = range_size(kept);
    index_insert(&by_address, &area->by_address, area->home->id, (int64_t)area->base);
    trim_to_areas(area->store);
}

void area_destroy(struct area *area)
{
    area_unmap(area, area_addresses(area));
    index_remove(&by_id, &area->by_id);
    index_remove(&by_owner, &area->by_owner);
    index_remove(&by_address, &area->by_address);
    index_remove(&by_name, &area->by_name);
    list_remove(&area->sibling);
    trim_to_areas(area->store);
    store_free_if_unused(area->store);
    team_release(area->home);
    free(area);
}

struct view area_view(const struct area *area, vmsim_range_t addresses)
{
    return (struct view){area->store->vmo, area->offset + (addresses.start - area->base),
                         range_size(addresses), access_of(area->protection), area->never};
}

/* A failure does no harm: the first access to each page then enters it. */
void area_map_resident_pages(const struct area *area)
{
    if (store_is_resident(area->store) && area->size > 0) {
        vmsim_vmar_operate(vmsim_default_process(), area->home->root, VMSIM_OP_MAP_RANGE,
                           area->base, area->size);
    }
}

bool area_is_guarded(const struct area *area)
{
    return dialect()->guards_teams && area->owner != team_current()->id;
}

struct area *area_find(area_id id)
{
    struct index_entry *entry = index_find(&by_id, 0, id);
    return AREA_OF(entry, by_id);
}

struct area *area_below(const struct team *home, uint64_t end)
{
    struct index_entry *entry = index_up_to(&by_address, home->id, (int64_t)end - 1);
    return AREA_OF(entry, by_address);
}

/* The search passes over areas that another interface has unmapped. */
struct area *area_behind(const struct team *home, const vmsim_map_entry_t *mapping,
                         uint64_t address)
{
    const uint64_t lowest =
        mapping->range.start - min_u64(mapping->vmo_offset, mapping->range.start);
    for (struct area *area = area_below(home, address + 1); area && area->base >= lowest;
         area = area_below(home, area->base)) {
        if (is_own(area, object_of(area), mapping)) {
            return address < area_addresses(area).end ? area : NULL;
        }
    }
    return NULL;
}

struct area *area_at(const struct team *home, uint64_t address)
{
    vmsim_range_t byte;
    vmsim_map_entry_t mapping;
    if (!checked_range(address, 1, &byte) || !space_first_in(home, byte, &mapping)) {
        return NULL;
    }
    struct area *area = area_behind(home, &mapping, address);
    return area && area->size > 0 ? area : NULL;
}

struct area *area_named(const char *name)
{
    const uint32_t hash = hash_of(name);
    struct index_entry *entry = index_from(&by_name, hash, 0);
    while (entry && strcmp(CONTAINER_OF(entry, struct area, by_name)->name, name) != 0) {
        entry = index_from(&by_name, hash, entry->key + 1);
    }
    return AREA_OF(entry, by_name);
}

struct area *area_next_by_id(team_id owner, int64_t after)
{
    struct index_entry *entry = after < INT32_MAX ? index_from(&by_owner, owner, after + 1) : NULL;
    return AREA_OF(entry, by_owner);
}

struct area *area_next_by_address(team_id team, int64_t from)
{
    struct index_entry *entry = index_from(&by_address, team, from);
    while (entry && CONTAINER_OF(entry, struct area, by_address)->owner != team) {
        entry = index_from(&by_address, team, entry->key + 1);
    }
    return AREA_OF(entry, by_address);
}
