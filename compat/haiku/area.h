/* The records of areas, and the ways to find one. */
#ifndef COMPAT_HAIKU_AREA_H
#define COMPAT_HAIKU_AREA_H

#include "compat/haiku/space.h"
#include "compat/haiku/store.h"

struct area {
    area_id id;
    char name[B_OS_NAME_LENGTH];
    team_id owner;
    struct team *home; /* in whose space it is mapped: the owner, unless that is the system team */
    uint64_t base;
    /* It shows all of its store, unless munmap has cut it and spared a clone. */
    uint64_t offset; /* in the store's object */
    uint64_t size;
    uint32 protection;  /* mprotect may have given single pages another */
    vmsim_prot_t never; /* access that it cannot be given */
    struct store *store;
    struct link sibling; /* among the store's areas */
    struct index_entry by_id;
    struct index_entry by_owner;
    struct index_entry by_address;
    struct index_entry by_name;
};

/* Haiku's read, write and execute bits have the same values as the library's. */
static inline vmsim_prot_t access_of(uint32 protection)
{
    return protection & VMSIM_PROT_ALL;
}

/* An area of size 0 keeps one page of addresses, so that its base stays its own. */
static inline uint64_t mapped_size_of(uint64_t size)
{
    return max_u64(size, B_PAGE_SIZE);
}

static inline vmsim_range_t area_addresses(const struct area *area)
{
    return (vmsim_range_t){area->base, area->base + mapped_size_of(area->size)};
}

static inline bool area_has_clones(const struct area *area)
{
    return area->sibling.next != area->sibling.prev;
}

/* Maps a new area. `model` gives all but its id, its base and its links. */
status_t area_create(const struct area *model, struct address_spec where, struct area **area);

/*
 * The same in two steps, for a caller that maps the area itself. The first gives null if memory or
 * ids are short. Until the second, the record can simply be freed.
 */
struct area *area_allocate(const struct area *model);
void area_register(struct area *area);

/* Records that the area has only these of its addresses left. Unmaps nothing. */
void area_narrow(struct area *area, vmsim_range_t kept);

/* Gives every page the protection, and charges the store if that makes it writable. */
status_t area_protect(struct area *area, uint32 protection);

/* Unmaps the area's own mappings among these addresses, and leaves any others. */
void area_unmap(const struct area *area, vmsim_range_t addresses);

/* B_ERROR if another interface has let a mapping that is not the area's in among the addresses. */
status_t area_check_alone(const struct area *area, vmsim_range_t addresses);

/* Frees the store too, if no other area is on it. */
void area_destroy(struct area *area);

/* What the area shows, or would show, at these addresses. */
struct view area_view(const struct area *area, vmsim_range_t addresses);

/* Enters a resident store's pages in the page tables. */
void area_map_resident_pages(const struct area *area);

/* Whether the area belongs to another team, and the dialect protects it from the current one. */
bool area_is_guarded(const struct area *area);

/* These give null if there is no such area. */
struct area *area_find(area_id id);
struct area *area_at(const struct team *home, uint64_t address);

/* The one that `mapping` belongs to at this address, even if its size is 0. */
struct area *area_behind(const struct team *home, const vmsim_map_entry_t *mapping,
                         uint64_t address);

/* The highest in a space whose base is below `end`, whoever owns it. */
struct area *area_below(const struct team *home, uint64_t end);

/* The oldest with this name. */
struct area *area_named(const char *name);

/* The oldest of an owner's areas whose id is above `after`. */
struct area *area_next_by_id(team_id owner, int64_t after);

/* The lowest of a team's own areas whose base is at least `from`. */
struct area *area_next_by_address(team_id team, int64_t from);

#endif
