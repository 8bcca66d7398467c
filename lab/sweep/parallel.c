#include "lab/sweep/parallel.h"

#include "base/arith.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

struct loop {
    void (*work)(void *context, size_t index);
    void *context;
    size_t count;
    atomic_size_t next;
};

static void *take_work(void *context)
{
    struct loop *loop = context;
    for (size_t i; (i = atomic_fetch_add(&loop->next, 1)) < loop->count;) {
        loop->work(loop->context, i);
    }
    return NULL;
}

/* The caller's thread works too, so the loop still ends if the host refuses every other thread. */
void in_parallel(size_t jobs, size_t count, void (*work)(void *context, size_t index),
                 void *context)
{
    struct loop loop = {work, context, count, 0};
    const size_t wanted = min_u64(jobs, count);
    pthread_t *threads = wanted > 1 ? calloc(wanted - 1, sizeof *threads) : NULL;
    size_t started = 0;
    while (threads && started < wanted - 1 &&
           pthread_create(&threads[started], NULL, take_work, &loop) == 0) {
        started++;
    }
    take_work(&loop);
    for (size_t i = 0; i < started; i++) {
        pthread_join(threads[i], NULL);
    }
    free(threads);
}
