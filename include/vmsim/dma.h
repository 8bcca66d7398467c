/*
 * libvmsim's pins for devices, and the resources that allow them. The objects are Zircon's.
 *
 * A BTI (bus transaction initiator) stands for one device behind an IOMMU. It pins pages, and a PMT
 * (pinned memory token) stands for each pin. The IOMMU is a stub, so a device's addresses are
 * physical. The rules at the top of <vmsim/vmsim.h> hold here too.
 */
#ifndef VMSIM_DMA_H
#define VMSIM_DMA_H

#include <vmsim/vmsim.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A resource grants a range of privileges. The numbers are those of Zircon's system resource. */
#define VMSIM_PRIVILEGE_EXECUTE 1u
#define VMSIM_PRIVILEGE_IOMMU 8u
#define VMSIM_PRIVILEGE_COUNT 16u

/* A new resource with every privilege. Any process may have one. */
VMSIM_API vmsim_status_t vmsim_resource_open(vmsim_process_t *process, vmsim_handle_t *resource);

/* Needs WRITE. A resource with some of the parent's privileges. Any others: VMSIM_ACCESS_DENIED. */
VMSIM_API vmsim_status_t vmsim_resource_create(vmsim_process_t *process, vmsim_handle_t parent,
                                               uint64_t first, uint64_t count,
                                               vmsim_handle_t *resource);

/* VMSIM_WRONG_TYPE unless the handle names a resource with the privilege. */
VMSIM_API vmsim_status_t vmsim_resource_check(vmsim_process_t *process, vmsim_handle_t resource,
                                              uint64_t privilege);

/* The resource must pass that check for VMSIM_PRIVILEGE_IOMMU. */
VMSIM_API vmsim_status_t vmsim_iommu_create(vmsim_process_t *process, vmsim_handle_t resource,
                                            vmsim_handle_t *iommu);

VMSIM_API vmsim_status_t vmsim_bti_create(vmsim_process_t *process, vmsim_handle_t iommu,
                                          vmsim_handle_t *bti);

typedef struct vmsim_bti_info {
    uint64_t pins; /* with those in quarantine */
    uint64_t quarantined;
    uint64_t reserved[4];
} vmsim_bti_info_t;

/* Needs INSPECT. */
VMSIM_API vmsim_status_t vmsim_bti_info(vmsim_process_t *process, vmsim_handle_t bti,
                                        vmsim_bti_info_t *info);

/*
 * Both handles need MAP. The object's also needs WRITE if the device is to write, and READ if it is
 * to read or execute. Pins one or more whole pages, as vmsim_vmo_pin does, and keeps the object
 * alive. A page's 32nd pin is VMSIM_UNAVAILABLE.
 *
 * Closing the token does not unpin, since the device may still be at work. The pin goes into the
 * BTI's quarantine, and while anything is there, this call is VMSIM_BAD_STATE.
 */
VMSIM_API vmsim_status_t vmsim_bti_pin(vmsim_process_t *process, vmsim_handle_t bti,
                                       vmsim_handle_t vmo, uint64_t offset, uint64_t size,
                                       vmsim_prot_t access, vmsim_handle_t *pmt);

/* Needs WRITE. Unpins all that is in quarantine. So does closing the BTI and all its tokens. */
VMSIM_API vmsim_status_t vmsim_bti_release_quarantine(vmsim_process_t *process, vmsim_handle_t bti);

/* The device's address for the byte at `offset` from the start of the pin. */
VMSIM_API vmsim_status_t vmsim_pmt_address(vmsim_process_t *process, vmsim_handle_t pmt,
                                           uint64_t offset, uint64_t *address);

/* Unpins, and closes the handle. */
VMSIM_API vmsim_status_t vmsim_pmt_unpin(vmsim_process_t *process, vmsim_handle_t pmt);

#ifdef __cplusplus
}
#endif

#endif
