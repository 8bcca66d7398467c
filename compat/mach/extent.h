/*
 * Memory on its way from one mapping to another. An extent is a range of pages of one VM object. It
 * holds the object through a handle, so it outlasts the mapping that it came from.
 */
#ifndef COMPAT_MACH_EXTENT_H
#define COMPAT_MACH_EXTENT_H

#include "compat/mach/entries.h"

struct extent {
    vmsim_handle_t vmo; /* VMSIM_HANDLE_INVALID for fresh zeros */
    uint64_t offset;
    vmsim_range_t range; /* the addresses that it came from */
    struct traits traits;
    bool was_owned; /* its source mapping had `owns_pages` set before this shared the pages */
};

/*
 * Extents in ascending order of address. All zeros is an empty list. Call extent_list_close at the
 * end, even after a failure.
 */
struct extent_list {
    struct extent *items;
    size_t count;
    size_t capacity;
};

/* A new object of zeros, on which every access can be granted. */
kern_return_t extent_create(vmsim_range_t range, struct extent *extent);
kern_return_t extent_create_purgeable(vmsim_range_t range, struct extent *extent);

/* Describes the whole of the object that the extent is a part of. */
vmsim_vmo_info_t extent_object(const struct extent *extent);

/* The entry's own pages, with its traits. */
kern_return_t extent_open(const struct task *task, const struct map_entry *entry,
                          struct extent *extent);

/* A private, unwired copy of the entry's pages. */
kern_return_t extent_open_copy(const struct task *task, const struct map_entry *entry,
                               struct extent *extent);

/* Exchanges the extent's pages for a private copy. It stays open if that fails. */
kern_return_t extent_make_private(struct extent *extent);

/* Copies an extent's pages to an offset in an object that is still zero there. */
kern_return_t extent_copy_to(const struct extent *extent, vmsim_handle_t target, uint64_t offset);

void extent_close(const struct extent *extent);

/* Takes the extent over, and closes it on failure. */
kern_return_t extent_list_add(struct extent_list *extents, const struct extent *extent);

/* Adds what extent_open gives. */
kern_return_t extent_list_add_open(struct extent_list *extents, const struct task *task,
                                   const struct map_entry *entry);

/* Adds an entry's pages for another holder: a copy of them, or else the pages themselves. */
kern_return_t extent_list_add_entry(struct extent_list *extents, const struct task *task,
                                    const struct map_entry *entry, bool copy);
kern_return_t extent_list_add_range(struct extent_list *extents, const struct task *task,
                                    vmsim_range_t range, bool copy);

/* Adds part of other extents. The offsets count from the start of the first. */
kern_return_t extent_list_add_part(struct extent_list *extents, const struct extent_list *whole,
                                   vmsim_range_t offsets);

/* Undoes the sharing after a failed call: the task's mappings own their pages again. */
void extent_list_unshare(const struct extent_list *extents, const struct task *task);

/* Returns the range from the first extent's start to the last one's end. The list is not empty. */
vmsim_range_t extent_list_range(const struct extent_list *extents);

void extent_list_close(struct extent_list *extents);

#endif
