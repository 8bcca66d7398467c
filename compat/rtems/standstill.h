/* Tells whether the program has come to a standstill, so that nothing is left to tick the clock. */
#ifndef COMPAT_RTEMS_STANDSTILL_H
#define COMPAT_RTEMS_STANDSTILL_H

#include <pthread.h>
#include <stdbool.h>

/*
 * Whether every other host thread waits with no timeout for another thread to act: in a directive,
 * a join, a lock, a semaphore, a condition or pause(). One that waits for `held`, which is the
 * caller's lock, is about to run. When in doubt the answer is false, so ask again later.
 */
bool other_threads_are_stuck(const pthread_mutex_t *held);

#endif
