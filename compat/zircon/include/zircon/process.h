/* The handles that a program starts with. They are borrowed: do not close them. */
#ifndef VMSIM_ZIRCON_PROCESS_H
#define VMSIM_ZIRCON_PROCESS_H

#include <zircon/types.h>

__BEGIN_CDECLS

VMSIM_ZX_CALL(zx_handle_t, zx_process_self, (void));
VMSIM_ZX_CALL(zx_handle_t, zx_vmar_root_self, (void));
VMSIM_ZX_CALL(zx_handle_t, zx_job_default, (void));

__END_CDECLS

#endif
