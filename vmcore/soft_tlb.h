/*
 * A soft TLB leads from a simulated address straight to the host's bytes, so that an access which
 * hits it needs neither the page tables nor the frame's records. It is there for speed, and models
 * no real CPU. It holds only accesses that would change no page-table entry.
 *
 * Entries cover granules of 4 KiB, whatever the page size. A granule has a home slot, and a second
 * one to which it moves when another takes its home. The table doubles while entries displace each
 * other, up to a size in proportion to the pages that are mapped.
 *
 * Every call here needs the machine's lock, except that one thread may look up and use an entry
 * between soft_tlb_enter and soft_tlb_leave while the TLB is *running*. A shoot-down stops the TLB
 * first and waits for that thread to leave, much as a kernel waits for another CPU. The thread's
 * next access then takes the lock, and starts the TLB again.
 */
#ifndef VMCORE_SOFT_TLB_H
#define VMCORE_SOFT_TLB_H

#include "base/list.h"
#include "base/pool.h"

#include <stdatomic.h>

enum { GRANULE_SIZE = 4096, SOFT_TLB_FIRST_SLOTS = 32 };

/* All zeros is an empty slot. */
struct soft_tlb_entry {
    uint64_t tag; /* the granule's address, plus the VMSIM_PROT_ bits that it allows */
    uint8_t *bytes;
};

struct soft_tlb {
    struct soft_tlb_entry *slots;
    uint64_t last_slot; /* their number is a power of two */
    atomic_bool running;
    atomic_bool entered;
    bool stopping;      /* scratch for soft_tlbs_stop */
    uint64_t displaced; /* entries, since the table last grew */
    struct link link;   /* in its group: the soft TLBs of one address space */
    struct soft_tlb_entry first_slots[SOFT_TLB_FIRST_SLOTS];
};

/* A new TLB is empty and stopped. It must stay where it is until it is destroyed. */
void soft_tlb_init(struct soft_tlb *tlb, struct link *group);
void soft_tlb_destroy(struct soft_tlb *tlb, struct pool *pool);

/* Doubles the table if it is crowded and has under `limit` slots. Without memory, it stays. */
void soft_tlb_grow(struct soft_tlb *tlb, struct pool *pool, uint64_t limit);
void soft_tlb_fill(struct soft_tlb *tlb, struct soft_tlb_entry entry);

/* Once these return, no thread is using the range's entries, or any entry, without the lock. */
void soft_tlbs_shoot_down(struct link *group, vmsim_range_t range);
void soft_tlbs_stop(struct link *group);

/* Only the TLB's own thread may call this, and only if host_prepare_to_fence_threads worked. */
static inline void soft_tlb_start(struct soft_tlb *tlb)
{
    atomic_store_explicit(&tlb->running, true, memory_order_relaxed);
}

/*
 * Returns whether the TLB may be used. Call soft_tlb_leave in either case, and do nothing between
 * the two that could wait for the lock. The store and the load here are kept in order by the fence
 * that soft_tlbs_stop makes this thread run.
 */
static inline bool soft_tlb_enter(struct soft_tlb *tlb)
{
    atomic_store_explicit(&tlb->entered, true, memory_order_relaxed);
    atomic_signal_fence(memory_order_seq_cst);
    return atomic_load_explicit(&tlb->running, memory_order_acquire);
}

static inline void soft_tlb_leave(struct soft_tlb *tlb)
{
    atomic_store_explicit(&tlb->entered, false, memory_order_release);
}

static inline uint64_t granule_of(uint64_t address)
{
    return address - address % GRANULE_SIZE;
}

static inline struct soft_tlb_entry *soft_tlb_home(const struct soft_tlb *tlb, uint64_t address)
{
    return &tlb->slots[(address / GRANULE_SIZE) & tlb->last_slot];
}

/* Aligned blocks, such as an allocator's arenas, share their homes. A hash sets them apart. */
static inline struct soft_tlb_entry *soft_tlb_second(const struct soft_tlb *tlb, uint64_t address)
{
    const uint64_t hash = address / GRANULE_SIZE * UINT64_C(0x9e3779b97f4a7c15);
    return &tlb->slots[(hash >> 40) & tlb->last_slot];
}

static inline bool soft_tlb_allows(const struct soft_tlb_entry *entry, uint64_t address,
                                   size_t size, vmsim_prot_t access)
{
    return (entry->tag & access) && address - granule_of(entry->tag) <= GRANULE_SIZE - size;
}

/* The entry that allows one kind of access to all these bytes, at most a granule; or null. */
static inline const struct soft_tlb_entry *
soft_tlb_find(const struct soft_tlb *tlb, uint64_t address, size_t size, vmsim_prot_t access)
{
    const struct soft_tlb_entry *entry = soft_tlb_home(tlb, address);
    if (__builtin_expect(soft_tlb_allows(entry, address, size, access), true)) {
        return entry;
    }
    entry = soft_tlb_second(tlb, address);
    return soft_tlb_allows(entry, address, size, access) ? entry : NULL;
}

#endif
