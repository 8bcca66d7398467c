#include "vmo/purge.h"

#include "vmo/owner.h"

#include <assert.h>

static vmsim_volatility_t volatility_of(const struct vmo *vmo)
{
    if (vmo->flags & VMSIM_VMO_IS_PURGED) {
        return VMSIM_PURGED;
    }
    return vmo->flags & VMSIM_VMO_IS_VOLATILE ? VMSIM_VOLATILE : VMSIM_NONVOLATILE;
}

static void drop_unpinned_pages(struct vmo *vmo)
{
    const vmsim_range_t whole = {0, vmo->size};
    if (vmo->pinned_pages == 0) {
        vmo_drop(vmo, whole);
        return;
    }
    vmsim_range_t rest = indexes_of(vmo, whole);
    for (page_t page; (page = take_next_page(vmo, &rest));) {
        if (!page_is_pinned(core_of(vmo), page)) {
            vmo_drop(vmo, offsets_of(vmo, (vmsim_range_t){rest.start - 1, rest.start}));
        }
    }
}

vmsim_volatility_t vmo_set_volatility(struct vmo *vmo, vmsim_volatility_t state)
{
    assert(vmo->flags & VMSIM_VMO_PURGEABLE);
    const vmsim_volatility_t previous = volatility_of(vmo);
    if (state == VMSIM_VOLATILE && previous == VMSIM_PURGED) {
        return previous;
    }
    vmo->flags &= ~(VMSIM_VMO_IS_VOLATILE | VMSIM_VMO_IS_PURGED);
    list_remove(&vmo->discardable);
    if (state == VMSIM_VOLATILE) {
        vmo->flags |= VMSIM_VMO_IS_VOLATILE;
        list_append(&core_of(vmo)->reclaim.discardable, &vmo->discardable);
    } else if (state == VMSIM_PURGED) {
        vmo->flags |= VMSIM_VMO_IS_PURGED;
        drop_unpinned_pages(vmo);
    }
    return previous;
}
