#include "lab/sweep/parallel.h"

#include "base/arith.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

struct job {
    void (*work)(void *context, size_t index);
    void *context;
    size_t count;
    atomic_size_t next;
};

static void *take_work(void *context)
{
    struct job *job = context;
    for (size_t i; (i = atomic_fetch_add(&job->next, 1)) < job->count;) {
        job->work(job->context, i);
    }
    return NULL;
}

/* Threads that the host refuses only make it slower. */
void in_parallel(size_t jobs, size_t count, void (*work)(void *context, size_t index),
                 void *context)
{
    struct job job = {work, context, count, 0};
    const size_t wanted = min_u64(jobs, count);
    pthread_t *threads = wanted > 1 ? calloc(wanted - 1, sizeof *threads) : NULL;
    size_t started = 0;
    while (threads && started < wanted - 1 &&
           pthread_create(&threads[started], NULL, take_work, &job) == 0) {
        started++;
    }
    take_work(&job);
    for (size_t i = 0; i < started; i++) {
        pthread_join(threads[i], NULL);
    }
    free(threads);
}
