#include "lab/replay/replay_space.h"

#include "lab/linux/merge.h"
#include "lab/replay/nested.h"
#include "lab/replay/planned_regions.h"

#include <assert.h>
#include <string.h>

enum { FIRST_BLOCK_CAPACITY = 64 };

static struct pool *pool_of(const struct replay_space *space)
{
    return &space->vm->core->pool;
}

/* Makes the model and the statistics agree with the settings. */
static void apply_settings(struct replay_space *space)
{
    const bool is_linux = replay_space_is_linux(space);
    space->mm.assumes_writes = is_linux && space->settings[SETTING_SHOWS_WRITES] == 0;
    space->stats.kernel_tables =
        is_linux && space->kernel->tables != TABLES_EAGER ? &space->mm.tables.count : NULL;
}

/* Takes over `vm`, and destroys it on failure. */
static vmsim_status_t wrap(struct space *vm, const struct linux_options *kernel,
                           struct replay_space **space)
{
    *space = pool_alloc(&vm->core->pool, sizeof **space);
    if (!*space) {
        space_destroy(vm);
        return VMSIM_NO_MEMORY;
    }
    (*space)->vm = vm;
    (*space)->kernel = kernel;
    mm_init(&(*space)->mm, vm, kernel);
    space_stats_init(&(*space)->stats, vm);
    apply_settings(*space);
    range_index_init(&(*space)->files, &vm->core->pool, RANGE_LOOK_UP_ONLY);
    space_regions_init(&(*space)->regions, vm);
    return VMSIM_OK;
}

vmsim_status_t replay_space_create(struct core *core, const struct space_options *options,
                                   const struct linux_options *kernel, struct replay_space **space)
{
    struct space *vm;
    const vmsim_status_t status = space_create(core, options, &vm);
    return status == VMSIM_OK ? wrap(vm, kernel, space) : status;
}

static bool grow_blocks(struct replay_space *space, size_t capacity)
{
    struct block_location *blocks =
        pool_grow(pool_of(space), space->blocks, space->block_capacity * sizeof *blocks,
                  capacity * sizeof *blocks);
    if (blocks) {
        space->blocks = blocks;
        space->block_capacity = capacity;
    }
    return blocks != NULL;
}

static bool inherit(struct replay_space *child, const struct replay_space *parent)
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
    memcpy(child->settings, parent->settings, sizeof child->settings);
    child->layout = parent->layout;
    child->has_strayed = parent->has_strayed;
    child->next_arena = parent->next_arena;
    child->settings[SETTING_LOCK_ALL] = 0;
    child->lacks_blocks = parent->lacks_blocks;
    apply_settings(child);
    return space_stats_copy(&child->stats, &parent->stats) &&
           space_regions_inherit(&child->regions, &parent->regions) &&
           mm_inherit(&child->mm, &parent->mm) == VMSIM_OK;
}

vmsim_status_t replay_space_fork(const struct replay_space *parent, struct replay_space **child)
{
    struct space *vm;
    vmsim_status_t status = space_fork(parent->vm, &vm);
    if (status == VMSIM_OK) {
        status = wrap(vm, parent->kernel, child);
    }
    if (status == VMSIM_OK && !inherit(*child, parent)) {
        replay_space_destroy(*child);
        *child = NULL;
        return VMSIM_NO_MEMORY;
    }
    return status;
}

/* Linux never merges a shared mapping of a file with a private one, so each kind has an object. */
static uint64_t file_key(uint32_t file, bool shared)
{
    return UINT64_C(2) * file + shared;
}

static void close_files(struct replay_space *space, vmsim_range_t keys)
{
    struct range_cursor cursor;
    while (range_index_seek(&space->files, keys.start, &cursor) &&
           range_at(&cursor).start < keys.end) {
        struct vmo *file = item_at(&cursor);
        object_release(&file->object);
        range_index_remove(&space->files, &cursor);
    }
}

void replay_space_close_file(struct replay_space *space, uint32_t file)
{
    close_files(space, (vmsim_range_t){file_key(file, false), file_key(file, true) + 1});
}

void replay_space_destroy(struct replay_space *space)
{
    struct pool *pool = pool_of(space);
    replay_space_tell(space, SAW_END, (vmsim_range_t){0, 0});
    space_regions_destroy(&space->regions);
    if (space->recorder) {
        history_close(space->recorder);
    }
    close_files(space, (vmsim_range_t){0, RANGE_LIMIT});
    space_stats_destroy(&space->stats);
    mm_destroy(&space->mm);
    tlb_model_close(&space->tlb, pool);
    space_destroy(space->vm);
    pool_free(pool, space->blocks, space->block_capacity * sizeof *space->blocks);
    pool_free(pool, space, sizeof *space);
}

vmsim_status_t replay_space_set_block(struct replay_space *space, uint32_t block,
                                      struct block_location location)
{
    if (block >= space->block_capacity &&
        !grow_blocks(space, max_u64(FIRST_BLOCK_CAPACITY, UINT64_C(2) * block))) {
        return VMSIM_NO_MEMORY;
    }
    space->blocks[block] = location;
    return VMSIM_OK;
}

bool replay_space_is_free(const struct replay_space *space, uint64_t address, uint64_t size)
{
    vmsim_range_t range;
    return is_aligned(address, core_page_size(space->vm->core)) &&
           checked_range(address, size, &range) && vmar_is_free(replay_space_target(space), range);
}

vmsim_range_t replay_space_locate(const struct replay_space *space, const struct extent *extent)
{
    assert(extent->block < space->block_capacity);
    const struct block_location *location = &space->blocks[extent->block];
    const uint64_t start = replay_space_round(space, extent->offset);
    const uint64_t end = replay_space_round(space, extent->offset + extent->length);
    return (vmsim_range_t){location->base + min_u64(start, location->size),
                           location->base + min_u64(end, location->size)};
}

/* Gives a reference to the file's object, which the first mapping creates. */
static vmsim_status_t find_file(struct replay_space *space, const struct content *content,
                                struct vmo **vmo)
{
    const uint64_t key = file_key(content->file, content->shared);
    *vmo = range_index_find(&space->files, key);
    if (!*vmo) {
        const vmsim_status_t status = vmo_create(space->vm->core, VMSIM_VMO_MAX_SIZE, 0, vmo);
        if (status != VMSIM_OK) {
            return status;
        }
        if (!range_index_add_key(&space->files, key, *vmo)) {
            object_release(&(*vmo)->object);
            return VMSIM_NO_MEMORY;
        }
    }
    object_retain(&(*vmo)->object);
    return VMSIM_OK;
}

/* Of a file's two objects, the one that was made first stands for both. */
vmsim_status_t replay_space_identify_file(struct replay_space *space, const struct content *content,
                                          uint64_t *identity)
{
    struct vmo *own;
    const vmsim_status_t status = find_file(space, content, &own);
    if (status == VMSIM_OK) {
        const struct vmo *other =
            range_index_find(&space->files, file_key(content->file, !content->shared));
        *identity = min_u64(own->object.koid, other ? other->object.koid : UINT64_MAX);
        object_release(&own->object);
    }
    return status;
}

static const char *object_name(const struct content *content)
{
    if (content->kind != VMSIM_KIND_FILE) {
        return content->flags & CONTENT_HUGETLB ? "[huge pages]" : "[shared]";
    }
    return content->shared ? "[shared file]" : "[file]";
}

vmsim_status_t replay_space_backing(struct replay_space *space, const struct content *content,
                                    struct backing *backing)
{
    *backing = (struct backing){
        .prot = content->prot, .max_prot = VMSIM_PROT_ALL, .tag = content->merge_key};
    backing->flags =
        vma_flags_for(content) & (replay_space_is_linux(space) ? UINT32_MAX : BACKING_SHARED);
    vmsim_status_t status = VMSIM_OK;
    if (content->kind == VMSIM_KIND_FILE) {
        backing->offset = replay_space_round(space, content->offset);
        status = find_file(space, content, &backing->vmo);
    } else if (content->flags & CONTENT_OBJECT) {
        backing->vmo = objects_find(space->objects, content->file);
        backing->offset = replay_space_round(space, content->offset);
        object_retain(&backing->vmo->object);
        return VMSIM_OK;
    } else if (content->kind == VMSIM_KIND_SHARED || (content->flags & CONTENT_HUGETLB)) {
        status = vmo_create(space->vm->core, VMSIM_VMO_MAX_SIZE, 0, &backing->vmo);
    }
    if (status == VMSIM_OK && backing->vmo) {
        object_set_name(&backing->vmo->object, object_name(content));
    }
    return status;
}

static vmsim_status_t ok_or_no_memory(bool ok)
{
    return ok ? VMSIM_OK : VMSIM_NO_MEMORY;
}

static uint32_t traits_of(const struct backing *backing)
{
    if (!backing->vmo) {
        return backing->prot;
    }
    return backing->prot | (backing->flags & BACKING_SHARED ? TRAIT_SHARED : TRAIT_FILE);
}

/* Tells the history and the statistics of a range that has just been mapped. */
static vmsim_status_t report_mapped(struct replay_space *space, vmsim_range_t range,
                                    const struct backing *backing, bool placed)
{
    replay_space_tell(space, SAW_MAPPED, range);
    if (space->recorder) {
        history_mapped(space->recorder, range, traits_of(backing) | (placed ? TRAIT_PLACED : 0));
    }
    struct region_map *regions = &space->regions.map;
    return ok_or_no_memory(
        planned_regions_follow(&space->regions, range) &&
        (!regions->breakdown || region_map_mapped(regions, range, backing->prot)) &&
        space_stats_mapped(&space->stats, range, backing->prot, placed));
}

static vmsim_status_t map_free_range(struct replay_space *space, vmsim_range_t range,
                                     const struct backing *backing)
{
    return replay_space_is_linux(space)
               ? mm_map(&space->mm, range, backing)
               : vmar_map(replay_space_target(space), range, backing, OVERLAP_REFUSE);
}

vmsim_status_t replay_space_map(struct replay_space *space, vmsim_range_t range,
                                const struct backing *backing, bool placed)
{
    if (range_is_empty(range)) {
        return VMSIM_OK;
    }
    const vmsim_status_t status = map_free_range(space, range, backing);
    return status == VMSIM_OK ? report_mapped(space, range, backing, placed) : status;
}

static const struct backing *backing_of(const struct replay_space *space, uint64_t address)
{
    return &vmar_find_mapping(space->vm->root, address)->backing;
}

vmsim_status_t replay_space_expand(struct replay_space *space, vmsim_range_t added, bool placed)
{
    if (range_is_empty(added)) {
        return VMSIM_OK;
    }
    const vmsim_status_t status = space->regions.are_real
                                      ? nested_map_like(space->vm, added, added.start - 1, 1)
                                      : mm_expand(&space->mm, added);
    return status == VMSIM_OK ? report_mapped(space, added, backing_of(space, added.start), placed)
                              : status;
}

vmsim_status_t replay_space_move(struct replay_space *space, vmsim_range_t from, vmsim_range_t to,
                                 bool keeps_source, bool placed)
{
    const vmsim_status_t status = space->regions.are_real
                                      ? nested_map_like(space->vm, to, from.start, 0)
                                      : mm_move(&space->mm, from, to, keeps_source);
    tlb_model_shoot_down(&space->tlb, from);
    return status == VMSIM_OK ? report_mapped(space, to, backing_of(space, to.start), placed)
                              : status;
}

/*
 * Tells the history, the TLB and the statistics that the range's traits in `mask` are now `traits`.
 */
static vmsim_status_t report_change(struct replay_space *space, vmsim_range_t range, uint32_t mask,
                                    uint32_t traits)
{
    if (space->recorder) {
        history_changed(space->recorder, range, mask, traits);
    }
    tlb_model_shoot_down(&space->tlb, range);
    struct region_map *regions = &space->regions.map;
    const vmsim_prot_t prot = traits & VMSIM_PROT_ALL;
    return ok_or_no_memory((!regions->breakdown || region_map_protected(regions, range, prot)) &&
                           space_stats_protected(&space->stats, range, prot));
}

static vmsim_status_t replace_mapped(struct replay_space *space, vmsim_range_t range,
                                     const struct backing *backing)
{
    if (!mm_may_unmap(&space->mm, range)) {
        return VMSIM_UNAVAILABLE;
    }
    if (space->regions.are_real) {
        return nested_overlay(space->vm, range, backing);
    }
    const vmsim_status_t status = mm_unmap(&space->mm, range);
    return status == VMSIM_OK ? map_free_range(space, range, backing) : status;
}

vmsim_status_t replay_space_overlay(struct replay_space *space, vmsim_range_t range,
                                    const struct backing *backing)
{
    if (range_is_empty(range)) {
        return VMSIM_OK;
    }
    const vmsim_status_t status = replace_mapped(space, range, backing);
    if (status == VMSIM_OK) {
        replay_space_tell(space, SAW_MAPPED, range);
    }
    const uint32_t mask = VMSIM_PROT_ALL | TRAIT_FILE | TRAIT_SHARED;
    return status == VMSIM_OK ? report_change(space, range, mask, traits_of(backing)) : status;
}

/* The statistics need a range that was wholly mapped, and the engine one that is in one region. */
static vmsim_status_t unmap_mapped(struct replay_space *space, vmsim_range_t range)
{
    const uint64_t mapped_bytes = space->vm->mapped_bytes;
    const vmsim_status_t status =
        space->regions.are_real
            ? vmar_unmap(region_of_mapped(space->vm, range.start), range, REACH_OWN_MAPPINGS)
            : mm_unmap(&space->mm, range);
    if (status != VMSIM_OK) {
        return status;
    }
    assert(mapped_bytes - space->vm->mapped_bytes == range_size(range));
    replay_space_tell(space, SAW_UNMAPPED, range);
    if (space->recorder) {
        history_unmapped(space->recorder, range);
    }
    tlb_model_shoot_down(&space->tlb, range);
    struct region_map *regions = &space->regions.map;
    return ok_or_no_memory((!regions->breakdown || region_map_unmapped(regions, range)) &&
                           planned_regions_follow(&space->regions, range) &&
                           space_stats_unmapped(&space->stats, range));
}

vmsim_status_t replay_space_unmap(struct replay_space *space, vmsim_range_t range)
{
    if (range_is_empty(range)) {
        return VMSIM_OK;
    }
    if (!mm_may_unmap(&space->mm, range)) {
        return VMSIM_UNAVAILABLE;
    }
    return space->lacks_blocks || space->regions.are_real ? replay_space_clear(space, range)
                                                          : unmap_mapped(space, range);
}

vmsim_status_t replay_space_clear(struct replay_space *space, vmsim_range_t range)
{
    vmsim_status_t status = VMSIM_OK;
    for (vmsim_range_t part; status == VMSIM_OK && vma_first_in(&space->mm, range, &part);
         range.start = part.end) {
        status = unmap_mapped(space, part);
    }
    return status;
}

vmsim_status_t replay_space_drop_unforked(struct replay_space *child)
{
    vmsim_status_t status = VMSIM_OK;
    vmsim_range_t rest = child->vm->root->child.range;
    vmsim_range_t part;
    for (const struct mapping *mapping;
         status == VMSIM_OK && (mapping = vma_first_in(&child->mm, rest, &part));
         rest.start = part.end) {
        if (mapping->backing.flags & VMA_DONTCOPY) {
            child->lacks_blocks = true;
            status = unmap_mapped(child, part);
        }
    }
    return status;
}

vmsim_status_t replay_space_protect(struct replay_space *space, vmsim_range_t range,
                                    vmsim_prot_t prot)
{
    if (range_is_empty(range)) {
        return VMSIM_OK;
    }
    const vmsim_status_t status =
        replay_space_is_linux(space)
            ? mm_protect(&space->mm, range, prot, &range.end)
            : nested_change(space->vm, range,
                            &(vmsim_change_t){.flags = VMSIM_CHANGE_PROT, .prot = prot});
    if (status == VMSIM_NO_MEMORY || range_is_empty(range)) {
        return status;
    }
    return report_change(space, range, VMSIM_PROT_ALL, prot) == VMSIM_OK ? status : VMSIM_NO_MEMORY;
}

vmsim_status_t replay_space_advise(struct replay_space *space, vmsim_range_t range,
                                   const struct content *content, bool met_hole)
{
    if (range_is_empty(range)) {
        return VMSIM_OK;
    }
    const enum advice advice = content->advice;
    if (advice == ADVICE_DONTNEED || advice == ADVICE_DONTNEED_LOCKED || advice == ADVICE_REMOVE ||
        advice == ADVICE_GUARD_INSTALL) {
        space_release_range(space->vm, range);
        tlb_model_shoot_down(&space->tlb, range);
    }
    if (advice == ADVICE_NAME && !replay_space_is_linux(space)) {
        return nested_change(space->vm, range,
                             &(vmsim_change_t){.tag_mask = UINT32_MAX, .tag = content->merge_key});
    }
    return space->regions.are_real
               ? VMSIM_OK
               : mm_advise(&space->mm, range, advice, content->merge_key, met_hole);
}

vmsim_status_t replay_space_set(struct replay_space *space, struct setting_change setting)
{
    space->settings[setting.kind] = setting.value;
    apply_settings(space);
    if (setting.kind == SETTING_STACK_LIMIT && replay_space_is_confined(space)) {
        layout_allow_stack(&space->layout, setting.value, core_page_size(space->vm->core));
    }
    return setting.kind == SETTING_LOCK_ALL ? mm_lock_all(&space->mm, setting.value) : VMSIM_OK;
}
