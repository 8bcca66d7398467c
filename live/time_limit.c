#include "live/time_limit.h"

#include <signal.h>
#include <stddef.h>
#include <sys/time.h>

/* The first signal may come just before a wait begins, so it is repeated. */
enum { REPEAT_US = 50000, NS_PER_US = 1000, US_PER_SECOND = 1000000 };

static volatile sig_atomic_t has_passed;
static bool is_running;

static void note_alarm(int number)
{
    (void)number;
    has_passed = 1;
}

void time_limit_start(uint64_t nanoseconds)
{
    has_passed = 0;
    is_running = nanoseconds != 0;
    if (is_running) {
        const int64_t us = (int64_t)(nanoseconds / NS_PER_US) + 1;
        const struct itimerval timer = {.it_value = {us / US_PER_SECOND, us % US_PER_SECOND},
                                        .it_interval = {0, REPEAT_US}};
        sigaction(SIGALRM, &(struct sigaction){.sa_handler = note_alarm}, NULL);
        setitimer(ITIMER_REAL, &timer, NULL);
    }
}

void time_limit_stop(void)
{
    if (is_running) {
        setitimer(ITIMER_REAL, &(struct itimerval){0}, NULL);
        signal(SIGALRM, SIG_DFL);
    }
    is_running = false;
}

bool time_limit_has_passed(void)
{
    return has_passed != 0;
}
