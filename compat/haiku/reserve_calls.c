/* The calls that reserve and unreserve a range of addresses. */
#include "compat/haiku/posix.h"
#include "compat/haiku/reserve.h"

static status_t reserve(addr_t *address, uint32 spec, uint64_t size)
{
    addr_t base;
    struct address_spec where;
    status_t status = copy_in_out(&base, address, sizeof base);
    if (status != B_OK) {
        return status;
    }
    if (size == 0 || !whole_pages(size, &size) || address_spec_parse(spec, base, &where) != B_OK) {
        return B_BAD_VALUE;
    }
    follow_posix_calls();
    status = reserve_range(team_current(), where, size, &base);
    if (status == B_OK && copy_checked(address, &base, sizeof base) != B_OK) {
        space_unmap(team_current(), (vmsim_range_t){base, base + size});
        return B_BAD_ADDRESS;
    }
    return status;
}

status_t _kern_reserve_address_range(addr_t *address, uint32 spec, addr_t size)
{
    shim_enter();
    return shim_leave(reserve(address, spec, size));
}

status_t _kern_unreserve_address_range(addr_t address, addr_t size)
{
    vmsim_range_t range;
    if (!checked_range(address, size, &range)) {
        return B_BAD_VALUE;
    }
    shim_enter();
    unreserve_range(team_current(), range);
    return shim_leave(B_OK);
}
