/* Unicorn's guest memory, read and written through its API, and read by emulated code. */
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

#define CODE_BASE UINT64_C(0x40000000)
#define LIST_BASE UINT64_C(0x50000000)

enum { GUEST_PAGE = 4096 };

/* RDI holds the end of the list. */
static const uint8_t summing_loop[] = {
    0x31, 0xc0,                   /*       xor eax, eax       */
    0xbe, 0x00, 0x00, 0x00, 0x50, /*       mov esi, LIST_BASE */
    0x48, 0x8b, 0x1e,             /* next: mov rbx, [rsi]     */
    0x48, 0x03, 0x03,             /*       add rax, [rbx]     */
    0x48, 0x83, 0xc6, 0x08,       /*       add rsi, 8         */
    0x48, 0x39, 0xfe,             /*       cmp rsi, rdi       */
    0x75, 0xf1,                   /*       jne next           */
};

static void load_region(uc_engine *engine, uint64_t address, const void *contents, uint64_t size,
                        uint32_t prot)
{
    const uint64_t pages = (size + GUEST_PAGE - 1) / GUEST_PAGE;
    if (uc_mem_map(engine, address, pages * GUEST_PAGE, prot) != UC_ERR_OK ||
        uc_mem_write(engine, address, contents, size) != UC_ERR_OK) {
        abort();
    }
}

static void *create_emulator(uint64_t address, const void *contents, uint64_t size,
                             const struct accesses *accesses)
{
    uc_engine *engine = create(address, contents, size);
    const uint64_t list_size = accesses->count * sizeof *accesses->addresses;
    const uint64_t list_end = LIST_BASE + list_size;
    load_region(engine, CODE_BASE, summing_loop, sizeof summing_loop, UC_PROT_ALL);
    load_region(engine, LIST_BASE, accesses->addresses, list_size, UC_PROT_READ | UC_PROT_WRITE);
    if (uc_reg_write(engine, UC_X86_REG_RDI, &list_end) != UC_ERR_OK) {
        abort();
    }
    return engine;
}

static uint64_t run(void *engine)
{
    uint64_t total = 0;
    if (uc_emu_start(engine, CODE_BASE, CODE_BASE + sizeof summing_loop, 0, 0) != UC_ERR_OK ||
        uc_reg_read(engine, UC_X86_REG_RAX, &total) != UC_ERR_OK) {
        abort();
    }
    return total;
}

const struct emulator_peer emulator_peer = {create_emulator, run, destroy};
