/* The calls that find and describe areas. */
#include "compat/haiku/area.h"

#include <string.h>

#undef get_next_area_info

area_id find_area(const char *name)
{
    char copy[B_OS_NAME_LENGTH];
    const status_t status = copy_name(copy, name);
    if (status != B_OK) {
        return status;
    }
    shim_enter();
    const struct area *area = area_named(copy);
    return shim_leave(area ? area->id : B_NAME_NOT_FOUND);
}

area_id area_for(void *address)
{
    shim_enter();
    const struct area *area = area_at(team_current(), (uintptr_t)address);
    return shim_leave(area ? area->id : B_ERROR);
}

static uint32 saturated(uint64_t count)
{
    return (uint32)min_u64(count, UINT32_MAX);
}

static uint64_t resident_bytes(const struct area *area, const vmsim_vmo_info_t *object)
{
    /* A contiguous object that could not be shrunk is larger than its store. */
    uint64_t bytes = min_u64(object->committed_bytes, area->store->size);
    if (!list_is_empty(&area->store->parts)) {
        vmsim_vmar_resident(vmsim_default_process(), area->home->root, area->base, area->size,
                            &bytes);
    }
    return bytes;
}

static status_t describe(const struct area *area, area_info *result)
{
    const struct store *store = area->store;
    vmsim_vmo_info_t object;
    const status_t status = translate(vmsim_vmo_info(vmsim_default_process(), store->vmo, &object));
    if (status != B_OK) {
        return status;
    }
    area_info info = {
        .area = area->id,
        .size = area->size,
        .lock = dialect()->reports_reduced_lock ? store->reduced_lock : store->lock,
        .protection = area->protection,
        .team = area->owner,
        .ram_size = resident_bytes(area, &object),
        .copy_count = saturated(object.pages_copied),
        .in_count = saturated(object.pages_in),
        .out_count = saturated(object.pages_out),
        .address = (void *)area->base,
    };
    memcpy(info.name, area->name, sizeof info.name);
    return copy_checked(result, &info, sizeof info);
}

status_t get_area_info(area_id id, area_info *info)
{
    if (!info) {
        return B_BAD_ADDRESS;
    }
    shim_enter();
    const struct area *area = area_find(id);
    return shim_leave(area ? describe(area, info) : dialect()->unknown_id);
}

status_t _get_area_info(area_id id, area_info *info, size_t size)
{
    (void)size;
    return get_area_info(id, info);
}

/*
 * Haiku's cookie is one more than the latest base. An int32 cannot hold that, and the system team's
 * bases, which are in several spaces, may repeat. There the cookie is the latest id. Neither kind
 * loses its place when an area is deleted.
 */
enum order { BY_ID, BY_ADDRESS };

static status_t visit_next(team_id id, enum order order, int64_t *cookie, area_info *info)
{
    if (*cookie < 0) {
        return dialect()->no_more_areas;
    }
    const struct team *team = team_find(id);
    if (!team && id != B_SYSTEM_TEAM) {
        return dialect()->unknown_id;
    }
    const bool by_address = team && order == BY_ADDRESS;
    const struct area *area = by_address ? area_next_by_address(team->id, *cookie)
                                         : area_next_by_id(team ? team->id : id, *cookie);
    if (!area) {
        return dialect()->no_more_areas;
    }
    *cookie = by_address ? area->by_address.key + 1 : area->id;
    return describe(area, info);
}

status_t get_next_area_info(team_id team, int32 *cookie, area_info *info)
{
    int32 narrow;
    if (!info || copy_in_out(&narrow, cookie, sizeof narrow) != B_OK) {
        return B_BAD_ADDRESS;
    }
    int64_t place = narrow;
    shim_enter();
    const status_t status = shim_leave(visit_next(team, BY_ID, &place, info));
    narrow = (area_id)place;
    return status == B_OK ? copy_checked(cookie, &narrow, sizeof narrow) : status;
}

status_t _get_next_area_info(team_id team, ssize_t *cookie, area_info *info, size_t size)
{
    (void)size;
    ssize_t place;
    if (!info || copy_in_out(&place, cookie, sizeof place) != B_OK) {
        return B_BAD_ADDRESS;
    }
    shim_enter();
    const status_t status = shim_leave(visit_next(team, BY_ADDRESS, &place, info));
    return status == B_OK ? copy_checked(cookie, &place, sizeof place) : status;
}
