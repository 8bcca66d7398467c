/* Linux's tests of RLIMIT_AS and vm.max_map_count, and a guess at a recording's architecture. */
#ifndef LAB_LINUX_LIMITS_H
#define LAB_LINUX_LIMITS_H

#include "lab/linux/options.h"
#include "vmcore/arch.h"

enum { USUAL_MAX_MAP_COUNT = 65530 };

/* What a call is about to do. The value is how far below vm.max_map_count that is first refused. */
enum mapping_step {
    STEP_MAP = -1,    /* mmap, shmat and brk, even if the new pages would merge */
    STEP_MOVE = 3,    /* a mremap that has to move */
    STEP_MOVE_TO = 5, /* MREMAP_FIXED and MREMAP_DONTUNMAP */
};

/* Whether a space that has `mappings` may take the step. */
bool map_count_allows(const struct linux_options *kernel, uint64_t mappings,
                      enum mapping_step step);

/* How many more mmaps may succeed if each adds a mapping. UINT64_MAX with no limit. */
uint64_t mappings_left(const struct linux_options *kernel, uint64_t mappings);

/*
 * How many more bytes RLIMIT_AS lets a space map. `recorded_limit` is the program's own, or 0.
 * With no limit it is more than any call can ask for.
 */
uint64_t address_bytes_left(const struct linux_options *kernel, uint64_t recorded_limit,
                            uint64_t mapped_bytes);

/*
 * The architecture of a recording whose mappings reach `highest_address`. That is `chosen`, unless
 * the addresses show a much wider or narrower space.
 */
const struct arch *likely_architecture(const struct arch *chosen, uint64_t highest_address);

#endif
