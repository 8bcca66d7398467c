#include "compat/rtems/wait.h"

#include "base/arith.h"
#include "compat/rtems/shim.h"

static struct wait *wait_at(struct link *link)
{
    return CONTAINER_OF(link, struct wait, link);
}

void wait_queue_init(struct wait_queue *queue, bool by_priority)
{
    list_init(&queue->waits);
    queue->by_priority = by_priority;
}

struct wait *wait_queue_first(const struct wait_queue *queue)
{
    return list_is_empty(&queue->waits) ? NULL : wait_at(queue->waits.next);
}

static void enqueue(struct wait *wait)
{
    struct wait_queue *queue = wait->queue;
    struct link *behind = &queue->waits;
    while (queue->by_priority && behind->prev != &queue->waits &&
           wait_at(behind->prev)->timer.thread->priority > wait->timer.thread->priority) {
        behind = behind->prev;
    }
    list_append(behind, &wait->link);
}

static void time_out(struct timer *timer)
{
    wait_end(CONTAINER_OF(timer, struct wait, timer), RTEMS_TIMEOUT);
}

static uint64_t nanoseconds_per_tick(void)
{
    return (uint64_t)current_configuration()->microseconds_per_tick * NANOSECONDS_PER_MICROSECOND;
}

static rtems_status_code block(struct wait *wait, struct wait_queue *queue, uint64_t ticks,
                               bool is_sleep)
{
    struct thread *self = current_thread();
    const uint64_t host_deadline =
        saturating_add(host_time(), saturating_multiply(ticks, nanoseconds_per_tick()));
    *wait = (struct wait){.queue = queue,
                          .timer = {.host_deadline = host_deadline,
                                    .is_sleep = is_sleep,
                                    .thread = self,
                                    .expire = time_out}};
    list_init(&wait->link);
    if (queue) {
        enqueue(wait);
    }
    timer_start(&wait->timer, ticks);
    self->wait = wait;
    set_thread_state(self, THREAD_BLOCKED);
    dispatch();
    return wait->outcome;
}

rtems_status_code wait_on(struct wait *wait, struct wait_queue *queue, rtems_interval timeout)
{
    return block(wait, queue, timeout, false);
}

void wait_asleep(uint64_t nanoseconds)
{
    struct wait wait;
    block(&wait, NULL, (nanoseconds - 1) / nanoseconds_per_tick() + 1, true);
}

void wait_end(struct wait *wait, rtems_status_code outcome)
{
    list_remove(&wait->link);
    timer_stop(&wait->timer);
    wait->outcome = outcome;
    wait->timer.thread->wait = NULL;
    set_thread_state(wait->timer.thread, THREAD_READY);
}

void wait_requeue(struct wait *wait)
{
    if (wait->queue && wait->queue->by_priority) {
        list_remove(&wait->link);
        enqueue(wait);
    }
}
