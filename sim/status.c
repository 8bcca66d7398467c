/* The text of each status. */
#include "base/arith.h"

#include <vmsim/types.h>

const char *vmsim_status_text(vmsim_status_t status)
{
    static const char *const texts[] = {
        [VMSIM_OK] = "success",
        [VMSIM_INVALID_ARGS] = "invalid argument",
        [VMSIM_BAD_HANDLE] = "bad handle",
        [VMSIM_WRONG_TYPE] = "wrong type of object",
        [VMSIM_ACCESS_DENIED] = "access denied",
        [VMSIM_BAD_STATE] = "the object's state does not allow this",
        [VMSIM_NO_MEMORY] = "out of memory",
        [VMSIM_NO_SPACE] = "no free address range fits",
        [VMSIM_OVERLAP] = "the address range is in use",
        [VMSIM_NOT_FOUND] = "not found",
        [VMSIM_OUT_OF_RANGE] = "out of range",
        [VMSIM_NOT_SUPPORTED] = "not supported",
        [VMSIM_UNAVAILABLE] = "unavailable",
        [VMSIM_POLICY_FAULT] = "the policy's answer breaks its request",
        [VMSIM_TIMED_OUT] = "timed out",
        [VMSIM_SHOULD_WAIT] = "not possible yet",
        [VMSIM_CANCELED] = "the handle was closed during the wait",
        [VMSIM_PEER_CLOSED] = "the other end is closed",
        [VMSIM_IO] = "the pager met an I/O error",
        [VMSIM_IO_DATA_INTEGRITY] = "the pager's data is corrupt",
        [VMSIM_STORAGE_FULL] = "the pager's storage is full",
        [VMSIM_BUFFER_TOO_SMALL] = "the buffer is too small",
    };
    const size_t index = status;
    return index < COUNT_OF(texts) ? texts[index] : "unknown status";
}
