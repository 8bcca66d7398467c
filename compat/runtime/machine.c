/* The default machine: its start on first use, and what a host fork does to it. */
#include "compat/runtime/runtime.h"
#include "compat/runtime/settings.h"

#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <string.h>

static pthread_once_t started = PTHREAD_ONCE_INIT;
static _Atomic(vmsim_machine_t *) machine;
static vmsim_process_t *process;
static vmsim_handle_t root;
static const vmsim_policy_config_t *policy;

static void before_fork(void)
{
    settings_lock();
    vmsim_before_fork(running_machine());
}

static void after_fork_in_parent(void)
{
    vmsim_after_fork_in_parent(running_machine());
    settings_unlock();
}

static void after_fork_in_child(void)
{
    stop_recording();
    if (vmsim_after_fork_in_child(running_machine()) != VMSIM_OK) {
        give_up("fork", "the host has no memory for the child's copy of the machine");
    }
    settings_unlock();
}

static vmsim_machine_t *create_machine(const struct settings *settings)
{
    const vmsim_machine_options_t options = {
        .memory_bytes = settings->memory_bytes,
        .swap_bytes = settings->swap_bytes,
        .seed = settings->seed,
        .flags = VMSIM_MACHINE_HOST_WINDOW | (settings->trace_path ? VMSIM_MACHINE_ALL_EVENTS : 0),
    };
    vmsim_machine_t *created;
    vmsim_status_t status =
        options.memory_bytes > 0 ? vmsim_machine_create(&options, &created) : VMSIM_INVALID_ARGS;
    if (status == VMSIM_INVALID_ARGS) {
        give_up("VMSIM_MEMORY and VMSIM_SWAP", "memory must be from 4K to 4T, and swap below 4T");
    }
    const char *trace = settings->trace_path;
    if (status == VMSIM_OK && trace && !start_recording(created, trace)) {
        give_up(trace, strerror(errno));
    }
    if (status == VMSIM_OK) {
        const vmsim_process_options_t own = {.policy = policy, .flags = VMSIM_PROCESS_IN_WINDOW};
        status = vmsim_process_create(created, &own, &process, &root);
    }
    if (status != VMSIM_OK || (status = vmsim_window_bind(process)) != VMSIM_OK) {
        give_up(status == VMSIM_NO_MEMORY ? "cannot start the machine"
                                          : "cannot reserve host addresses for real pointers",
                vmsim_status_text(status));
    }
    return created;
}

static void start(void)
{
    vmsim_dialect();
    settings_lock();
    const struct settings settings = settings_freeze();
    policy = settings.policy;
    atomic_store(&machine, create_machine(&settings));
    settings_unlock();
    catch_faults();
    pthread_atfork(before_fork, after_fork_in_parent, after_fork_in_child);
}

vmsim_machine_t *running_machine(void)
{
    return atomic_load(&machine);
}

vmsim_machine_t *vmsim_default_machine(void)
{
    pthread_once(&started, start);
    return running_machine();
}

vmsim_process_t *vmsim_default_process(void)
{
    pthread_once(&started, start);
    return process;
}

vmsim_handle_t vmsim_default_root(void)
{
    pthread_once(&started, start);
    return root;
}

const vmsim_policy_config_t *vmsim_default_policy(void)
{
    pthread_once(&started, start);
    return policy;
}
