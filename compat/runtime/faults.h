/* The two sides of SIGSEGV: our handler, and the action that the program believes it has set. */
#ifndef COMPAT_RUNTIME_FAULTS_H
#define COMPAT_RUNTIME_FAULTS_H

#include <signal.h>

/* Makes `action` the host's for SIGSEGV, and what was there the program's. */
void take_over_segv(const struct sigaction *action);

/* Does what the host would have done with the signal. */
void deliver_to_program(siginfo_t *info, void *context);

#endif
