/* The arguments that vm_map and vm_remap share. */
#ifndef COMPAT_MACH_MAP_REQUEST_H
#define COMPAT_MACH_MAP_REQUEST_H

#include "compat/mach/place.h"

struct map_request {
    struct destination destination;
    uint64_t source; /* an offset in the memory entry, or an address in the source task */
    uint64_t size;
    bool copy;
    vm_inherit_t inheritance;
};

/* Checks the arguments, and fills in the destination's address, which `address` points to. */
bool accept_request(struct map_request *request, uint32_t accepted_flags, uint64_t *address);

/* Whether either flag asks for the address of the data, rather than that of the first page. */
bool wants_data_address(const struct map_request *request);

/* How far the result lies from the start of the mapping. */
uint64_t returned_offset(const struct map_request *request);

/* Unless the data's address is wanted, the start and the size are rounded separately. */
bool source_pages(const struct map_request *request, vmsim_range_t *pages);

void store_address(const struct map_request *request, uint64_t placed, uint64_t *address);

#endif
