/* vm_wire. */
#include "compat/mach/ports.h"
#include "compat/mach/wiring.h"

static kern_return_t wire(const struct task *task, uint64_t address, uint64_t size,
                          vm_prot_t access)
{
    vmsim_range_t pages;
    if (size == 0) {
        return KERN_SUCCESS;
    }
    if (!flags_within(access, VM_PROT_ALL) || !touched_pages(address, size, &pages)) {
        return KERN_INVALID_ARGUMENT;
    }
    const kern_return_t status = check_access(task, pages, access);
    if (status != KERN_SUCCESS) {
        return status;
    }
    return access == VM_PROT_NONE ? unwire_range(task, pages) : wire_range(task, pages);
}

kern_return_t mach_vm_wire(host_priv_t host, vm_map_t task, mach_vm_address_t address,
                           mach_vm_size_t size, vm_prot_t access)
{
    if (host != HOST_PORT) {
        return KERN_INVALID_HOST;
    }
    const struct task *target;
    const kern_return_t status = enter_task(task, &target);
    return leave_task(status == KERN_SUCCESS ? wire(target, address, size, access) : status);
}
