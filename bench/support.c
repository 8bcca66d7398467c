/* What all the benchmarks use. */
#include "bench/bench.h"

#include <dlfcn.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

uint64_t now_ns(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (uint64_t)time.tv_sec * 1000000000 + (uint64_t)time.tv_nsec;
}

static int ascending(const void *a, const void *b)
{
    const double *x = a;
    const double *y = b;
    return (*x > *y) - (*x < *y);
}

double median(struct rounds rounds)
{
    qsort(rounds.of, ROUNDS, sizeof rounds.of[0], ascending);
    return rounds.of[ROUNDS / 2];
}

void require(bool condition, const char *problem)
{
    if (!condition) {
        fprintf(stderr, "bench: %s\n", problem);
        exit(EXIT_FAILURE);
    }
}

void must(vmsim_status_t status)
{
    if (status != VMSIM_OK) {
        require(false, vmsim_status_text(status));
    }
}

void *allocate(size_t count, size_t size)
{
    void *memory = calloc(count, size);
    require(memory != NULL, "out of memory");
    return memory;
}

const void *load_peer(const char *name, const char *symbol)
{
    const char *folder = getenv("VMSIM_PEERS");
    char path[PATH_MAX];
    (void)snprintf(path, sizeof path, "%s/%s.so", folder ? folder : "peers", name);
    void *library = dlopen(path, RTLD_NOW);
    if (!library) {
        printf("%s is skipped: %s\n", name, dlerror());
    }
    return library ? dlsym(library, symbol) : NULL;
}

uint64_t random_size(struct rng *rng)
{
    const double share = ldexp((double)(rng_next(rng) >> 11), -53);
    return (uint64_t)pow(257, share) * PAGE;
}

struct simulated simulated_create(const vmsim_policy_config_t *policy)
{
    struct simulated simulated = {0};
    const vmsim_process_options_t options = {.range = {SPACE_LOW, SPACE_HIGH}, .policy = policy};
    must(vmsim_machine_create(NULL, &simulated.machine));
    must(vmsim_process_create(simulated.machine, &options, &simulated.process, &simulated.root));
    return simulated;
}

uint64_t simulated_map(struct simulated *simulated, uint64_t size)
{
    const vmsim_map_options_t options = {.tag = ++simulated->last_tag};
    uint64_t address = 0;
    must(vmsim_vmar_map_anonymous(simulated->process, simulated->root, size,
                                  VMSIM_PROT_READ | VMSIM_PROT_WRITE, &options, &address));
    return address;
}
