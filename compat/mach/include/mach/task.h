/* The task calls, with Apple's signatures. */
#ifndef VMSIM_MACH_TASK_H
#define VMSIM_MACH_TASK_H

#include <mach/common_calls.h>

#ifdef VMSIM_MACH_H
#error "one file cannot have both the classic signatures of <mach.h> and Apple's"
#endif

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* The ledgers are ignored. */
kern_return_t task_create(task_t parent, ledger_array_t ledgers,
                          mach_msg_type_number_t ledger_count, boolean_t inherit_memory,
                          task_t *child);

/* `*count` gives the room at `info`, in ints, and receives how much was filled. */
kern_return_t task_info(task_name_t task, task_flavor_t flavor, task_info_t info,
                        mach_msg_type_number_t *count);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
