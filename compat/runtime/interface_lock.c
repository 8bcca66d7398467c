#include "compat/runtime/interface_lock.h"

#include <pthread.h>
#include <vmsim/runtime.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static void take_lock(void)
{
    pthread_mutex_lock(&lock);
}

void interface_unlock(void)
{
    pthread_mutex_unlock(&lock);
}

/* A fork runs the latest hook first, so it takes this lock before the machine's, as calls do. */
static void start(void)
{
    vmsim_default_machine();
    pthread_atfork(take_lock, interface_unlock, interface_unlock);
}

void interface_lock(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, start);
    take_lock();
}
