/* The ports that a program starts with. */
#ifndef VMSIM_MACH_MACH_INIT_H
#define VMSIM_MACH_MACH_INIT_H

#include <mach/mach_traps.h>
#include <mach/vm_page_size.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

extern mach_port_t mach_task_self_;

mach_port_t mach_task_self(void);
mach_port_t mach_host_self(void);
kern_return_t host_page_size(host_t host, vm_size_t *size);

#define mach_task_self() mach_task_self_
#define current_task() mach_task_self()

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
