#include "compat/mach/shim.h"

#include <signal.h>

const struct dialect *dialect(void)
{
    static const struct dialect dialects[] = {
        [VMSIM_DIALECT_MANUAL] = {VM_PROT_ALL, 0, false, SIGSEGV},
        [VMSIM_DIALECT_KERNEL] = {VM_PROT_DEFAULT, 16 * KIB, true, SIGBUS},
    };
    return &dialects[vmsim_dialect()];
}

kern_return_t kern_status(vmsim_status_t status)
{
    switch (status) {
    case VMSIM_OK:
        return KERN_SUCCESS;
    case VMSIM_INVALID_ARGS:
        return KERN_INVALID_ARGUMENT;
    case VMSIM_ACCESS_DENIED:
        return KERN_PROTECTION_FAILURE;
    case VMSIM_NO_MEMORY:
    case VMSIM_UNAVAILABLE:
        return KERN_RESOURCE_SHORTAGE;
    case VMSIM_NO_SPACE:
    case VMSIM_OVERLAP:
        return KERN_NO_SPACE;
    case VMSIM_NOT_FOUND:
        return KERN_INVALID_ADDRESS;
    case VMSIM_OUT_OF_RANGE:
        return KERN_MEMORY_ERROR;
    default:
        return KERN_FAILURE;
    }
}

vmsim_process_t *caller(void)
{
    return vmsim_default_process();
}

struct task task_from_handles(vmsim_handle_t process, vmsim_handle_t root)
{
    struct task task = {.handle = process, .root = root};
    vmsim_vmar_info_t info = {0};
    vmsim_process_get(caller(), process, &task.process);
    vmsim_vmar_info(caller(), root, &info);
    task.limits = info.range;
    return task;
}

bool touched_pages(uint64_t address, uint64_t size, vmsim_range_t *pages)
{
    pages->start = align_down(address, MACH_PAGE);
    return checked_add(address, size, &pages->end) &&
           checked_align_up(pages->end, MACH_PAGE, &pages->end);
}

kern_return_t refault_output(void *output, size_t size)
{
    return is_output(output, size) ? KERN_SUCCESS : KERN_RESOURCE_SHORTAGE;
}

void store_output(void *output, const void *value, size_t size)
{
    vmsim_checked_copy(output, value, size);
}
