#include "compat/mach/map_request.h"

bool accept_request(struct map_request *request, uint32_t accepted_flags, uint64_t *address)
{
    return flags_within(request->destination.flags, accepted_flags) && request->size != 0 &&
           request->inheritance <= VM_INHERIT_NONE &&
           load_output(&request->destination.address, address, sizeof *address);
}

bool wants_data_address(const struct map_request *request)
{
    return (request->destination.flags &
            (VM_FLAGS_RETURN_DATA_ADDR | VM_FLAGS_RETURN_4K_DATA_ADDR)) != 0;
}

/* VM_FLAGS_RETURN_4K_DATA_ADDR rounds the offset down to 4 KiB, which here is a whole page. */
uint64_t returned_offset(const struct map_request *request)
{
    const bool is_exact =
        wants_data_address(request) && !(request->destination.flags & VM_FLAGS_RETURN_4K_DATA_ADDR);
    return is_exact ? request->source % MACH_PAGE : 0;
}

bool source_pages(const struct map_request *request, vmsim_range_t *pages)
{
    const uint64_t start =
        wants_data_address(request) ? request->source : align_down(request->source, MACH_PAGE);
    return touched_pages(start, request->size, pages) &&
           !destination_wraps(&request->destination, range_size(*pages));
}

void store_address(const struct map_request *request, uint64_t placed, uint64_t *address)
{
    const uint64_t result = placed + returned_offset(request);
    store_output(address, &result, sizeof result);
}
