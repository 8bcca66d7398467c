/* Starts a command under ptrace. */
#ifndef LIVE_LAUNCH_H
#define LIVE_LAUNCH_H

#include <sys/types.h>

/*
 * Returns the child's pid, or -1 with errno set. A child that cannot run the command says why, and
 * exits with RECORD_CANNOT_RUN. From then on, signals that would end this process are the child's.
 */
pid_t launch_traced(char *const *command);

/*
 * The child has been reaped, so its pid is no longer its own. Those signals end this process again.
 */
void launch_forget_child(void);

#endif
