/* The host kernel's own calls and faults. They depend heavily on what a system call costs there. */
#include "bench/bench.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

enum { LIVE = 1000, STEPS = 20000, PAGES = 8192 };

static vmsim_machine_t *window_machine;

static void *host_map(size_t size, int prot)
{
    void *memory = mmap(NULL, size, prot, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    require(memory != MAP_FAILED, "mmap failed");
    return memory;
}

/* Times munmap and mmap. The protections vary, so that the kernel merges few neighbours. */
static void time_calls(void)
{
    struct {
        void *start;
        size_t size;
    } blocks[LIVE] = {0};
    struct rng rng = {1};
    struct rounds pair;
    for (size_t round = 0; round < ROUNDS; round++) {
        const uint64_t start = now_ns();
        for (uint32_t step = 0; step < STEPS; step++) {
            const size_t i = rng_below(&rng, LIVE);
            require(!blocks[i].start || munmap(blocks[i].start, blocks[i].size) == 0,
                    "munmap failed");
            blocks[i].size = random_size(&rng);
            blocks[i].start = host_map(blocks[i].size, (int)(step % 8));
        }
        pair.of[round] = (double)(now_ns() - start) / STEPS;
    }
    for (size_t i = 0; i < LIVE; i++) {
        munmap(blocks[i].start, blocks[i].size);
    }
    printf("%-36s %8.0f ns\n", "munmap and mmap, 1,000 mappings", median(pair));
}

static void serve_fault(int number, siginfo_t *info, void *context)
{
    (void)number, (void)context;
    if (vmsim_window_fault(window_machine, (uintptr_t)info->si_addr, VMSIM_PROT_WRITE) !=
        VMSIM_OK) {
        abort();
    }
}

static double time_touches(volatile uint8_t *memory)
{
    const uint64_t start = now_ns();
    for (size_t page = 0; page < PAGES; page++) {
        memory[page * PAGE] = 1;
    }
    return (double)(now_ns() - start) / PAGES;
}

static void time_faults(void)
{
    const size_t size = PAGES * PAGE;
    struct simulated simulated = {0};
    must(vmsim_machine_create(&(vmsim_machine_options_t){.flags = VMSIM_MACHINE_HOST_WINDOW},
                              &window_machine));
    must(vmsim_process_create(window_machine,
                              &(vmsim_process_options_t){.flags = VMSIM_PROCESS_IN_WINDOW},
                              &simulated.process, &simulated.root));
    must(vmsim_window_bind(simulated.process));
    sigaction(SIGSEGV, &(struct sigaction){.sa_sigaction = serve_fault, .sa_flags = SA_SIGINFO},
              NULL);
    struct rounds host;
    struct rounds window;
    for (size_t round = 0; round < ROUNDS; round++) {
        void *memory = host_map(size, PROT_READ | PROT_WRITE);
        madvise(memory, size, MADV_NOHUGEPAGE);
        host.of[round] = time_touches(memory);
        munmap(memory, size);
        const uint64_t base = simulated_map(&simulated, size);
        window.of[round] = time_touches((uint8_t *)(uintptr_t)base);
        must(vmsim_vmar_unmap(simulated.process, simulated.root, base, size));
    }
    signal(SIGSEGV, SIG_DFL);
    vmsim_machine_destroy(window_machine);
    printf("%-36s %8.0f ns\n%-36s %8.0f ns %6.2fx\n", "first touch of the host's memory",
           median(host), "first touch through a real pointer", median(window),
           median(window) / median(host));
}

void bench_host(char *const *arguments)
{
    (void)arguments;
    puts("\nThe host kernel");
    time_calls();
    time_faults();
}
