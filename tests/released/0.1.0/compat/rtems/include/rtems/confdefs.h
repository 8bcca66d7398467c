/*
 * Turns an application's CONFIGURE_ macros into its configuration, and into a main function that
 * starts Init. One file defines them, with CONFIGURE_INIT, and then includes this header.
 */
#ifndef VMSIM_RTEMS_CONFDEFS_H
#define VMSIM_RTEMS_CONFDEFS_H

#include <rtems.h>

#ifdef CONFIGURE_INIT

#ifndef CONFIGURE_MAXIMUM_REGIONS
#define CONFIGURE_MAXIMUM_REGIONS 0
#endif
#ifndef CONFIGURE_MAXIMUM_TASKS
#define CONFIGURE_MAXIMUM_TASKS 0
#endif
#ifndef CONFIGURE_MICROSECONDS_PER_TICK
#define CONFIGURE_MICROSECONDS_PER_TICK 10000
#endif

#if CONFIGURE_MICROSECONDS_PER_TICK <= 0
#error "CONFIGURE_MICROSECONDS_PER_TICK must be positive"
#endif

/* It runs ahead of the program's own constructors, which may call directives. */
__attribute__((constructor(101))) static void vmsim_rtems_apply_confdefs(void)
{
    vmsim_rtems_configuration_t configuration = {CONFIGURE_MAXIMUM_REGIONS, CONFIGURE_MAXIMUM_TASKS,
                                                 CONFIGURE_MICROSECONDS_PER_TICK, false};
#ifdef CONFIGURE_UNLIMITED_OBJECTS
    configuration.maximum_regions = RTEMS_UNLIMITED_OBJECTS;
    configuration.maximum_tasks = RTEMS_UNLIMITED_OBJECTS;
#endif
#ifdef CONFIGURE_APPLICATION_NEEDS_CLOCK_DRIVER
    configuration.clock_driver = true;
#endif
    vmsim_rtems_configure(&configuration);
}

#ifdef CONFIGURE_RTEMS_INIT_TASKS_TABLE

#include <stdio.h>
#include <stdlib.h>

#ifndef CONFIGURE_INIT_TASK_ENTRY_POINT
rtems_task Init(rtems_task_argument argument); /* NOLINT(readability-redundant-declaration) */
#define CONFIGURE_INIT_TASK_ENTRY_POINT Init
#endif
#ifndef CONFIGURE_INIT_TASK_NAME
#define CONFIGURE_INIT_TASK_NAME rtems_build_name('U', 'I', '1', ' ')
#endif
#ifndef CONFIGURE_INIT_TASK_PRIORITY
#define CONFIGURE_INIT_TASK_PRIORITY 1
#endif
#ifndef CONFIGURE_INIT_TASK_STACK_SIZE
#define CONFIGURE_INIT_TASK_STACK_SIZE RTEMS_MINIMUM_STACK_SIZE
#endif
#ifndef CONFIGURE_INIT_TASK_INITIAL_MODES
#define CONFIGURE_INIT_TASK_INITIAL_MODES RTEMS_NO_PREEMPT
#endif
#ifndef CONFIGURE_INIT_TASK_ATTRIBUTES
#define CONFIGURE_INIT_TASK_ATTRIBUTES RTEMS_DEFAULT_ATTRIBUTES
#endif
#ifndef CONFIGURE_INIT_TASK_ARGUMENTS
#define CONFIGURE_INIT_TASK_ARGUMENTS 0
#endif

int main(void)
{
    rtems_id vmsim_init_id = RTEMS_ID_NONE;
    rtems_status_code vmsim_outcome = rtems_task_create(
        CONFIGURE_INIT_TASK_NAME, CONFIGURE_INIT_TASK_PRIORITY, CONFIGURE_INIT_TASK_STACK_SIZE,
        CONFIGURE_INIT_TASK_INITIAL_MODES, CONFIGURE_INIT_TASK_ATTRIBUTES, &vmsim_init_id);
    if (vmsim_outcome == RTEMS_SUCCESSFUL) {
        vmsim_outcome = rtems_task_start(vmsim_init_id, CONFIGURE_INIT_TASK_ENTRY_POINT,
                                         CONFIGURE_INIT_TASK_ARGUMENTS);
    }
    if (vmsim_outcome != RTEMS_SUCCESSFUL) {
        fprintf(stderr, "vmsim: cannot start the initialization task: %s\n",
                rtems_status_text(vmsim_outcome));
        return EXIT_FAILURE;
    }
    vmsim_rtems_wait_for_tasks();
    return EXIT_SUCCESS;
}

#endif /* CONFIGURE_RTEMS_INIT_TASKS_TABLE */
#endif /* CONFIGURE_INIT */

#endif
