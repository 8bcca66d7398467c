#include "compat/zircon/shim.h"

#include <pthread.h>

/* Everything in which the dialects differ. */
static const struct dialect {
    zx_status_t no_space;
    zx_status_t overlap;
} dialects[] = {
    [VMSIM_DIALECT_MANUAL] = {ZX_ERR_NO_MEMORY, ZX_ERR_NO_MEMORY},
    [VMSIM_DIALECT_KERNEL] = {ZX_ERR_NO_RESOURCES, ZX_ERR_ALREADY_EXISTS},
};

zx_status_t translate(vmsim_status_t status)
{
    static const zx_status_t common[] = {
        [VMSIM_OK] = ZX_OK,
        [VMSIM_INVALID_ARGS] = ZX_ERR_INVALID_ARGS,
        [VMSIM_BAD_HANDLE] = ZX_ERR_BAD_HANDLE,
        [VMSIM_WRONG_TYPE] = ZX_ERR_WRONG_TYPE,
        [VMSIM_ACCESS_DENIED] = ZX_ERR_ACCESS_DENIED,
        [VMSIM_BAD_STATE] = ZX_ERR_BAD_STATE,
        [VMSIM_NO_MEMORY] = ZX_ERR_NO_MEMORY,
        [VMSIM_NOT_FOUND] = ZX_ERR_NOT_FOUND,
        [VMSIM_OUT_OF_RANGE] = ZX_ERR_OUT_OF_RANGE,
        [VMSIM_NOT_SUPPORTED] = ZX_ERR_NOT_SUPPORTED,
        [VMSIM_UNAVAILABLE] = ZX_ERR_UNAVAILABLE,
        [VMSIM_POLICY_FAULT] = ZX_ERR_INTERNAL,
    };
    if (status == VMSIM_NO_SPACE || status == VMSIM_OVERLAP) {
        const struct dialect *dialect = &dialects[vmsim_dialect()];
        return status == VMSIM_NO_SPACE ? dialect->no_space : dialect->overlap;
    }
    return status <= VMSIM_POLICY_FAULT ? common[status] : ZX_ERR_INTERNAL;
}

/* The handles are copies, so that a program that closes one harms no other interface. */
static struct startup {
    vmsim_process_t *self;
    zx_handle_t process;
    zx_handle_t root;
    zx_handle_t job;
    zx_koid_t own_koid;
    zx_koid_t job_koid;
    vmsim_policy_config_t policy;
} startup;

static zx_koid_t koid_of(zx_handle_t handle)
{
    vmsim_handle_info_t info;
    return vmsim_handle_info(startup.self, handle, &info) == VMSIM_OK ? info.koid : ZX_KOID_INVALID;
}

static void start(void)
{
    startup.self = vmsim_default_process();
    vmsim_process_open_self(startup.self, &startup.process);
    vmsim_handle_duplicate(startup.self, vmsim_default_root(), VMSIM_RIGHT_SAME, &startup.root);
    vmsim_job_open(startup.self, &startup.job);
    startup.own_koid = koid_of(startup.process);
    startup.job_koid = koid_of(startup.job);
    if (vmsim_default_policy()) {
        startup.policy = *vmsim_default_policy();
    } else {
        vmsim_policy_parse("zircon", &startup.policy, NULL, 0);
    }
}

static const struct startup *started(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, start);
    return &startup;
}

vmsim_process_t *self(void)
{
    return started()->self;
}

zx_handle_t zx_process_self(void)
{
    return started()->process;
}

zx_handle_t zx_vmar_root_self(void)
{
    return started()->root;
}

zx_handle_t zx_job_default(void)
{
    return started()->job;
}

zx_koid_t own_koid(void)
{
    return started()->own_koid;
}

zx_koid_t job_koid(void)
{
    return started()->job_koid;
}

const vmsim_policy_config_t *placement_policy(void)
{
    return &started()->policy;
}

uint32_t zx_system_get_page_size(void)
{
    return ZIRCON_PAGE;
}

zx_status_t require(zx_handle_t handle, vmsim_object_type_t type, zx_rights_t rights,
                    vmsim_handle_info_t *info)
{
    vmsim_handle_info_t own;
    info = info ? info : &own;
    if (vmsim_handle_info(self(), handle, info) != VMSIM_OK) {
        return ZX_ERR_BAD_HANDLE;
    }
    if (type != VMSIM_OBJECT_ANY && type != info->type) {
        return ZX_ERR_WRONG_TYPE;
    }
    return rights & ~info->rights ? ZX_ERR_ACCESS_DENIED : ZX_OK;
}

zx_status_t copy_checked(void *target, const void *source, size_t size)
{
    return vmsim_checked_copy(target, source, size) == VMSIM_OK ? ZX_OK : ZX_ERR_INVALID_ARGS;
}

zx_status_t give_handle(vmsim_status_t status, const zx_handle_t *handle, zx_handle_t *out)
{
    if (status == VMSIM_OK && copy_checked(out, handle, sizeof *handle) != ZX_OK) {
        vmsim_handle_close(self(), *handle);
        return ZX_ERR_INVALID_ARGS;
    }
    return translate(status);
}
