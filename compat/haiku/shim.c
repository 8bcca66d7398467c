#include "compat/haiku/shim.h"

#include "compat/runtime/interface_lock.h"
#include "compat/runtime/output.h"

#include <string.h>

const struct dialect *dialect(void)
{
    static const struct dialect dialects[] = {
        [VMSIM_DIALECT_MANUAL] = {.has_kernel_address = true,
                                  .has_clone_address = true,
                                  .checks_memory_first = true,
                                  .exact_outside_space = B_BAD_VALUE,
                                  .unknown_id = B_BAD_VALUE,
                                  .unknown_id_to_delete = B_ERROR,
                                  .no_more_areas = B_BAD_VALUE},
        [VMSIM_DIALECT_KERNEL] = {.rounds_up = true,
                                  .may_go_below_base = true,
                                  .guards_teams = true,
                                  .reports_reduced_lock = true,
                                  .exact_outside_space = B_BAD_ADDRESS,
                                  .unknown_id = B_BAD_TEAM_ID,
                                  .unknown_id_to_delete = B_BAD_VALUE,
                                  .no_more_areas = B_ENTRY_NOT_FOUND},
    };
    return &dialects[vmsim_dialect()];
}

void shim_enter(void)
{
    interface_lock();
}

status_t shim_leave(status_t result)
{
    interface_unlock();
    return result;
}

status_t translate(vmsim_status_t status)
{
    switch (status) {
    case VMSIM_OK:
        return B_OK;
    case VMSIM_NO_MEMORY:
    case VMSIM_NO_SPACE:
    case VMSIM_OUT_OF_RANGE:
        return B_NO_MEMORY;
    case VMSIM_OVERLAP:
        return B_BAD_VALUE;
    case VMSIM_ACCESS_DENIED:
        return B_NOT_ALLOWED;
    default:
        return B_ERROR;
    }
}

bool whole_pages(uint64_t value, uint64_t *rounded)
{
    return checked_align_up(value, B_PAGE_SIZE, rounded) &&
           (*rounded == value || dialect()->rounds_up);
}

status_t copy_checked(void *target, const void *source, size_t size)
{
    return vmsim_checked_copy(target, source, size) == VMSIM_OK ? B_OK : B_BAD_ADDRESS;
}

status_t copy_in_out(void *copy, void *variable, size_t size)
{
    return load_output(copy, variable, size) ? B_OK : B_BAD_ADDRESS;
}

/* Byte by byte, because the terminator may be the last byte that can be read. */
status_t copy_name(char copy[B_OS_NAME_LENGTH], const char *name)
{
    memset(copy, 0, B_OS_NAME_LENGTH);
    for (size_t i = 0; name && i < B_OS_NAME_LENGTH - 1; i++) {
        if (copy_checked(&copy[i], &name[i], 1) != B_OK) {
            return B_BAD_ADDRESS;
        }
        if (copy[i] == '\0') {
            break;
        }
    }
    return name ? B_OK : B_BAD_ADDRESS;
}
