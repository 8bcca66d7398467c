/* Starts a command under ptrace. */
#ifndef LIVE_LAUNCH_H
#define LIVE_LAUNCH_H

#include "live/tracer_types.h"

#include <sys/types.h>

/*
 * Returns the child's pid, or -1 with errno set. A child that cannot run the command says why, and
 * exits with STATUS_CANNOT_RUN. After a launch, the signals that would end this process are
 * forwarded to the child instead.
 */
pid_t launch_traced(char *const *command, const struct launch_options *options);

/* Stops forwarding signals. Call it once the child is reaped, since its pid may then be reused. */
void launch_forget_child(void);

/* Whether any signal has come that would have ended this process. */
bool launch_was_interrupted(void);

#endif
