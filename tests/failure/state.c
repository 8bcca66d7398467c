#include "tests/failure/state.h"

#include "vmo/layer.h"

#include <string.h>

uint64_t hash_bytes(const void *bytes, size_t size)
{
    uint64_t hash = 0;
    for (size_t done = 0; done < size; done += sizeof(uint64_t)) {
        uint64_t word = 0;
        memcpy(&word, (const uint8_t *)bytes + done, min_u64(size - done, sizeof word));
        hash += word != 0 ? rng_at(word, done + 1) : 0;
    }
    return rng_at(hash, 0);
}

uint64_t hash_range(vmsim_range_t range, uint64_t attributes)
{
    return HASH(range.end, attributes) - HASH(range.start, attributes);
}

/* 0 for a page of zeros, as if there were no page. */
static uint64_t hash_page(const struct core *core, page_t page)
{
    const struct frames *home = page_in_swap(page) ? &core->swap : &core->frames;
    return frame_has_data(home, page_frame(page))
               ? hash_bytes(frame_bytes(home, page_frame(page)), core_page_size(core))
               : 0;
}

/* Adds the pages at some offsets of an object, which the viewer sees from `position` on. */
static void add_pages(struct state *state, const struct vmo *vmo, vmsim_range_t offsets,
                      uint64_t position)
{
    const vmsim_range_t seen = {vmo->base + offsets.start,
                                vmo->base + min_u64(offsets.end, vmo_size(vmo))};
    vmsim_range_t rest = indexes_of(vmo, seen);
    for (page_t page; (page = take_next_page(vmo->owner, &rest));) {
        const uint64_t weight = HASH(position + (rest.start * page_size_of(vmo) - seen.start)) | 1;
        state->hashes[ASPECT_BYTES] += weight * hash_page(core_of(vmo), page);
        state->hashes[ASPECT_PINS] += weight * page_state(core_of(vmo), page)->pins;
    }
}

static void add_mapping(struct state *state, const struct mapping *mapping, uint64_t viewer)
{
    const vmsim_range_t range = mapping->child.range;
    const struct backing shown =
        space_backing_at(mapping->child.parent->space, mapping, range.start);
    state->hashes[ASPECT_LAYOUT] += hash_range(range, HASH(viewer, shown.prot));
    state->hashes[ASPECT_BACKING] += HASH(viewer, range.start, range.end, shown.offset, shown.tag,
                                          shown.max_prot, shown.flags, vmo_size(shown.vmo));
    add_pages(state, shown.vmo, (vmsim_range_t){shown.offset, shown.offset + range_size(range)},
              viewer + range.start);
}

static void add_space(struct state *state, const struct space *space, uint64_t viewer)
{
    for (struct vmar_child *child = &space->root->child; child;
         child = vmar_walk_next(space->root, child)) {
        if (child->kind == CHILD_MAPPING) {
            add_mapping(state, as_mapping(child), viewer);
        } else {
            state->hashes[ASPECT_LAYOUT] += HASH(viewer, child->range.start, child->range.end);
        }
    }
}

/* Which pages of a pager-backed object are dirty, being cleaned or zeroed. */
static uint64_t hash_runs(const struct vmo *vmo)
{
    uint64_t hash = 0;
    for (vmsim_range_t rest = {0, page_count_of(vmo)}; vmo->layer && !range_is_empty(rest);) {
        vmsim_range_t run = rest;
        const enum run_state state = run_map_leading(&vmo->layer->runs, &run);
        hash += hash_range(run, state);
        rest.start = run.end;
    }
    return hash;
}

static void add_handle(struct state *state, struct capability held, uint64_t viewer)
{
    uint64_t hash = HASH(viewer, held.rights, held.object->class->type,
                         hash_bytes(held.object->name, sizeof held.object->name));
    if (held.object->class->type == VMSIM_OBJECT_VMO) {
        const struct vmo *vmo = as_vmo(held.object);
        hash = HASH(hash, vmo_size(vmo), vmo_stream_size(vmo), vmo->flags, vmo->child_count);
        add_pages(state, vmo, (vmsim_range_t){0, vmo_size(vmo)}, hash);
        state->hashes[ASPECT_PAGES] += hash_runs(vmo);
    }
    state->hashes[ASPECT_HANDLES] += hash;
}

struct state state_of(vmsim_machine_t *machine)
{
    const struct core *core = &machine->core;
    struct state state = {{[ASPECT_BACKING] = core->objects_alive,
                           [ASPECT_PAGES] = HASH(core->frames.in_use, core->swap.in_use)}};
    struct rng viewers = {0};
    for (struct link *link = machine->processes.next; link != &machine->processes;
         link = link->next) {
        const vmsim_process_t *process = CONTAINER_OF(link, vmsim_process_t, link);
        const uint64_t viewer = rng_next(&viewers);
        if (process->space) {
            add_space(&state, process->space, viewer);
        }
        struct capability held;
        for (uint32_t position = 0; handle_next(&process->handles, &position, &held);) {
            add_handle(&state, held, viewer);
        }
    }
    return state;
}
