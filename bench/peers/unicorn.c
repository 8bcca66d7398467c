/* Unicorn's guest memory, read through its API. */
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

static uint64_t sum(void *engine, const uint64_t *addresses, uint64_t count)
{
    uint64_t total = 0;
    for (uint64_t i = 0; i < count; i++) {
        uint64_t word;
        if (uc_mem_read(engine, addresses[i], &word, sizeof word) != UC_ERR_OK) {
            abort();
        }
        total += word;
    }
    return total;
}

static void destroy(void *engine)
{
    uc_close(engine);
}

const struct memory_peer memory_peer = {create, sum, destroy};
