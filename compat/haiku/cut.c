#include "compat/haiku/cut.h"

#include "compat/haiku/reserve.h"

#include <stdlib.h>

/*
 * If the addresses lie strictly inside the area, makes the record for its upper part, and otherwise
 * gives null. That part gets a store of its own unless there are clones, which need the whole.
 */
static status_t prepare_upper_part(const struct area *area, vmsim_range_t addresses,
                                   struct area **upper)
{
    *upper = NULL;
    if (!area || area->base >= addresses.start || area_addresses(area).end <= addresses.end) {
        return B_OK;
    }
    struct area *made = area_allocate(area);
    if (!made) {
        return B_NO_MEMORY;
    }
    made->base = addresses.end;
    made->offset += addresses.end - area->base;
    made->size -= addresses.end - area->base;
    const status_t status =
        area_has_clones(area) ? B_OK : store_create_part(area->store, &made->store);
    if (status == B_OK) {
        *upper = made;
    } else {
        free(made);
    }
    return status;
}

static void abandon_upper_part(struct area *upper)
{
    if (upper) {
        store_free_if_unused(upper->store);
        free(upper);
    }
}

/* Brings an area's record up to date, once the addresses are no longer mapped for it. */
static void record_cut(struct area *area, vmsim_range_t addresses, struct area *upper)
{
    const vmsim_range_t whole = area_addresses(area);
    if (upper) {
        if (upper->store != area->store) {
            store_divide(area->store, upper->store, upper->offset);
        }
        area_register(upper);
    }
    if (whole.start < addresses.start) {
        area_narrow(area, (vmsim_range_t){whole.start, addresses.start});
    } else if (addresses.end < whole.end) {
        area_narrow(area, (vmsim_range_t){addresses.end, whole.end});
    } else {
        area_destroy(area);
    }
}

/* The highest area below `end` if it meets the addresses, or null. */
static struct area *area_among(const struct team *home, vmsim_range_t addresses, uint64_t end)
{
    struct area *area = area_below(home, end);
    return area && ranges_overlap(area_addresses(area), addresses) ? area : NULL;
}

/*
 * Whether the area would get a new base, at the end of the addresses, that is not free. Another
 * interface may have unmapped an area whose record still has that base or one just below.
 */
static bool new_base_is_taken(const struct area *area, vmsim_range_t addresses)
{
    return area_addresses(area).end > addresses.end &&
           area_below(area->home, addresses.end + 1) != area;
}

status_t cut_area(struct area *area, vmsim_range_t addresses)
{
    struct area *upper = NULL;
    status_t status =
        new_base_is_taken(area, addresses) ? B_ERROR : prepare_upper_part(area, addresses, &upper);
    if (status != B_OK) {
        return status;
    }
    if (addresses.start > area->base && addresses.end == area_addresses(area).end) {
        return_to_reserve(area->home, addresses);
    } else {
        status = translate(vmsim_vmar_unmap(vmsim_default_process(), area->home->root,
                                            addresses.start, range_size(addresses)));
    }
    if (status == B_OK) {
        record_cut(area, addresses, upper);
    } else {
        abandon_upper_part(upper);
    }
    return status;
}

static bool can_cut_all(const struct team *home, vmsim_range_t addresses)
{
    const struct area *area = area_among(home, addresses, addresses.end);
    while (area && !new_base_is_taken(area, addresses)) {
        area = area_among(home, addresses, area->base);
    }
    return !area;
}

static void record_cuts(const struct team *home, vmsim_range_t addresses, struct area *upper)
{
    for (struct area *area; (area = area_among(home, addresses, addresses.end)); upper = NULL) {
        record_cut(area, addresses, upper);
    }
}

status_t overwrite_with_area(const struct area *model)
{
    const vmsim_range_t addresses = area_addresses(model);
    const struct area *last = area_below(model->home, addresses.end);
    if (!can_cut_all(model->home, addresses)) {
        return B_ERROR;
    }
    const struct view view = area_view(model, addresses);
    struct area *created = area_allocate(model);
    struct area *upper = NULL;
    status_t status = created ? prepare_upper_part(last, addresses, &upper) : B_NO_MEMORY;
    if (status == B_OK) {
        status = space_overwrite(model->home, addresses.start, &view);
    }
    if (status == B_OK) {
        record_cuts(model->home, addresses, upper);
        area_register(created);
    } else {
        abandon_upper_part(upper);
        free(created);
    }
    return status;
}
