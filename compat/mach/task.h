/* The part of task.c that the classic signatures share. */
#ifndef COMPAT_MACH_TASK_H
#define COMPAT_MACH_TASK_H

#include "compat/mach/shim.h"

/* What both signatures of task_create do. It takes the lock itself. */
kern_return_t create_task(task_t parent, bool inherit_memory, task_t *child);

#endif
