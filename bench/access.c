/*
 * Random reads and writes through the public calls, beside Unicorn's.
 *
 * Only aligned 8-byte reads have a fast path in vmsim, so no one kind of access stands for the
 * rest. Every kind is timed in every setting, and the worst ratio is shown beside the best. A plain
 * array takes the same accesses, untimed, and the contenders must agree with it.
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

/* The rows of the summary. */
enum group { WORD_READS, ALIGNED_READS, UNALIGNED_READS, WRITES, GROUPS };

static const char *const group_names[GROUPS] = {
    [WORD_READS] = "aligned 8-byte reads",
    [ALIGNED_READS] = "other aligned reads",
    [UNALIGNED_READS] = "unaligned reads",
    [WRITES] = "writes",
};

static const struct kind {
    enum group group;
    uint32_t size;
    bool aligned;
} kinds[] = {
    {ALIGNED_READS, 1, true},    {ALIGNED_READS, 2, true},    {ALIGNED_READS, 4, true},
    {WORD_READS, 8, true},       {UNALIGNED_READS, 2, false}, {UNALIGNED_READS, 4, false},
    {UNALIGNED_READS, 8, false}, {WRITES, 1, true},           {WRITES, 2, true},
    {WRITES, 4, true},           {WRITES, 8, true},           {WRITES, 2, false},
    {WRITES, 4, false},          {WRITES, 8, false},
};

/*
 * vmsim's TLB covers 1 MiB, so the small size always hits it and the large one seldom does. The
 * settings with threads come last, because starting a thread cannot be undone.
 */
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
    struct contender unicorn;
    struct contender vmsim;
    uint8_t *expected; /* what each contender's memory must hold */
    uint64_t bytes;
    struct rng rng;
    uint64_t addresses[ACCESSES];
};

struct result {
    const struct setting *setting;
    const struct kind *kind;
    double unicorn_ns;
    double vmsim_ns;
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

static struct result measure(struct contest *contest, const struct setting *setting,
                             const struct kind *kind)
{
    const struct accesses accesses = {contest->addresses, ACCESSES, kind->size};
    const bool write = kind->group == WRITES;
    const uint64_t value = rng_next(&contest->rng);
    struct rounds unicorn;
    struct rounds vmsim;
    choose_addresses(contest, kind);
    for (size_t round = 0; round < ROUNDS; round++) {
        unicorn.of[round] = time_accesses(&contest->unicorn, &accesses, write, value);
        vmsim.of[round] = time_accesses(&contest->vmsim, &accesses, write, value);
    }
    if (write) {
        write_expected(contest, &accesses, value);
    }
    const uint64_t expected = sum_expected(contest, &accesses);
    require_sum(&contest->unicorn, &accesses, expected);
    require_sum(&contest->vmsim, &accesses, expected);
    return (struct result){setting, kind, median(unicorn), median(vmsim)};
}

/* Both contenders start with the same random bytes, so every page is present. */
static struct contest *contest_create(const struct memory_peer *unicorn, uint64_t bytes)
{
    struct contest *contest = allocate(1, sizeof *contest);
    contest->expected = allocate(bytes, 1);
    contest->bytes = bytes;
    for (uint64_t i = 0; i < bytes; i++) {
        contest->expected[i] = (uint8_t)rng_next(&contest->rng);
    }
    if (unicorn) {
        contest->unicorn =
            (struct contender){unicorn, unicorn->create(GUEST_BASE, contest->expected, bytes)};
    }
    contest->vmsim = (struct contender){&public_memory,
                                        public_memory.create(GUEST_BASE, contest->expected, bytes)};
    return contest;
}

static void contest_destroy(struct contest *contest)
{
    if (contest->unicorn.calls) {
        contest->unicorn.calls->destroy(contest->unicorn.memory);
    }
    contest->vmsim.calls->destroy(contest->vmsim.memory);
    free(contest->expected);
    free(contest);
}

/* How many times as fast as Unicorn vmsim is. */
static double ratio(const struct result *result)
{
    return result->unicorn_ns / result->vmsim_ns;
}

static void print_result(const char *label, const struct result *result)
{
    const struct kind *kind = result->kind;
    printf("%-6s%-17s %-9s %" PRIu32 "-byte %-5s %9.1f", label, result->setting->name,
           kind->aligned ? "aligned" : "unaligned", kind->size,
           kind->group == WRITES ? "write" : "read", result->vmsim_ns);
    if (result->unicorn_ns > 0) {
        printf(" %11.1f %6.2fx", result->unicorn_ns, ratio(result));
    }
    putchar('\n');
}

/* Prints the group's worst and best ratio, from one setting's result for each kind. */
static void print_group_range(const struct result *results, enum group group)
{
    double worst = INFINITY;
    double best = 0;
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        if (kinds[i].group == group) {
            worst = fmin(worst, ratio(&results[i]));
            best = fmax(best, ratio(&results[i]));
        }
    }
    if (worst < best) {
        printf("    %5.2f to %5.2f", worst, best);
    } else {
        printf("%18.2f", best);
    }
}

/* `results` has a row for each setting, with one result for each kind. */
static void print_ranges(const struct result *results)
{
    printf("\n%-24s", "Times as fast as Unicorn");
    for (size_t i = 0; i < COUNT_OF(settings); i++) {
        printf("%18s", settings[i].name);
    }
    for (enum group group = 0; group < GROUPS; group++) {
        printf("\n%-24s", group_names[group]);
        for (size_t i = 0; i < COUNT_OF(settings); i++) {
            print_group_range(&results[i * COUNT_OF(kinds)], group);
        }
    }
    puts("\n");
}

static void print_extremes(const struct result *results)
{
    const struct result *worst = results;
    const struct result *best = results;
    for (size_t i = 1; i < COUNT_OF(settings) * COUNT_OF(kinds); i++) {
        worst = ratio(&results[i]) < ratio(worst) ? &results[i] : worst;
        best = ratio(&results[i]) > ratio(best) ? &results[i] : best;
    }
    print_result("worst", worst);
    print_result("best", best);
}

static void *do_nothing(void *argument)
{
    return argument;
}

/* From then on glibc treats the program as threaded, and every vmsim call takes a real lock. */
static void start_a_thread(void)
{
    pthread_t thread;
    require(pthread_create(&thread, NULL, do_nothing, NULL) == 0, "cannot start a thread");
    pthread_join(thread, NULL);
}

static void measure_setting(const struct memory_peer *unicorn, const struct setting *setting,
                            struct result *results)
{
    if (setting->threads) {
        start_a_thread();
    }
    struct contest *contest = contest_create(unicorn, setting->bytes);
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        results[i] = measure(contest, setting, &kinds[i]);
        print_result("", &results[i]);
    }
    contest_destroy(contest);
}

void bench_access(char *const *arguments)
{
    (void)arguments;
    const struct memory_peer *unicorn = load_peer("unicorn", "memory_peer");
    struct result results[COUNT_OF(settings) * COUNT_OF(kinds)];
    printf("\n%-46s %9s %11s %7s\n", "Random accesses", "vmsim ns", "Unicorn ns", "ratio");
    for (size_t i = 0; i < COUNT_OF(settings); i++) {
        measure_setting(unicorn, &settings[i], &results[i * COUNT_OF(kinds)]);
    }
    if (unicorn) {
        print_ranges(results);
        print_extremes(results);
    }
}
