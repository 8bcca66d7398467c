/*
 * Random reads and writes through the public calls, beside Unicorn's.
 *
 * Every size and alignment is timed in every setting, and the worst ratio is shown beside the best.
 * A plain array takes the same accesses, untimed, and the contenders must agree with it.
 */
#include "bench/bench.h"

#include <inttypes.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define GUEST_BASE SPACE_LOW

enum { ACCESSES = 1 << 19 };

enum contender_id { PROCESS_CALLS, CPU_CALLS, UNICORN, CONTENDERS };

static const struct kind {
    uint32_t size;
    bool aligned;
    bool write;
} kinds[] = {
    {1, true, false},  {2, true, false},  {4, true, false}, {8, true, false}, {2, false, false},
    {4, false, false}, {8, false, false}, {1, true, true},  {2, true, true},  {4, true, true},
    {8, true, true},   {2, false, true},  {4, false, true}, {8, false, true},
};

/* The settings with threads come last, because starting a thread cannot be undone. */
static const struct setting {
    const char *name;
    uint64_t bytes;
    bool threads;
} settings[] = {
    {"256 KiB", 256 << 10, false},
    {"16 MiB", 16 << 20, false},
    {"256 KiB, threads", 256 << 10, true},
    {"16 MiB, threads", 16 << 20, true},
};

struct contender {
    const struct memory_peer *calls; /* null if it is not installed */
    void *memory;
};

struct contest {
    struct contender contenders[CONTENDERS];
    uint8_t *expected; /* what each contender's memory must hold */
    uint64_t bytes;
    struct rng rng;
    uint64_t addresses[ACCESSES];
};

struct times {
    double ns[CONTENDERS]; /* for one access */
};

struct results {
    struct times of_kind[COUNT_OF(kinds)];
    double emulated_ns; /* for a turn of Unicorn's emulated loop; 0 if that was not run */
    double called_ns;   /* for a turn of the same loop around vmsim_read */
};

static void choose_addresses(struct contest *contest, const struct kind *kind)
{
    const uint64_t slots = contest->bytes / kind->size - (kind->aligned ? 0 : 1);
    for (size_t i = 0; i < ACCESSES; i++) {
        const uint64_t skew = kind->aligned ? 0 : 1 + rng_below(&contest->rng, kind->size - 1);
        contest->addresses[i] = GUEST_BASE + rng_below(&contest->rng, slots) * kind->size + skew;
    }
}

static void write_expected(struct contest *contest, const struct accesses *accesses, uint64_t value)
{
    for (size_t i = 0; i < accesses->count; i++, value++) {
        memcpy(contest->expected + (accesses->addresses[i] - GUEST_BASE), &value, accesses->size);
    }
}

static uint64_t sum_expected(const struct contest *contest, const struct accesses *accesses)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < accesses->count; i++) {
        uint64_t value = 0;
        memcpy(&value, contest->expected + (accesses->addresses[i] - GUEST_BASE), accesses->size);
        sum += value;
    }
    return sum;
}

/* Nanoseconds for each access; 0 for a contender that is absent. `value` is only for writes. */
static double time_accesses(const struct contender *contender, const struct accesses *accesses,
                            bool write, uint64_t value)
{
    if (!contender->calls) {
        return 0;
    }
    const uint64_t start = now_ns();
    if (write) {
        contender->calls->write(contender->memory, accesses, value);
    } else {
        (void)contender->calls->sum(contender->memory, accesses);
    }
    return (double)(now_ns() - start) / (double)accesses->count;
}

static void require_sum(const struct contender *contender, const struct accesses *accesses,
                        uint64_t expected)
{
    require(!contender->calls || contender->calls->sum(contender->memory, accesses) == expected,
            "a read or a write is wrong");
}

static struct times measure(struct contest *contest, const struct kind *kind)
{
    const struct accesses accesses = {contest->addresses, ACCESSES, kind->size};
    const uint64_t value = rng_next(&contest->rng);
    struct rounds rounds[CONTENDERS];
    choose_addresses(contest, kind);
    for (size_t round = 0; round < ROUNDS; round++) {
        for (size_t i = 0; i < CONTENDERS; i++) {
            rounds[i].of[round] =
                time_accesses(&contest->contenders[i], &accesses, kind->write, value);
        }
    }
    if (kind->write) {
        write_expected(contest, &accesses, value);
    }
    const uint64_t expected = sum_expected(contest, &accesses);
    struct times times;
    for (size_t i = 0; i < CONTENDERS; i++) {
        require_sum(&contest->contenders[i], &accesses, expected);
        times.ns[i] = median(rounds[i]);
    }
    return times;
}

static void measure_emulator(struct contest *contest, const struct emulator_peer *peer,
                             struct results *results)
{
    const struct accesses accesses = {contest->addresses, ACCESSES, sizeof(uint64_t)};
    choose_addresses(contest, &(struct kind){.size = accesses.size, .aligned = true});
    const uint64_t expected = sum_expected(contest, &accesses);
    void *emulator = peer->create(GUEST_BASE, contest->expected, contest->bytes, &accesses);
    struct rounds emulated;
    struct rounds called;
    for (size_t round = 0; round < ROUNDS; round++) {
        const uint64_t start = now_ns();
        require(peer->run(emulator) == expected, "an emulated load is wrong");
        emulated.of[round] = (double)(now_ns() - start) / ACCESSES;
        called.of[round] = time_accesses(&contest->contenders[PROCESS_CALLS], &accesses, false, 0);
    }
    peer->destroy(emulator);
    results->emulated_ns = median(emulated);
    results->called_ns = median(called);
}

/* The contenders start with the same random bytes, so every page is present. */
static struct contest *contest_create(const struct memory_peer *unicorn, uint64_t bytes)
{
    const struct memory_peer *const calls[CONTENDERS] = {
        [PROCESS_CALLS] = &process_memory, [CPU_CALLS] = &cpu_memory, [UNICORN] = unicorn};
    struct contest *contest = allocate(1, sizeof *contest);
    contest->expected = allocate(bytes, 1);
    contest->bytes = bytes;
    for (uint64_t i = 0; i < bytes; i++) {
        contest->expected[i] = (uint8_t)rng_next(&contest->rng);
    }
    for (size_t i = 0; i < CONTENDERS; i++) {
        contest->contenders[i] = (struct contender){
            calls[i], calls[i] ? calls[i]->create(GUEST_BASE, contest->expected, bytes) : NULL};
    }
    return contest;
}

static void contest_destroy(struct contest *contest)
{
    for (size_t i = 0; i < CONTENDERS; i++) {
        if (contest->contenders[i].calls) {
            contest->contenders[i].calls->destroy(contest->contenders[i].memory);
        }
    }
    free(contest->expected);
    free(contest);
}

/* How many times as fast as Unicorn the contender is. */
static double ratio(const struct times *times, enum contender_id contender)
{
    return times->ns[UNICORN] / times->ns[contender];
}

static void print_times(const struct setting *setting, const struct kind *kind,
                        const struct times *times)
{
    printf("%-17s %-9s %" PRIu32 "-byte %-5s %8.1f %8.1f", setting->name,
           kind->aligned ? "aligned" : "unaligned", kind->size, kind->write ? "write" : "read",
           times->ns[PROCESS_CALLS], times->ns[CPU_CALLS]);
    if (times->ns[UNICORN] > 0) {
        printf(" %8.1f %7.2fx %7.2fx", times->ns[UNICORN], ratio(times, PROCESS_CALLS),
               ratio(times, CPU_CALLS));
    }
    putchar('\n');
}

static void print_range(const struct results *results, enum contender_id contender)
{
    double worst = INFINITY;
    double best = 0;
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        worst = fmin(worst, ratio(&results->of_kind[i], contender));
        best = fmax(best, ratio(&results->of_kind[i], contender));
    }
    printf("    %5.2fx to %5.2fx", worst, best);
}

/* `results` has an item for each setting. */
static void print_summary(const struct results *results)
{
    printf("\nTimes as fast as Unicorn's calls, from the worst kind of access to the best\n"
           "%-17s%20s%20s\n",
           "", "process", "CPU");
    for (size_t i = 0; i < COUNT_OF(settings); i++) {
        printf("%-17s", settings[i].name);
        print_range(&results[i], PROCESS_CALLS);
        print_range(&results[i], CPU_CALLS);
        putchar('\n');
    }
    printf("\nNanoseconds to load an address from a list, and then 8 bytes from there\n"
           "%-17s%20s%20s\n",
           "", "with vmsim_read", "emulated by Unicorn");
    for (size_t i = 0; i < COUNT_OF(settings); i++) {
        if (results[i].emulated_ns > 0) {
            printf("%-17s%20.1f%20.1f %7.2fx\n", settings[i].name, results[i].called_ns,
                   results[i].emulated_ns, results[i].emulated_ns / results[i].called_ns);
        }
    }
}

static void *do_nothing(void *argument)
{
    return argument;
}

/* From then on glibc treats the program as threaded, and a process's calls take a real lock. */
static void start_a_thread(void)
{
    pthread_t thread;
    require(pthread_create(&thread, NULL, do_nothing, NULL) == 0, "cannot start a thread");
    pthread_join(thread, NULL);
}

static struct results measure_setting(const struct setting *setting,
                                      const struct memory_peer *unicorn,
                                      const struct emulator_peer *emulator)
{
    if (setting->threads) {
        start_a_thread();
    }
    struct contest *contest = contest_create(unicorn, setting->bytes);
    struct results results = {0};
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        results.of_kind[i] = measure(contest, &kinds[i]);
        print_times(setting, &kinds[i], &results.of_kind[i]);
    }
    if (emulator && !setting->threads) {
        measure_emulator(contest, emulator, &results);
    }
    contest_destroy(contest);
    return results;
}

void bench_access(char *const *arguments)
{
    (void)arguments;
    const struct memory_peer *unicorn = load_peer("unicorn", "memory_peer");
    const struct emulator_peer *emulator = unicorn ? load_peer("unicorn", "emulator_peer") : NULL;
    struct results results[COUNT_OF(settings)];
    printf("\nRandom accesses by vmsim_read and vmsim_write (process), by their vmsim_cpu_ twins "
           "(CPU),\nand by uc_mem_read and uc_mem_write: nanoseconds, then times as fast as "
           "Unicorn\n%49s %8s %8s %8s %8s\n",
           "process", "CPU", "Unicorn", "process", "CPU");
    for (size_t i = 0; i < COUNT_OF(settings); i++) {
        results[i] = measure_setting(&settings[i], unicorn, emulator);
    }
    if (unicorn) {
        print_summary(results);
    }
}
