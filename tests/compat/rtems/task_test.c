/* Tasks and the clock. */
#include "tests/compat/rtems/support.h"

#include <stdatomic.h>

static rtems_status_code try_create(rtems_name name, rtems_task_priority priority, size_t stack,
                                    rtems_id *id)
{
    return rtems_task_create(name, priority, stack, RTEMS_DEFAULT_MODES, RTEMS_DEFAULT_ATTRIBUTES,
                             id);
}

RTEMS_TEST(create_checks_in_order)
{
    limit_objects(0, 1);
    rtems_id id;
    EXPECT_EQ(try_create(NAME, 1, SIZE_MAX, &id), RTEMS_UNSATISFIED);
    EXPECT_OK(try_create(NAME, 255, 0, &id));
    EXPECT_EQ(id, 0x0a010001);
    EXPECT_EQ(try_create(0, 0, 0, NULL), RTEMS_INVALID_NAME);
    EXPECT_EQ(try_create(NAME, 0, 0, NULL), RTEMS_INVALID_ADDRESS);
    EXPECT_EQ(try_create(NAME, 0, 0, &id), RTEMS_INVALID_PRIORITY);
    EXPECT_EQ(try_create(NAME, 256, 0, &id), RTEMS_INVALID_PRIORITY);
    EXPECT_EQ(try_create(NAME, 1, 0, &id), RTEMS_TOO_MANY);
    EXPECT_OK(rtems_task_delete(id));
    EXPECT_OK(rtems_task_delete(make_task(1, RTEMS_DEFAULT_MODES)));
    EXPECT_OK(vmsim_rtems_wait_for_tasks());
}

TASK_TEST(start_checks_in_order)
{
    EXPECT_EQ(rtems_task_start(UNKNOWN_TASK, NULL, 0), RTEMS_INVALID_ADDRESS);
    EXPECT_EQ(rtems_task_start(UNKNOWN_TASK, note, 0), RTEMS_INVALID_ID);
    EXPECT_EQ(rtems_task_start(start_task(RELAXED, note, 'a'), note, 'b'), RTEMS_INCORRECT_STATE);
    let_others_run();
    EXPECT_NOTES("a");
}

TASK_TEST(tasks_run_by_priority_then_arrival)
{
    start_task(RELAXED + 1, note, 'a');
    start_task(RELAXED, note, 'b');
    start_task(RELAXED, note, 'c');
    start_task(OWN_PRIORITY, note, 'd');
    start_task(URGENT, note, 'e');
    note('.');
    let_others_run();
    EXPECT_NOTES("e.dbca");
}

TASK_TEST(yielding_goes_behind_equals_only)
{
    start_task(RELAXED, note, 'a');
    start_task(OWN_PRIORITY, note, 'b');
    EXPECT_OK(rtems_task_wake_after(RTEMS_YIELD_PROCESSOR));
    EXPECT_NOTES("b");
}

static rtems_task start_another_then_yield(rtems_task_argument letter)
{
    start_task(RTEMS_MINIMUM_PRIORITY, note, letter);
    note('1');
    EXPECT_OK(rtems_task_wake_after(RTEMS_YIELD_PROCESSOR));
    note('2');
}

TASK_TEST(a_task_that_is_not_preemptible_runs_until_it_yields)
{
    EXPECT_OK(rtems_task_start(make_task(URGENT, RTEMS_NO_PREEMPT), start_another_then_yield, 'a'));
    EXPECT_NOTES("1a2");
}

static rtems_task note_after_three_ticks(rtems_task_argument letter)
{
    EXPECT_OK(rtems_task_wake_after(3));
    note(letter);
}

TASK_TEST(a_sleeper_wakes_at_its_tick)
{
    start_task(URGENT, note_after_three_ticks, 'a');
    start_task(URGENT, note_after_three_ticks, 'b');
    tick(2);
    EXPECT_NOTES("");
    tick(1);
    EXPECT_NOTES("ab");
}

TASK_TEST(delete_works_in_every_state)
{
    const rtems_id tasks[] = {make_task(URGENT, RTEMS_DEFAULT_MODES),
                              start_task(RELAXED, note, 'a'),
                              start_task(URGENT, note_after_three_ticks, 'b')};
    for (size_t i = 0; i < COUNT_OF(tasks); i++) {
        EXPECT_OK(rtems_task_delete(tasks[i]));
        EXPECT_EQ(rtems_task_delete(tasks[i]), RTEMS_INVALID_ID);
    }
    tick(3);
    let_others_run();
    EXPECT_NOTES("");
}

static rtems_task delete_self(rtems_task_argument letter)
{
    note(letter);
    rtems_task_delete(RTEMS_SELF);
    note('!');
}

TASK_TEST(a_task_ends_by_deleting_itself_or_by_returning)
{
    EXPECT_EQ(rtems_task_delete(start_task(URGENT, delete_self, 'a')), RTEMS_INVALID_ID);
    EXPECT_EQ(rtems_task_delete(start_task(URGENT, note, 'b')), RTEMS_INVALID_ID);
    EXPECT_NOTES("ab");
}

static atomic_bool polling;

static rtems_task poll_the_clock(rtems_task_argument letter)
{
    atomic_store(&polling, true);
    while (rtems_clock_get_ticks_since_boot() == 0) {
    }
    note(letter);
}

RTEMS_TEST(a_host_thread_can_delete_the_running_task)
{
    const rtems_id running = start_task(URGENT, poll_the_clock, 'a');
    start_task(RELAXED, note, 'b');
    while (!atomic_load(&polling)) {
    }
    EXPECT_OK(rtems_task_delete(running));
    EXPECT_OK(vmsim_rtems_wait_for_tasks());
    EXPECT_NOTES("b");
}

TASK_TEST(set_priority_checks_reads_and_preempts)
{
    const rtems_id task = start_task(RELAXED, note, 'a');
    rtems_task_priority old = 0;
    EXPECT_EQ(rtems_task_set_priority(UNKNOWN_TASK, 256, NULL), RTEMS_INVALID_ADDRESS);
    EXPECT_EQ(rtems_task_set_priority(UNKNOWN_TASK, 256, &old), RTEMS_INVALID_ID);
    EXPECT_EQ(rtems_task_set_priority(task, 256, &old), RTEMS_INVALID_PRIORITY);
    EXPECT_OK(rtems_task_set_priority(task, RTEMS_CURRENT_PRIORITY, &old));
    EXPECT_EQ(old, RELAXED);
    EXPECT_NOTES("");
    EXPECT_OK(rtems_task_set_priority(task, URGENT, &old));
    EXPECT_EQ(old, RELAXED);
    EXPECT_NOTES("a");
}

RTEMS_TEST(a_host_thread_is_no_task_but_has_a_priority)
{
    EXPECT_EQ(rtems_task_self(), RTEMS_ID_NONE);
    EXPECT_EQ(rtems_task_delete(RTEMS_SELF), RTEMS_INVALID_ID);
    set_priority(RTEMS_SELF, URGENT);
    rtems_task_priority old;
    EXPECT_OK(rtems_task_set_priority(RTEMS_SELF, RTEMS_CURRENT_PRIORITY, &old));
    EXPECT_EQ(old, URGENT);
}

TASK_TEST(a_task_cannot_wait_for_all_tasks)
{
    EXPECT_EQ(vmsim_rtems_wait_for_tasks(), RTEMS_ILLEGAL_ON_SELF);
}

RTEMS_TEST(the_clock_counts_ticks_at_100_hertz)
{
    EXPECT_EQ(vmsim_rtems_configure(NULL), RTEMS_INVALID_ADDRESS);
    EXPECT_EQ(vmsim_rtems_configure(&(vmsim_rtems_configuration_t){0}), RTEMS_INVALID_NUMBER);
    EXPECT_EQ(rtems_clock_get_ticks_per_second(), 100);
    EXPECT_EQ(RTEMS_MILLISECONDS_TO_TICKS(29), 2);
    EXPECT_EQ(RTEMS_MICROSECONDS_TO_TICKS(9999), 0);
    tick(3);
    EXPECT_EQ(rtems_clock_get_ticks_since_boot(), 3);
}
