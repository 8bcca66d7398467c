#include "compat/haiku/posix.h"

#include "compat/haiku/cut.h"
#include "compat/haiku/reserve.h"
#include "compat/runtime/posix.h"

#include <errno.h>

static int error_of(status_t status)
{
    switch (status) {
    case B_OK:
        return 0;
    case B_NO_MEMORY:
        return ENOMEM;
    case B_NOT_ALLOWED:
        return EACCES;
    default:
        return EINVAL;
    }
}

/* The first addresses of `range`, up to a mapping that is neither an area nor a reserved range. */
static vmsim_range_t own_addresses(const struct team *team, vmsim_range_t range)
{
    vmsim_range_t rest = range;
    for (vmsim_map_entry_t next; space_first_in(team, rest, &next); rest.start = next.range.end) {
        const uint64_t start = max_u64(next.range.start, rest.start);
        if (!is_reserved(&next) && !area_behind(team, &next, start)) {
            return (vmsim_range_t){range.start, start};
        }
    }
    return range;
}

/* As on Haiku, the new memory is an area like any other. */
static int map(const struct posix_call *call, vmsim_range_t *part)
{
    struct team *team = team_current();
    const vmsim_range_t addresses =
        own_addresses(team, (vmsim_range_t){part->start, call->range.end});
    vmsim_map_entry_t taken;
    if (range_is_empty(addresses)) {
        return POSIX_DECLINED;
    }
    if (call->no_replace && space_first_in(team, addresses, &taken)) {
        return EEXIST;
    }
    struct area model = {
        .name = "mmap area",
        .owner = team->id,
        .home = team,
        .base = addresses.start,
        .size = range_size(addresses),
        .protection = call->prot | (call->no_reserve ? B_OVERCOMMITTING_AREA : 0),
    };
    status_t status =
        store_create(model.name, model.size, B_NO_LOCK, model.protection, &model.store);
    if (status == B_OK) {
        status = overwrite_with_area(&model);
        store_free_if_unused(model.store);
    }
    *part = addresses;
    return error_of(status);
}

/* Clones keep the data, as the other holders of any shared memory do. */
static int discard(const struct area *area, vmsim_range_t *part)
{
    *part = range_intersect(*part, area_addresses(area));
    if (area_has_clones(area)) {
        return 0;
    }
    const struct view view = area_view(area, *part);
    return error_of(
        translate(vmsim_vmo_zero(vmsim_default_process(), view.vmo, view.offset, view.size)));
}

/* Only a change to the whole area shows in its record. */
static int protect(const struct posix_call *call, struct area *area, vmsim_range_t *part)
{
    const vmsim_range_t whole = area_addresses(area);
    if (part->start != whole.start || call->range.end < whole.end ||
        area_check_alone(area, whole) != B_OK) {
        part->end = min_u64(part->end, whole.end);
        return POSIX_DECLINED;
    }
    *part = whole;
    return error_of(area_protect(area, (area->protection & ~VMSIM_PROT_ALL) | call->prot));
}

/* An area is cut in one step, although mprotect may have made several mappings of it. */
static int unmap(const struct posix_call *call, struct area *area, vmsim_range_t *part)
{
    const vmsim_range_t whole = area_addresses(area);
    const vmsim_range_t rest =
        range_intersect(whole, (vmsim_range_t){part->start, call->range.end});
    *part = area_check_alone(area, rest) == B_OK ? rest : range_intersect(whole, *part);
    return error_of(cut_area(area, *part));
}

static int act(const struct posix_call *call, const vmsim_map_entry_t *mapping, vmsim_range_t *part)
{
    if (call->process != team_process(team_current())) {
        return POSIX_DECLINED;
    }
    if (call->op == POSIX_MAP) {
        return map(call, part);
    }
    /* To these calls a reserved range is a hole, which munmap passes over. */
    if (is_reserved(mapping)) {
        return call->op == POSIX_UNMAP ? 0 : ENOMEM;
    }
    struct area *area = area_behind(team_current(), mapping, part->start);
    if (!area) {
        return POSIX_DECLINED;
    }
    switch (call->op) {
    case POSIX_CHECK:
        return call->before_discard && store_is_resident(area->store) ? EINVAL : POSIX_DECLINED;
    case POSIX_UNMAP:
        return unmap(call, area, part);
    case POSIX_PROTECT:
        return protect(call, area, part);
    case POSIX_DISCARD:
        return discard(area, part);
    default:
        return POSIX_DECLINED;
    }
}

static int act_under_lock(const struct posix_call *call, const vmsim_map_entry_t *mapping,
                          vmsim_range_t *part)
{
    shim_enter();
    return shim_leave(act(call, mapping, part));
}

void follow_posix_calls(void)
{
    vmsim_add_posix_handler(act_under_lock);
}
