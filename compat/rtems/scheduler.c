#include "compat/rtems/scheduler.h"

#include "base/arith.h"
#include "compat/rtems/shim.h"
#include "compat/rtems/standstill.h"
#include "compat/rtems/timer.h"

/*
 * While no task is ready, the thread with the nearest timeout watches for a standstill. It looks
 * again soon at first, since a thread that it saw running may be about to block.
 */
enum { FIRST_PAUSE_NANOSECONDS = 50000, LONGEST_PAUSE_NANOSECONDS = 10000000 };

/*
 * Null unless ThreadSanitizer is in the program. Inside its own sleep(), which calls ours, it takes
 * no note of locks, and so must be told of this one.
 */
extern void sanitizer_acquire(void *address) __asm__("__tsan_acquire")
    __attribute__((weak, visibility("default")));
extern void sanitizer_release(void *address) __asm__("__tsan_release")
    __attribute__((weak, visibility("default")));

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct link ready = {&ready, &ready}; /* most urgent first; includes the executing task */
static struct thread *executing;

static _Thread_local struct thread *own_task;
static _Thread_local struct thread own_host_thread = {
    .priority = RTEMS_MAXIMUM_PRIORITY,
    .state = THREAD_READY,
    .turn = PTHREAD_COND_INITIALIZER,
};

static void tell_sanitizer(void (*event)(void *address))
{
    if (event) {
        event(&lock);
    }
}

void scheduler_lock(void)
{
    pthread_mutex_lock(&lock);
    tell_sanitizer(sanitizer_acquire);
}

void scheduler_unlock(void)
{
    tell_sanitizer(sanitizer_release);
    pthread_mutex_unlock(&lock);
}

void enter_directive(void)
{
    scheduler_lock();
    /* A host thread may have deleted the caller, or readied a more urgent task. */
    dispatch();
}

rtems_status_code leave_directive(rtems_status_code status)
{
    dispatch();
    scheduler_unlock();
    return status;
}

/* A thread that was cancelled here would leave the lock held, and its stack on a queue. */
static void await_until(pthread_cond_t *condition, const struct timespec *deadline)
{
    int cancel_state;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    tell_sanitizer(sanitizer_release);
    if (deadline) {
        pthread_cond_clockwait(condition, &lock, CLOCK_MONOTONIC, deadline);
    } else {
        pthread_cond_wait(condition, &lock);
    }
    tell_sanitizer(sanitizer_acquire);
    pthread_setcancelstate(cancel_state, NULL);
}

void scheduler_await(pthread_cond_t *condition)
{
    await_until(condition, NULL);
}

struct thread *current_thread(void)
{
    return own_task ? own_task : &own_host_thread;
}

void become_task(struct thread *task)
{
    own_task = task;
}

static struct thread *thread_at(struct link *link)
{
    return CONTAINER_OF(link, struct thread, ready_link);
}

static void join_ready_tasks(struct thread *task)
{
    struct link *less_urgent = ready.next;
    while (less_urgent != &ready && thread_at(less_urgent)->priority <= task->priority) {
        less_urgent = less_urgent->next;
    }
    list_append(less_urgent, &task->ready_link);
}

void set_thread_state(struct thread *thread, enum thread_state state)
{
    if (is_task(thread) && thread->state == THREAD_READY) {
        list_remove(&thread->ready_link);
    }
    thread->state = state;
    if (is_task(thread) && state == THREAD_READY) {
        join_ready_tasks(thread);
    } else {
        pthread_cond_signal(&thread->turn);
    }
}

static void assign_processor(void)
{
    bool time_can_pass = current_configuration()->clock_driver;
    while (time_can_pass && list_is_empty(&ready)) {
        time_can_pass = time_skip_to_deadline();
    }
    executing = list_is_empty(&ready) ? NULL : thread_at(ready.next);
    struct thread *next = executing ? executing : timer_first_thread();
    if (next) {
        pthread_cond_signal(&next->turn);
    }
}

/* Reading /proc must not become a cancellation point. */
static bool time_must_pass(void)
{
    int cancel_state;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    const bool must_pass = timer_is_overdue() || other_threads_are_stuck(&lock);
    pthread_setcancelstate(cancel_state, NULL);
    return must_pass;
}

/* Moves the clock to the caller's timeout if it must, and otherwise pauses for a while. */
static void keep_time(struct thread *self, uint64_t pause)
{
    if (time_must_pass()) {
        time_skip_to_deadline();
        assign_processor();
    } else {
        const uint64_t end = host_time() + pause;
        await_until(&self->turn, &(struct timespec){(time_t)(end / NANOSECONDS_PER_SECOND),
                                                    (long)(end % NANOSECONDS_PER_SECOND)});
    }
}

static bool may_go_on(const struct thread *thread)
{
    return thread->state == THREAD_READY && (!is_task(thread) || thread == executing);
}

void dispatch(void)
{
    struct thread *self = current_thread();
    if (!executing || (executing == self && (self->preemptible || self->state != THREAD_READY))) {
        assign_processor();
    }
    uint64_t pause = FIRST_PAUSE_NANOSECONDS;
    while (!may_go_on(self)) {
        if (self->state == THREAD_DELETED) {
            /* It may have been given the processor, and deleted before it woke. */
            if (executing == self) {
                assign_processor();
            }
            longjmp(*self->end, 1);
        }
        if (!executing && timer_first_thread() == self) {
            keep_time(self, pause);
            pause = min_u64(2 * pause, LONGEST_PAUSE_NANOSECONDS);
        } else {
            scheduler_await(&self->turn);
        }
    }
}

void yield_processor(void)
{
    struct thread *self = current_thread();
    if (is_task(self)) {
        set_thread_state(self, THREAD_READY);
        assign_processor();
        dispatch();
    }
}
