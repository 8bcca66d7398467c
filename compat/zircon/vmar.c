#include "compat/zircon/shim.h"

#define PERMISSIONS (ZX_VM_PERM_READ | ZX_VM_PERM_WRITE | ZX_VM_PERM_EXECUTE)
#define CAN_MAP_ACCESS (ZX_VM_CAN_MAP_READ | ZX_VM_CAN_MAP_WRITE | ZX_VM_CAN_MAP_EXECUTE)
#define MAP_ONLY \
    (ZX_VM_SPECIFIC_OVERWRITE | ZX_VM_MAP_RANGE | ZX_VM_REQUIRE_NON_RESIZABLE | \
     ZX_VM_ALLOW_FAULTS | ZX_VM_FAULT_BEYOND_STREAM_SIZE)
#define UNUSED_OPTIONS 0x00ff0000u

/* The permissions are the library's protection bits. CAN_MAP and the rights are those, shifted. */
enum { CAN_MAP_SHIFT = 7, RIGHTS_SHIFT = 2 };
enum { LEAST_ALIGN_LOG2 = 10, MOST_ALIGN_LOG2 = 32 };

static bool is_well_formed(zx_vm_option_t options)
{
    const uint32_t align_log2 = options >> ZX_VM_ALIGN_BASE;
    return !(options & UNUSED_OPTIONS) &&
           (align_log2 == 0 || (align_log2 >= LEAST_ALIGN_LOG2 && align_log2 <= MOST_ALIGN_LOG2));
}

static vmsim_placement_t placement_of(zx_vm_option_t options, size_t offset)
{
    return (vmsim_placement_t){
        .flags = (options & ZX_VM_SPECIFIC ? VMSIM_PLACE_SPECIFIC : 0) |
                 (options & ZX_VM_SPECIFIC_OVERWRITE ? VMSIM_PLACE_OVERWRITE : 0) |
                 (options & ZX_VM_OFFSET_IS_UPPER_LIMIT ? VMSIM_PLACE_OFFSET_IS_UPPER_LIMIT : 0),
        .align_log2 = options >> ZX_VM_ALIGN_BASE,
        .offset = offset,
        .policy = placement_policy(),
    };
}

/* x86-64 has no execute-only pages. */
static vmsim_prot_t protection_of(zx_vm_option_t options)
{
    return (options & PERMISSIONS) |
           (options & ZX_VM_PERM_READ_IF_XOM_UNSUPPORTED ? VMSIM_PROT_READ : 0);
}

static bool lacks_read(vmsim_prot_t prot)
{
    return prot != VMSIM_PROT_NONE && !(prot & VMSIM_PROT_READ);
}

zx_status_t zx_vmar_allocate(zx_handle_t parent_vmar, zx_vm_option_t options, size_t offset,
                             size_t size, zx_handle_t *child_vmar, zx_vaddr_t *child_addr)
{
    const vmsim_prot_t can_map = (options & CAN_MAP_ACCESS) >> CAN_MAP_SHIFT;
    zx_status_t status = require(parent_vmar, VMSIM_OBJECT_VMAR, can_map << RIGHTS_SHIFT, NULL);
    if (status != ZX_OK) {
        return status;
    }
    if (!is_well_formed(options) || (options & (PERMISSIONS | MAP_ONLY))) {
        return ZX_ERR_INVALID_ARGS;
    }
    const uint32_t flags = can_map |
                           (options & ZX_VM_CAN_MAP_SPECIFIC ? VMSIM_VMAR_CAN_MAP_SPECIFIC : 0) |
                           (options & ZX_VM_COMPACT ? VMSIM_VMAR_COMPACT : 0);
    const vmsim_placement_t placement = placement_of(options, offset);
    zx_handle_t child;
    uint64_t base;
    status =
        translate(vmsim_vmar_allocate(self(), parent_vmar, size, flags, &placement, &child, &base));
    if (status == ZX_OK && (copy_checked(child_addr, &base, sizeof base) != ZX_OK ||
                            copy_checked(child_vmar, &child, sizeof child) != ZX_OK)) {
        vmsim_vmar_destroy(self(), child);
        zx_handle_close(child);
        return ZX_ERR_INVALID_ARGS;
    }
    return status;
}

/* The checks that come before the region's own. `object` describes the VMO. */
static zx_status_t check_map(zx_vm_option_t options, zx_rights_t vmar_rights,
                             zx_rights_t vmo_rights, const vmsim_vmo_info_t *object)
{
    const vmsim_prot_t prot = protection_of(options);
    const bool beyond_stream = (options & ZX_VM_FAULT_BEYOND_STREAM_SIZE) != 0;
    const bool allows_faults = (options & ZX_VM_ALLOW_FAULTS) != 0;
    if (beyond_stream && (object->flags & VMSIM_VMO_CONTIGUOUS)) {
        return ZX_ERR_NOT_SUPPORTED;
    }
    if (!(vmo_rights & ZX_RIGHT_MAP)) {
        return ZX_ERR_ACCESS_DENIED;
    }
    if (lacks_read(prot) || (options & CAN_MAP_ACCESS) ||
        ((options & ZX_VM_MAP_RANGE) && (options & ZX_VM_SPECIFIC_OVERWRITE))) {
        return ZX_ERR_INVALID_ARGS;
    }
    if ((prot << RIGHTS_SHIFT) & ~(vmar_rights & vmo_rights)) {
        return ZX_ERR_ACCESS_DENIED;
    }
    if ((beyond_stream && !allows_faults) || !is_well_formed(options)) {
        return ZX_ERR_INVALID_ARGS;
    }
    if (((options & ZX_VM_REQUIRE_NON_RESIZABLE) && (object->flags & VMSIM_VMO_RESIZABLE)) ||
        ((object->flags & VMSIM_VMO_DISCARDABLE) && !allows_faults)) {
        return ZX_ERR_NOT_SUPPORTED;
    }
    return options & (ZX_VM_COMPACT | ZX_VM_CAN_MAP_SPECIFIC) ? ZX_ERR_INVALID_ARGS : ZX_OK;
}

static zx_status_t check_map_handles(zx_handle_t vmar, zx_handle_t vmo, zx_vm_option_t options)
{
    vmsim_handle_info_t region;
    vmsim_handle_info_t memory;
    vmsim_vmo_info_t object;
    zx_status_t status = require(vmar, VMSIM_OBJECT_VMAR, 0, &region);
    if (status == ZX_OK) {
        status = require(vmo, VMSIM_OBJECT_VMO, 0, &memory);
    }
    if (status == ZX_OK) {
        status = translate(vmsim_vmo_info(self(), vmo, &object));
    }
    return status == ZX_OK ? check_map(options, region.rights, memory.rights, &object) : status;
}

zx_status_t zx_vmar_map(zx_handle_t handle, zx_vm_option_t options, size_t vmar_offset,
                        zx_handle_t vmo, uint64_t vmo_offset, size_t len, zx_vaddr_t *mapped_addr)
{
    const vmsim_map_options_t how = {
        .placement = placement_of(options, vmar_offset),
        .vmo_offset = vmo_offset,
        .flags = options & ZX_VM_FAULT_BEYOND_STREAM_SIZE ? VMSIM_MAP_FAULT_BEYOND_STREAM : 0,
    };
    uint64_t address;
    zx_status_t status = check_map_handles(handle, vmo, options);
    if (status == ZX_OK) {
        status = translate(
            vmsim_vmar_map(self(), handle, vmo, len, protection_of(options), &how, &address));
    }
    if (status != ZX_OK) {
        return status;
    }
    if (copy_checked(mapped_addr, &address, sizeof address) != ZX_OK) {
        vmsim_vmar_unmap(self(), handle, address, len);
        return ZX_ERR_INVALID_ARGS;
    }
    if (options & ZX_VM_MAP_RANGE) {
        /* It only saves faults, so a failure is no reason to undo the mapping. */
        vmsim_vmar_operate(self(), handle, VMSIM_OP_MAP_RANGE, address, len);
    }
    return ZX_OK;
}

zx_status_t zx_vmar_unmap(zx_handle_t handle, zx_vaddr_t addr, size_t len)
{
    return translate(vmsim_vmar_unmap(self(), handle, addr, len));
}

zx_status_t zx_vmar_protect(zx_handle_t handle, zx_vm_option_t options, zx_vaddr_t addr, size_t len)
{
    const vmsim_prot_t prot = protection_of(options);
    const zx_status_t status = require(handle, VMSIM_OBJECT_VMAR, prot << RIGHTS_SHIFT, NULL);
    if (status != ZX_OK) {
        return status;
    }
    if (lacks_read(prot) || (options & ~(PERMISSIONS | ZX_VM_PERM_READ_IF_XOM_UNSUPPORTED))) {
        return ZX_ERR_INVALID_ARGS;
    }
    return translate(vmsim_vmar_protect(self(), handle, addr, len, prot));
}

zx_status_t zx_vmar_destroy(zx_handle_t handle)
{
    return translate(vmsim_vmar_destroy(self(), handle));
}

zx_status_t zx_vmar_op_range(zx_handle_t handle, uint32_t op, zx_vaddr_t address, size_t size,
                             void *buffer, size_t buffer_size)
{
    static const struct {
        uint32_t op;
        vmsim_range_op_t meaning;
        zx_rights_t needed;
    } ops[] = {
        {ZX_VMAR_OP_COMMIT, VMSIM_OP_COMMIT, ZX_RIGHT_WRITE},
        {ZX_VMAR_OP_DECOMMIT, VMSIM_OP_DECOMMIT, ZX_RIGHT_WRITE},
        {ZX_VMAR_OP_ZERO, VMSIM_OP_ZERO, ZX_RIGHT_WRITE},
        {ZX_VMAR_OP_MAP_RANGE, VMSIM_OP_MAP_RANGE, ZX_RIGHT_READ},
        {ZX_VMAR_OP_PREFETCH, VMSIM_OP_PREFETCH, ZX_RIGHT_READ},
        {ZX_VMAR_OP_DONT_NEED, VMSIM_OP_DONT_NEED, 0},
        {ZX_VMAR_OP_ALWAYS_NEED, VMSIM_OP_ALWAYS_NEED, 0},
    };
    const size_t known = COUNT_OF(ops);
    size_t i = 0;
    while (i < known && ops[i].op != op) {
        i++;
    }
    const zx_status_t status =
        require(handle, VMSIM_OBJECT_VMAR, i < known ? ops[i].needed : 0, NULL);
    if (status != ZX_OK) {
        return status;
    }
    if (i == known || buffer || buffer_size != 0) {
        return ZX_ERR_INVALID_ARGS;
    }
    return translate(vmsim_vmar_operate(self(), handle, ops[i].meaning, address, size));
}

ALIAS(zx_vmar_allocate);
ALIAS(zx_vmar_map);
ALIAS(zx_vmar_unmap);
ALIAS(zx_vmar_protect);
ALIAS(zx_vmar_destroy);
ALIAS(zx_vmar_op_range);
