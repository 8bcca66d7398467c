/* Four threads keep replacing blocks of many sizes. */
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum { THREADS = 4, LIVE = 64, STEPS = 600 };

static void *churn(void *result)
{
    char *live[LIVE] = {0};
    for (size_t step = 0; step < STEPS; step++) {
        const size_t size = (size_t)16 << step % 17;
        free(live[step % LIVE]);
        live[step % LIVE] = malloc(size);
        if (live[step % LIVE]) {
            memset(live[step % LIVE], 1, size);
        }
    }
    for (size_t i = 0; i < LIVE; i++) {
        free(live[i]);
    }
    return result;
}

int main(void)
{
    pthread_t threads[THREADS];
    for (size_t i = 0; i < THREADS; i++) {
        if (pthread_create(&threads[i], NULL, churn, NULL) != 0) {
            return 1;
        }
    }
    for (size_t i = 0; i < THREADS; i++) {
        pthread_join(threads[i], NULL);
    }
    return 0;
}
