/* What a Zircon program has from its start: three handles, and a policy. */
#include "compat/zircon/shim.h"

#include <pthread.h>
#include <stdatomic.h>
#include <vmsim/wait.h>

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
    zx_time_t time;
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
    startup.time = vmsim_now();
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

zx_time_t start_time(void)
{
    return started()->time;
}

const vmsim_policy_config_t *placement_policy(void)
{
    return &started()->policy;
}

ALIAS(zx_process_self);
ALIAS(zx_vmar_root_self);
ALIAS(zx_job_default);
