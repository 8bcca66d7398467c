#include "vmcore/soft_tlb.h"

#include "base/arith.h"
#include "base/host_threads.h"

#include <sched.h>

/* This many take 16 MiB, and cover 4 GiB. */
enum { MOST_SLOTS = 1 << 20 };

void soft_tlb_init(struct soft_tlb *tlb, struct link *group)
{
    *tlb = (struct soft_tlb){.slots = tlb->first_slots, .last_slot = SOFT_TLB_FIRST_SLOTS - 1};
    list_append(group, &tlb->link);
}

static void free_slots(struct soft_tlb *tlb, struct pool *pool)
{
    if (tlb->slots != tlb->first_slots) {
        pool_free(pool, tlb->slots, (tlb->last_slot + 1) * sizeof *tlb->slots);
    }
}

void soft_tlb_destroy(struct soft_tlb *tlb, struct pool *pool)
{
    free_slots(tlb, pool);
    list_remove(&tlb->link);
}

void soft_tlb_grow(struct soft_tlb *tlb, struct pool *pool, uint64_t limit)
{
    const uint64_t count = tlb->last_slot + 1;
    if (tlb->displaced < count / 4 || count >= min_u64(limit, MOST_SLOTS)) {
        return;
    }
    tlb->displaced = 0;
    struct soft_tlb_entry *slots = pool_alloc(pool, 2 * count * sizeof *slots);
    if (slots) {
        free_slots(tlb, pool);
        tlb->slots = slots;
        tlb->last_slot = 2 * count - 1;
    }
}

static bool covers(const struct soft_tlb_entry *entry, uint64_t address)
{
    return entry->tag != 0 && granule_of(entry->tag) == granule_of(address);
}

/* A granule is never in both its slots. */
static struct soft_tlb_entry *entry_for(const struct soft_tlb *tlb, uint64_t address)
{
    struct soft_tlb_entry *entry = soft_tlb_home(tlb, address);
    entry = covers(entry, address) ? entry : soft_tlb_second(tlb, address);
    return covers(entry, address) ? entry : NULL;
}

void soft_tlb_fill(struct soft_tlb *tlb, struct soft_tlb_entry entry)
{
    struct soft_tlb_entry *slot = entry_for(tlb, entry.tag);
    if (!slot) {
        slot = soft_tlb_home(tlb, entry.tag);
        if (slot->tag != 0) {
            *soft_tlb_second(tlb, slot->tag) = *slot;
            tlb->displaced++;
        }
    }
    *slot = entry;
}

static struct soft_tlb *member(struct link *link)
{
    return CONTAINER_OF(link, struct soft_tlb, link);
}

/*
 * The fence is a system call, so one stops the whole group. A TLB that was stopped already is not
 * waited for: in the child of a host fork, its thread will never leave.
 */
void soft_tlbs_stop(struct link *group)
{
    bool was_running = false;
    for (struct link *link = group->next; link != group; link = link->next) {
        struct soft_tlb *tlb = member(link);
        tlb->stopping = atomic_exchange(&tlb->running, false);
        was_running |= tlb->stopping;
    }
    if (!was_running) {
        return;
    }
    host_fence_threads();
    for (struct link *link = group->next; link != group; link = link->next) {
        const struct soft_tlb *tlb = member(link);
        while (tlb->stopping && atomic_load(&tlb->entered)) {
            sched_yield();
        }
    }
}

void soft_tlbs_shoot_down(struct link *group, vmsim_range_t range)
{
    for (struct link *link = group->next; link != group; link = link->next) {
        const struct soft_tlb *tlb = member(link);
        for (uint64_t address = range.start; address < range.end; address += GRANULE_SIZE) {
            struct soft_tlb_entry *entry = entry_for(tlb, address);
            if (!entry) {
                continue;
            }
            if (atomic_load(&tlb->running)) {
                soft_tlbs_stop(group);
            }
            *entry = (struct soft_tlb_entry){0};
        }
    }
}
