#include "vmo/dma.h"

#include "vmo/owner.h"

/* Zircon counts a page's pins in five bits. */
enum { MAX_PINS = 31 };

void pmt_unpin(struct pmt *pmt)
{
    if (pmt->vmo) {
        vmo_unpin(pmt->vmo, pmt->offset, pmt->size);
        object_release(&pmt->vmo->object);
        pmt->vmo = NULL;
        pmt->bti->pins--;
    }
}

void bti_release_quarantine(struct bti *bti)
{
    while (!list_is_empty(&bti->quarantine)) {
        struct pmt *pmt = CONTAINER_OF(bti->quarantine.next, struct pmt, link);
        list_remove(&pmt->link);
        pmt_unpin(pmt);
        pmt->bti = NULL;
        object_release(&pmt->object);
    }
    bti->quarantined = 0;
}

static void finish_bti(struct object *object)
{
    bti_release_quarantine(as_bti(object));
}

struct bti *bti_create(struct core *core)
{
    static const struct object_class class = {
        .type = VMSIM_OBJECT_BTI, .size = sizeof(struct bti), .finish = finish_bti};
    struct bti *bti = object_create(core, &class);
    if (bti) {
        list_init(&bti->quarantine);
    }
    return bti;
}

static void quarantine_if_pinned(struct object *object)
{
    struct pmt *pmt = as_pmt(object);
    if (pmt->vmo) {
        object_retain(object);
        list_append(&pmt->bti->quarantine, &pmt->link);
        pmt->bti->quarantined++;
        object_release(&pmt->bti->object);
    }
}

/* A token that has been through quarantine no longer has a BTI. */
static void finish_pmt(struct object *object)
{
    struct pmt *pmt = as_pmt(object);
    if (pmt->bti) {
        pmt_unpin(pmt);
        object_release(&pmt->bti->object);
    }
}

static bool has_too_many_pins(const struct vmo *vmo, uint64_t offset, uint64_t size)
{
    const uint64_t start = vmo->base + offset;
    vmsim_range_t rest = indexes_of(vmo, (vmsim_range_t){start, start + size});
    for (page_t page; (page = take_next_page(vmo->owner, &rest));) {
        if (page_state(core_of(vmo), page)->pins > MAX_PINS) {
            return true;
        }
    }
    return false;
}

static vmsim_status_t new_pmt(struct bti *bti, struct vmo *vmo, uint64_t offset, uint64_t size,
                              struct pmt **pmt)
{
    static const struct object_class class = {.type = VMSIM_OBJECT_PMT,
                                              .size = sizeof(struct pmt),
                                              .finish = finish_pmt,
                                              .last_handle_closed = quarantine_if_pinned};
    if (has_too_many_pins(vmo, offset, size)) {
        return VMSIM_UNAVAILABLE;
    }
    if (bti->quarantined > 0) {
        return VMSIM_BAD_STATE;
    }
    struct pmt *created = object_create(core_of(vmo), &class);
    if (!created) {
        return VMSIM_NO_MEMORY;
    }
    created->bti = bti;
    created->vmo = vmo;
    created->offset = offset;
    created->size = size;
    object_retain(&bti->object);
    object_retain(&vmo->object);
    bti->pins++;
    *pmt = created;
    return VMSIM_OK;
}

vmsim_status_t pmt_create(struct bti *bti, struct vmo *vmo, uint64_t offset, uint64_t size,
                          struct pmt **pmt)
{
    const vmsim_status_t status = new_pmt(bti, vmo, offset, size, pmt);
    if (status != VMSIM_OK) {
        vmo_unpin(vmo, offset, size);
    }
    return status;
}

/* The page is missing only if a caller has undone the token's pin with vmsim_vmo_unpin. */
vmsim_status_t pmt_address(const struct pmt *pmt, uint64_t offset, uint64_t *address)
{
    struct vmo_page page;
    if (offset >= pmt->size) {
        return VMSIM_OUT_OF_RANGE;
    }
    if (!vmo_peek(pmt->vmo, pmt->offset + offset, &page) || page.frame == ZERO_FRAME) {
        return VMSIM_NOT_FOUND;
    }
    *address = page.frame * page_size_of(pmt->vmo) + offset % page_size_of(pmt->vmo);
    return VMSIM_OK;
}

const char *bti_check(const struct bti *bti)
{
    uint64_t count = 0;
    for (struct link *link = bti->quarantine.next; link != &bti->quarantine; link = link->next) {
        const struct pmt *pmt = CONTAINER_OF(link, struct pmt, link);
        if (pmt->bti != bti || !pmt->vmo || pmt->object.references != 1) {
            return "a quarantine holds a token that is not its own, or that pins nothing";
        }
        count++;
    }
    return count == bti->quarantined && count <= bti->pins ? NULL : "a BTI miscounts its pins";
}

const char *pmt_check(const struct pmt *pmt)
{
    if (!pmt->vmo || pmt->bti->pins == pmt->bti->quarantined) {
        return "an open token is not among its BTI's pins";
    }
    return bti_check(pmt->bti);
}
