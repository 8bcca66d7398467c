/* The sweep of the RTEMS interface. */
#include "tests/failure/sweep.h"

#include <rtems.h>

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

const struct interface interface = {
    .library = "libvmsim-rtems",
    .no_memory = RTEMS_NO_MEMORY,
    .view = view,
    .never_allocate =
        "rtems_clock_get_ticks_per_second rtems_clock_get_ticks_since_boot rtems_clock_tick "
        "rtems_configuration_get_microseconds_per_tick rtems_region_delete "
        "rtems_region_get_free_information rtems_region_get_information "
        "rtems_region_get_segment_size rtems_region_ident rtems_status_text rtems_task_delete "
        "rtems_task_exit rtems_task_self rtems_task_set_priority rtems_task_start "
        "rtems_task_wake_after vmsim_rtems_configure vmsim_rtems_locate_segment "
        "vmsim_rtems_wait_for_tasks",
};
