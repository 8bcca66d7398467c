/* Fuchsia's small mutex, for C and C++. Here it is the host's, and all zeros is still unlocked. */
#ifndef VMSIM_LIB_SYNC_MUTEX_H
#define VMSIM_LIB_SYNC_MUTEX_H

#include <pthread.h>
#include <zircon/types.h>

typedef struct sync_mutex {
#ifdef __cplusplus
    pthread_mutex_t host = PTHREAD_MUTEX_INITIALIZER;
#else
    pthread_mutex_t host;
#endif
} sync_mutex_t;

#ifndef __cplusplus
#define SYNC_MUTEX_INIT ((sync_mutex_t){PTHREAD_MUTEX_INITIALIZER})
#endif

static inline void sync_mutex_lock(sync_mutex_t *mutex) { pthread_mutex_lock(&mutex->host); }
static inline void sync_mutex_unlock(sync_mutex_t *mutex) { pthread_mutex_unlock(&mutex->host); }

static inline zx_status_t sync_mutex_trylock(sync_mutex_t *mutex)
{
    return pthread_mutex_trylock(&mutex->host) == 0 ? ZX_OK : ZX_ERR_BAD_STATE;
}

#endif
