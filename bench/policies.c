/*
 * What one placement costs under a policy, through the public calls, as the space fills.
 *
 * A host that interrupts a program 1,000 times a second interrupts one in 1,000 of its calls that
 * take a microsecond. The 99.9th percentile of such calls is then the length of an interrupt,
 * whatever they do. So two processes make the same calls from the same seed, and each call is also
 * given the shorter of its two times. What the call itself causes, page faults included, is in
 * both.
 */
#include "bench/bench.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum { STEPS = 100000, FEW = 100000, MANY = 1000000 };

struct churn {
    struct simulated simulated;
    vmsim_range_t *blocks;
    uint64_t live;
    struct rng rng;
};

/* In nanoseconds. */
struct timings {
    uint64_t total; /* of the unmaps and the maps */
    uint64_t maps[STEPS];
    uint64_t address_sum;
};

struct latency {
    double pair;       /* the mean of an unmap and a map */
    uint64_t raw_tail; /* the 99.9th percentile of the map call, in one process */
    uint64_t median;   /* these two are of each call's shorter time */
    uint64_t tail;
};

static void unmap_block(struct churn *churn, const vmsim_range_t *block)
{
    must(vmsim_vmar_unmap(churn->simulated.process, churn->simulated.root, block->start,
                          range_size(*block)));
}

static void map_block(struct churn *churn, vmsim_range_t *block, uint64_t size)
{
    const uint64_t address = simulated_map(&churn->simulated, size);
    *block = (vmsim_range_t){address, address + size};
}

/* Makes the live mappings, and then as many pairs. */
static struct churn warm_up(const vmsim_policy_config_t *policy, uint64_t live)
{
    struct churn churn = {
        simulated_create(policy), allocate(live, sizeof *churn.blocks), live, {1}};
    for (uint64_t i = 0; i < live; i++) {
        map_block(&churn, &churn.blocks[i], random_size(&churn.rng));
    }
    for (uint64_t i = 0; i < live; i++) {
        vmsim_range_t *block = &churn.blocks[rng_below(&churn.rng, live)];
        unmap_block(&churn, block);
        map_block(&churn, block, random_size(&churn.rng));
    }
    return churn;
}

static void time_steps(struct churn *churn, struct timings *timings)
{
    for (size_t step = 0; step < STEPS; step++) {
        vmsim_range_t *block = &churn->blocks[rng_below(&churn->rng, churn->live)];
        const vmsim_range_t old = *block;
        const uint64_t size = random_size(&churn->rng);
        const uint64_t start = now_ns();
        unmap_block(churn, &old);
        const uint64_t unmapped = now_ns();
        map_block(churn, block, size);
        const uint64_t end = now_ns();
        timings->total += end - start;
        timings->maps[step] = end - unmapped;
        timings->address_sum += block->start;
    }
}

/* Returns once the process at the other end has called this too. */
static void meet(int socket)
{
    char byte = 0;
    require(write(socket, &byte, 1) == 1 && read(socket, &byte, 1) == 1,
            "the other process has failed");
}

/* The two processes warm up together, but each is timed while the other waits. */
static pid_t start_process(const vmsim_policy_config_t *policy, uint64_t live,
                           struct timings *timings, const int *sockets, size_t turn)
{
    const pid_t child = fork();
    require(child >= 0, "cannot fork");
    if (child > 0) {
        return child;
    }
    close(sockets[1 - turn]);
    struct churn churn = warm_up(policy, live);
    for (size_t i = 0; i < 2; i++) {
        meet(sockets[turn]);
        if (i == turn) {
            time_steps(&churn, &timings[turn]);
        }
    }
    meet(sockets[turn]);
    _exit(EXIT_SUCCESS);
}

static void time_twice(const vmsim_policy_config_t *policy, uint64_t live, struct timings *timings)
{
    int sockets[2];
    require(socketpair(AF_UNIX, SOCK_STREAM, 0, sockets) == 0, "cannot make a socket");
    const pid_t children[] = {start_process(policy, live, timings, sockets, 0),
                              start_process(policy, live, timings, sockets, 1)};
    close(sockets[0]);
    close(sockets[1]);
    for (size_t i = 0; i < COUNT_OF(children); i++) {
        int status = -1;
        require(waitpid(children[i], &status, 0) == children[i] && status == 0,
                "a timed process has failed");
    }
}

static struct latency measure(const vmsim_policy_config_t *policy, uint64_t live)
{
    enum { TAIL = STEPS - STEPS / 1000 };
    struct timings *timings = mmap(NULL, 2 * sizeof *timings, PROT_READ | PROT_WRITE,
                                   MAP_SHARED | MAP_ANONYMOUS | MAP_POPULATE, -1, 0);
    require(timings != MAP_FAILED, "out of memory");
    time_twice(policy, live, timings);
    require(timings[0].address_sum == timings[1].address_sum,
            "one seed gave two sets of addresses");
    uint64_t *raw = timings[0].maps;
    uint64_t *shorter = timings[1].maps;
    for (size_t step = 0; step < STEPS; step++) {
        shorter[step] = min_u64(shorter[step], raw[step]);
    }
    qsort(raw, STEPS, sizeof *raw, compare_u64);
    qsort(shorter, STEPS, sizeof *shorter, compare_u64);
    const struct latency latency = {(double)timings[0].total / STEPS, raw[TAIL], shorter[STEPS / 2],
                                    shorter[TAIL]};
    munmap(timings, 2 * sizeof *timings);
    return latency;
}

static void print_latency(const struct latency *latency)
{
    printf("  %6.0f %6" PRIu64 " %6" PRIu64 " %5.1fx %7" PRIu64, latency->pair, latency->median,
           latency->tail, (double)latency->tail / (double)latency->median, latency->raw_tail);
}

static void report(const char *name)
{
    vmsim_policy_config_t policy;
    char error[512];
    require(vmsim_policy_parse(name, &policy, error, sizeof error) == VMSIM_OK, error);
    const struct latency few = measure(&policy, FEW);
    const struct latency many = measure(&policy, MANY);
    printf("%-12s", name);
    print_latency(&few);
    print_latency(&many);
    printf(" %6.2fx\n", many.pair / few.pair);
}

/* Reads the clock for a second, and takes each long pause for an interrupt. */
static void report_interrupts(void)
{
    enum { SECOND = 1000000000, PAUSE = 5000 };
    uint64_t *pauses = allocate(SECOND / PAUSE + 1, sizeof *pauses);
    uint64_t count = 0;
    const uint64_t start = now_ns();
    for (uint64_t before = start; before - start < SECOND;) {
        const uint64_t now = now_ns();
        if (now - before > PAUSE) {
            pauses[count++] = now - before;
        }
        before = now;
    }
    qsort(pauses, count, sizeof *pauses, compare_u64);
    printf("\nThe host interrupts an empty loop %" PRIu64
           " times a second, for a median of %" PRIu64 " ns\n",
           count, pauses[count / 2]);
    free(pauses);
}

void bench_policies(char *const *arguments)
{
    report_interrupts();
    puts("Nanoseconds for an unmap and a map. Then for the map: the median and 99.9th percentile "
         "of\n"
         "each call's shorter time in two runs, their ratio, and that percentile in one raw run\n"
         "                        100,000 mappings                    1,000,000 mappings\n"
         "policy          pair median   tail  ratio     raw    pair median   tail  ratio     raw"
         "  growth");
    for (size_t i = 0; arguments[0] ? arguments[i] != NULL : vmsim_policy_at(i) != NULL; i++) {
        report(arguments[0] ? arguments[i] : vmsim_policy_at(i)->name);
    }
}
