#include "compat/rtems/timer.h"

#include "base/arith.h"

#include <time.h>

static uint64_t now;
static struct link pending = {&pending, &pending}; /* by deadline */

static struct timer *timer_at(struct link *link)
{
    return CONTAINER_OF(link, struct timer, link);
}

void timer_start(struct timer *timer, uint64_t ticks)
{
    timer->deadline = saturating_add(now, ticks);
    if (ticks == RTEMS_NO_TIMEOUT) {
        list_init(&timer->link);
        return;
    }
    struct link *later = &pending;
    while (later->prev != &pending && timer_at(later->prev)->deadline > timer->deadline) {
        later = later->prev;
    }
    list_append(later, &timer->link);
}

void timer_stop(struct timer *timer)
{
    list_remove(&timer->link);
}

struct thread *timer_first_thread(void)
{
    return list_is_empty(&pending) ? NULL : timer_at(pending.next)->thread;
}

bool timer_is_overdue(void)
{
    const uint64_t time = host_time();
    struct link *link = pending.next;
    while (link != &pending && timer_at(link)->host_deadline > time) {
        link = link->next;
    }
    return link != &pending;
}

uint64_t host_time(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (uint64_t)time.tv_sec * NANOSECONDS_PER_SECOND + (uint64_t)time.tv_nsec;
}

static void advance_to(uint64_t time)
{
    now = time;
    while (!list_is_empty(&pending) && timer_at(pending.next)->deadline <= now) {
        struct timer *timer = timer_at(pending.next);
        timer_stop(timer);
        timer->expire(timer);
    }
}

uint64_t time_now(void)
{
    return now;
}

void time_tick(void)
{
    advance_to(saturating_add(now, 1));
}

bool time_skip_to_deadline(void)
{
    if (list_is_empty(&pending)) {
        return false;
    }
    advance_to(timer_at(pending.next)->deadline);
    return true;
}
