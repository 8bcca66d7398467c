/* A program that <rtems/confdefs.h> configures and starts. */
#include "tests/compat/rtems/support.h"

static int boot(void);
static void (*init_body)(void);

static rtems_task Init(rtems_task_argument argument)
{
    EXPECT_EQ(argument, 0);
    init_body();
    init_body = NULL;
    rtems_task_exit();
}

#define INIT_TEST(name) \
    static void name##_in_init(void); \
    RTEMS_TEST(name) \
    { \
        init_body = name##_in_init; \
        EXPECT_OK(boot()); \
        EXPECT(init_body == NULL); \
    } \
    static void name##_in_init(void)

INIT_TEST(init_has_priority_one_and_is_not_preemptible)
{
    EXPECT_EQ(rtems_task_self(), 0x0a010001);
    rtems_task_priority old;
    EXPECT_OK(rtems_task_set_priority(RTEMS_SELF, RELAXED, &old));
    EXPECT_EQ(old, 1);
    start_task(URGENT, note, 'a');
    EXPECT_NOTES("");
    EXPECT_OK(rtems_task_wake_after(1));
    EXPECT_NOTES("a");
}

INIT_TEST(the_maxima_hold_and_init_counts)
{
    rtems_id id;
    make_region(1, RTEMS_FIFO);
    EXPECT_EQ(rtems_region_create(NAME, page_at(1), UNIT, UNIT, RTEMS_FIFO, &id), RTEMS_TOO_MANY);
    start_task(URGENT, note, 'a');
    EXPECT_EQ(rtems_task_create(NAME, URGENT, 0, 0, 0, &id), RTEMS_TOO_MANY);
}

INIT_TEST(the_tick_has_the_configured_length)
{
    EXPECT_EQ(rtems_clock_get_ticks_per_second(), 1000);
    EXPECT_EQ(RTEMS_MILLISECONDS_TO_TICKS(29), 29);
}

INIT_TEST(the_clock_driver_skips_idle_time)
{
    const rtems_id region = make_full_region(1, RTEMS_FIFO);
    void *segment;
    EXPECT_EQ(rtems_clock_get_ticks_since_boot(), 0);
    EXPECT_EQ(rtems_region_get_segment(region, 1, RTEMS_WAIT, 7, &segment), RTEMS_TIMEOUT);
    EXPECT_EQ(rtems_clock_get_ticks_since_boot(), 7);
    EXPECT_OK(rtems_task_wake_after(UINT32_MAX));
    EXPECT_EQ(rtems_clock_get_ticks_since_boot(), 6);
}

static rtems_task return_after_ten_ticks(rtems_task_argument region)
{
    EXPECT_OK(rtems_task_wake_after(10));
    EXPECT_OK(rtems_region_return_segment((rtems_id)region, page_at(0)));
}

INIT_TEST(the_clock_driver_stops_at_the_first_deadline)
{
    const rtems_id region = make_full_region(1, RTEMS_FIFO);
    start_task(RELAXED, return_after_ten_ticks, region);
    void *segment;
    EXPECT_OK(rtems_region_get_segment(region, 1, RTEMS_WAIT, 11, &segment));
    EXPECT_EQ(rtems_clock_get_ticks_since_boot(), 10);
}

#define CONFIGURE_APPLICATION_NEEDS_CLOCK_DRIVER
#define CONFIGURE_MAXIMUM_REGIONS 1
#define CONFIGURE_MAXIMUM_TASKS 2
#define CONFIGURE_MICROSECONDS_PER_TICK 1000
#define CONFIGURE_RTEMS_INIT_TASKS_TABLE
#define CONFIGURE_INIT

/* The harness has the real main. */
#define main boot
#include <rtems/confdefs.h>
