#include "lab/linux/limits.h"

bool map_count_allows(const struct linux_options *kernel, uint64_t mappings, enum mapping_step step)
{
    return kernel->max_map_count == 0 || (int64_t)mappings + step < (int64_t)kernel->max_map_count;
}

/* mmap tests the count before it adds to it, so a process can get one mapping past the limit. */
uint64_t mappings_left(const struct linux_options *kernel, uint64_t mappings)
{
    const uint64_t most = kernel->max_map_count + 1;
    return kernel->max_map_count == 0 ? UINT64_MAX : most - min_u64(mappings, most);
}

/* A limit that a process is started under is a hard one, so its program can only lower it. */
static uint64_t address_limit(const struct linux_options *kernel, uint64_t recorded_limit)
{
    if (kernel->address_limit == UINT64_MAX) {
        return UINT64_MAX;
    }
    return min_u64(kernel->address_limit != 0 ? kernel->address_limit : UINT64_MAX,
                   recorded_limit != 0 ? recorded_limit : UINT64_MAX);
}

uint64_t address_bytes_left(const struct linux_options *kernel, uint64_t recorded_limit,
                            uint64_t mapped_bytes)
{
    const uint64_t limit = address_limit(kernel, recorded_limit);
    return limit - min_u64(mapped_bytes, limit);
}

/* Null if the address is beyond them all. */
static const struct arch *smallest_that_reaches(uint64_t address)
{
    const struct arch *smallest = NULL;
    for (size_t i = 0; arch_at(i); i++) {
        const struct arch *arch = arch_at(i);
        if (arch->user_end >= address && (!smallest || arch->user_end < smallest->user_end)) {
            smallest = arch;
        }
    }
    return smallest;
}

const struct arch *likely_architecture(const struct arch *chosen, uint64_t highest_address)
{
    const struct arch *smallest = smallest_that_reaches(highest_address);
    if (!smallest) {
        return chosen;
    }
    /* Linux maps from near the top. In 32 bits it may start halfway up, and qemu lower still. */
    const uint64_t eighths = highest_address <= 4 * GIB ? 1 : 6;
    const bool near_its_top = highest_address > smallest->user_end / 8 * eighths;
    const bool much_narrower = near_its_top && smallest->user_end < chosen->user_end / 4;
    return highest_address > chosen->user_end || much_narrower ? smallest : chosen;
}
