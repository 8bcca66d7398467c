/*
 * One simulated processor, which tasks take in turn by strict priority.
 *
 * A task is a host thread that sleeps on its own condition unless it has the processor. It gives
 * the processor up only inside a directive. Any other host thread is like an interrupt handler that
 * may block: it runs beside the tasks, and never has the processor.
 *
 * While no task is ready, the thread with the next timeout is the timekeeper. It moves the clock
 * once no thread is left that could tick it, or once a sleep has lasted as long as the host's
 * would.
 *
 * One lock guards the whole interface. It is taken before the machine's. The functions below need
 * it held, except those that take it.
 */
#ifndef COMPAT_RTEMS_SCHEDULER_H
#define COMPAT_RTEMS_SCHEDULER_H

#include "base/list.h"

#include <pthread.h>
#include <rtems.h>
#include <setjmp.h>

enum thread_state { THREAD_DORMANT, THREAD_READY, THREAD_BLOCKED, THREAD_DELETED };

struct thread {
    rtems_id id; /* RTEMS_ID_NONE unless it is a task */
    rtems_task_priority priority;
    bool preemptible;
    enum thread_state state;
    struct link ready_link;
    struct wait *wait; /* null unless it is blocked */
    pthread_cond_t turn;
    jmp_buf *end; /* where a deleted task goes, with the lock held */
};

static inline bool is_task(const struct thread *thread)
{
    return thread->id != RTEMS_ID_NONE;
}

/* These take and release the lock, for calls that must not preempt their caller. */
void scheduler_lock(void);
void scheduler_unlock(void);

/* These do so too, and each also dispatches. leave_directive returns `status`. */
void enter_directive(void);
rtems_status_code leave_directive(rtems_status_code status);

/* Waits for a condition that the lock guards. A task keeps the processor if it has it. */
void scheduler_await(pthread_cond_t *condition);

struct thread *current_thread(void);
void become_task(struct thread *task);

/* A task that is made ready goes behind its equals, even if it was ready before. */
void set_thread_state(struct thread *thread, enum thread_state state);

/* Gives the processor to whoever should have it, and returns once the caller may go on. */
void dispatch(void);

/* Sends the caller behind its equals and dispatches, even if it is not preemptible. */
void yield_processor(void);

#endif
