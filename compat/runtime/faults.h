/* The two sides of SIGSEGV: our handler, and the action that the program believes it has set. */
#ifndef COMPAT_RUNTIME_FAULTS_H
#define COMPAT_RUNTIME_FAULTS_H

#include <signal.h>
#include <vmsim/types.h>

/* Makes `action` the host's for SIGSEGV, and what was there the program's. */
void take_over_segv(const struct sigaction *action);

/* Does what the host would have done with the signal. */
void deliver_to_program(siginfo_t *info, void *context);

/* Runs in our handler for a forbidden access. Returns true if it has sent a signal of its own. */
typedef bool denial_handler_fn(const siginfo_t *info, ucontext_t *interrupted);

/* There is room for one, which is Mach's. This is not for programs to call. */
VMSIM_API void vmsim_set_denial_handler(denial_handler_fn *handler);

#endif
