/* What the host can tell about the program's other threads, and do to them. */
#ifndef BASE_HOST_THREADS_H
#define BASE_HOST_THREADS_H

#include <stdbool.h>

#if __has_include(<sys/single_threaded.h>)
#include <sys/single_threaded.h>
#define HOST_HAS_ONE_THREAD (__libc_single_threaded != 0)
#else
#define HOST_HAS_ONE_THREAD false
#endif

/* Returns whether the host has the call below, and makes it ready if so. */
bool host_prepare_to_fence_threads(void);

/*
 * Makes every thread of the program run a full memory fence before this returns. The threads that
 * pair with it therefore need only keep the compiler from reordering their accesses.
 */
void host_fence_threads(void);

#endif
