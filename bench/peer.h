/* What a benchmark asks of each contender. A peer is a shared object that defines one of these. */
#ifndef BENCH_PEER_H
#define BENCH_PEER_H

#include <stdint.h>

#define PEER_EXPORT __attribute__((visibility("default")))

#define SPACE_LOW UINT64_C(0x10000)
#define SPACE_HIGH UINT64_C(0x7ffffffff000)

/* Ranges between SPACE_LOW and SPACE_HIGH. A contender aborts if it runs out of anything. */
struct index_peer {
    void *(*create)(void);
    /* Stores `item`, an aligned pointer, at the lowest range that fits. Returns its start. */
    uint64_t (*place)(void *index, uint64_t size, void *item);
    void (*release)(void *index, uint64_t address, uint64_t size);
    void *(*find)(void *index, uint64_t address); /* the item; null if there is no such call */
    uint64_t (*bytes)(void *index);               /* of host memory in use */
    void (*destroy)(void *index);
};

/* Accesses of `size` bytes, at most 8, to each of the addresses in turn. */
struct accesses {
    const uint64_t *addresses;
    uint64_t count;
    uint32_t size;
};

/* One region of guest memory. A contender makes one call of its own API for each access. */
struct memory_peer {
    void *(*create)(uint64_t address, const void *contents, uint64_t size);
    /* Reads each value into the first bytes of a zeroed word, and adds the words up. */
    uint64_t (*sum)(void *memory, const struct accesses *accesses);
    /* Writes the first bytes of `value` to the first address, of `value + 1` to the next... */
    void (*write)(void *memory, const struct accesses *accesses, uint64_t value);
    void (*destroy)(void *memory);
};

/* An emulated CPU, whose code adds up the 8-byte words at a list of addresses in guest memory. */
struct emulator_peer {
    void *(*create)(uint64_t address, const void *contents, uint64_t size,
                    const struct accesses *accesses);
    uint64_t (*run)(void *emulator);
    void (*destroy)(void *emulator);
};

PEER_EXPORT extern const struct index_peer index_peer;
PEER_EXPORT extern const struct memory_peer memory_peer;
PEER_EXPORT extern const struct emulator_peer emulator_peer;

#endif
