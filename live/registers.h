/*
 * Changes the system call that a stopped task is making, and hides the change from it afterwards.
 * A task that has been killed is left alone.
 */
#ifndef LIVE_REGISTERS_H
#define LIVE_REGISTERS_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>
#include <sys/user.h>

enum { SYSCALL_ARGUMENTS = 6 };

/* A task's registers as it entered a call. */
struct registers {
#if defined(__x86_64__) || defined(__aarch64__)
    struct user_regs_struct of;
#else
    uint64_t of; /* no program is traced on other hosts */
#endif
};

/* These two are for the stop on entry, and fill `saved`. The second makes the kernel skip the call.
 */
void registers_replace(pid_t tid, const uint64_t arguments[SYSCALL_ARGUMENTS],
                       struct registers *saved);
void registers_skip(pid_t tid, int64_t result, struct registers *saved);

/*
 * These two are for the stop on return, and put back what was saved. After the first the task sees
 * `result`. After the second it makes its call again.
 */
void registers_return(pid_t tid, const struct registers *saved, int64_t result);
void registers_repeat(pid_t tid, const struct registers *saved);

#endif
