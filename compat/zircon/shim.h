/*
 * What the Zircon calls share. Each checks what is Zircon's own, calls the public API on the
 * default process, and translates the status. Handles and rights are the library's, bit for bit.
 */
#ifndef COMPAT_ZIRCON_SHIM_H
#define COMPAT_ZIRCON_SHIM_H

#include "base/arith.h"

#include <vmsim/runtime.h>
#include <zircon/process.h>
#include <zircon/syscalls.h>

#define ZIRCON_PAGE UINT64_C(4096)

/* Gives a call that this file defines its second name, which starts with an underscore. */
#define ALIAS(call) extern __typeof__(call) _##call __attribute__((alias(#call)))

/* The default process, once it has the handles that a Zircon program starts with. */
vmsim_process_t *self(void);

/* Returns Zircon's status for one of the library's, in the current dialect. */
zx_status_t translate(vmsim_status_t status);

/* VMSIM_POLICY's choice, or else Zircon's own. */
const vmsim_policy_config_t *placement_policy(void);

/*
 * Checks a handle's type and rights, for calls in which Zircon does so before it checks the other
 * arguments. `info` may be null.
 */
zx_status_t require(zx_handle_t handle, vmsim_object_type_t type, zx_rights_t rights,
                    vmsim_handle_info_t *info);

/* The checks that zx_vmo_create and zx_pager_create_vmo share. Each allows one more option. */
zx_status_t check_vmo_options(uint64_t size, uint32_t options, uint32_t also_allowed);

/* A bad pointer is ZX_ERR_INVALID_ARGS. */
zx_status_t copy_checked(void *target, const void *source, size_t size);

/* Passes on a call's status, or its new handle. A handle that cannot be stored is closed. */
zx_status_t give_handle(vmsim_status_t status, const zx_handle_t *handle, zx_handle_t *out);

/* The same for two handles. If either cannot be stored, both are closed. */
zx_status_t give_handles(vmsim_status_t status, const zx_handle_t made[2], zx_handle_t *first,
                         zx_handle_t *second);

/* Copies in as much of a name as fits, and terminates it. A bad pointer is ZX_ERR_INVALID_ARGS. */
zx_status_t copy_name(char copy[ZX_MAX_NAME_LEN], const void *name, size_t size);

/* The koids of the process and its job, which stay known after their handles are closed. */
zx_koid_t own_koid(void);
zx_koid_t job_koid(void);

/* The time of the program's first Zircon call, which stands for its start. */
zx_time_t start_time(void);

#endif
