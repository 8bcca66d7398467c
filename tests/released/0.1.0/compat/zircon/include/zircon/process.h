/* The handles that a program starts with. They are borrowed: do not close them. */
#ifndef VMSIM_ZIRCON_PROCESS_H
#define VMSIM_ZIRCON_PROCESS_H

#include <zircon/types.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

zx_handle_t zx_process_self(void);
zx_handle_t zx_vmar_root_self(void);
zx_handle_t zx_job_default(void);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
