/* Tasks. Each is a host thread, and only the most urgent one that is ready runs. */
#ifndef VMSIM_RTEMS_RTEMS_TASKS_H
#define VMSIM_RTEMS_RTEMS_TASKS_H

#include <rtems/rtems/attr.h>
#include <rtems/rtems/modes.h>
#include <rtems/rtems/object.h>
#include <rtems/rtems/status.h>
#include <rtems/rtems/types.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

typedef void rtems_task;
typedef uintptr_t rtems_task_argument;
typedef rtems_task (*rtems_task_entry)(rtems_task_argument argument);
typedef uint32_t rtems_task_priority;

#define RTEMS_CURRENT_PRIORITY 0u
#define RTEMS_MINIMUM_PRIORITY 1u /* the most urgent */
#define RTEMS_MAXIMUM_PRIORITY 255u
#define RTEMS_MINIMUM_STACK_SIZE 8192u
#define RTEMS_YIELD_PROCESSOR 0u

rtems_status_code rtems_task_create(rtems_name name, rtems_task_priority initial_priority,
                                    size_t stack_size, rtems_mode initial_modes,
                                    rtems_attribute attribute_set, rtems_id *id);
rtems_status_code rtems_task_start(rtems_id id, rtems_task_entry entry_point,
                                   rtems_task_argument argument);
rtems_status_code rtems_task_delete(rtems_id id);

/* Also ends a host thread that is not a task. */
__attribute__((__noreturn__)) void rtems_task_exit(void);

/* RTEMS_ID_NONE in a host thread that is not a task. */
rtems_id rtems_task_self(void);

/* With RTEMS_SELF, a host thread sets the priority at which it waits for segments. */
rtems_status_code rtems_task_set_priority(rtems_id id, rtems_task_priority new_priority,
                                          rtems_task_priority *old_priority);
rtems_status_code rtems_task_wake_after(rtems_interval ticks);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
