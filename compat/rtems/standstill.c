/*
 * /proc shows one thread at a time, and a thread may wake another that has just been seen asleep.
 * So all are looked at twice. If none was switched out in between, all slept at the same moment.
 */
#include "compat/rtems/standstill.h"

#include "base/arith.h"
#include "compat/runtime/threads.h"

#include <signal.h>
#include <string.h>
#include <sys/syscall.h>

enum { FUTEX_ADDRESS = 0, FUTEX_TIMEOUT = 3, STATUS_SIZE = 4096 };

/* The system call in which a thread sleeps. The number is -1 if there is none. */
struct call {
    long number;
    uint64_t arguments[FUTEX_TIMEOUT + 1];
};

static struct call sleeping_call(pid_t thread)
{
    char text[256];
    char *rest;
    read_thread_file(thread, "syscall", text, sizeof text);
    struct call call = {.number = strtol(text, &rest, 10)};
    call.number = rest == text ? -1 : call.number;
    for (size_t i = 0; i < COUNT_OF(call.arguments); i++) {
        call.arguments[i] = strtoull(rest, &rest, 16);
    }
    return call;
}

static bool waits_for_another_thread(const struct call *call, const pthread_mutex_t *held)
{
    if (call->number == SYS_futex) {
        return call->arguments[FUTEX_TIMEOUT] == 0 &&
               call->arguments[FUTEX_ADDRESS] - (uintptr_t)held >= sizeof(pthread_mutex_t);
    }
    return call->number == SYS_pause || call->number == SYS_rt_sigsuspend;
}

static uint64_t status_field(const char *status, const char *key, int base)
{
    const char *field = strstr(status, key);
    return field ? strtoull(field + strlen(key), NULL, base) : 0;
}

/*
 * A main thread that has ended stays on the list, and ThreadSanitizer has a thread that naps for
 * ever. That one blocks SIGSEGV, which the runtime lets no thread of the program do.
 */
static bool is_outside_program(const struct call *call, const char *status)
{
    const bool naps = call->number == SYS_nanosleep || call->number == SYS_clock_nanosleep;
    return strstr(status, "\nState:\tZ") ||
           (naps && (status_field(status, "\nSigBlk:", 16) & bit_u64(SIGSEGV - 1)));
}

/* Also adds to `activity` a number that grows whenever the thread has run. */
static bool is_stuck(pid_t thread, const pthread_mutex_t *held, uint64_t *activity)
{
    char status[STATUS_SIZE];
    const struct call call = sleeping_call(thread);
    read_thread_file(thread, "status", status, sizeof status);
    if (is_outside_program(&call, status)) {
        return true;
    }
    *activity += (uint64_t)thread + status_field(status, "\nvoluntary_ctxt_switches:", 10) +
                 status_field(status, "\nnonvoluntary_ctxt_switches:", 10);
    return waits_for_another_thread(&call, held);
}

static bool all_are_stuck(DIR *folder, const pthread_mutex_t *held, uint64_t *activity)
{
    const pid_t self = gettid();
    rewinddir(folder);
    for (pid_t thread; (thread = next_host_thread(folder)) != 0;) {
        if (thread != self && !is_stuck(thread, held, activity)) {
            return false;
        }
    }
    return true;
}

bool other_threads_are_stuck(const pthread_mutex_t *held)
{
    DIR *folder = opendir(HOST_THREADS_FOLDER);
    if (!folder) {
        return false;
    }
    uint64_t before = 0;
    uint64_t after = 0;
    const bool stuck = all_are_stuck(folder, held, &before) &&
                       all_are_stuck(folder, held, &after) && before == after;
    closedir(folder);
    return stuck;
}
