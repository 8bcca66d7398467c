/* Statuses as text. */
#ifndef VMSIM_ZIRCON_STATUS_H
#define VMSIM_ZIRCON_STATUS_H

#include <zircon/types.h>

__BEGIN_CDECLS

/* The name of the constant, or "(UNKNOWN)". */
VMSIM_ZX_CALL(const char *, zx_status_get_string, (zx_status_t status));

__END_CDECLS

#endif
