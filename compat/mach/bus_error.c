#include "compat/mach/bus_error.h"

#include "compat/mach/entries.h"
#include "compat/runtime/faults.h"

#include <errno.h>
#include <sys/syscall.h>
#include <unistd.h>

/* This takes no lock of Mach's, since the thread may have faulted while it held that. */
static bool is_mach_address(uint64_t address)
{
    const struct task own = {.root = vmsim_default_root()};
    struct map_entry entry;
    return vmsim_window_owner(vmsim_default_machine(), address) == caller() &&
           find_entry(&own, address, &entry) && is_mach_memory(&entry);
}

/* A fault whose signal is ignored or blocked would recur for ever, so it ends the program. */
static void force_delivery(ucontext_t *interrupted)
{
    struct sigaction action;
    sigaction(SIGBUS, NULL, &action);
    if (action.sa_handler == SIG_IGN || sigismember(&interrupted->uc_sigmask, SIGBUS)) {
        signal(SIGBUS, SIG_DFL);
        sigdelset(&interrupted->uc_sigmask, SIGBUS);
    }
}

/*
 * The runtime's handler blocks SIGBUS, so the host delivers it once that has returned. The
 * program's handler then sees the context of the instruction that faulted.
 */
static bool raise_bus_error(const siginfo_t *fault, ucontext_t *interrupted)
{
    if (dialect()->protection_fault_signal != SIGBUS ||
        !is_mach_address((uintptr_t)fault->si_addr)) {
        return false;
    }
    siginfo_t info = *fault;
    info.si_signo = SIGBUS;
    info.si_code = BUS_ADRERR;
    const int saved_errno = errno;
    force_delivery(interrupted);
    const bool sent = syscall(SYS_rt_tgsigqueueinfo, getpid(), gettid(), SIGBUS, &info) == 0;
    errno = saved_errno;
    return sent;
}

void watch_protection_faults(void)
{
    vmsim_set_denial_handler(raise_bus_error);
}
