/* lanes_insert and lanes_delete for instruction sets that cannot shift across a vector cheaply. */
#ifndef BASE_RANGE_LANES_MEMMOVE_H
#define BASE_RANGE_LANES_MEMMOVE_H

#include <stdint.h>
#include <string.h>

static inline void lanes_insert(void *words, uint32_t slot, uint32_t count, uint64_t word)
{
    char *at = (char *)words + slot * sizeof word;
    memmove(at + sizeof word, at, (count - slot) * sizeof word);
    memcpy(at, &word, sizeof word);
}

static inline void lanes_delete(void *words, uint32_t slot, uint32_t count, uint64_t filler)
{
    char *at = (char *)words + slot * sizeof filler;
    const size_t moved = (count - slot - 1) * sizeof filler;
    memmove(at, at + sizeof filler, moved);
    memcpy(at + moved, &filler, sizeof filler);
}

#endif
