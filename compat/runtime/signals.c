/*
 * Stand-ins for libc's signal calls. Once the machine has started, the program's action for SIGSEGV
 * is only recorded, so it makes no difference whether it is set before or after. And these calls
 * keep SIGSEGV out of their masks, because the host kills a thread that faults while it is blocked.
 */
#include "compat/runtime/faults.h"
#include "compat/runtime/runtime.h"

#include <errno.h>
#include <stdatomic.h>
#include <sys/syscall.h>
#include <ucontext.h>
#include <unistd.h>

/* glibc's own sigaction, under the name that the runtime does not hide. */
int host_sigaction(int number, const struct sigaction *action,
                   struct sigaction *old) __asm__("__sigaction");

/* The size of the kernel's signal set. */
enum { KERNEL_SET_BYTES = 8 };

/* A sanitizer calls sigaction while it starts, when instrumented code cannot run yet. */
#define EARLY __attribute__((no_sanitize("thread")))

/* Guards the two below. Signals are blocked while it is held, so a handler can take it too. */
static atomic_flag busy = ATOMIC_FLAG_INIT;
static bool taken_over;
static struct sigaction program_action;

EARLY static int host_sigmask(int how, const sigset_t *set, sigset_t *old)
{
    return syscall(SYS_rt_sigprocmask, how, set, old, KERNEL_SET_BYTES) == 0 ? 0 : errno;
}

EARLY static void acquire(sigset_t *saved)
{
    sigset_t all;
    sigfillset(&all);
    host_sigmask(SIG_BLOCK, &all, saved);
    while (atomic_flag_test_and_set_explicit(&busy, memory_order_acquire)) {
    }
}

EARLY static void release(const sigset_t *saved)
{
    atomic_flag_clear_explicit(&busy, memory_order_release);
    host_sigmask(SIG_SETMASK, saved, NULL);
}

EARLY void take_over_segv(const struct sigaction *action)
{
    sigset_t saved = {0};
    acquire(&saved);
    taken_over = host_sigaction(SIGSEGV, action, &program_action) == 0;
    sigdelset(&saved, SIGSEGV);
    release(&saved);
}

/* Both actions are in host memory. */
EARLY static int swap_segv_action(const struct sigaction *action, struct sigaction *old)
{
    sigset_t saved;
    int result = 0;
    acquire(&saved);
    if (taken_over) {
        *old = program_action;
        program_action = action ? *action : program_action;
    } else {
        result = host_sigaction(SIGSEGV, action, old);
    }
    release(&saved);
    return result;
}

void deliver_to_program(siginfo_t *info, void *context)
{
    static const struct sigaction default_action = {.sa_handler = SIG_DFL};
    const bool is_fault = info->si_code > 0;
    struct sigaction action;
    swap_segv_action(NULL, &action);
    if (action.sa_handler == SIG_DFL || (action.sa_handler == SIG_IGN && is_fault)) {
        /* A fault comes again when the instruction is retried, and then ends the program there. */
        host_sigaction(SIGSEGV, &default_action, NULL);
        if (!is_fault) {
            raise(SIGSEGV);
        }
        return;
    }
    if ((unsigned)action.sa_flags & SA_RESETHAND) {
        swap_segv_action(&default_action, &action);
    }
    const ucontext_t *interrupted = context;
    host_sigmask(SIG_SETMASK, &interrupted->uc_sigmask, NULL);
    host_sigmask(SIG_BLOCK, &action.sa_mask, NULL);
    if (action.sa_handler != SIG_IGN && (action.sa_flags & SA_SIGINFO)) {
        action.sa_sigaction(SIGSEGV, info, context);
    } else if (action.sa_handler != SIG_IGN) {
        action.sa_handler(SIGSEGV);
    }
}

EARLY static int set_action(int number, const struct sigaction *action, struct sigaction *old)
{
    struct sigaction wanted;
    struct sigaction previous;
    if (action) {
        wanted = *action;
        sigdelset(&wanted.sa_mask, SIGSEGV);
    }
    const int result = number == SIGSEGV
                           ? swap_segv_action(action ? &wanted : NULL, &previous)
                           : host_sigaction(number, action ? &wanted : NULL, &previous);
    if (result == 0 && old) {
        *old = previous;
    }
    return result;
}

static sighandler_t set_handler(int number, sighandler_t handler, unsigned flags)
{
    const struct sigaction action = {.sa_handler = handler, .sa_flags = (int)flags};
    struct sigaction old;
    return set_action(number, &action, &old) == 0 ? old.sa_handler : SIG_ERR;
}

/* Returns an errno value. The sets may be simulated memory, which the kernel cannot fault in. */
static int set_mask(int how, const sigset_t *set, sigset_t *old)
{
    sigset_t wanted;
    sigset_t previous;
    sigemptyset(&wanted);
    sigemptyset(&previous);
    if (set) {
        /* A full set leaves out the signals that the thread library needs. */
        sigfillset(&wanted);
        sigandset(&wanted, &wanted, set);
        sigdelset(&wanted, SIGSEGV);
    }
    const int saved_errno = errno;
    const int error = host_sigmask(how, set ? &wanted : NULL, &previous);
    errno = saved_errno;
    if (error == 0 && old) {
        *old = previous;
    }
    return error;
}

EARLY STAND_IN(int, sigaction, (int number, const struct sigaction *action, struct sigaction *old))
{
    return set_action(number, action, old);
}

STAND_IN(sighandler_t, signal, (int number, sighandler_t handler))
{
    return set_handler(number, handler, SA_RESTART);
}

/* What `signal` means under -std=c11. */
STAND_IN(sighandler_t, __sysv_signal, (int number, sighandler_t handler))
{
    return set_handler(number, handler, SA_RESETHAND | SA_NODEFER);
}

STAND_IN(int, pthread_sigmask, (int how, const sigset_t *set, sigset_t *old))
{
    return set_mask(how, set, old);
}

STAND_IN(int, sigprocmask, (int how, const sigset_t *set, sigset_t *old))
{
    const int error = set_mask(how, set, old);
    errno = error ? error : errno;
    return error ? -1 : 0;
}
