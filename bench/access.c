/* Simulated reads that hit the TLB, misses that find their page, and first-touch faults. */
#include "bench/bench.h"
#include "sim/machine.h"

#include <stdio.h>
#include <stdlib.h>

enum { SMALL = 256 << 10, READS = 1 << 16, REPEATS = 32, LARGE = 256 << 20 };

typedef uint64_t sum_fn(void *memory, const uint64_t *addresses, uint64_t count);

struct reader {
    const char *name;
    sum_fn *sum; /* null if it is absent */
    void *memory;
    struct rounds ns;
};

static uint64_t sum_by_mmu(void *mmu, const uint64_t *addresses, uint64_t count)
{
    uint64_t total = 0;
    for (uint64_t i = 0; i < count; i++) {
        uint64_t word;
        if (mmu_read(mmu, addresses[i], &word, sizeof word) != VMSIM_OK) {
            abort();
        }
        total += word;
    }
    return total;
}

static uint64_t sum_by_call(void *process, const uint64_t *addresses, uint64_t count)
{
    uint64_t total = 0;
    for (uint64_t i = 0; i < count; i++) {
        uint64_t word;
        if (vmsim_read(process, addresses[i], &word, sizeof word) != VMSIM_OK) {
            abort();
        }
        total += word;
    }
    return total;
}

static double time_reads(const struct reader *reader, const uint64_t *addresses, uint64_t expected)
{
    const uint64_t start = now_ns();
    for (size_t repeat = 0; repeat < REPEATS; repeat++) {
        require(reader->sum(reader->memory, addresses, READS) == expected, "a read is wrong");
    }
    return (double)(now_ns() - start) / (REPEATS * READS);
}

static void race(struct reader *readers, size_t count, const uint64_t *words, uint64_t base)
{
    uint64_t *addresses = allocate(READS, sizeof *addresses);
    struct rng rng = {2};
    uint64_t expected = 0;
    for (size_t i = 0; i < READS; i++) {
        const uint64_t word = rng_below(&rng, SMALL / sizeof *words);
        addresses[i] = base + word * sizeof *words;
        expected += words[word];
    }
    for (size_t turn = 0; turn < ROUNDS * count; turn++) {
        struct reader *reader = &readers[turn % count];
        reader->ns.of[turn / count] = reader->sum ? time_reads(reader, addresses, expected) : 0;
    }
    free(addresses);
}

static void compare_reads(void)
{
    const struct memory_peer *unicorn = load_peer("unicorn", "memory_peer");
    struct simulated simulated = simulated_create(NULL);
    uint64_t *words = allocate(SMALL, 1);
    struct rng rng = {1};
    for (size_t i = 0; i < SMALL / sizeof *words; i++) {
        words[i] = rng_next(&rng);
    }
    const uint64_t base = simulated_map(&simulated, SMALL);
    must(vmsim_write(simulated.process, base, words, SMALL));
    struct reader readers[] = {
        {.name = "Unicorn's uc_mem_read",
         .sum = unicorn ? unicorn->sum : NULL,
         .memory = unicorn ? unicorn->create(base, words, SMALL) : NULL},
        {.name = "mmu_read", .sum = sum_by_mmu, .memory = &simulated.process->space->mmu},
        {.name = "vmsim_read", .sum = sum_by_call, .memory = simulated.process},
    };
    race(readers, COUNT_OF(readers), words, base);
    for (size_t i = unicorn ? 0 : 1; i < COUNT_OF(readers); i++) {
        printf("%-28s %6.1f ns", readers[i].name, median(readers[i].ns));
        printf(unicorn ? " %6.2fx\n" : "\n", median(readers[0].ns) / median(readers[i].ns));
    }
    if (unicorn) {
        unicorn->destroy(readers[0].memory);
    }
    vmsim_machine_destroy(simulated.machine);
    free(words);
}

/* Writes to each page in turn. There are far more than the TLB holds, so each access misses. */
static double time_sweep(struct mmu *mmu, uint64_t base, uint64_t faults)
{
    const uint64_t pages = LARGE / PAGE;
    const uint64_t faults_before = mmu->faults;
    const uint64_t misses_before = mmu->tlb_misses;
    const uint64_t start = now_ns();
    for (uint64_t page = 0; page < pages; page++) {
        frame_t frame;
        if (mmu_translate(mmu, base + page * PAGE, VMSIM_PROT_WRITE, &frame) != VMSIM_OK) {
            abort();
        }
    }
    const uint64_t elapsed = now_ns() - start;
    require(mmu->faults - faults_before == faults && mmu->tlb_misses - misses_before == pages,
            "the faults or misses are not the ones meant");
    return (double)elapsed / (double)pages;
}

static void compare_faults(void)
{
    struct simulated simulated = simulated_create(NULL);
    struct rounds fault;
    struct rounds miss;
    for (size_t round = 0; round < ROUNDS; round++) {
        const uint64_t base = simulated_map(&simulated, LARGE);
        fault.of[round] = time_sweep(&simulated.process->space->mmu, base, LARGE / PAGE);
        miss.of[round] = time_sweep(&simulated.process->space->mmu, base, 0);
        must(vmsim_vmar_unmap(simulated.process, simulated.root, base, LARGE));
    }
    printf("%-28s %6.1f ns\n%-28s %6.1f ns %6.2fx the miss\n", "TLB miss", median(miss),
           "first-touch fault", median(fault), median(fault) / median(miss));
    vmsim_machine_destroy(simulated.machine);
}

static void *do_nothing(void *argument)
{
    return argument;
}

void bench_access(char *const *arguments)
{
    (void)arguments;
    puts("\nRandom 8-byte reads in 256 KiB; then a write to each page of 256 MiB");
    compare_reads();
    compare_faults();
    puts("\nThe reads again, in a program that has started a thread and so needs the lock");
    pthread_t thread;
    require(pthread_create(&thread, NULL, do_nothing, NULL) == 0, "cannot start a thread");
    pthread_join(thread, NULL);
    compare_reads();
}
