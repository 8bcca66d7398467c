/* Unicorn's guest memory, read and written through its API. */
#include "bench/peer.h"

#include <stdlib.h>
#include <unicorn/unicorn.h>

static void *create(uint64_t address, const void *contents, uint64_t size)
{
    uc_engine *engine;
    if (uc_open(UC_ARCH_X86, UC_MODE_64, &engine) != UC_ERR_OK ||
        uc_mem_map(engine, address, size, UC_PROT_READ | UC_PROT_WRITE) != UC_ERR_OK ||
        uc_mem_write(engine, address, contents, size) != UC_ERR_OK) {
        abort();
    }
    return engine;
}

static uint64_t sum(void *engine, const struct accesses *accesses)
{
    uint64_t total = 0;
    for (uint64_t i = 0; i < accesses->count; i++) {
        uint64_t value = 0;
        if (uc_mem_read(engine, accesses->addresses[i], &value, accesses->size) != UC_ERR_OK) {
            abort();
        }
        total += value;
    }
    return total;
}

static void write_each(void *engine, const struct accesses *accesses, uint64_t value)
{
    for (uint64_t i = 0; i < accesses->count; i++, value++) {
        if (uc_mem_write(engine, accesses->addresses[i], &value, accesses->size) != UC_ERR_OK) {
            abort();
        }
    }
}

static void destroy(void *engine)
{
    uc_close(engine);
}

const struct memory_peer memory_peer = {create, sum, write_each, destroy};
