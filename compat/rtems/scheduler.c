#include "compat/rtems/scheduler.h"

#include "base/arith.h"
#include "compat/rtems/shim.h"
#include "compat/rtems/timer.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct link ready = {&ready, &ready}; /* most urgent first; includes the executing task */
static struct thread *executing;

static _Thread_local struct thread *own_task;
static _Thread_local struct thread own_host_thread = {
    .priority = RTEMS_MAXIMUM_PRIORITY,
    .state = THREAD_READY,
    .turn = PTHREAD_COND_INITIALIZER,
};

void scheduler_lock(void)
{
    pthread_mutex_lock(&lock);
}

void scheduler_unlock(void)
{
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
void scheduler_await(pthread_cond_t *condition)
{
    int cancel_state;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    pthread_cond_wait(condition, &lock);
    pthread_setcancelstate(cancel_state, NULL);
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
    if (executing) {
        pthread_cond_signal(&executing->turn);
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
    while (!may_go_on(self)) {
        if (self->state == THREAD_DELETED) {
            /* It may have been given the processor, and deleted before it woke. */
            if (executing == self) {
                assign_processor();
            }
            longjmp(*self->end, 1);
        }
        scheduler_await(&self->turn);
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
