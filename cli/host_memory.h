/* Makes the host's memory run out as an error that can be reported, not as a kill. */
#ifndef CLI_HOST_MEMORY_H
#define CLI_HOST_MEMORY_H

#include <stddef.h>

/*
 * Linux grants more memory than it has, and kills the process that uses it. This limits the process
 * to most of what the host or its control group has, unless the user has set a limit. It also gives
 * threads small stacks, so that many `jobs` fit under a limit on addresses. A child process would
 * inherit the limit, so a command that runs other programs must not call this.
 */
void host_memory_limit(size_t jobs);

#endif
