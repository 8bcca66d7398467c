/*
 * Stand-ins for libc's sleeping calls. A task that slept in the host would keep the processor, so
 * it waits for the simulated clock instead. Any other thread sleeps as usual.
 */
#include "base/arith.h"
#include "compat/rtems/wait.h"
#include "compat/runtime/runtime.h"

#include <errno.h>
#include <time.h>

/* As on RTEMS, a sleep of no length only yields. */
static void sleep_as_task(uint64_t nanoseconds)
{
    enter_directive();
    if (nanoseconds == 0) {
        yield_processor();
    } else {
        wait_asleep(nanoseconds);
    }
    leave_directive(RTEMS_SUCCESSFUL);
}

static bool is_valid(const struct timespec *length)
{
    return length && length->tv_sec >= 0 && length->tv_nsec >= 0 &&
           length->tv_nsec < NANOSECONDS_PER_SECOND;
}

static uint64_t nanoseconds_in(const struct timespec *length)
{
    return saturating_add(saturating_multiply((uint64_t)length->tv_sec, NANOSECONDS_PER_SECOND),
                          (uint64_t)length->tv_nsec);
}

/* The host is left to refuse a bad length. */
STAND_IN(int, nanosleep, (const struct timespec *length, struct timespec *left))
{
    if (is_task(current_thread()) && is_valid(length)) {
        sleep_as_task(nanoseconds_in(length));
        return 0;
    }
    const int error = clock_nanosleep(CLOCK_REALTIME, 0, length, left);
    if (error != 0) {
        errno = error;
        return -1;
    }
    note_host_sleep(nanoseconds_in(length));
    return 0;
}

STAND_IN(int, usleep, (uint32_t microseconds))
{
    const struct timespec length = {microseconds / MICROSECONDS_PER_SECOND,
                                    (long)(microseconds % MICROSECONDS_PER_SECOND) *
                                        NANOSECONDS_PER_MICROSECOND};
    return stand_in_nanosleep(&length, NULL);
}

STAND_IN(unsigned, sleep, (unsigned seconds))
{
    struct timespec left = {seconds, 0};
    return stand_in_nanosleep(&left, &left) == 0 ? 0 : (unsigned)left.tv_sec;
}
