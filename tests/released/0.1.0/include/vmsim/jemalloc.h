/*
 * Extent hooks that give a jemalloc arena its memory from a region of the default machine. They are
 * all in this header, so that no vmsim library depends on jemalloc. Link with vmsim-runtime.
 */
#ifndef VMSIM_JEMALLOC_H
#define VMSIM_JEMALLOC_H

#include <jemalloc/jemalloc.h>
#include <vmsim/runtime.h>

/* It must outlive the arena. jemalloc's hooks return false for success. */
typedef struct vmsim_extent_source {
    extent_hooks_t hooks;
    vmsim_process_t *process;
    vmsim_handle_t vmar;
    uint64_t base;
} vmsim_extent_source_t;

static inline const vmsim_extent_source_t *vmsim_extent_source(extent_hooks_t *hooks)
{
    return (const vmsim_extent_source_t *)(void *)hooks;
}

static inline void *vmsim_extent_alloc(extent_hooks_t *hooks, void *wanted, size_t size,
                                       size_t alignment, bool *zero, bool *commit, unsigned arena)
{
    (void)arena;
    const vmsim_extent_source_t *source = vmsim_extent_source(hooks);
    vmsim_map_options_t options;
    __builtin_memset(&options, 0, sizeof options);
    options.placement.align_log2 = (uint32_t)__builtin_ctzll(alignment);
    if (wanted) {
        options.placement.flags = VMSIM_PLACE_SPECIFIC;
        options.placement.offset = (uintptr_t)wanted - source->base;
    }
    uint64_t address;
    if (vmsim_vmar_map_anonymous(source->process, source->vmar, size,
                                 VMSIM_PROT_READ | VMSIM_PROT_WRITE, &options,
                                 &address) != VMSIM_OK) {
        return NULL;
    }
    *zero = true;
    *commit = true;
    return (void *)(uintptr_t)address;
}

static inline bool vmsim_extent_dalloc(extent_hooks_t *hooks, void *extent, size_t size,
                                       bool committed, unsigned arena)
{
    (void)committed, (void)arena;
    const vmsim_extent_source_t *source = vmsim_extent_source(hooks);
    return vmsim_vmar_unmap(source->process, source->vmar, (uintptr_t)extent, size) != VMSIM_OK;
}

static inline void vmsim_extent_destroy(extent_hooks_t *hooks, void *extent, size_t size,
                                        bool committed, unsigned arena)
{
    vmsim_extent_dalloc(hooks, extent, size, committed, arena);
}

static inline bool vmsim_extent_purge(extent_hooks_t *hooks, void *extent, size_t size,
                                      size_t offset, size_t length, unsigned arena)
{
    (void)size, (void)arena;
    const vmsim_extent_source_t *source = vmsim_extent_source(hooks);
    return vmsim_vmar_operate(source->process, source->vmar, VMSIM_OP_ZERO,
                              (uintptr_t)extent + offset, length) != VMSIM_OK;
}

/* Any part of a mapping can be unmapped by itself, so splitting and merging need no work. */

static inline bool vmsim_extent_split(extent_hooks_t *hooks, void *extent, size_t size,
                                      size_t first, size_t second, bool committed, unsigned arena)
{
    (void)hooks, (void)extent, (void)size, (void)first, (void)second, (void)committed, (void)arena;
    return false;
}

static inline bool vmsim_extent_merge(extent_hooks_t *hooks, void *first, size_t first_size,
                                      void *second, size_t second_size, bool committed,
                                      unsigned arena)
{
    (void)hooks, (void)first, (void)first_size, (void)second, (void)second_size, (void)committed,
        (void)arena;
    return false;
}

/*
 * Makes an arena on a region of the default process, for use with MALLOCX_ARENA. The region must be
 * able to map readable and writable memory.
 */
static inline vmsim_status_t vmsim_jemalloc_arena(vmsim_extent_source_t *source,
                                                  vmsim_handle_t vmar, unsigned *arena)
{
    const extent_hooks_t hooks = {
        vmsim_extent_alloc, vmsim_extent_dalloc, vmsim_extent_destroy, NULL, NULL, NULL,
        vmsim_extent_purge, vmsim_extent_split,  vmsim_extent_merge};
    vmsim_vmar_info_t region;
    const vmsim_status_t status = vmsim_vmar_info(vmsim_default_process(), vmar, &region);
    if (status != VMSIM_OK) {
        return status;
    }
    source->hooks = hooks;
    source->process = vmsim_default_process();
    source->vmar = vmar;
    source->base = region.range.start;
    extent_hooks_t *pointer = &source->hooks;
    size_t size = sizeof *arena;
    return mallctl("arenas.create", arena, &size, &pointer, sizeof pointer) == 0 ? VMSIM_OK
                                                                                 : VMSIM_NO_MEMORY;
}

#endif
