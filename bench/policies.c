/* What one placement costs under a policy, through the public calls, as the space fills. */
#include "bench/bench.h"

#include <stdio.h>
#include <stdlib.h>

enum { STEPS = 200000, FEW = 100000, MANY = 1000000 };

struct latency {
    double pair;     /* the mean of an unmap and a map */
    uint64_t median; /* of the map call */
    uint64_t tail;   /* its 99.9th percentile */
};

/*
 * Unmaps `block` unless it is empty, and maps `size` bytes as the new one. Returns the nanoseconds
 * of the map call, and adds those of both calls to `total`.
 */
static uint64_t replace(struct simulated *simulated, vmsim_range_t *block, uint64_t size,
                        uint64_t *total)
{
    const vmsim_range_t old = *block;
    const uint64_t start = now_ns();
    if (!range_is_empty(old)) {
        must(vmsim_vmar_unmap(simulated->process, simulated->root, old.start, range_size(old)));
    }
    const uint64_t unmapped = now_ns();
    const uint64_t address = simulated_map(simulated, size);
    const uint64_t end = now_ns();
    *block = (vmsim_range_t){address, address + size};
    *total += end - start;
    return end - unmapped;
}

static struct latency measure(const vmsim_policy_config_t *policy, uint64_t live)
{
    struct simulated simulated = simulated_create(policy);
    vmsim_range_t *blocks = allocate(live, sizeof *blocks);
    uint64_t *times = allocate(STEPS, sizeof *times);
    struct rng rng = {1};
    uint64_t total = 0;
    for (uint64_t i = 0; i < 2 * live; i++) {
        replace(&simulated, &blocks[i < live ? i : rng_below(&rng, live)], random_size(&rng),
                &total);
    }
    total = 0;
    for (size_t step = 0; step < STEPS; step++) {
        vmsim_range_t *block = &blocks[rng_below(&rng, live)];
        times[step] = replace(&simulated, block, random_size(&rng), &total);
    }
    qsort(times, STEPS, sizeof *times, compare_u64);
    const struct latency latency = {(double)total / STEPS, times[STEPS / 2],
                                    times[STEPS - STEPS / 1000]};
    vmsim_machine_destroy(simulated.machine);
    free(blocks);
    free(times);
    return latency;
}

static void report(const char *name)
{
    vmsim_policy_config_t policy;
    char error[512];
    require(vmsim_policy_parse(name, &policy, error, sizeof error) == VMSIM_OK, error);
    const struct latency few = measure(&policy, FEW);
    const struct latency many = measure(&policy, MANY);
    printf("%-12s %6.0f %8.0f %8.0f %9.0f %8.0f %8.0f %7.2fx\n", name, few.pair, (double)few.median,
           (double)few.tail, many.pair, (double)many.median, (double)many.tail,
           many.pair / few.pair);
}

void bench_policies(char *const *arguments)
{
    puts("\nNanoseconds for an unmap and a map; then the median and 99.9th percentile of the map\n"
         "                  100,000 mappings         1,000,000 mappings\n"
         "policy         pair   median     tail      pair   median     tail   growth");
    for (size_t i = 0; arguments[0] ? arguments[i] != NULL : vmsim_policy_at(i) != NULL; i++) {
        report(arguments[0] ? arguments[i] : vmsim_policy_at(i)->name);
    }
}
