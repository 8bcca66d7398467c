/* Architectures as data: the shape of the page tables and the extent of user space. */
#ifndef VMCORE_ARCH_H
#define VMCORE_ARCH_H

#include "base/arith.h"

enum { ARCH_MAX_PAGE_SIZE = 65536 };

struct arch {
    const char *name;
    uint32_t address_bits; /* translated by the tables */
    uint32_t page_shift;
    uint32_t level_bits; /* translated by each table. The root takes what is left over */
    uint32_t levels;
    uint64_t user_end; /* as Linux sets it */
};

/* From index 0, which is the default. Null past the last. */
const struct arch *arch_at(size_t index);
const struct arch *arch_find(const char *name);

static inline uint64_t arch_page_size(const struct arch *arch)
{
    return bit_u64(arch->page_shift);
}

/* log2 of the bytes that one entry covers. Level 0 holds the entries for pages. */
static inline uint32_t arch_entry_shift(const struct arch *arch, uint32_t level)
{
    return arch->page_shift + level * arch->level_bits;
}

/* The bytes under one of the lowest tables, which is also the size of a huge page. */
static inline uint64_t arch_table_span(const struct arch *arch)
{
    return bit_u64(arch_entry_shift(arch, 1));
}

/* Starts at the usual vm.mmap_min_addr, so that a null pointer never maps. */
static inline vmsim_range_t arch_user_range(const struct arch *arch)
{
    return (vmsim_range_t){64 * KIB, arch->user_end};
}

#endif
