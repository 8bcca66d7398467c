/* The VMAR operations on a team's root region, in absolute addresses. */
#ifndef COMPAT_HAIKU_SPACE_H
#define COMPAT_HAIKU_SPACE_H

#include "compat/haiku/team.h"

/* What a mapping shows. */
struct view {
    vmsim_handle_t vmo;
    uint64_t offset;
    uint64_t size;
    vmsim_prot_t prot;
    vmsim_prot_t never;
};

/* Where a new mapping may go: Haiku's address specification, reduced to three cases. */
struct address_spec {
    enum { ADDRESS_ANYWHERE, ADDRESS_EXACT, ADDRESS_AT_OR_ABOVE } kind;
    uint64_t address;
};

/* Reads the address specifications that all calls share. Any other is B_BAD_VALUE. */
status_t address_spec_parse(uint32 spec, uint64_t address, struct address_spec *where);

/* Whether `size` bytes that satisfy `where` could lie in the team's space at all. */
status_t address_spec_check(const struct team *team, struct address_spec where, uint64_t size);

/*
 * Maps at free addresses only. An exact address must not lie below the team's space. The status is
 * the library's, since Haiku's would not tell a lack of room from a lack of memory.
 */
vmsim_status_t space_place(const struct team *team, struct address_spec where,
                           const struct view *view, uint64_t *address);

/* Maps in place of whatever mappings are there. */
status_t space_overwrite(const struct team *team, uint64_t address, const struct view *view);

/* The range may be empty. It must not lie strictly inside a mapping, so this needs no memory. */
void space_unmap(const struct team *team, vmsim_range_t range);

/* Finds the lowest mapping that meets the range. */
bool space_first_in(const struct team *team, vmsim_range_t range, vmsim_map_entry_t *mapping);

/* Where the start of a mapping's object is, or would be if the mapping had not been cut. */
static inline uint64_t origin_of(const vmsim_map_entry_t *mapping)
{
    return mapping->range.start - mapping->vmo_offset;
}

#endif
