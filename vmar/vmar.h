/*
 * The region tree.
 *
 * A region (VMAR) is a range of one address space. Its children, which never overlap, are mappings
 * and further regions, held in a range index. A mapping shows consecutive pages of one VM object
 * with one protection, so changing part of it splits it, and neighbours that continue each other
 * merge. Page tables are filled by faults alone: the tree is the truth, and they are its cache.
 *
 * Every change checks its arguments, then obtains the memory it needs, and only then acts. A call
 * that fails has changed nothing. Nothing here recurses, so regions may nest to any depth.
 */
#ifndef VMAR_VMAR_H
#define VMAR_VMAR_H

#include "base/range/range_index.h"
#include "vmo/vmo.h"

struct space;
struct placer;

enum child_kind { CHILD_MAPPING, CHILD_REGION };

/* The items of a region's index. */
struct vmar_child {
    vmsim_range_t range;
    struct vmar *parent; /* null for a root, and for a destroyed region */
    enum child_kind kind;
    uint32_t label; /* for users of vmar/explicit.h. Splits and forks copy it */
};

struct vmar_options {
    vmsim_prot_t can_map;
    bool can_map_specific;
    bool compact;
    bool permanent; /* no call may remove it */
};

struct vmar {
    struct object object; /* a live region is kept by its parent, or by its space */
    struct vmar_child child;
    struct space *space; /* null once destroyed */
    uint64_t depth;      /* 0 for a root */
    struct vmar_options options;
    struct range_index children;
    uint64_t used_bytes;
    struct placer *placers;
    struct vmar *next_doomed; /* the work list of a destruction */
};

enum backing_flag {
    BACKING_FAULTS_BEYOND_STREAM = 1 << 0,
    BACKING_PRIVATE_COPY = 1 << 1, /* a snapshot that was made for a debugger to write to */
    BACKING_SHARED = 1 << 2,       /* a replayed MAP_SHARED mapping. The engine only compares it */
    /*
     * A write gives the space a private page in place of the object's, as MAP_PRIVATE does. No
     * bytes are copied, so this is only for an object that holds none, such as a replay's file.
     */
    BACKING_COPY_ON_WRITE = 1 << 3,
    BACKING_COMMITS_ON_READ = 1 << 4, /* a read gets a page of its own, and not the zero frame */
    BACKING_LOCKED = 1 << 5,          /* the pages that it shows stay out of swap */
    BACKING_FIRST_FREE_FLAG = 1 << 6, /* this bit and those above are the caller's */
};

/* What a mapping shows. */
struct backing {
    struct vmo *vmo; /* null for the space's private memory */
    uint64_t offset; /* of the mapping's first byte. Unused for private memory */
    vmsim_prot_t prot;
    vmsim_prot_t max_prot;
    uint32_t flags;
    uint32_t tag;
};

/* One cache line. */
struct mapping {
    struct vmar_child child;
    struct backing backing;
};

/* A mapping whose backing names an object. Private memory has one observer for the whole space. */
struct object_mapping {
    struct mapping mapping;
    struct vmo_observer observer;
};

static inline struct mapping *as_mapping(struct vmar_child *child)
{
    return CONTAINER_OF(child, struct mapping, child);
}

static inline struct vmar *as_region(struct vmar_child *child)
{
    return CONTAINER_OF(child, struct vmar, child);
}

/* The backing that a mapping would have if it began at `address`. */
static inline struct backing backing_at(const struct mapping *mapping, uint64_t address)
{
    struct backing backing = mapping->backing;
    backing.offset += backing.vmo ? address - mapping->child.range.start : 0;
    return backing;
}

/* What `range` adds to a space's accessible bytes when it has this backing. */
static inline uint64_t accessible_size(const struct backing *backing, vmsim_range_t range)
{
    return backing->prot == VMSIM_PROT_NONE ? 0 : range_size(range);
}

/*
 * Below, a region must be live, and a range must be whole pages, not empty and inside the region.
 * vmar/placement.h turns a caller's request into such a range.
 */

/* VMSIM_OVERLAP unless the range is free. The parent keeps the new region. */
vmsim_status_t vmar_create(struct vmar *parent, vmsim_range_t range, struct vmar_options options,
                           struct vmar **region);

/* Removes a region, not a root, and all in it. Its object lives on for those who hold it. */
void vmar_destroy(struct vmar *region);

enum overlap_rule {
    OVERLAP_REFUSE,    /* VMSIM_OVERLAP */
    OVERLAP_OVERWRITE, /* replaces mappings; VMSIM_INVALID_ARGS if it meets a region */
};

vmsim_status_t vmar_map(struct vmar *region, vmsim_range_t range, const struct backing *backing,
                        enum overlap_rule rule);

/* Whether a call may act on child regions. If not, meeting one is VMSIM_INVALID_ARGS. */
enum reach { REACH_OWN_MAPPINGS, REACH_CHILD_REGIONS };

/* Skips holes. Destroys child regions that the range covers, and refuses to cut one. */
vmsim_status_t vmar_unmap(struct vmar *region, vmsim_range_t range, enum reach reach);

/* Whether vmar_unmap would accept the child regions that the range meets. */
bool vmar_may_unmap(const struct vmar *region, vmsim_range_t range, enum reach reach);

/*
 * VMSIM_NOT_FOUND at a hole, unless those are skipped. VMSIM_ACCESS_DENIED above a mapping's
 * max_prot, and for adding access to a mapping in a child region.
 */
vmsim_status_t vmar_change(struct vmar *region, vmsim_range_t range, const vmsim_change_t *change,
                           enum reach reach);

static inline vmsim_status_t vmar_protect(struct vmar *region, vmsim_range_t range,
                                          vmsim_prot_t prot, enum reach reach)
{
    return vmar_change(region, range, &(vmsim_change_t){.flags = VMSIM_CHANGE_PROT, .prot = prot},
                       reach);
}

/* Any range is allowed. One that is not inside the region is not free. */
bool vmar_is_free(const struct vmar *region, vmsim_range_t range);

/* The mapping that holds `address`, at any depth, or null. */
struct mapping *vmar_find_mapping(const struct vmar *region, uint64_t address);

/* The lowest mapping that ends above `address`, at any depth, or null. */
struct mapping *vmar_next_mapping(const struct vmar *region, uint64_t address);

/* Visits all under `top`, depth first and ascending. Start from &top->child; ends with null. */
struct vmar_child *vmar_walk_next(const struct vmar *top, struct vmar_child *current);

#endif
