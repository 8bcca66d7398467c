#include "sim/replay/stage.h"

#include "sim/replay/listing.h"

#include <assert.h>
#include <string.h>

enum { FIRST_BLOCK_CAPACITY = 64 };

static struct pool *pool_of(const struct stage *stage)
{
    return &stage->space->core->pool;
}

/* Takes over the space, and destroys it on failure. */
static vmsim_status_t wrap(struct space *space, struct stage **stage)
{
    *stage = pool_alloc(&space->core->pool, sizeof **stage);
    if (!*stage) {
        space_destroy(space);
        return VMSIM_NO_MEMORY;
    }
    (*stage)->space = space;
    gauge_init(&(*stage)->gauge, space);
    range_index_init(&(*stage)->files, &space->core->pool, RANGE_LOOK_UP_ONLY);
    return VMSIM_OK;
}

vmsim_status_t stage_create(struct core *core, const struct space_options *options,
                            struct stage **stage)
{
    struct space *space;
    const vmsim_status_t status = space_create(core, options, &space);
    return status == VMSIM_OK ? wrap(space, stage) : status;
}

static bool grow_blocks(struct stage *stage, size_t capacity)
{
    struct landing *blocks =
        pool_grow(pool_of(stage), stage->blocks, stage->block_capacity * sizeof *blocks,
                  capacity * sizeof *blocks);
    if (blocks) {
        stage->blocks = blocks;
        stage->block_capacity = capacity;
    }
    return blocks != NULL;
}

static bool inherit(struct stage *child, const struct stage *parent)
{
    if (parent->blocks) {
        if (!grow_blocks(child, parent->block_capacity)) {
            return false;
        }
        memcpy(child->blocks, parent->blocks, parent->block_capacity * sizeof *child->blocks);
    }
    struct range_cursor cursor;
    for (bool more = range_index_seek(&parent->files, 0, &cursor); more;
         more = range_index_next(&parent->files, &cursor)) {
        struct vmo *file = item_at(&cursor);
        if (!range_index_add(&child->files, range_at(&cursor), file)) {
            return false;
        }
        object_retain(&file->object);
    }
    child->highest_base = parent->highest_base;
    return gauge_copy(&child->gauge, &parent->gauge);
}

vmsim_status_t stage_fork(const struct stage *parent, struct stage **child)
{
    struct space *space;
    vmsim_status_t status = space_fork(parent->space, &space);
    if (status == VMSIM_OK) {
        status = wrap(space, child);
    }
    if (status == VMSIM_OK && !inherit(*child, parent)) {
        stage_destroy(*child);
        *child = NULL;
        return VMSIM_NO_MEMORY;
    }
    return status;
}

static void close_files(struct stage *stage, vmsim_range_t keys)
{
    struct range_cursor cursor;
    while (range_index_seek(&stage->files, keys.start, &cursor) &&
           range_at(&cursor).start < keys.end) {
        struct vmo *file = item_at(&cursor);
        object_release(&file->object);
        range_index_remove(&stage->files, &cursor);
    }
}

void stage_close_file(struct stage *stage, uint32_t file)
{
    close_files(stage, (vmsim_range_t){UINT64_C(2) * file, UINT64_C(2) * file + 2});
}

void stage_destroy(struct stage *stage)
{
    struct pool *pool = pool_of(stage);
    if (stage->track) {
        track_close(stage->track);
    }
    close_files(stage, (vmsim_range_t){0, RANGE_LIMIT});
    gauge_destroy(&stage->gauge);
    tlb_model_close(&stage->tlb, pool);
    space_destroy(stage->space);
    pool_free(pool, stage->blocks, stage->block_capacity * sizeof *stage->blocks);
    pool_free(pool, stage, sizeof *stage);
}

vmsim_status_t stage_set_block(struct stage *stage, uint32_t block, struct landing landing)
{
    if (block >= stage->block_capacity &&
        !grow_blocks(stage, max_u64(FIRST_BLOCK_CAPACITY, UINT64_C(2) * block))) {
        return VMSIM_NO_MEMORY;
    }
    stage->blocks[block] = landing;
    return VMSIM_OK;
}

vmsim_range_t stage_locate(const struct stage *stage, const struct extent *extent)
{
    const struct landing *landing = &stage->blocks[extent->block];
    const uint64_t start = stage_round(stage, extent->offset);
    const uint64_t end = stage_round(stage, extent->offset + extent->length);
    return (vmsim_range_t){landing->base + min_u64(start, landing->size),
                           landing->base + min_u64(end, landing->size)};
}

/* Linux never merges a shared mapping of a file with a private one, so each has its own object. */
static vmsim_status_t find_file(struct stage *stage, const struct content *content,
                                struct vmo **vmo)
{
    const uint64_t key = UINT64_C(2) * content->file + content->shared;
    *vmo = range_index_find(&stage->files, key);
    if (!*vmo) {
        const vmsim_status_t status = vmo_create(stage->space->core, VMSIM_VMO_MAX_SIZE, 0, vmo);
        if (status != VMSIM_OK) {
            return status;
        }
        if (!range_index_add_key(&stage->files, key, *vmo)) {
            object_release(&(*vmo)->object);
            return VMSIM_NO_MEMORY;
        }
    }
    object_retain(&(*vmo)->object);
    return VMSIM_OK;
}

vmsim_status_t stage_backing(struct stage *stage, const struct content *content,
                             struct backing *backing)
{
    *backing =
        (struct backing){.prot = content->prot, .max_prot = VMSIM_PROT_ALL, .tag = content->apart};
    vmsim_status_t status = VMSIM_OK;
    const char *name = SHARED_PREFIX "]";
    if (content->kind == VMSIM_KIND_FILE) {
        backing->offset = stage_round(stage, content->offset);
        name = content->shared ? SHARED_PREFIX " file]" : "[file]";
        status = find_file(stage, content, &backing->vmo);
    } else if (content->kind == VMSIM_KIND_SHARED) {
        status = vmo_create(stage->space->core, VMSIM_VMO_MAX_SIZE, 0, &backing->vmo);
    }
    if (status == VMSIM_OK && backing->vmo) {
        object_set_name(&backing->vmo->object, name);
    }
    return status;
}

static vmsim_status_t gauged(bool recorded)
{
    return recorded ? VMSIM_OK : VMSIM_NO_MEMORY;
}

static uint32_t traits_of(const struct backing *backing)
{
    if (!backing->vmo) {
        return backing->prot;
    }
    const bool shared =
        strncmp(backing->vmo->object.name, SHARED_PREFIX, strlen(SHARED_PREFIX)) == 0;
    return backing->prot | (shared ? TRAIT_SHARED : TRAIT_FILE);
}

vmsim_status_t stage_map(struct stage *stage, vmsim_range_t range, const struct backing *backing,
                         bool placed)
{
    if (range_is_empty(range)) {
        return VMSIM_OK;
    }
    const vmsim_status_t status = vmar_map(stage->space->root, range, backing, OVERLAP_REFUSE);
    if (status != VMSIM_OK) {
        return status;
    }
    if (stage->track) {
        track_mapped(stage->track, range, traits_of(backing) | (placed ? TRAIT_PLACED : 0));
    }
    return gauged(gauge_mapped(&stage->gauge, range, backing->prot, placed));
}

/* Follows a mapped range whose traits in `mask` have become `traits`. */
static vmsim_status_t note_change(struct stage *stage, vmsim_range_t range, uint32_t mask,
                                  uint32_t traits)
{
    if (stage->track) {
        track_changed(stage->track, range, mask, traits);
    }
    tlb_model_shoot_down(&stage->tlb, range);
    return gauged(gauge_protected(&stage->gauge, range, traits & VMSIM_PROT_ALL));
}

vmsim_status_t stage_overlay(struct stage *stage, vmsim_range_t range,
                             const struct backing *backing)
{
    if (range_is_empty(range)) {
        return VMSIM_OK;
    }
    const uint32_t mask = VMSIM_PROT_ALL | TRAIT_FILE | TRAIT_SHARED;
    const vmsim_status_t status = vmar_map(stage->space->root, range, backing, OVERLAP_OVERWRITE);
    return status == VMSIM_OK ? note_change(stage, range, mask, traits_of(backing)) : status;
}

vmsim_status_t stage_unmap(struct stage *stage, vmsim_range_t range)
{
    if (range_is_empty(range)) {
        return VMSIM_OK;
    }
    const uint64_t mapped_bytes = stage->space->mapped_bytes;
    const vmsim_status_t status = vmar_unmap(stage->space->root, range, REACH_OWN_MAPPINGS);
    if (status != VMSIM_OK) {
        return status;
    }
    assert(mapped_bytes - stage->space->mapped_bytes == range_size(range));
    if (stage->track) {
        track_unmapped(stage->track, range);
    }
    tlb_model_shoot_down(&stage->tlb, range);
    return gauged(gauge_unmapped(&stage->gauge, range));
}

vmsim_status_t stage_protect(struct stage *stage, vmsim_range_t range, vmsim_prot_t prot)
{
    if (range_is_empty(range)) {
        return VMSIM_OK;
    }
    const vmsim_status_t status = vmar_protect(stage->space->root, range, prot, REACH_OWN_MAPPINGS);
    return status == VMSIM_OK ? note_change(stage, range, VMSIM_PROT_ALL, prot) : status;
}

vmsim_status_t stage_discard(struct stage *stage, vmsim_range_t range)
{
    space_release_range(stage->space, range);
    tlb_model_shoot_down(&stage->tlb, range);
    return VMSIM_OK;
}
