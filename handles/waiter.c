#include "handles/waiter.h"

#include "base/arith.h"

#include <errno.h>
#include <linux/futex.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum { NANOSECONDS_PER_SECOND = 1000000000 };

/* Returns the error, or 0, and leaves errno alone: the thread may be in a signal handler. */
static int futex(_Atomic(uint32_t) *word, int operation, uint32_t value,
                 const struct timespec *deadline)
{
    const int saved_errno = errno;
    const long result =
        syscall(SYS_futex, word, operation, value, deadline, NULL, FUTEX_BITSET_MATCH_ANY);
    const int error = result < 0 ? errno : 0;
    errno = saved_errno;
    return error;
}

void waiter_init(struct waiter *waiter)
{
    *waiter = (struct waiter){.status = VMSIM_OK};
    list_init(&waiter->link);
    list_init(&waiter->sleeper);
}

/* The waiter cannot vanish meanwhile, since its thread needs the machine's lock to return. */
void waiter_wake(struct waiter *waiter, vmsim_status_t status)
{
    list_remove(&waiter->link);
    if (atomic_exchange(&waiter->woken, 1)) {
        return;
    }
    waiter->status = status;
    if (!list_is_empty(&waiter->sleeper)) {
        futex(&waiter->woken, FUTEX_WAKE_PRIVATE, 1, NULL);
    }
}

void wake_first(struct link *queue, vmsim_status_t status)
{
    if (!list_is_empty(queue)) {
        waiter_wake(CONTAINER_OF(queue->next, struct waiter, link), status);
    }
}

void wake_all(struct link *queue, vmsim_status_t status)
{
    while (!list_is_empty(queue)) {
        wake_first(queue, status);
    }
}

void waiter_block(struct waiter *waiter, vmsim_time_t deadline)
{
    const struct timespec end = {.tv_sec = deadline / NANOSECONDS_PER_SECOND,
                                 .tv_nsec = deadline % NANOSECONDS_PER_SECOND};
    bool expired = deadline <= 0;
    if (waiter->on_sleep) {
        waiter->on_sleep(waiter->sleep_context, true);
    }
    while (!expired && !atomic_load(&waiter->woken)) {
        expired = futex(&waiter->woken, FUTEX_WAIT_BITSET_PRIVATE, 0,
                        deadline == VMSIM_TIME_INFINITE ? NULL : &end) == ETIMEDOUT;
    }
    if (waiter->on_sleep) {
        waiter->on_sleep(waiter->sleep_context, false);
    }
}
