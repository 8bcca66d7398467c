/* Waiting for segments: queues, timeouts and preemption. */
#include "tests/compat/rtems/support.h"

#include <pthread.h>
#include <sched.h>
#include <semaphore.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static void give_back(rtems_id region, size_t page)
{
    EXPECT_OK(rtems_region_return_segment(region, page_at(page)));
}

/* Three clients arrive, and one page at a time comes free. */
static void serve_three(rtems_attribute attributes)
{
    const rtems_id region = make_full_region(3, attributes);
    ask(region, 1, 30, RTEMS_NO_TIMEOUT);
    ask(region, 1, 20, RTEMS_NO_TIMEOUT);
    ask(region, 1, 20, RTEMS_NO_TIMEOUT);
    EXPECT_NOTES("");
    for (size_t page = 0; page < 3; page++) {
        give_back(region, page);
    }
}

TASK_TEST(a_waiter_gets_the_returned_segment)
{
    const rtems_id region = make_full_region(2, RTEMS_FIFO);
    const struct client *client = ask(region, 1, URGENT, RTEMS_NO_TIMEOUT);
    tick(1000);
    EXPECT_NOTES("");
    give_back(region, 1);
    EXPECT_OK(client->status);
    EXPECT_EQ(client->segment, page_at(1));
}

static void **fenced_output;

static void wait_for_a_page(rtems_task_argument region)
{
    EXPECT_EQ(rtems_region_get_segment((rtems_id)region, UNIT, RTEMS_WAIT, RTEMS_NO_TIMEOUT,
                                       fenced_output),
              RTEMS_INVALID_ADDRESS);
    note('a');
}

TASK_TEST(a_waiter_whose_output_has_become_unwritable_takes_no_segment)
{
    const rtems_id region = make_full_region(2, RTEMS_FIFO);
    fenced_output = mmap(NULL, PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    start_task(URGENT, wait_for_a_page, region);
    EXPECT_OK(mprotect(fenced_output, PAGE, PROT_READ));
    give_back(region, 1);
    EXPECT_NOTES("a");
    EXPECT_EQ(info_of(region).Free.total, UNIT);
}

TASK_TEST(the_default_queue_is_fifo)
{
    serve_three(RTEMS_DEFAULT_ATTRIBUTES);
    EXPECT_NOTES("abc");
}

TASK_TEST(other_attribute_bits_are_ignored)
{
    serve_three(~RTEMS_PRIORITY);
    EXPECT_NOTES("abc");
}

TASK_TEST(a_priority_queue_takes_equals_by_arrival)
{
    serve_three(RTEMS_PRIORITY);
    EXPECT_NOTES("bca");
}

TASK_TEST(serving_stops_at_the_first_misfit)
{
    const rtems_id region = make_region(4, RTEMS_FIFO);
    get(region, 3 * UNIT);
    get(region, UNIT);
    const size_t pages[] = {1, 1, 2, 1};
    for (size_t i = 0; i < COUNT_OF(pages); i++) {
        ask(region, pages[i], URGENT, RTEMS_NO_TIMEOUT);
    }
    give_back(region, 0);
    EXPECT_NOTES("ab");
    EXPECT_EQ(info_of(region).Free.total, UNIT);
}

TASK_TEST(preemption_follows_the_whole_pass)
{
    const rtems_id region = make_region(2, RTEMS_FIFO);
    get(region, 2 * UNIT);
    const struct client *first = ask(region, 1, 30, RTEMS_NO_TIMEOUT);
    ask(region, 1, 20, RTEMS_NO_TIMEOUT);
    give_back(region, 0);
    EXPECT_NOTES("ba");
    EXPECT_EQ(first->segment, page_at(0));
}

TASK_TEST(only_a_more_urgent_waiter_preempts)
{
    const rtems_id region = make_full_region(3, RTEMS_FIFO);
    ask(region, 1, RELAXED, RTEMS_NO_TIMEOUT);
    ask(region, 1, OWN_PRIORITY, RTEMS_NO_TIMEOUT);
    ask(region, 1, URGENT, RTEMS_NO_TIMEOUT);
    for (size_t page = 0; page < 3; page++) {
        give_back(region, page);
        note('.');
    }
    let_others_run();
    EXPECT_NOTES("..c.ba");
}

TASK_TEST(merged_space_serves_a_waiter)
{
    const rtems_id region = make_full_region(2, RTEMS_FIFO);
    ask(region, 2, URGENT, RTEMS_NO_TIMEOUT);
    give_back(region, 0);
    EXPECT_NOTES("");
    give_back(region, 1);
    EXPECT_NOTES("a");
    EXPECT_EQ(info_of(region).Stats.failed_allocs, 2);
}

TASK_TEST(a_new_request_overtakes_waiters)
{
    const rtems_id region = make_full_region(2, RTEMS_FIFO);
    ask(region, 2, URGENT, RTEMS_NO_TIMEOUT);
    give_back(region, 0);
    EXPECT_OK(ask(region, 1, RELAXED, RTEMS_NO_TIMEOUT)->status);
    EXPECT_NOTES("b");
}

TASK_TEST(a_timeout_fires_at_its_tick)
{
    const rtems_id region = make_full_region(1, RTEMS_FIFO);
    tick(2);
    const struct client *client = ask(region, 1, URGENT, 5);
    ask(region, 1, URGENT, 3);
    tick(4);
    EXPECT_NOTES("b");
    tick(1);
    EXPECT_EQ(client->status, RTEMS_TIMEOUT);
    EXPECT_EQ(client->segment, NULL);
    give_back(region, 0);
    EXPECT_EQ(info_of(region).Used.number, 0);
}

TASK_TEST(a_served_waiter_does_not_time_out)
{
    const rtems_id region = make_full_region(1, RTEMS_FIFO);
    const struct client *client = ask(region, 1, RELAXED, 1);
    give_back(region, 0);
    tick(2);
    let_others_run();
    EXPECT_OK(client->status);
}

TASK_TEST(shrinking_serves_waiters)
{
    const rtems_id region = make_region(2, RTEMS_FIFO);
    void *segment = get(region, 2 * UNIT);
    const struct client *client = ask(region, 1, URGENT, RTEMS_NO_TIMEOUT);
    EXPECT_OK(try_resize(region, segment, UNIT));
    EXPECT_EQ(client->segment, page_at(1));
    EXPECT_NOTES("a");
}

TASK_TEST(extending_serves_nobody_but_growing_does)
{
    const rtems_id region = make_full_region(1, RTEMS_FIFO);
    ask(region, 1, URGENT, RTEMS_NO_TIMEOUT);
    EXPECT_OK(rtems_region_extend(region, page_at(1), 2 * UNIT));
    EXPECT_EQ(try_resize(region, page_at(0), 4 * UNIT), RTEMS_UNSATISFIED);
    EXPECT_NOTES("");
    EXPECT_OK(try_resize(region, page_at(0), 2 * UNIT));
    EXPECT_NOTES("a");
}

TASK_TEST(losing_the_first_waiter_serves_nobody)
{
    const rtems_id region = make_full_region(2, RTEMS_PRIORITY);
    ask(region, 2, 10, 1);
    const struct client *deleted = ask(region, 2, 20, 2);
    const struct client *demoted = ask(region, 2, 30, RTEMS_NO_TIMEOUT);
    ask(region, 1, 40, RTEMS_NO_TIMEOUT);
    give_back(region, 0);
    tick(1);
    EXPECT_OK(rtems_task_delete(deleted->task));
    set_priority(demoted->task, URGENT);
    tick(2);
    EXPECT_NOTES("a");
    give_back(region, 1);
    EXPECT_NOTES("ad");
}

TASK_TEST(a_change_of_priority_requeues_behind_equals)
{
    const rtems_id region = make_full_region(3, RTEMS_PRIORITY);
    ask(region, 1, 20, RTEMS_NO_TIMEOUT);
    ask(region, 1, 30, RTEMS_NO_TIMEOUT);
    set_priority(ask(region, 1, 40, RTEMS_NO_TIMEOUT)->task, 20);
    for (size_t page = 0; page < 3; page++) {
        give_back(region, page);
    }
    EXPECT_NOTES("acb");
}

TASK_TEST(a_change_of_priority_leaves_a_fifo_queue_alone)
{
    const rtems_id region = make_full_region(1, RTEMS_FIFO);
    const struct client *first = ask(region, 1, 20, RTEMS_NO_TIMEOUT);
    ask(region, 1, 20, RTEMS_NO_TIMEOUT);
    set_priority(first->task, 30);
    give_back(region, 0);
    EXPECT_NOTES("a");
}

TASK_TEST(returning_null_serves_waiters_in_the_kernel_dialect)
{
    const rtems_id region = make_full_region(1, RTEMS_FIFO);
    ask(region, 1, URGENT, RTEMS_NO_TIMEOUT);
    EXPECT_OK(rtems_region_extend(region, page_at(1), UNIT));
    EXPECT_EQ(rtems_region_return_segment(region, NULL), RTEMS_INVALID_ADDRESS);
    EXPECT_NOTES("");
    use_kernel_dialect();
    EXPECT_OK(rtems_region_return_segment(region, NULL));
    EXPECT_NOTES("a");
}

/* Waiting on a region that has no segments starts with a request that fits no area. */
TASK_TEST(deleting_the_region_tells_its_waiters)
{
    const rtems_id region = make_region(1, RTEMS_FIFO);
    EXPECT_OK(rtems_region_extend(region, page_at(4), UNIT));
    use_kernel_dialect();
    const struct client *first = ask(region, 2, URGENT, RTEMS_NO_TIMEOUT);
    const struct client *second = ask(region, 2, URGENT, 9);
    EXPECT_OK(rtems_region_delete(region));
    EXPECT_EQ(first->status, RTEMS_OBJECT_WAS_DELETED);
    EXPECT_EQ(second->status, RTEMS_OBJECT_WAS_DELETED);
}

static void *tick_once(void *unused)
{
    tick(1);
    return unused;
}

TASK_TEST(ident_never_preempts)
{
    const rtems_id region = make_full_region(1, RTEMS_FIFO);
    ask(region, 1, URGENT, 1);
    pthread_t thread;
    EXPECT_OK(pthread_create(&thread, NULL, tick_once, NULL));
    EXPECT_OK(pthread_join(thread, NULL));
    rtems_id found;
    EXPECT_OK(rtems_region_ident(NAME, &found));
    EXPECT_NOTES("");
    info_of(region);
    EXPECT_NOTES("a");
}

static void *wait_as_host_thread(void *argument)
{
    struct client *client = argument;
    client->status = rtems_region_get_segment(client->region, client->size, RTEMS_WAIT,
                                              client->timeout, &client->segment);
    return NULL;
}

/* A request is counted as failed in the same step that queues it. */
static pthread_t block_host_thread(struct client *client)
{
    const uint32_t failures = info_of(client->region).Stats.failed_allocs;
    pthread_t thread;
    EXPECT_OK(pthread_create(&thread, NULL, wait_as_host_thread, client));
    while (info_of(client->region).Stats.failed_allocs == failures) {
        sched_yield();
    }
    return thread;
}

RTEMS_TEST(host_threads_wait_and_time_out)
{
    const rtems_id region = make_full_region(1, RTEMS_FIFO);
    struct client hasty = {.region = region, .size = UNIT, .timeout = 2};
    struct client patient = {.region = region, .size = UNIT, .timeout = 3};
    const pthread_t threads[] = {block_host_thread(&hasty), block_host_thread(&patient)};
    tick(2);
    give_back(region, 0);
    EXPECT_OK(pthread_join(threads[0], NULL));
    EXPECT_OK(pthread_join(threads[1], NULL));
    EXPECT_EQ(hasty.status, RTEMS_TIMEOUT);
    EXPECT_OK(patient.status);
    EXPECT_EQ(patient.segment, page_at(0));
}

TASK_TEST(a_host_thread_waits_at_the_lowest_priority)
{
    const rtems_id region = make_full_region(2, RTEMS_PRIORITY);
    struct client host = {.region = region, .size = UNIT};
    const pthread_t thread = block_host_thread(&host);
    const struct client *task = ask(region, 1, RTEMS_MAXIMUM_PRIORITY - 1, RTEMS_NO_TIMEOUT);
    give_back(region, 0);
    give_back(region, 1);
    EXPECT_OK(pthread_join(thread, NULL));
    let_others_run();
    EXPECT_EQ(task->segment, page_at(0));
    EXPECT_EQ(host.segment, page_at(1));
}

RTEMS_TEST(a_lone_main_thread_times_out)
{
    struct client client = {.region = make_full_region(1, RTEMS_FIFO), .size = 1, .timeout = 9000};
    wait_as_host_thread(&client);
    EXPECT_EQ(client.status, RTEMS_TIMEOUT);
    EXPECT_OK(rtems_task_wake_after(5));
    EXPECT_EQ(rtems_clock_get_ticks_since_boot(), 9005);
}

static rtems_task give_back_after_ten_ticks(rtems_task_argument region)
{
    EXPECT_OK(rtems_task_wake_after(10));
    give_back((rtems_id)region, 0);
}

RTEMS_TEST(time_moves_to_the_nearest_timeout_when_all_threads_wait)
{
    struct client client = {.region = make_full_region(1, RTEMS_FIFO), .size = 1, .timeout = 11};
    start_task(URGENT, give_back_after_ten_ticks, client.region);
    wait_as_host_thread(&client);
    EXPECT_OK(client.status);
    EXPECT_EQ(rtems_clock_get_ticks_since_boot(), 10);
    EXPECT_OK(vmsim_rtems_wait_for_tasks());
}

RTEMS_TEST(time_stands_still_until_the_last_thread_that_could_tick_is_stuck)
{
    struct client client = {.region = make_full_region(1, RTEMS_FIFO), .size = 1, .timeout = 1};
    const pthread_t thread = block_host_thread(&client);
    EXPECT_OK(usleep(25000));
    EXPECT_EQ(rtems_clock_get_ticks_since_boot(), 0);
    EXPECT_OK(pthread_join(thread, NULL));
    EXPECT_EQ(client.status, RTEMS_TIMEOUT);
}

static sem_t finished;

static rtems_task post_after_a_wait(rtems_task_argument ticks)
{
    EXPECT_OK(rtems_task_wake_after((rtems_interval)ticks));
    EXPECT_OK(sem_post(&finished));
}

RTEMS_TEST(time_moves_while_main_waits_on_a_semaphore)
{
    EXPECT_OK(sem_init(&finished, 0, 0));
    start_task(URGENT, post_after_a_wait, 7);
    EXPECT_OK(sem_wait(&finished));
    EXPECT_EQ(rtems_clock_get_ticks_since_boot(), 7);
    EXPECT_OK(vmsim_rtems_wait_for_tasks());
}

static rtems_task note_after_sleeping(rtems_task_argument letter)
{
    if (letter == 'a') {
        EXPECT_OK(sleep(3600));
    } else if (letter == 'b') {
        EXPECT_OK(usleep(900000001));
    } else {
        EXPECT_OK(nanosleep(&(struct timespec){.tv_sec = 600}, NULL));
    }
    note(letter);
}

TASK_TEST(sleeping_in_a_task_lets_others_run_and_takes_whole_ticks)
{
    start_task(URGENT, note_after_sleeping, 'a');
    start_task(URGENT, note_after_sleeping, 'b');
    start_task(URGENT, note_after_sleeping, 'c');
    start_task(OWN_PRIORITY, note, 'd');
    EXPECT_OK(sleep(0));
    EXPECT_NOTES("d");
    EXPECT_OK(sleep(900));
    EXPECT_NOTES("dc");
    tick(1);
    EXPECT_NOTES("dcb");
    EXPECT_OK(sleep(3600));
    EXPECT_NOTES("dcba");
    EXPECT_EQ(rtems_clock_get_ticks_since_boot(), 450001);
}

TASK_TEST(a_sleeping_task_can_be_deleted)
{
    EXPECT_OK(rtems_task_delete(start_task(URGENT, note_after_sleeping, 'c')));
    EXPECT_OK(sleep(3600));
    EXPECT_NOTES("");
}

static rtems_task post_after_sleeping(rtems_task_argument microseconds)
{
    EXPECT_OK(usleep((useconds_t)microseconds));
    EXPECT_OK(sem_post(&finished));
}

RTEMS_TEST(a_sleep_ends_although_main_only_polls)
{
    EXPECT_OK(sem_init(&finished, 0, 0));
    start_task(URGENT, post_after_sleeping, 1000);
    while (sem_trywait(&finished) != 0) {
        EXPECT_OK(usleep(1000));
    }
    EXPECT_EQ(rtems_clock_get_ticks_since_boot(), 1);
    EXPECT_OK(vmsim_rtems_wait_for_tasks());
}

static void *poll_until_finished(void *unused)
{
    while (sem_trywait(&finished) != 0) {
        EXPECT_OK(usleep(20000));
    }
    EXPECT_OK(sem_post(&finished));
    return unused;
}

/* Many threads poll, so that their sleeps soon add up. */
RTEMS_TEST(a_timeout_ends_in_a_program_that_polls_and_never_ticks)
{
    pthread_t pollers[16];
    EXPECT_OK(sem_init(&finished, 0, 0));
    for (size_t i = 0; i < COUNT_OF(pollers); i++) {
        EXPECT_OK(pthread_create(&pollers[i], NULL, poll_until_finished, NULL));
    }
    start_task(URGENT, post_after_a_wait, 3);
    for (size_t i = 0; i < COUNT_OF(pollers); i++) {
        EXPECT_OK(pthread_join(pollers[i], NULL));
    }
    EXPECT_EQ(rtems_clock_get_ticks_since_boot(), 3);
    EXPECT_OK(vmsim_rtems_wait_for_tasks());
}

enum { CONTENDERS = 4, ROUNDS = 500 };

static rtems_id contended;

static rtems_task contend(rtems_task_argument mark)
{
    for (unsigned round = 0; round < ROUNDS; round++) {
        const size_t size = (1 + round % 3) * UNIT;
        void *segment = NULL;
        EXPECT_OK(
            rtems_region_get_segment(contended, size, RTEMS_WAIT, RTEMS_NO_TIMEOUT, &segment));
        memset(segment, (int)mark, size);
        EXPECT_OK(rtems_task_wake_after(RTEMS_YIELD_PROCESSOR));
        EXPECT_EQ(((const uint8_t *)segment)[size - 1], mark);
        EXPECT_OK(rtems_region_return_segment(contended, segment));
    }
}

static void *contend_as_host_thread(void *mark)
{
    contend((uintptr_t)mark);
    return NULL;
}

RTEMS_TEST(tasks_and_host_threads_share_a_region)
{
    contended = make_region(4, RTEMS_PRIORITY);
    pthread_t threads[CONTENDERS];
    for (uintptr_t i = 0; i < CONTENDERS; i++) {
        start_task(i % 2 == 0 ? URGENT : RELAXED, contend, i);
        EXPECT_OK(
            pthread_create(&threads[i], NULL, contend_as_host_thread, (void *)(CONTENDERS + i)));
    }
    for (size_t i = 0; i < CONTENDERS; i++) {
        EXPECT_OK(pthread_join(threads[i], NULL));
    }
    EXPECT_OK(vmsim_rtems_wait_for_tasks());
    EXPECT_EQ(info_of(contended).Stats.frees, 2 * CONTENDERS * ROUNDS);
    EXPECT_OK(rtems_region_delete(contended));
}
