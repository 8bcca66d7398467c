#include "live/registers.h"

#include <elf.h>
#include <stddef.h>
#include <sys/ptrace.h>
#include <sys/uio.h>

/* No register from here on is changed, and the segment registers are slow to set. */
#if defined(__x86_64__)
#define TRANSFER_BYTES offsetof(struct user_regs_struct, cs)
#else
#define TRANSFER_BYTES sizeof(struct registers)
#endif

static void transfer(enum __ptrace_request request, pid_t tid, struct registers *registers)
{
    struct iovec where = {&registers->of, TRANSFER_BYTES};
    ptrace(request, tid, (unsigned long)NT_PRSTATUS, &where);
}

#if defined(__x86_64__)

enum { SYSCALL_INSTRUCTION_BYTES = 2 };

static void set_arguments(struct registers *registers, const uint64_t *arguments)
{
    registers->of.rdi = arguments[0];
    registers->of.rsi = arguments[1];
    registers->of.rdx = arguments[2];
    registers->of.r10 = arguments[3];
    registers->of.r8 = arguments[4];
    registers->of.r9 = arguments[5];
}

static void set_result(struct registers *registers, int64_t result)
{
    registers->of.rax = (uint64_t)result;
}

static void cancel_call(pid_t tid, struct registers *registers)
{
    (void)tid;
    registers->of.orig_rax = UINT64_MAX;
}

static void rewind_to_call(struct registers *registers)
{
    registers->of.rax = registers->of.orig_rax;
    registers->of.rip -= SYSCALL_INSTRUCTION_BYTES;
}

#elif defined(__aarch64__)

enum { SYSCALL_INSTRUCTION_BYTES = 4 };

static void set_arguments(struct registers *registers, const uint64_t *arguments)
{
    for (size_t i = 0; i < SYSCALL_ARGUMENTS; i++) {
        registers->of.regs[i] = arguments[i];
    }
}

static void set_result(struct registers *registers, int64_t result)
{
    registers->of.regs[0] = (uint64_t)result;
}

/* The kernel keeps the call's number apart from the general registers. */
static void cancel_call(pid_t tid, struct registers *registers)
{
    (void)registers;
    int32_t none = -1;
    struct iovec where = {&none, sizeof none};
    ptrace(PTRACE_SETREGSET, tid, (unsigned long)NT_ARM_SYSTEM_CALL, &where);
}

static void rewind_to_call(struct registers *registers)
{
    registers->of.pc -= SYSCALL_INSTRUCTION_BYTES;
}

#else

#define set_arguments(registers, arguments) ((void)(arguments))
#define set_result(registers, result) ((void)(result))
#define cancel_call(tid, registers) ((void)0)
#define rewind_to_call(registers) ((void)0)

#endif

void registers_replace(pid_t tid, const uint64_t arguments[SYSCALL_ARGUMENTS],
                       struct registers *saved)
{
    transfer(PTRACE_GETREGSET, tid, saved);
    struct registers changed = *saved;
    set_arguments(&changed, arguments);
    transfer(PTRACE_SETREGSET, tid, &changed);
}

void registers_skip(pid_t tid, int64_t result, struct registers *saved)
{
    transfer(PTRACE_GETREGSET, tid, saved);
    struct registers changed = *saved;
    cancel_call(tid, &changed);
    set_result(&changed, result);
    transfer(PTRACE_SETREGSET, tid, &changed);
}

void registers_return(pid_t tid, const struct registers *saved, int64_t result)
{
    struct registers restored = *saved;
    set_result(&restored, result);
    transfer(PTRACE_SETREGSET, tid, &restored);
}

void registers_repeat(pid_t tid, const struct registers *saved)
{
    struct registers restored = *saved;
    rewind_to_call(&restored);
    transfer(PTRACE_SETREGSET, tid, &restored);
}
