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
    /* Takes the lowest range that fits. `item` is aligned and not null. */
    uint64_t (*place)(void *index, uint64_t size, void *item);
    void (*release)(void *index, uint64_t address, uint64_t size);
    void *(*find)(void *index, uint64_t address); /* may be null */
    uint64_t (*bytes)(void *index);
    void (*destroy)(void *index);
};

/* One region of guest memory. */
struct memory_peer {
    void *(*create)(uint64_t address, const void *contents, uint64_t size);
    /* The sum of the 8-byte words at these addresses. */
    uint64_t (*sum)(void *memory, const uint64_t *addresses, uint64_t count);
    void (*destroy)(void *memory);
};

PEER_EXPORT extern const struct index_peer index_peer;
PEER_EXPORT extern const struct memory_peer memory_peer;

#endif
