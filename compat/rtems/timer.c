#include "compat/rtems/timer.h"

#include "base/arith.h"

#include <stdatomic.h>
#include <time.h>

/* A program that sleeps for longer than this without ever ticking is taken to be polling. */
#define POLLING_NANOSECONDS (UINT64_C(2) * NANOSECONDS_PER_SECOND)

static uint64_t now;
static bool has_ticked;
static _Atomic(uint64_t) host_sleep_nanoseconds;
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
    const bool only_polls =
        !has_ticked && atomic_load(&host_sleep_nanoseconds) > POLLING_NANOSECONDS;
    for (struct link *link = pending.next; link != &pending; link = link->next) {
        const struct timer *timer = timer_at(link);
        if ((timer->is_sleep || only_polls) && timer->host_deadline <= time) {
            return true;
        }
    }
    return false;
}

void note_host_sleep(uint64_t nanoseconds)
{
    atomic_fetch_add(&host_sleep_nanoseconds, nanoseconds);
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
    has_ticked = true;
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
