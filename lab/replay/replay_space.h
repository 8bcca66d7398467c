/*
 * One address space of a replay: the engine's space, where each block lies in it, and its
 * statistics. Every change to the space goes through here, so that the statistics, the history and
 * the TLB model miss none.
 */
#ifndef LAB_REPLAY_REPLAY_SPACE_H
#define LAB_REPLAY_REPLAY_SPACE_H

#include "lab/history/history.h"
#include "lab/linux/layout.h"
#include "lab/linux/mm.h"
#include "lab/metrics/space_stats.h"
#include "lab/metrics/tlb_model.h"
#include "lab/replay/objects.h"
#include "lab/replay/space_regions.h"
#include "lab/replay/witness.h"
#include "trace/events/event.h"

/* Where a block is under this policy. */
struct block_location {
    uint64_t base;
    /* 0 if it found no room, and less than recorded if it could not grow. Events past it are
     * skipped. */
    uint64_t size;
    uint64_t head : 62; /* the bytes mapped below `base`, which a trim will cut off */
    bool placed : 1;    /* the policy chose its address, or that of the block it is fixed to */
    bool unneeded : 1; /* this run did not map its slack, or with size 0 any of it: see replay_arena
                        */
};

static inline vmsim_range_t location_range(struct block_location location)
{
    return (vmsim_range_t){location.base, location.base + location.size};
}

/* What the present call's earlier events have left for its later ones. */
struct call_progress {
    vmsim_range_t deferred;     /* the adjacent parts that they have named, and not yet changed */
    vmsim_range_t replaced;     /* holds nothing but what the coming remap is to replace */
    struct region_node *region; /* that its new block must lie in, or null if it names none */
    bool is_random;             /* the policy `random` is to place that block */
    bool is_stopped;            /* a mapping has refused the call */
};

struct replay_space {
    struct space *vm;
    const struct linux_options *kernel;
    /* The value of each setting that has been given, by kind. A fork keeps them. */
    uint64_t settings[SETTING_COUNT];
    uint64_t number;     /* the run's spaces count from 1 */
    uint64_t next_arena; /* where glibc will ask for its next arena in this run, or 0 */
    struct linux_mm mm;
    bool lacks_blocks; /* a fork or a limit has left out mappings that events may name */
    bool has_strayed;  /* the policy has given a block another address than the recording did */
    struct call_progress call;
    struct space_stats stats;
    struct history_recorder *recorder;    /* null unless the run keeps a history */
    const struct replay_witness *witness; /* the run's, or null */
    struct tlb_model tlb;
    struct block_location *blocks; /* by block number */
    size_t block_capacity;
    struct layout layout;
    struct range_index files;      /* the object of each open file: see file_key */
    const struct objects *objects; /* the run's */
    struct space_regions regions;
};

static inline void replay_space_tell(const struct replay_space *space, enum witnessed what,
                                     vmsim_range_t range)
{
    if (space->witness) {
        space->witness->saw(space->witness->context, space, what, range);
    }
}

/* Raises each of the run's peaks that the space has now passed. */
static inline void replay_space_update_peaks(struct replay_space *space, struct metrics *metrics)
{
    space_stats_update_peaks(&space->stats, metrics);
    replay_space_tell(space, SAW_PEAKS, (vmsim_range_t){0, 0});
}

/* `kernel` must outlive the space. */
vmsim_status_t replay_space_create(struct core *core, const struct space_options *options,
                                   const struct linux_options *kernel, struct replay_space **space);
vmsim_status_t replay_space_fork(const struct replay_space *parent, struct replay_space **child);

/* Completes a fork, once the child's history is open, by unmapping what had MADV_DONTFORK. */
vmsim_status_t replay_space_drop_unforked(struct replay_space *child);
void replay_space_destroy(struct replay_space *space);

vmsim_status_t replay_space_set_block(struct replay_space *space, uint32_t block,
                                      struct block_location location);

/*
 * A recording's offset in this machine's pages, which may be larger. Rounding every boundary up
 * gives each page to the part of the block that holds its first byte, so parts never overlap.
 */
static inline uint64_t replay_space_round(const struct replay_space *space, uint64_t offset)
{
    return align_up(offset, core_page_size(space->vm->core));
}

/* The region that the present call places in. */
static inline struct vmar *replay_space_target(const struct replay_space *space)
{
    return space->call.region ? space->call.region->vmar : space->vm->root;
}

/* Whether the range starts on a page, and is free in that region. */
bool replay_space_is_free(const struct replay_space *space, uint64_t address, uint64_t size);

/* Where the extent lies now, cut to the part of its block that found room. */
vmsim_range_t replay_space_locate(const struct replay_space *space, const struct extent *extent);

/* What a mapping of `content` shows. It holds a reference to any object, until backing_release. */
vmsim_status_t replay_space_backing(struct replay_space *space, const struct content *content,
                                    struct backing *backing);

/* Gives a number, not 0, that the mappings of this open file have and no other's do. */
vmsim_status_t replay_space_identify_file(struct replay_space *space, const struct content *content,
                                          uint64_t *identity);

/*
 * Later mappings with this file number are of another file, and so do not merge with earlier ones.
 */
void replay_space_close_file(struct replay_space *space, uint32_t file);

static inline void backing_release(const struct backing *backing)
{
    if (backing->vmo) {
        object_release(&backing->vmo->object);
    }
}

/* Takes an EVENT_SETTING. */
vmsim_status_t replay_space_set(struct replay_space *space, struct setting_change setting);

/* Whether `vmsim run` held the program to a range, which then binds its hints and growth too. */
static inline bool replay_space_is_confined(const struct replay_space *space)
{
    return space->settings[SETTING_RANGE_END] != 0;
}

/* Whether the model of Linux decides which mappings merge, and when page tables go. */
static inline bool replay_space_is_linux(const struct replay_space *space)
{
    return space->settings[SETTING_NOT_LINUX] == 0;
}

/*
 * The first takes a free range, and the others a mapped one. All accept an empty range.
 * VMSIM_UNAVAILABLE means that vm.max_map_count refused a split.
 */
vmsim_status_t replay_space_map(struct replay_space *space, vmsim_range_t range,
                                const struct backing *backing, bool placed);
vmsim_status_t replay_space_overlay(struct replay_space *space, vmsim_range_t range,
                                    const struct backing *backing);
vmsim_status_t replay_space_unmap(struct replay_space *space, vmsim_range_t range);

/* The same, for a range that may have holes. */
vmsim_status_t replay_space_clear(struct replay_space *space, vmsim_range_t range);
vmsim_status_t replay_space_protect(struct replay_space *space, vmsim_range_t range,
                                    vmsim_prot_t prot);
vmsim_status_t replay_space_advise(struct replay_space *space, vmsim_range_t range,
                                   const struct content *content, bool met_hole);

/* As mm_expand and mm_move. `placed` is that of the block whose memory this is. */
vmsim_status_t replay_space_expand(struct replay_space *space, vmsim_range_t added, bool placed);
vmsim_status_t replay_space_move(struct replay_space *space, vmsim_range_t from, vmsim_range_t to,
                                 bool keeps_source, bool placed);

#endif
