/* The signals that real pointers raise. */
#include "tests/compat/mach/support.h"

#include <mach/mach.h>
#include <setjmp.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

static sigjmp_buf escape;
static void *volatile fault_address;

static void note_and_escape(int number, siginfo_t *info, void *context)
{
    (void)context;
    fault_address = info->si_addr;
    siglongjmp(escape, number);
}

static void catch_both(void (*handler)(int, siginfo_t *, void *))
{
    const struct sigaction action = {.sa_sigaction = handler, .sa_flags = SA_SIGINFO};
    EXPECT_OK(sigaction(SIGSEGV, &action, NULL) || sigaction(SIGBUS, &action, NULL));
}

static int signal_from_writing(uint64_t address)
{
    catch_both(note_and_escape);
    const int number = sigsetjmp(escape, 1);
    if (number == 0) {
        *bytes_at(address) = 1;
    }
    EXPECT_EQ(fault_address, address);
    return number;
}

MACH_TEST(in_the_kernel_dialect_a_protection_fault_on_mach_memory_is_sigbus)
{
    const uint64_t anonymous = new_pages(1);
    const uint64_t shared = new_pages(1);
    const uint64_t addresses[] = {anonymous, shared, alias_of(shared, 1)};
    for (size_t i = 0; i < COUNT_OF(addresses); i++) {
        protect_pages(addresses[i], 1, VM_PROT_READ);
        EXPECT_EQ(signal_from_writing(addresses[i] + 9), by_dialect(SIGSEGV, SIGBUS));
        EXPECT_EQ(vmsim_checked_copy((void *)addresses[i], "", 1), VMSIM_ACCESS_DENIED);
    }
}

MACH_TEST(a_hole_and_the_memory_of_another_interface_stay_sigsegv)
{
    EXPECT_EQ(signal_from_writing(new_pages(1) + PAGE), SIGSEGV);
    const uint64_t foreign = foreign_page(VMSIM_PROT_READ);
    wire_pages(SELF, foreign, 1, VM_PROT_READ);
    alias_of(foreign, 1);
    EXPECT_EQ(signal_from_writing(foreign), SIGSEGV);
}

static void allow_writing(int number, siginfo_t *info, void *context)
{
    (void)number, (void)context;
    vm_protect(SELF, (vm_address_t)info->si_addr, 1, FALSE, VM_PROT_DEFAULT);
}

MACH_TEST(a_write_goes_on_once_the_handler_has_allowed_it)
{
    const uint64_t base = new_pages(1);
    protect_pages(base, 1, VM_PROT_NONE);
    catch_both(allow_writing);
    *bytes_at(base) = 7;
    EXPECT_EQ(peek(SELF, base), 7);
}

enum { UNHANDLED, IGNORED, BLOCKED, DISPOSITIONS };

static void fault_with(int disposition, uint64_t address)
{
    sigset_t bus;
    sigemptyset(&bus);
    sigaddset(&bus, SIGBUS);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    signal(SIGBUS, disposition == IGNORED ? SIG_IGN : SIG_DFL);
    sigprocmask(disposition == BLOCKED ? SIG_BLOCK : SIG_UNBLOCK, &bus, NULL);
    *bytes_at(address) = 1;
}

DIALECT_TEST(sigbus_ends_a_program_that_does_not_handle_it, VMSIM_DIALECT_KERNEL, 1)
{
    const uint64_t base = new_pages(1);
    protect_pages(base, 1, VM_PROT_NONE);
    for (int disposition = UNHANDLED; disposition < DISPOSITIONS; disposition++) {
        const pid_t child = fork();
        if (child == 0) {
            fault_with(disposition, base);
            _exit(0);
        }
        int status;
        EXPECT_EQ(waitpid(child, &status, 0), child);
        EXPECT(WIFSIGNALED(status) && WTERMSIG(status) == SIGBUS);
    }
}
