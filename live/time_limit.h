/* Interrupts the tracer's wait once a program's time is up. It uses the process's real-time timer.
 */
#ifndef LIVE_TIME_LIMIT_H
#define LIVE_TIME_LIMIT_H

#include <stdbool.h>
#include <stdint.h>

/* A limit of 0 is none. */
void time_limit_start(uint64_t nanoseconds);
void time_limit_stop(void);

/* From then on, a wait that blocks soon fails with EINTR. */
bool time_limit_has_passed(void);

#endif
