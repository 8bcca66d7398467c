/*
 * Stand-ins for libc's sleeping calls. A task that slept in the host would keep the processor, so
 * it waits for the simulated clock instead. Any other thread sleeps as usual.
 */
#include "base/arith.h"
#include "compat/rtems/shim.h"
#include "compat/rtems/wait.h"
#include "compat/runtime/runtime.h"

#include <errno.h>
#include <time.h>

enum { MICROSECONDS_PER_SECOND = 1000000 };

/* As on RTEMS, a sleep is rounded up to whole ticks, and one of no length only yields. */
static void sleep_as_task(uint64_t nanoseconds)
{
    const uint64_t tick =
        (uint64_t)current_configuration()->microseconds_per_tick * NANOSECONDS_PER_MICROSECOND;
    enter_directive();
    if (nanoseconds == 0) {
        yield_processor();
    } else {
        wait_asleep((nanoseconds - 1) / tick + 1, saturating_add(host_time(), nanoseconds));
    }
    leave_directive(RTEMS_SUCCESSFUL);
}

/* The host is left to refuse a bad length. */
STAND_IN(int, nanosleep, (const struct timespec *length, struct timespec *left))
{
    if (is_task(current_thread()) && length && length->tv_sec >= 0 && length->tv_nsec >= 0 &&
        length->tv_nsec < NANOSECONDS_PER_SECOND) {
        sleep_as_task(
            saturating_add(saturating_multiply((uint64_t)length->tv_sec, NANOSECONDS_PER_SECOND),
                           (uint64_t)length->tv_nsec));
        return 0;
    }
    const int error = clock_nanosleep(CLOCK_REALTIME, 0, length, left);
    errno = error != 0 ? error : errno;
    return error != 0 ? -1 : 0;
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
