/*
 * A producer passes words to a consumer in segments of a region. The region holds only two, so the
 * producer waits for room. It is the more urgent task, and runs as soon as a segment is returned.
 *
 *     cc region_queue.c $(pkg-config --cflags --libs vmsim-rtems)
 */
#include <rtems.h>
#include <stdalign.h>
#include <stdio.h>
#include <stdlib.h>

enum { WORDS = 4, SEGMENT_SIZE = 64 };

alignas(SEGMENT_SIZE) static char memory[2 * SEGMENT_SIZE];
static rtems_id region;
static void *queue[WORDS];

static void must(rtems_status_code status)
{
    if (status != RTEMS_SUCCESSFUL) {
        fprintf(stderr, "region_queue: %s\n", rtems_status_text(status));
        exit(EXIT_FAILURE);
    }
}

static rtems_task produce(rtems_task_argument count)
{
    static const char *const words[WORDS] = {"one", "two", "three", "four"};
    for (size_t i = 0; i < count; i++) {
        must(rtems_region_get_segment(region, SEGMENT_SIZE, RTEMS_WAIT, RTEMS_NO_TIMEOUT,
                                      &queue[i]));
        snprintf((char *)queue[i], SEGMENT_SIZE, "%s", words[i]);
        printf("tick %u: produced %s\n", rtems_clock_get_ticks_since_boot(), words[i]);
    }
    rtems_task_exit();
}

static rtems_task consume(rtems_task_argument count)
{
    for (size_t i = 0; i < count; i++) {
        must(rtems_task_wake_after(RTEMS_MILLISECONDS_TO_TICKS(100)));
        printf("tick %u: consumed %s\n", rtems_clock_get_ticks_since_boot(), (char *)queue[i]);
        must(rtems_region_return_segment(region, queue[i]));
    }
    must(rtems_region_delete(region));
    exit(EXIT_SUCCESS);
}

static void start(rtems_name name, rtems_task_priority priority, rtems_task_entry entry)
{
    rtems_id task;
    must(rtems_task_create(name, priority, RTEMS_MINIMUM_STACK_SIZE, RTEMS_DEFAULT_MODES,
                           RTEMS_DEFAULT_ATTRIBUTES, &task));
    must(rtems_task_start(task, entry, WORDS));
}

static rtems_task Init(rtems_task_argument argument)
{
    (void)argument;
    must(rtems_region_create(rtems_build_name('P', 'O', 'O', 'L'), memory, sizeof memory,
                             SEGMENT_SIZE, RTEMS_FIFO, &region));
    start(rtems_build_name('P', 'R', 'O', 'D'), 10, produce);
    start(rtems_build_name('C', 'O', 'N', 'S'), 20, consume);
    rtems_task_exit();
}

#define CONFIGURE_APPLICATION_NEEDS_CLOCK_DRIVER
#define CONFIGURE_APPLICATION_NEEDS_SIMPLE_CONSOLE_DRIVER
#define CONFIGURE_MAXIMUM_REGIONS 1
#define CONFIGURE_MAXIMUM_TASKS 3
#define CONFIGURE_RTEMS_INIT_TASKS_TABLE
#define CONFIGURE_INIT
#include <rtems/confdefs.h>
