/* What an object holds, and its invariants. */
#include "vmo/layer.h"

#include <string.h>

vmsim_vmo_info_t vmo_describe(const struct vmo *vmo)
{
    vmsim_vmo_info_t info = {
        .koid = vmo->object.koid,
        .parent_koid = vmo->parent ? vmo->parent->object.koid : 0,
        .flags = vmo->flags,
        .cache_policy = vmo->cache_policy,
        .size = vmo_size(vmo),
        .stream_size = vmo_stream_size(vmo),
        .children = vmo->child_count,
        .committed_bytes = (vmo->pages.count - vmo->swapped_pages) * page_size_of(vmo),
        .swapped_bytes = vmo->swapped_pages * page_size_of(vmo),
        .pinned_bytes = vmo->pinned_pages * page_size_of(vmo),
        .pages_in = vmo->pages_in,
        .pages_out = vmo->pages_out,
        .pages_copied = vmo->pages_copied,
        .metadata_bytes = page_list_bytes(&vmo->pages),
        .pager_koid = as_root(vmo) ? as_root(vmo)->source->pager : 0,
    };
    memcpy(info.name, vmo->object.name, sizeof info.name);
    return info;
}

static void count_page(vmsim_page_counts_t *counts, uint64_t page_size, uint64_t holders)
{
    counts->bytes += page_size;
    counts->private_bytes += holders == 1 ? page_size : 0;
    share_add(&counts->scaled, share_divide(page_size, holders));
}

/* A view's own list is empty, which is why it counts nothing. */
vmsim_usage_t vmo_usage(const struct vmo *vmo, vmsim_range_t offsets)
{
    vmsim_usage_t usage = {0};
    vmsim_range_t rest = indexes_of(vmo, offsets);
    for (page_t page; (page = take_next_page(vmo, &rest));) {
        const uint64_t holders = page_holders(core_of(vmo), page);
        count_page(&usage.populated, page_size_of(vmo), holders);
        if (!page_in_swap(page)) {
            count_page(&usage.committed, page_size_of(vmo), holders);
        }
    }
    return usage;
}

static const char *check_page(const struct vmo *owner, uint64_t index, page_t page)
{
    const struct core *core = core_of(owner);
    if (index >= page_count_of(owner) || owner->discarded) {
        return "an object holds a page beyond its size, or after a discard";
    }
    if (frame_references(page_in_swap(page) ? &core->swap : &core->frames, page_frame(page)) == 0) {
        return "an object holds a free page";
    }
    const page_t twin = page_state(core, page)->twin;
    if (twin &&
        (page_state(core, twin)->twin != page || page_in_swap(twin) == page_in_swap(page))) {
        return "a page's twin does not name it";
    }
    if (page_is_pinned(core, page) && (page_in_swap(page) || page_holders(core, page) > 1)) {
        return "a pinned page is shared or in swap";
    }
    return NULL;
}

static const char *check_owner(const struct vmo *owner)
{
    const char *problem = page_list_check(&owner->pages);
    uint64_t swapped = 0;
    uint64_t pinned = 0;
    vmsim_range_t rest = {0, UINT64_MAX};
    for (page_t page; !problem && (page = take_next_page(owner, &rest));) {
        problem = check_page(owner, rest.start - 1, page);
        swapped += page_in_swap(page);
        pinned += !problem && page_is_pinned(core_of(owner), page);
    }
    if (!problem && (swapped != owner->swapped_pages || pinned != owner->pinned_pages)) {
        return "an object miscounts its swapped or pinned pages";
    }
    if (!problem &&
        list_is_empty(&owner->children) == !(owner->object.signals & VMSIM_SIGNAL_ZERO_CHILDREN)) {
        return "an object's signal is wrong about its children";
    }
    return problem || !owner->layer ? problem : layer_check(owner);
}

const char *vmo_check_all(const struct core *core)
{
    const char *problem = frames_check(&core->frames);
    problem = problem ? problem : frames_check(&core->swap);
    uint64_t held = 0;
    for (struct link *link = core->reclaim.clock.next; link != &core->reclaim.clock && !problem;
         link = link->next) {
        const struct vmo *owner = CONTAINER_OF(link, struct vmo, clock);
        problem = check_owner(owner);
        held += owner->pages.count;
    }
    if (!problem &&
        held != frames_total_references(&core->frames) + frames_total_references(&core->swap)) {
        return "a page has a reference that no object holds";
    }
    return problem;
}
