/*
 * The memory behind an area and its clones.
 *
 * The machine hands out pages only as they are touched, but these calls must refuse a size that it
 * could never back. So each store is charged its full size against memory and swap, and a locked
 * one against memory alone as well.
 *
 * Unmapping the middle of an area divides its store in two. Both parts keep the one object, each
 * with its own offsets, since moving pages could lose what another thread writes meanwhile.
 */
#ifndef COMPAT_HAIKU_STORE_H
#define COMPAT_HAIKU_STORE_H

#include "base/list.h"
#include "compat/haiku/shim.h"

struct store {
    vmsim_handle_t vmo;
    uint64_t offset; /* in the object */
    uint64_t size;
    uint32 lock; /* one of the five lock modes in the Be Book */
    /*
     * The lock mode that today's Haiku would report. It reports B_LOMEM as B_CONTIGUOUS, and a
     * single contiguous page with no physical limit as B_FULL_LOCK.
     */
    uint32 reduced_lock;
    uint64_t physical_limit; /* contiguous memory must end at or below this; 0 for no limit */
    bool is_charged;
    bool overcommits; /* is never charged */
    struct link areas;
    struct link parts; /* a ring of the stores on its object, in order of offset */
};

static inline vmsim_range_t store_offsets(const struct store *store)
{
    return (vmsim_range_t){store->offset, store->offset + store->size};
}

/* `size` is whole pages, and not 0. An unknown lock mode is B_BAD_VALUE. */
status_t store_create(const char *name, uint64_t size, uint32 lock, uint32 protection,
                      struct store **store);

/* Frees it, unless it has an area. */
void store_free_if_unused(struct store *store);

/* Makes an empty store of the same kind on the same object, for store_divide. */
status_t store_create_part(const struct store *whole, struct store **part);

/* Gives `part` the store's offsets from `offset` on. */
void store_divide(struct store *store, struct store *part, uint64_t offset);

/* Frees the pages at the store's other offsets, and their charge. */
void store_trim(struct store *store, vmsim_range_t kept);

/* Whether it can have this size without meeting another store on its object. */
bool store_has_room(const struct store *store, uint64_t size);

/* What is left of memory and swap once all charges are paid. */
uint64_t store_uncharged_bytes(void);

/* Whether all its pages are in memory for all its life. */
bool store_is_resident(const struct store *store);

/* Whether its memory is physically contiguous. The object of such a store cannot be resized. */
bool store_is_contiguous(const struct store *store);

/* Whether it could be charged for this size. */
bool store_can_afford(const struct store *store, uint64_t size);

/* Records a size, and whether it is charged. Leaves the object as it is. */
void store_account(struct store *store, uint64_t size, bool is_charged);

/* Resizes the object of a store that is not contiguous. Leaves the record as it is. */
status_t store_resize_object(const struct store *store, uint64_t old_size, uint64_t size);

/* Makes a contiguous object with the store's name and limit, and as much of its data as fits. */
status_t store_copy_contiguous(const struct store *store, uint64_t size, vmsim_handle_t *copy);

#endif
