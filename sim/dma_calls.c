/* The public calls on BTIs and their tokens. */
#include "sim/events.h"
#include "sim/pager_wait.h"
#include "vmo/dma.h"

#include <vmsim/dma.h>

#define BTI_RIGHTS \
    ((BASIC_RIGHTS & ~VMSIM_RIGHT_WAIT) | VMSIM_RIGHT_READ | VMSIM_RIGHT_WRITE | VMSIM_RIGHT_MAP | \
     PROPERTY_RIGHTS)
/* A token cannot be duplicated, so its one handle decides when it is unpinned. */
#define PMT_RIGHTS VMSIM_RIGHT_INSPECT

vmsim_status_t vmsim_bti_create(vmsim_process_t *process, vmsim_handle_t iommu, vmsim_handle_t *bti)
{
    if (!bti) {
        return VMSIM_INVALID_ARGS;
    }
    vmsim_handle_t handle = VMSIM_HANDLE_INVALID;
    struct capability found;
    vmsim_status_t status = enter_object(process, iommu, VMSIM_OBJECT_IOMMU, 0, &found);
    if (status == VMSIM_OK) {
        struct bti *created = bti_create(&process->machine->core);
        status = created ? open_new_object(process, &created->object, BTI_RIGHTS, &handle)
                         : VMSIM_NO_MEMORY;
    }
    return leave_with_handle(process, status, handle, bti);
}

vmsim_status_t vmsim_bti_info(vmsim_process_t *process, vmsim_handle_t bti, vmsim_bti_info_t *info)
{
    if (!info) {
        return VMSIM_INVALID_ARGS;
    }
    vmsim_bti_info_t now = {0};
    struct capability found;
    const vmsim_status_t status =
        enter_object(process, bti, VMSIM_OBJECT_BTI, VMSIM_RIGHT_INSPECT, &found);
    if (status == VMSIM_OK) {
        now.pins = as_bti(found.object)->pins;
        now.quarantined = as_bti(found.object)->quarantined;
    }
    if (leave(process, status) == VMSIM_OK) {
        *info = now;
    }
    return status;
}

struct pin_request {
    uint64_t offset;
    uint64_t size;
    vmsim_prot_t access;
};

static vmsim_rights_t rights_to_pin(vmsim_prot_t access)
{
    return VMSIM_RIGHT_MAP | (access & VMSIM_PROT_WRITE ? VMSIM_RIGHT_WRITE : 0) |
           (access & (VMSIM_PROT_READ | VMSIM_PROT_EXECUTE) ? VMSIM_RIGHT_READ : 0);
}

/* As in Zircon, a request for no access is refused only when nothing else is wrong with it. */
static vmsim_status_t pin(vmsim_process_t *process, struct bti *bti, struct vmo *vmo,
                          const struct pin_request *request, vmsim_handle_t *handle)
{
    if (request->size == 0 || (request->access & ~VMSIM_PROT_ALL) ||
        !is_aligned(request->offset | request->size, core_page_size(vmo->object.core))) {
        return VMSIM_INVALID_ARGS;
    }
    struct pmt *pmt;
    vmsim_status_t status = pin_and_wait(process, vmo, request->offset, request->size,
                                         (request->access & VMSIM_PROT_WRITE) != 0);
    if (status == VMSIM_OK) {
        report_object_change(vmo, VMSIM_EVENT_COMMIT, request->offset, request->size);
        status = pmt_create(bti, vmo, request->offset, request->size, &pmt);
    }
    if (status == VMSIM_OK) {
        status = request->access == VMSIM_PROT_NONE
                     ? VMSIM_INVALID_ARGS
                     : open_object(process, &pmt->object, PMT_RIGHTS, handle);
        object_release(&pmt->object);
    }
    return status;
}

vmsim_status_t vmsim_bti_pin(vmsim_process_t *process, vmsim_handle_t bti, vmsim_handle_t vmo,
                             uint64_t offset, uint64_t size, vmsim_prot_t access,
                             vmsim_handle_t *pmt)
{
    if (!pmt) {
        return VMSIM_INVALID_ARGS;
    }
    vmsim_handle_t handle = VMSIM_HANDLE_INVALID;
    struct capability device;
    struct capability memory;
    vmsim_status_t status = enter_object(process, bti, VMSIM_OBJECT_BTI, VMSIM_RIGHT_MAP, &device);
    if (status == VMSIM_OK) {
        status =
            handle_lookup(&process->handles, vmo, VMSIM_OBJECT_VMO, rights_to_pin(access), &memory);
    }
    if (status == VMSIM_OK) {
        /* Their handles may be closed while the pin waits for a pager. */
        object_retain(device.object);
        object_retain(memory.object);
        status = pin(process, as_bti(device.object), as_vmo(memory.object),
                     &(struct pin_request){offset, size, access}, &handle);
        object_release(memory.object);
        object_release(device.object);
    }
    return leave_with_handle(process, status, handle, pmt);
}

vmsim_status_t vmsim_bti_release_quarantine(vmsim_process_t *process, vmsim_handle_t bti)
{
    struct capability found;
    const vmsim_status_t status =
        enter_object(process, bti, VMSIM_OBJECT_BTI, VMSIM_RIGHT_WRITE, &found);
    if (status == VMSIM_OK) {
        bti_release_quarantine(as_bti(found.object));
    }
    return leave(process, status);
}

vmsim_status_t vmsim_pmt_address(vmsim_process_t *process, vmsim_handle_t pmt, uint64_t offset,
                                 uint64_t *address)
{
    if (!address) {
        return VMSIM_INVALID_ARGS;
    }
    uint64_t physical = 0;
    struct capability found;
    vmsim_status_t status = enter_object(process, pmt, VMSIM_OBJECT_PMT, 0, &found);
    if (status == VMSIM_OK) {
        status = pmt_address(as_pmt(found.object), offset, &physical);
    }
    if (leave(process, status) == VMSIM_OK) {
        *address = physical;
    }
    return status;
}

vmsim_status_t vmsim_pmt_unpin(vmsim_process_t *process, vmsim_handle_t pmt)
{
    struct capability found;
    const vmsim_status_t status = enter_object(process, pmt, VMSIM_OBJECT_PMT, 0, &found);
    if (status == VMSIM_OK) {
        pmt_unpin(as_pmt(found.object));
        handle_close(&process->handles, pmt);
    }
    return leave(process, status);
}
