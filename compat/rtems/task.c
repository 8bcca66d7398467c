/* The tasks' directives, and the host thread behind each task. */
#include "base/arith.h"
#include "compat/rtems/id_table.h"
#include "compat/rtems/shim.h"
#include "compat/rtems/wait.h"

#include <stdlib.h>

/* The host's libc and sanitizers need far more stack than an embedded program asks for. */
#define HOST_STACK_BYTES (8 * MIB)

/* A task is freed by its own host thread. */
struct task {
    struct thread thread;
    rtems_task_entry entry;
    rtems_task_argument argument;
};

static struct id_table tasks = {.class = CLASS_TASK};
static size_t host_threads;
static pthread_cond_t last_thread_ended = PTHREAD_COND_INITIALIZER;

static struct thread *find_thread(rtems_id id)
{
    return id == RTEMS_SELF ? current_thread() : id_table_get(&tasks, id);
}

static struct task *find_task(rtems_id id)
{
    struct thread *thread = find_thread(id);
    return thread && is_task(thread) ? CONTAINER_OF(thread, struct task, thread) : NULL;
}

/* Returns with the lock held, once the task has been deleted. */
static void live(struct task *task)
{
    /* A jump runs no C++ destructors, which would run without the processor. */
    jmp_buf end;
    if (setjmp(end) == 0) {
        scheduler_lock();
        task->thread.end = &end;
        leave_directive(RTEMS_SUCCESSFUL);
        task->entry(task->argument);
        rtems_task_exit();
    }
    task->thread.end = NULL;
}

static void *run_host_thread(void *argument)
{
    struct task *task = argument;
    become_task(&task->thread);
    live(task);
    become_task(NULL);
    pthread_cond_destroy(&task->thread.turn);
    free(task);
    if (--host_threads == 0) {
        pthread_cond_broadcast(&last_thread_ended);
    }
    scheduler_unlock();
    return NULL;
}

static bool start_host_thread(struct task *task, size_t stack_size)
{
    uint64_t host_stack_size;
    pthread_attr_t attributes;
    if (!checked_add(stack_size, HOST_STACK_BYTES, &host_stack_size) ||
        pthread_attr_init(&attributes) != 0) {
        return false;
    }
    pthread_t thread;
    const bool started = pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED) == 0 &&
                         pthread_attr_setstacksize(&attributes, host_stack_size) == 0 &&
                         pthread_create(&thread, &attributes, run_host_thread, task) == 0;
    pthread_attr_destroy(&attributes);
    return started;
}

static rtems_status_code create(rtems_name name, rtems_task_priority priority, size_t stack_size,
                                rtems_mode modes, rtems_id *id)
{
    const uint32_t maximum = current_configuration()->maximum_tasks;
    const rtems_status_code status = id_table_reserve(&tasks, maximum);
    if (status != RTEMS_SUCCESSFUL) {
        return status;
    }
    struct task *task = malloc(sizeof *task);
    if (!task) {
        return RTEMS_NO_MEMORY;
    }
    *task = (struct task){.thread = {.priority = priority,
                                     .preemptible = !(modes & RTEMS_NO_PREEMPT),
                                     .state = THREAD_DORMANT,
                                     .turn = PTHREAD_COND_INITIALIZER}};
    if (!start_host_thread(task, stack_size)) {
        free(task);
        return RTEMS_UNSATISFIED;
    }
    host_threads++;
    task->thread.id = id_table_add(&tasks, maximum, name, &task->thread);
    return store(id, &task->thread.id, sizeof *id);
}

rtems_status_code rtems_task_create(rtems_name name, rtems_task_priority initial_priority,
                                    size_t stack_size, rtems_mode initial_modes,
                                    rtems_attribute attribute_set, rtems_id *id)
{
    (void)attribute_set;
    if (name == 0) {
        return RTEMS_INVALID_NAME;
    }
    if (!is_output(id, sizeof *id)) {
        return RTEMS_INVALID_ADDRESS;
    }
    if (initial_priority < RTEMS_MINIMUM_PRIORITY || initial_priority > RTEMS_MAXIMUM_PRIORITY) {
        return RTEMS_INVALID_PRIORITY;
    }
    enter_directive();
    return leave_directive(create(name, initial_priority, stack_size, initial_modes, id));
}

rtems_status_code rtems_task_start(rtems_id id, rtems_task_entry entry_point,
                                   rtems_task_argument argument)
{
    if (!entry_point) {
        return RTEMS_INVALID_ADDRESS;
    }
    enter_directive();
    struct task *task = find_task(id);
    if (!task) {
        return leave_directive(RTEMS_INVALID_ID);
    }
    if (task->thread.state != THREAD_DORMANT) {
        return leave_directive(RTEMS_INCORRECT_STATE);
    }
    task->entry = entry_point;
    task->argument = argument;
    set_thread_state(&task->thread, THREAD_READY);
    return leave_directive(RTEMS_SUCCESSFUL);
}

rtems_status_code rtems_task_delete(rtems_id id)
{
    enter_directive();
    struct task *task = find_task(id);
    if (!task) {
        return leave_directive(RTEMS_INVALID_ID);
    }
    if (task->thread.wait) {
        wait_end(task->thread.wait, RTEMS_OBJECT_WAS_DELETED);
    }
    id_table_remove(&tasks, task->thread.id);
    set_thread_state(&task->thread, THREAD_DELETED);
    return leave_directive(RTEMS_SUCCESSFUL);
}

void rtems_task_exit(void)
{
    rtems_task_delete(RTEMS_SELF);
    /* Only a thread that is no task gets this far. */
    pthread_exit(NULL);
}

rtems_id rtems_task_self(void)
{
    return current_thread()->id;
}

static void change_priority(struct thread *thread, rtems_task_priority priority)
{
    thread->priority = priority;
    if (thread->wait) {
        wait_requeue(thread->wait);
    } else if (thread->state == THREAD_READY) {
        set_thread_state(thread, THREAD_READY);
    }
}

rtems_status_code rtems_task_set_priority(rtems_id id, rtems_task_priority new_priority,
                                          rtems_task_priority *old_priority)
{
    if (!is_output(old_priority, sizeof *old_priority)) {
        return RTEMS_INVALID_ADDRESS;
    }
    enter_directive();
    struct thread *thread = find_thread(id);
    if (!thread) {
        return leave_directive(RTEMS_INVALID_ID);
    }
    if (new_priority > RTEMS_MAXIMUM_PRIORITY) {
        return leave_directive(RTEMS_INVALID_PRIORITY);
    }
    const rtems_status_code status = store(old_priority, &thread->priority, sizeof *old_priority);
    if (new_priority != RTEMS_CURRENT_PRIORITY) {
        change_priority(thread, new_priority);
    }
    return leave_directive(status);
}

rtems_status_code rtems_task_wake_after(rtems_interval ticks)
{
    enter_directive();
    if (ticks == RTEMS_YIELD_PROCESSOR) {
        yield_processor();
    } else {
        struct wait wait;
        wait_on(&wait, NULL, ticks);
    }
    return leave_directive(RTEMS_SUCCESSFUL);
}

rtems_status_code vmsim_rtems_wait_for_tasks(void)
{
    if (is_task(current_thread())) {
        return RTEMS_ILLEGAL_ON_SELF;
    }
    scheduler_lock();
    while (host_threads > 0) {
        scheduler_await(&last_thread_ended);
    }
    scheduler_unlock();
    return RTEMS_SUCCESSFUL;
}
