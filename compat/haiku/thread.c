/* Threads, time and debugging. All of these are the host's. */
#include "compat/haiku/shim.h"
#include "compat/runtime/threads.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum {
    NANOSECONDS_PER_MICROSECOND = 1000,
    MICROSECONDS_PER_SECOND = 1000000,
    HOST_NAME_LENGTH = 15, /* at which Linux cuts a thread's name */
};

static bool has_name(thread_id thread, const char *name)
{
    char own[B_OS_NAME_LENGTH];
    read_thread_file(thread, "comm", own, sizeof own);
    own[strcspn(own, "\n")] = '\0';
    return strncmp(own, name, HOST_NAME_LENGTH) == 0;
}

static thread_id search_threads(const char *name)
{
    DIR *folder = opendir(HOST_THREADS_FOLDER);
    if (!folder) {
        return B_NO_MEMORY;
    }
    thread_id thread;
    do {
        thread = next_host_thread(folder);
    } while (thread != 0 && !has_name(thread, name));
    closedir(folder);
    return thread != 0 ? thread : B_NAME_NOT_FOUND;
}

thread_id find_thread(const char *name)
{
    if (!name) {
        return gettid();
    }
    char copy[B_OS_NAME_LENGTH];
    const status_t status = copy_name(copy, name);
    return status == B_OK ? search_threads(copy) : status;
}

static nanotime_t read_clock(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return now.tv_sec * MICROSECONDS_PER_SECOND * NANOSECONDS_PER_MICROSECOND + now.tv_nsec;
}

nanotime_t system_time_nsecs(void)
{
    return read_clock(CLOCK_MONOTONIC);
}

bigtime_t system_time(void)
{
    return system_time_nsecs() / NANOSECONDS_PER_MICROSECOND;
}

bigtime_t real_time_clock_usecs(void)
{
    return read_clock(CLOCK_REALTIME) / NANOSECONDS_PER_MICROSECOND;
}

unsigned long real_time_clock(void)
{
    return (unsigned long)(real_time_clock_usecs() / MICROSECONDS_PER_SECOND);
}

status_t snooze_etc(bigtime_t amount, int time_base, uint32 flags)
{
    if (time_base != B_SYSTEM_TIMEBASE) {
        return B_BAD_VALUE;
    }
    if (amount <= 0) {
        return B_OK;
    }
    const struct timespec time = {amount / MICROSECONDS_PER_SECOND,
                                  amount % MICROSECONDS_PER_SECOND * NANOSECONDS_PER_MICROSECOND};
    const int mode = flags & B_RELATIVE_TIMEOUT ? 0 : TIMER_ABSTIME;
    return clock_nanosleep(CLOCK_MONOTONIC, mode, &time, NULL) == EINTR ? B_INTERRUPTED : B_OK;
}

status_t snooze(bigtime_t amount)
{
    return snooze_etc(amount, B_SYSTEM_TIMEBASE, B_RELATIVE_TIMEOUT);
}

status_t snooze_until(bigtime_t time, int time_base)
{
    return snooze_etc(time, time_base, B_ABSOLUTE_TIMEOUT);
}

int debug_vprintf(const char *format, va_list arguments)
{
    return vfprintf(stderr, format, arguments);
}

int debug_printf(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const int length = debug_vprintf(format, arguments);
    va_end(arguments);
    return length;
}

void debugger(const char *message)
{
    debug_printf("%" B_PRId32 ": DEBUGGER: %s\n", find_thread(NULL), message ? message : "");
    raise(SIGTRAP);
}
