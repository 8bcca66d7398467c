/* What a program knows from the start. These are constants, so the machine need not be running. */
#include "compat/mach/shim.h"

#include <mach/mach_init.h>

vm_size_t vm_page_size = MACH_PAGE;
vm_size_t vm_page_mask = MACH_PAGE - 1;
int vm_page_shift = MACH_PAGE_SHIFT;
mach_port_t mach_task_self_ = OWN_TASK_PORT;

/* The parentheses keep the macro of the same name out. */
mach_port_t(mach_task_self)(void)
{
    return OWN_TASK_PORT;
}

mach_port_t mach_host_self(void)
{
    return HOST_PORT;
}

kern_return_t host_page_size(host_t host, vm_size_t *size)
{
    (void)host;
    const vm_size_t page_size = MACH_PAGE;
    return vmsim_checked_copy(size, &page_size, sizeof *size) == VMSIM_OK ? KERN_SUCCESS
                                                                          : KERN_INVALID_ARGUMENT;
}
