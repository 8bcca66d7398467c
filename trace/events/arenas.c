#include "trace/events/arenas.h"

/* HEAP_MAX_SIZE, which is smaller in a 32-bit program. */
static uint64_t arena_size(const struct call *mmap)
{
    return mmap->result < 4 * GIB ? MIB : 64 * MIB;
}

bool follow_arenas(uint64_t *next_arena, const struct call *mmap, struct trim trim)
{
    if (mmap->content.prot != VMSIM_PROT_NONE || mmap->content.flags != CONTENT_NORESERVE ||
        mmap->content.kind != VMSIM_KIND_ANONYMOUS || (mmap->flags & (CALL_FIXED | CALL_MADE_UP))) {
        return false;
    }
    const uint64_t size = arena_size(mmap);
    if (mmap->address != 0) {
        const bool is_next =
            mmap->address == *next_arena && mmap->length == size && trim.align == 0;
        *next_arena = is_next ? 0 : *next_arena;
        return is_next;
    }
    if (mmap->length != 2 * size || trim.align != size || trim.keep != size ||
        trim.always_cuts_head || trim.tries_exact_size) {
        return false;
    }
    *next_arena = is_aligned(mmap->result, size) ? mmap->result + size : *next_arena;
    return true;
}
