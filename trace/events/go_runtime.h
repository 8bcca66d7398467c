/*
 * Recognises two things that Go's runtime does by address. It cuts a range down to whole huge pages
 * before it asks for those. And its collector looks each pointer up in an index that has an entry
 * for every 64 MiB of addresses, so the pages that it reads there depend on where blocks lie.
 */
#ifndef TRACE_EVENTS_GO_RUNTIME_H
#define TRACE_EVENTS_GO_RUNTIME_H

#include "trace/events/call.h"

#define GO_FIRST_ARENA UINT64_C(0xc000000000)
#define GO_INDEX_BYTES (32 * MIB)

/* What is known of one address space. It starts as all zeros. */
struct go_runtime {
    bool is_present; /* the space has asked for the address at which Go starts its heap */
    uint64_t index;  /* the recorded address of the index, or 0 */
};

static inline void go_follow_mmap(struct go_runtime *go, const struct call *mmap)
{
    go->is_present |= mmap->address == GO_FIRST_ARENA;
    if (go->is_present && go->index == 0 && mmap->length == GO_INDEX_BYTES && mmap->address == 0) {
        go->index = mmap->result;
    }
}

/* The flag that the event of a madvise gains, or 0. */
static inline uint32_t go_advice_flag(const struct go_runtime *go, const struct call *madvise)
{
    return go->is_present && madvise->content.advice == ADVICE_HUGEPAGE &&
                   is_aligned(madvise->address | madvise->length, 2 * MIB)
               ? CONTENT_WHOLE_HUGE_PAGES
               : 0;
}

/* The same for a touch. The index's last MiB is for the addresses at which Linux places blocks. */
static inline uint32_t go_touch_flag(const struct go_runtime *go, const struct call *touch)
{
    const vmsim_range_t last = {go->index + GO_INDEX_BYTES - MIB, go->index + GO_INDEX_BYTES};
    return go->index != 0 && ranges_overlap(last, call_argument_range(touch)) ? CONTENT_GO_LOOK_UP
                                                                              : 0;
}

/* Where the index has the entry for an address below 2^47. It starts with those of negative ones.
 */
static inline uint64_t go_index_offset(uint64_t address)
{
    return GO_INDEX_BYTES / 2 + address / (64 * MIB) * sizeof(uint64_t);
}

#endif
