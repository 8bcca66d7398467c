/*
 * Finding memory when none is free.
 *
 * Discardable objects that are unlocked go first, whole, and then pagers' pages that were hinted as
 * not needed. After them a clock hand sweeps the pages of all objects. A page that a mapping or a
 * call has accessed since the hand last passed loses its accessed bits and stays. Any other that is
 * not pinned goes to swap, or is dropped if it is a pager's and clean. Pages that were hinted as
 * always needed go last.
 */
#include "vmo/layer.h"
#include "vmo/purge.h"

/* What the clock may take. Pagers' clean pages are always among that. */
enum victims {
    VICTIMS_CLEAN,
    VICTIMS_SWAPPABLE,     /* also pages that must go to swap */
    VICTIMS_ALWAYS_NEEDED, /* also clean pages with that hint */
};

vmsim_status_t vmo_lock(struct vmo *vmo, bool *was_discarded)
{
    if (!(vmo->flags & VMSIM_VMO_DISCARDABLE)) {
        return VMSIM_NOT_SUPPORTED;
    }
    if (was_discarded) {
        *was_discarded = vmo->discarded;
    } else if (vmo->discarded) {
        return VMSIM_UNAVAILABLE;
    }
    vmo->discarded = false;
    vmo->locks++;
    list_remove(&vmo->discardable);
    return VMSIM_OK;
}

vmsim_status_t vmo_unlock(struct vmo *vmo)
{
    if (!(vmo->flags & VMSIM_VMO_DISCARDABLE)) {
        return VMSIM_NOT_SUPPORTED;
    }
    if (vmo->locks == 0) {
        return VMSIM_BAD_STATE;
    }
    if (--vmo->locks == 0) {
        list_append(&core_of(vmo)->reclaim.discardable, &vmo->discardable);
    }
    return VMSIM_OK;
}

static bool discard_one(const struct vmo *requester)
{
    struct link *list = &core_of(requester)->reclaim.discardable;
    for (struct link *link = list->next; link != list; link = link->next) {
        struct vmo *victim = CONTAINER_OF(link, struct vmo, discardable);
        if (victim != requester && victim->pages.count > 0 && victim->pinned_pages == 0) {
            if (victim->flags & VMSIM_VMO_PURGEABLE) {
                vmo_set_volatility(victim, VMSIM_PURGED);
                return true;
            }
            vmo_drop(victim, (vmsim_range_t){0, victim->size});
            victim->discarded = true;
            list_remove(link);
            return true;
        }
    }
    return false;
}

/* Moves this holder's share to swap, if there is a slot. The frame goes with its last holder. */
static void swap_out(struct vmo *owner, uint64_t index, page_t page)
{
    struct core *core = core_of(owner);
    page_t swapped = page_state(core, page)->twin;
    if (swapped) {
        page_retain(core, swapped);
    } else {
        frame_t slot;
        if (frames_alloc(&core->swap, &slot) != VMSIM_OK) {
            return;
        }
        /* The bytes must hold still before they are copied. */
        owner_invalidate(owner, (vmsim_range_t){index, index + 1});
        swapped = page_of_frame(slot) | PAGE_IN_SWAP;
        if (!page_make_twin(core, swapped, page)) {
            return;
        }
        core->paging.swap_writes++;
    }
    owner->pages_out++;
    owner_set_page(owner, index, swapped);
}

static bool has_victims(const struct vmo *owner, enum victims victims)
{
    const bool swappable = victims == VICTIMS_SWAPPABLE && core_of(owner)->swap.total > 0 &&
                           !(owner->flags & (VMSIM_VMO_CONTIGUOUS | VMSIM_VMO_UNSWAPPABLE));
    return (swappable || as_root(owner)) &&
           owner->pages.count > owner->swapped_pages + owner->pinned_pages;
}

static void evict_if_old(struct vmo *owner, uint64_t index, page_t page, enum victims victims)
{
    struct root *root = as_root(owner);
    const struct frame_state *state = page_state(core_of(owner), page);
    const bool may_go = root ? root_may_evict(root, index, victims == VICTIMS_ALWAYS_NEEDED)
                             : state->pins == 0 && !state->stays;
    if (!may_go || owner_age_page(owner, index, page)) {
        return;
    }
    if (root) {
        root_evict(root, index);
    } else {
        swap_out(owner, index, page);
    }
}

/* Moves the hand through the first object until a frame is free. False if it reaches the end. */
static bool sweep_object(struct core *core, struct vmo *owner, enum victims victims)
{
    if (!has_victims(owner, victims)) {
        return false;
    }
    const uint32_t in_use = core->frames.in_use;
    vmsim_range_t rest = {core->reclaim.hand, UINT64_MAX};
    for (page_t page; core->frames.in_use == in_use && (page = take_next_resident(owner, &rest));) {
        evict_if_old(owner, rest.start - 1, page, victims);
    }
    core->reclaim.hand = rest.start;
    return core->frames.in_use < in_use;
}

/* One turn clears every accessed bit, and the next meets every holder of every frame. */
static bool evict_one(struct core *core, enum victims victims)
{
    struct reclaim_state *state = &core->reclaim;
    if (state->pager_objects == 0 && (victims != VICTIMS_SWAPPABLE || core->swap.total == 0)) {
        return false;
    }
    for (uint64_t step = 0; step <= 2 * state->clock_length; step++) {
        struct link *first = state->clock.next;
        if (sweep_object(core, CONTAINER_OF(first, struct vmo, clock), victims)) {
            return true;
        }
        list_remove(first);
        list_append(&state->clock, first);
        state->hand = 0;
    }
    return false;
}

/*
 * Moves each of the owner's swapped pages back to its twin frame if it has one, which can free the
 * slot. If the owner is unswappable, this also sets `stays` on its frames to the given value.
 */
static void return_to_twins(struct vmo *owner, bool stays)
{
    struct core *core = core_of(owner);
    vmsim_range_t rest = {0, UINT64_MAX};
    for (page_t page; (page = take_next_page(owner, &rest));) {
        if (page_in_swap(page) && page_state(core, page)->twin) {
            page = page_state(core, page)->twin;
            page_retain(core, page);
            owner->pages_in++;
            owner_set_page(owner, rest.start - 1, page);
        }
        if (!page_in_swap(page) && (owner->flags & VMSIM_VMO_UNSWAPPABLE)) {
            page_state(core, page)->stays = stays;
        }
    }
}

static void return_all_to_twins(struct core *core, bool stays)
{
    struct link *clock = &core->reclaim.clock;
    for (struct link *link = clock->next; link != clock; link = link->next) {
        return_to_twins(CONTAINER_OF(link, struct vmo, clock), stays);
    }
}

/*
 * The clock cannot tell that an unswappable object shares a frame. It moves the other holders to
 * swap, which frees nothing and may take the last slots. So the last try gets those slots back, and
 * passes over such frames.
 */
static bool evict_one_despite_twins(struct core *core)
{
    if (core->reclaim.twins == 0 || core->swap.in_use < core->swap.total) {
        return false;
    }
    return_all_to_twins(core, true);
    const bool freed = evict_one(core, VICTIMS_SWAPPABLE);
    return_all_to_twins(core, false);
    return freed;
}

static bool reclaim_some(struct vmo *requester)
{
    struct core *core = core_of(requester);
    return discard_one(requester) || evict_unwanted(core) || evict_one(core, VICTIMS_SWAPPABLE) ||
           evict_one_despite_twins(core) || evict_one(core, VICTIMS_ALWAYS_NEEDED);
}

/* Sending a page to swap frees a frame, but leaves the machine with as many pages as before. */
static bool drop_some(struct vmo *requester)
{
    struct core *core = core_of(requester);
    return discard_one(requester) || evict_unwanted(core) || evict_one(core, VICTIMS_CLEAN) ||
           evict_one(core, VICTIMS_ALWAYS_NEEDED);
}

bool make_room(struct vmo *requester, uint64_t pages)
{
    struct core *core = core_of(requester);
    if (!core_could_hold(core, pages)) {
        return false;
    }
    while (pages_available(core) < pages) {
        if (!drop_some(requester)) {
            core->paging.shortage = SHORTAGE_PAGES;
            return false;
        }
    }
    return true;
}

vmsim_status_t obtain_frame(struct vmo *requester, frame_t *frame)
{
    struct frames *frames = &core_of(requester)->frames;
    while (frames->in_use == frames->total) {
        if (!reclaim_some(requester)) {
            core_of(requester)->paging.shortage = SHORTAGE_FRAMES;
            return VMSIM_NO_MEMORY;
        }
    }
    return frames_alloc(frames, frame);
}

/* The clock cannot aim at particular frames, so it frees ever more until a run appears. */
vmsim_status_t obtain_run(struct vmo *requester, const struct frame_run *run, frame_t *first)
{
    struct frames *frames = &core_of(requester)->frames;
    if (run->count > min_u64(frames->total, run->limit >> frames->page_shift) ||
        !make_room(requester, run->count)) {
        return VMSIM_NO_MEMORY;
    }
    vmsim_status_t status = frames_alloc_run(frames, run, first);
    bool more = true;
    for (uint64_t batch = run->count; status == VMSIM_NO_SPACE && more; batch *= 2) {
        for (uint64_t i = 0; i < batch && more; i++) {
            more = reclaim_some(requester);
        }
        status = frames_alloc_run(frames, run, first);
    }
    return status == VMSIM_NO_SPACE ? VMSIM_NO_MEMORY : status;
}
