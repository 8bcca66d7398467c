/* The sweep of the RTEMS interface. */
#include "tests/failure/sweep.h"

#include <rtems.h>
#include <rtems/vmsim.h>
#include <time.h>
#include <unistd.h>

enum { REGION_PAGE = 64, AREA_SIZE = 64 * REGION_PAGE, SEGMENTS = 4 };

#define NAME rtems_build_name('N', 'E', 'W', ' ')

static _Alignas(REGION_PAGE) uint8_t areas[4][AREA_SIZE];
static rtems_id region;
static void *segments[SEGMENTS]; /* the third has been returned */

static struct fixture usual(void)
{
    const struct fixture f = default_fixture();
    EXPECT_OK(rtems_region_create(1, areas[2], AREA_SIZE, REGION_PAGE, RTEMS_FIFO, &region));
    for (size_t i = 0; i < SEGMENTS; i++) {
        EXPECT_OK(
            rtems_region_get_segment(region, 3 * REGION_PAGE, RTEMS_NO_WAIT, 0, &segments[i]));
    }
    EXPECT_OK(rtems_region_return_segment(region, segments[2]));
    return f;
}

static struct fixture in_the_kernel_dialect(void)
{
    EXPECT_OK(vmsim_set_dialect(VMSIM_DIALECT_KERNEL));
    return usual();
}

/* A request that fails is counted, as on RTEMS. */
static uint64_t view(void)
{
    Heap_Information_block info = {0};
    rtems_id named = RTEMS_ID_NONE;
    rtems_region_get_information(region, &info);
    rtems_region_ident(NAME, &named);
    info.Stats.failed_allocs = 0;
    return HASH(hash_bytes(&info, sizeof info), named);
}

/* clang-format off */
SWEEP(rtems_region_create, first,
      (NAME, areas[0], AREA_SIZE, REGION_PAGE, RTEMS_FIFO, &out->handles[0]), default_fixture)
SWEEP(rtems_region_extend, apart, (region, areas[0], AREA_SIZE), usual)
SWEEP(rtems_region_extend, touching, (region, areas[3], AREA_SIZE), usual)
SWEEP(rtems_region_get_segment, without_waiting,
      (region, REGION_PAGE, RTEMS_NO_WAIT, 0, &out->pointer), usual)
SWEEP(rtems_region_get_segment, willing_to_wait,
      (region, 9 * REGION_PAGE, RTEMS_WAIT, RTEMS_NO_TIMEOUT, &out->pointer), usual)
/* "A segment may be shorter than RTEMS's, though never than was asked." */
SWEEP(rtems_region_get_segment, with_a_header,
      (region, REGION_PAGE - 8, RTEMS_NO_WAIT, 0, &out->pointer), in_the_kernel_dialect,
      .may_end_with = LAYOUT | BACKING | VIEW)
SWEEP(rtems_region_return_segment, between_two, (region, segments[0]), usual)
/* The old size is reported whatever the outcome, as on RTEMS. */
SWEEP(rtems_region_resize_segment, growing, (region, segments[1], 5 * REGION_PAGE, &out->size),
      usual, .may_change = OUTPUTS)
SWEEP(rtems_region_resize_segment, shrinking, (region, segments[0], REGION_PAGE, &out->size), usual,
      .may_change = OUTPUTS)
/* RTEMS's status for a stack that it cannot allocate. */
SWEEP(rtems_task_create, first,
      (NAME, 1, RTEMS_MINIMUM_STACK_SIZE, RTEMS_DEFAULT_MODES, RTEMS_DEFAULT_ATTRIBUTES,
       &out->handles[0]), usual, .other_status = RTEMS_UNSATISFIED)
/* clang-format on */

static void exit_at_once(rtems_task_argument argument)
{
    (void)argument;
    rtems_task_exit();
}

static rtems_id new_task(void)
{
    rtems_id task;
    EXPECT_OK(rtems_task_create(NAME, 1, RTEMS_MINIMUM_STACK_SIZE, RTEMS_DEFAULT_MODES,
                                RTEMS_DEFAULT_ATTRIBUTES, &task));
    return task;
}

static bool runs_to_its_exit(rtems_id task)
{
    return rtems_task_start(task, exit_at_once, 0) == RTEMS_SUCCESSFUL &&
           vmsim_rtems_wait_for_tasks() == RTEMS_SUCCESSFUL;
}

/* A task's thread frees it, so each is waited for before this one allocates again. */
static void call_the_rest_on_tasks(void)
{
    rtems_id task = new_task();
    NEVER_THROUGH(rtems_task_self, rtems_task_self() != task);
    NEVER(rtems_task_wake_after, (RTEMS_YIELD_PROCESSOR));
    NEVER(rtems_task_set_priority, (task, 2, &out->count));
    NEVER_THROUGH(rtems_task_delete, rtems_task_delete(task) == RTEMS_SUCCESSFUL &&
                                         vmsim_rtems_wait_for_tasks() == RTEMS_SUCCESSFUL);
    task = new_task();
    NEVER_THROUGH(rtems_task_start, runs_to_its_exit(task));
    task = new_task();
    NEVER_THROUGH(rtems_task_exit, runs_to_its_exit(task));
    NEVER(vmsim_rtems_wait_for_tasks, ());
}

static void call_the_rest(void)
{
    const vmsim_rtems_configuration_t configuration = {
        .maximum_regions = 2, .maximum_tasks = 2, .microseconds_per_tick = 1000};
    Heap_Information_block info;
    NEVER(vmsim_rtems_configure, (&configuration));
    NEVER_THROUGH(rtems_configuration_get_microseconds_per_tick,
                  rtems_configuration_get_microseconds_per_tick() == 1000);
    NEVER_THROUGH(rtems_clock_get_ticks_per_second, rtems_clock_get_ticks_per_second() == 1000);
    NEVER(sleep, (0));
    NEVER(usleep, (0));
    NEVER(nanosleep, (&(struct timespec){0}, NULL));
    NEVER(rtems_clock_tick, ());
    NEVER_THROUGH(rtems_clock_get_ticks_since_boot, rtems_clock_get_ticks_since_boot() == 1);
    NEVER_THROUGH(rtems_status_text, rtems_status_text(RTEMS_SUCCESSFUL) != NULL);
    NEVER(rtems_region_get_information, (region, &info));
    NEVER(rtems_region_get_free_information, (region, &info));
    NEVER(rtems_region_get_segment_size, (region, segments[0], &out->size));
    NEVER(vmsim_rtems_locate_segment, (region, segments[0], out->handles, &out->address));
    EXPECT_OK(rtems_region_create(NAME, areas[0], AREA_SIZE, REGION_PAGE, RTEMS_FIFO, &region));
    NEVER(rtems_region_ident, (NAME, out->handles));
    NEVER(rtems_region_delete, (region));
    call_the_rest_on_tasks();
}

const struct interface interface = {
    .library = "libvmsim-rtems",
    .no_memory = RTEMS_NO_MEMORY,
    .view = view,
    .set_up_for_the_rest = usual,
    .call_the_rest = call_the_rest,
};
