/* Statuses as text. */
#ifndef VMSIM_ZIRCON_STATUS_H
#define VMSIM_ZIRCON_STATUS_H

#include <zircon/types.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* The name of the constant, or "(UNKNOWN)". */
const char *zx_status_get_string(zx_status_t status);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
