/* vmsim's two sets of calls for reads and writes, as contenders. */
#include "bench/bench.h"

#include <stdlib.h>

struct memory {
    struct simulated simulated;
    vmsim_cpu_t *cpu;
};

/* First fit puts the one mapping at SPACE_LOW, so no other address can be asked for. */
static void *create(uint64_t address, const void *contents, uint64_t size)
{
    struct memory *memory = allocate(1, sizeof *memory);
    memory->simulated = simulated_create(NULL);
    require(simulated_map(&memory->simulated, size) == address, "the memory is at another address");
    must(vmsim_write(memory->simulated.process, address, contents, size));
    must(vmsim_cpu_create(memory->simulated.process, &memory->cpu));
    return memory;
}

static void destroy(void *context)
{
    struct memory *memory = context;
    vmsim_machine_destroy(memory->simulated.machine);
    free(memory);
}

static void check(vmsim_status_t status)
{
    if (status != VMSIM_OK) {
        abort();
    }
}

static uint64_t sum_in_process(void *context, const struct accesses *accesses)
{
    const struct memory *memory = context;
    uint64_t total = 0;
    for (uint64_t i = 0; i < accesses->count; i++) {
        uint64_t value = 0;
        check(
            vmsim_read(memory->simulated.process, accesses->addresses[i], &value, accesses->size));
        total += value;
    }
    return total;
}

static void write_in_process(void *context, const struct accesses *accesses, uint64_t value)
{
    const struct memory *memory = context;
    for (uint64_t i = 0; i < accesses->count; i++, value++) {
        check(
            vmsim_write(memory->simulated.process, accesses->addresses[i], &value, accesses->size));
    }
}

static uint64_t sum_on_cpu(void *context, const struct accesses *accesses)
{
    const struct memory *memory = context;
    uint64_t total = 0;
    for (uint64_t i = 0; i < accesses->count; i++) {
        uint64_t value = 0;
        check(vmsim_cpu_read(memory->cpu, accesses->addresses[i], &value, accesses->size));
        total += value;
    }
    return total;
}

static void write_on_cpu(void *context, const struct accesses *accesses, uint64_t value)
{
    const struct memory *memory = context;
    for (uint64_t i = 0; i < accesses->count; i++, value++) {
        check(vmsim_cpu_write(memory->cpu, accesses->addresses[i], &value, accesses->size));
    }
}

const struct memory_peer process_memory = {create, sum_in_process, write_in_process, destroy};
const struct memory_peer cpu_memory = {create, sum_on_cpu, write_on_cpu, destroy};
