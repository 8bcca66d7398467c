#include "compat/zircon/shim.h"

#include <pthread.h>
#include <stdatomic.h>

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

/* A handle that a program starts with. If memory is too short then, it is opened when next used. */
struct startup_handle {
    vmsim_status_t (*open)(vmsim_process_t *process, vmsim_handle_t *handle);
    _Atomic(zx_handle_t) value;
    _Atomic(zx_koid_t) koid;
};

/* A copy, so that a program that closes it harms no other interface. */
static vmsim_status_t open_root(vmsim_process_t *process, vmsim_handle_t *root)
{
    return vmsim_handle_duplicate(process, vmsim_default_root(), VMSIM_RIGHT_SAME, root);
}

static struct startup {
    vmsim_process_t *self;
    struct startup_handle process;
    struct startup_handle root;
    struct startup_handle job;
    vmsim_policy_config_t policy;
} startup = {
    .process.open = vmsim_process_open_self, .root.open = open_root, .job.open = vmsim_job_open};

static const struct startup_handle *opened(struct startup_handle *handle)
{
    zx_handle_t none = ZX_HANDLE_INVALID;
    zx_handle_t made;
    if (handle->value == none && handle->open(startup.self, &made) == VMSIM_OK) {
        vmsim_handle_info_t info = {0};
        vmsim_handle_info(startup.self, made, &info);
        handle->koid = info.koid;
        if (!atomic_compare_exchange_strong(&handle->value, &none, made)) {
            vmsim_handle_close(startup.self, made);
        }
    }
    return handle;
}

static void start(void)
{
    startup.self = vmsim_default_process();
    opened(&startup.process);
    opened(&startup.root);
    opened(&startup.job);
    if (vmsim_default_policy()) {
        startup.policy = *vmsim_default_policy();
    } else {
        vmsim_policy_parse("zircon", &startup.policy, NULL, 0);
    }
}

static struct startup *started(void)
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
    return opened(&started()->process)->value;
}

zx_handle_t zx_vmar_root_self(void)
{
    return opened(&started()->root)->value;
}

zx_handle_t zx_job_default(void)
{
    return opened(&started()->job)->value;
}

zx_koid_t own_koid(void)
{
    return opened(&started()->process)->koid;
}

zx_koid_t job_koid(void)
{
    return opened(&started()->job)->koid;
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
