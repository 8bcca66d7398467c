/* What all the objects and address spaces of one machine share. Two machines share nothing. */
#ifndef VMCORE_CORE_H
#define VMCORE_CORE_H

#include "vmcore/arch.h"
#include "vmcore/frames.h"
#include "vmcore/rng.h"

enum { DIAGNOSTIC_SIZE = 320 };

struct core {
    const struct arch *arch;
    struct frames frames;
    struct rng rng; /* seeds each new address space */
    uint64_t objects_created;
    uint64_t objects_alive;
    char diagnostic[DIAGNOSTIC_SIZE]; /* the details of the latest VMSIM_POLICY_FAULT */
    struct pool pool;
};

/* The core must stay where it is until it is destroyed. */
vmsim_status_t core_init(struct core *core, const struct arch *arch, uint64_t memory_bytes,
                         uint64_t seed);
void core_destroy(struct core *core);

static inline uint64_t core_page_size(const struct core *core)
{
    return arch_page_size(core->arch);
}

#endif
