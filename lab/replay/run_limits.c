#include "lab/replay/run_limits.h"

vmsim_status_t run_check_limits(struct replay *replay, uint64_t coming_pages)
{
    const uint64_t bytes = replay->core.pool.bytes_in_use;
    uint64_t mappings = 0;
    uint64_t pages = coming_pages;
    for (size_t i = 0; i < replay->space_capacity; i++) {
        const struct replay_space *space = replay->spaces[i];
        mappings += space ? max_u64(space->vm->mappings, space->files.count) : 0;
        pages += space ? space->vm->mmu.tables.pages : 0;
    }
    pages = max_u64(pages, coming_pages + objects_pages(&replay->objects));
    replay->next_check = bytes + bytes / 16;
    if (mappings > MAX_MAPPINGS) {
        replay->stop_reason = PAST_LIMIT(MAX_MAPPINGS, "mappings or mapped files");
    } else if (pages > max_u64(MAX_TOUCHED_PAGES, replay->core.frames.total)) {
        replay->stop_reason = PAST_LIMIT(MAX_TOUCHED_PAGES, "touched pages") " (see --memory)";
    }
    return replay->stop_reason ? VMSIM_NO_MEMORY : VMSIM_OK;
}

bool run_heed_cancellation(struct replay *replay)
{
    const bool cancelled = replay->options.cancelled && atomic_load(replay->options.cancelled);
    if (cancelled) {
        replay->stop_reason = "the sweep was cancelled";
    }
    return cancelled;
}
