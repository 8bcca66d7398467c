/* Telling mappings about an owner's pages, which its children may show too. */
#include "vmo/layer.h"

static struct vmo_observer *as_observer(struct link *link)
{
    return CONTAINER_OF(link, struct vmo_observer, link);
}

static void invalidate_own(struct vmo *owner, vmsim_range_t indexes)
{
    for (struct link *link = owner->observers.next; link != &owner->observers; link = link->next) {
        as_observer(link)->calls->invalidate(as_observer(link), offsets_of(owner, indexes));
    }
}

/* This does not look for pages that cover the owner's. Dropping those costs only a fault. */
static void invalidate_above(const struct vmo *owner, vmsim_range_t indexes)
{
    for (struct layer *above = owner->layer; (above = layer_next_above(owner->layer, above));) {
        invalidate_own(above->vmo, layer_shown_by(above, owner, indexes));
    }
}

void owner_invalidate(struct vmo *owner, vmsim_range_t indexes)
{
    slow_assert(owner->owner == owner);
    invalidate_own(owner, indexes);
    if (owner->layer) {
        invalidate_above(owner, indexes);
    }
}

void owner_write_protect(struct vmo *owner, vmsim_range_t indexes)
{
    for (struct link *link = owner->observers.next; link != &owner->observers; link = link->next) {
        as_observer(link)->calls->write_protect(as_observer(link), offsets_of(owner, indexes));
    }
}

static bool age_own(struct vmo *owner, vmsim_range_t indexes)
{
    bool accessed = false;
    for (struct link *link = owner->observers.next; link != &owner->observers; link = link->next) {
        accessed |= as_observer(link)->calls->age(as_observer(link), offsets_of(owner, indexes));
    }
    return accessed;
}

/* A child that has its own page there keeps that page's history. */
static bool age_above(const struct vmo *owner, vmsim_range_t one)
{
    bool accessed = false;
    for (struct layer *above = owner->layer; (above = layer_next_above(owner->layer, above));) {
        const vmsim_range_t shown = layer_shown_by(above, owner, one);
        if (!range_is_empty(shown) && !page_list_get(&above->vmo->pages, shown.start)) {
            accessed |= age_own(above->vmo, shown);
        }
    }
    return accessed;
}

bool owner_age_page(struct vmo *owner, uint64_t index, page_t page)
{
    const vmsim_range_t one = {index, index + 1};
    struct frame_state *state = page_state(core_of(owner), page);
    bool accessed = state->fetched;
    state->fetched = false;
    accessed |= age_own(owner, one);
    accessed |= owner->layer && age_above(owner, one);
    return accessed;
}
