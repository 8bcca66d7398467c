/* Between tasks and process ids. Only the caller has both: any other is KERN_FAILURE. */
#ifndef VMSIM_MACH_MACH_TRAPS_H
#define VMSIM_MACH_MACH_TRAPS_H

#include <mach/mach_types.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

kern_return_t task_for_pid(mach_port_name_t own_task, int pid, mach_port_name_t *task);
kern_return_t pid_for_task(mach_port_name_t task, int *pid);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
