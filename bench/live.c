/* What `vmsim run` adds to a program that does nothing but map and unmap, beside strace. */
#include "bench/bench.h"

#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum { REPLACEMENTS = 10000, MOST_THREADS = 8 };

struct worker {
    pthread_t thread;
    struct rng rng;
    uint64_t blocks;
    uint64_t replacements;
};

struct block {
    char *start;
    uint64_t size;
};

/* Shared memory merges with nothing, so each block is one of the kernel's mappings. */
static struct block map_block(struct rng *rng)
{
    const uint64_t size = random_size(rng);
    char *start = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    require(start != MAP_FAILED, "mmap failed");
    return (struct block){start, size};
}

static void *churn(void *argument)
{
    struct worker *worker = argument;
    struct block *blocks = allocate(worker->blocks, sizeof *blocks);
    for (uint64_t i = 0; i < worker->blocks; i++) {
        blocks[i] = map_block(&worker->rng);
    }
    for (uint64_t i = 0; i < worker->replacements; i++) {
        struct block *block = &blocks[rng_below(&worker->rng, worker->blocks)];
        require(munmap(block->start, block->size) == 0, "munmap failed");
        *block = map_block(&worker->rng);
    }
    free(blocks);
    return NULL;
}

void bench_churn(char *const *arguments)
{
    const uint64_t live = strtoull(arguments[0], NULL, 10);
    const uint64_t threads = strtoull(arguments[1], NULL, 10);
    require(threads > 0 && threads <= MOST_THREADS && live >= threads, "1 <= THREADS <= 8, LIVE");
    struct worker workers[MOST_THREADS] = {0};
    for (uint64_t i = 0; i < threads; i++) {
        workers[i] = (struct worker){
            .rng = {i + 1}, .blocks = live / threads, .replacements = REPLACEMENTS / threads};
        require(i == 0 || pthread_create(&workers[i].thread, NULL, churn, &workers[i]) == 0,
                "no thread");
    }
    churn(&workers[0]);
    for (uint64_t i = 1; i < threads; i++) {
        pthread_join(workers[i].thread, NULL);
    }
}

static double seconds_under(const char *tracer, uint64_t live, uint64_t threads)
{
    char command[512];
    (void)snprintf(command, sizeof command,
                   "%s /proc/%d/exe churn %" PRIu64 " %" PRIu64 " 2>/dev/null", tracer, getpid(),
                   live, threads);
    const uint64_t start = now_ns();
    FILE *program = popen(command, "r");
    require(program && pclose(program) == 0, command);
    return (double)(now_ns() - start) / 1e9;
}

static void compare_tracers(uint64_t live, uint64_t threads)
{
    static const char *const tracers[] = {
        "strace -f --seccomp-bpf -e trace=%memory,%process -o /dev/null",
        "\"$VMSIM\" run --policy linux --",
        "\"$VMSIM\" run --policy random --",
        "",
    };
    struct rounds seconds[COUNT_OF(tracers)];
    for (size_t round = 0; round < ROUNDS; round++) {
        for (size_t i = 0; i < COUNT_OF(tracers); i++) {
            seconds[i].of[round] = seconds_under(tracers[i], live, threads);
        }
    }
    printf("%8" PRIu64 " %8" PRIu64 " %9.2f s", live, threads, median(seconds[0]));
    for (size_t i = 1; i < COUNT_OF(tracers); i++) {
        struct rounds ratios;
        for (size_t round = 0; round < ROUNDS; round++) {
            ratios.of[round] = seconds[i].of[round] / seconds[0].of[round];
        }
        printf(" %9.2fx", median(ratios));
    }
    putchar('\n');
}

void bench_live(char *const *arguments)
{
    (void)arguments;
    printf("\nA program that replaces %d random mappings, in time relative to strace's\n"
           "%8s %8s %11s %10s %10s %10s\n",
           REPLACEMENTS, "live", "threads", "strace", "linux", "random", "untraced");
    compare_tracers(100, 1);
    compare_tracers(100, MOST_THREADS);
    compare_tracers(50000, 1);
    compare_tracers(50000, MOST_THREADS);
}
