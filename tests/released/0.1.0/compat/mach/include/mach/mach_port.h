/* Giving up a port. */
#ifndef VMSIM_MACH_MACH_PORT_H
#define VMSIM_MACH_MACH_PORT_H

#include <mach/mach_types.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

kern_return_t mach_port_deallocate(ipc_space_t task, mach_port_name_t name);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
