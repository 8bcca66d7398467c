/*
 * A task's mappings, seen as the entries of a Mach map. The library holds all their state: the
 * maximum protection is a mapping's max_prot, called its ceiling here, and the rest is packed into
 * its tag.
 */
#ifndef COMPAT_MACH_ENTRIES_H
#define COMPAT_MACH_ENTRIES_H

#include "compat/mach/shim.h"

/* The attributes of a map entry. */
struct traits {
    vm_prot_t protection;
    vm_prot_t maximum;
    vm_inherit_t inheritance;
    uint16_t wirings;
    uint8_t user_tag;
    /* It has an object, but nothing else can reach these pages of it: they go with the mapping. */
    bool owns_pages;
    /* The ceiling has WRITE although the maximum has not, since pins need that right. */
    bool hides_write;
    /* It has an object, and Mach mapped it. The other interfaces' mappings have objects too. */
    bool is_mach_object;
    bool is_superpage;
};

struct map_entry {
    vmsim_range_t whole;
    vmsim_range_t range; /* the part that was asked about */
    struct traits traits;
    vmsim_koid_t object; /* 0 for anonymous memory */
    uint64_t offset;     /* of `range`, in the object */
    bool in_subregion;   /* it lies in a child region, which only another interface can make */
};

/* Describes the lowest entry that meets `rest`, and moves the start of `rest` past it. */
bool take_entry(const struct task *task, vmsim_range_t *rest, struct map_entry *entry);

/* Describes the entry that holds the address, with that one page as its `range`. */
bool find_entry(const struct task *task, uint64_t address, struct map_entry *entry);

/* Moves each end of the range that lies inside a superpage outwards, to the superpage's edge. */
vmsim_range_t widen_to_superpages(const struct task *task, vmsim_range_t range);

/*
 * Checks that the whole range is mapped with this access. The lowest problem gives the status:
 * KERN_INVALID_ADDRESS for a hole, or KERN_PROTECTION_FAILURE.
 */
kern_return_t check_access(const struct task *task, vmsim_range_t range, vm_prot_t access);

/*
 * Cuts the entries at the ends of a range with no holes. set_traits must follow on each entry in
 * the range, and then needs no memory: that makes a change to several entries all or nothing.
 */
kern_return_t isolate_entries(const struct task *task, vmsim_range_t range);

/* set_traits can lower the ceiling but not raise it. Only set_inheritance skips holes. */
kern_return_t set_traits(const struct task *task, vmsim_range_t range, const struct traits *traits);
kern_return_t set_owns_pages(const struct task *task, vmsim_range_t range, bool owns_pages);
kern_return_t set_inheritance(const struct task *task, vmsim_range_t range,
                              vm_inherit_t inheritance);

/* Notes that an anonymous entry has been given an object. */
kern_return_t mark_own_object(const struct task *task, vmsim_range_t range);

/* Applies an operation to the pages of a range with no holes. */
kern_return_t operate_on(const struct task *task, vmsim_range_op_t op, vmsim_range_t pages);

/* The ceiling and the tag of a new mapping. */
vmsim_map_options_t options_for(const struct traits *traits);

/* All of a task's regions and mappings, with their usage. The caller frees `*maps`. */
kern_return_t list_maps(const struct task *task, vmsim_map_entry_t **maps, size_t *count);

/* Counts the pages of the whole entry. */
kern_return_t measure_entry(const struct task *task, const struct map_entry *entry,
                            vmsim_map_entry_t *measured);

/* The three kinds of access have the same bits on both sides. */
static inline vmsim_prot_t access_for(vm_prot_t protection)
{
    return (vmsim_prot_t)protection & VMSIM_PROT_ALL;
}

static inline bool is_shared(const struct map_entry *entry)
{
    return entry->object != 0 && !entry->traits.owns_pages;
}

/* Whether Mach made the entry, rather than another interface. */
static inline bool is_mach_memory(const struct map_entry *entry)
{
    return !entry->in_subregion && (entry->object == 0 || entry->traits.is_mach_object);
}

static inline bool can_pin(const struct traits *traits)
{
    return (traits->maximum & VM_PROT_WRITE) || traits->hides_write;
}

static inline bool is_pinned(const struct traits *traits)
{
    return traits->wirings > 0 && can_pin(traits);
}

static inline uint8_t user_tag_in(int flags)
{
    return (uint8_t)((uint32_t)flags >> 24);
}

#endif
