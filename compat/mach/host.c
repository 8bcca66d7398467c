/* What a program can know from the start: the page size, its first ports, and the time. */
#include "compat/mach/shim.h"

#include <mach/mach_init.h>
#include <mach/mach_time.h>
#include <mach/mach_traps.h>
#include <unistd.h>
#include <vmsim/wait.h>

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

static kern_return_t give(void *output, const void *value, size_t size)
{
    return vmsim_checked_copy(output, value, size) == VMSIM_OK ? KERN_SUCCESS
                                                               : KERN_INVALID_ARGUMENT;
}

kern_return_t host_page_size(host_t host, vm_size_t *size)
{
    (void)host;
    return give(size, &(vm_size_t){MACH_PAGE}, sizeof *size);
}

/* As in XNU, these two store a result even when they fail. */
kern_return_t task_for_pid(mach_port_name_t own_task, int pid, mach_port_name_t *task)
{
    const bool is_self = own_task == OWN_TASK_PORT && pid == getpid();
    const kern_return_t status =
        give(task, &(mach_port_name_t){is_self ? OWN_TASK_PORT : MACH_PORT_NULL}, sizeof *task);
    return is_self ? status : KERN_FAILURE;
}

kern_return_t pid_for_task(mach_port_name_t task, int *pid)
{
    const bool is_self = task == OWN_TASK_PORT;
    const kern_return_t status = give(pid, &(int){is_self ? getpid() : -1}, sizeof *pid);
    return is_self ? status : KERN_FAILURE;
}

uint64_t mach_absolute_time(void)
{
    return (uint64_t)vmsim_now();
}

kern_return_t mach_timebase_info(mach_timebase_info_t info)
{
    return give(info, &(mach_timebase_info_data_t){1, 1}, sizeof *info);
}
