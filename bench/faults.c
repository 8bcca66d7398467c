/* What the simulated MMU takes for a first-touch fault, and for a TLB miss on a present page. */
#include "bench/bench.h"
#include "sim/machine.h"

#include <stdio.h>
#include <stdlib.h>

enum { BYTES = 256 << 20 };

/*
 * Translates a write to each page in turn, and returns the nanoseconds for each. There are far more
 * pages than the TLB holds, so all of them must miss. Exactly `faults` of them must fault.
 */
static double time_pass(struct mmu *mmu, uint64_t base, uint64_t faults)
{
    const uint64_t pages = BYTES / PAGE;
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

void bench_faults(char *const *arguments)
{
    (void)arguments;
    puts("\nA simulated write to each page of 256 MiB");
    struct simulated simulated = simulated_create(NULL);
    struct rounds fault;
    struct rounds miss;
    for (size_t round = 0; round < ROUNDS; round++) {
        const uint64_t base = simulated_map(&simulated, BYTES);
        fault.of[round] = time_pass(&simulated.process->space->mmu, base, BYTES / PAGE);
        miss.of[round] = time_pass(&simulated.process->space->mmu, base, 0);
        must(vmsim_vmar_unmap(simulated.process, simulated.root, base, BYTES));
    }
    printf("%-28s %6.1f ns\n%-28s %6.1f ns %6.2fx the miss\n", "TLB miss", median(miss),
           "first-touch fault", median(fault), median(fault) / median(miss));
    vmsim_machine_destroy(simulated.machine);
}
