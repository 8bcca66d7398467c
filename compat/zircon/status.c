#include "compat/zircon/shim.h"

#include <zircon/status.h>

#define NAMED(status) \
    { \
        status, #status \
    }

const char *zx_status_get_string(zx_status_t status)
{
    static const struct {
        zx_status_t status;
        const char *name;
    } names[] = {
        NAMED(ZX_OK),
        NAMED(ZX_ERR_INTERNAL),
        NAMED(ZX_ERR_NOT_SUPPORTED),
        NAMED(ZX_ERR_NO_RESOURCES),
        NAMED(ZX_ERR_NO_MEMORY),
        NAMED(ZX_ERR_INTERNAL_INTR_RETRY),
        NAMED(ZX_ERR_INVALID_ARGS),
        NAMED(ZX_ERR_BAD_HANDLE),
        NAMED(ZX_ERR_WRONG_TYPE),
        NAMED(ZX_ERR_BAD_SYSCALL),
        NAMED(ZX_ERR_OUT_OF_RANGE),
        NAMED(ZX_ERR_BUFFER_TOO_SMALL),
        NAMED(ZX_ERR_BAD_STATE),
        NAMED(ZX_ERR_TIMED_OUT),
        NAMED(ZX_ERR_SHOULD_WAIT),
        NAMED(ZX_ERR_CANCELED),
        NAMED(ZX_ERR_PEER_CLOSED),
        NAMED(ZX_ERR_NOT_FOUND),
        NAMED(ZX_ERR_ALREADY_EXISTS),
        NAMED(ZX_ERR_ALREADY_BOUND),
        NAMED(ZX_ERR_UNAVAILABLE),
        NAMED(ZX_ERR_ACCESS_DENIED),
        NAMED(ZX_ERR_IO),
        NAMED(ZX_ERR_IO_REFUSED),
        NAMED(ZX_ERR_IO_DATA_INTEGRITY),
        NAMED(ZX_ERR_IO_DATA_LOSS),
        NAMED(ZX_ERR_IO_NOT_PRESENT),
        NAMED(ZX_ERR_IO_OVERRUN),
        NAMED(ZX_ERR_IO_MISSED_DEADLINE),
        NAMED(ZX_ERR_IO_INVALID),
        NAMED(ZX_ERR_BAD_PATH),
        NAMED(ZX_ERR_NOT_DIR),
        NAMED(ZX_ERR_NOT_FILE),
        NAMED(ZX_ERR_FILE_BIG),
        NAMED(ZX_ERR_NO_SPACE),
        NAMED(ZX_ERR_NOT_EMPTY),
        NAMED(ZX_ERR_STOP),
        NAMED(ZX_ERR_NEXT),
        NAMED(ZX_ERR_ASYNC),
    };
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (names[i].status == status) {
            return names[i].name;
        }
    }
    return "(UNKNOWN)";
}

ALIAS(zx_status_get_string);
