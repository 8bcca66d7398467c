#include "live/waiter.h"

#include "base/clock.h"

#include <sys/wait.h>

enum { POLL_NS = 50000, LONGEST_BACK_OFF = 256 };

static pid_t poll_briefly(int *status)
{
    const uint64_t end = clock_now_ns() + POLL_NS;
    pid_t tid;
    do {
        tid = waitpid(-1, status, __WALL | WNOHANG);
    } while (tid == 0 && clock_now_ns() < end);
    return tid;
}

/* Polling is of no use while the program computes, or if it needs this very core to go on. */
pid_t waiter_next(struct waiter *waiter, int *status)
{
    if (waiter->sleeps_due > 0) {
        waiter->sleeps_due--;
        return waitpid(-1, status, __WALL);
    }
    const pid_t tid = poll_briefly(status);
    if (tid != 0) {
        waiter->back_off /= 2;
        return tid;
    }
    waiter->sleeps_due = waiter->back_off;
    waiter->back_off =
        waiter->back_off < LONGEST_BACK_OFF ? 2 * waiter->back_off + 1 : waiter->back_off;
    return waitpid(-1, status, __WALL);
}
