/* The public calls that create, end and describe processes, and the machine's one job. */
#include "handles/signals.h"
#include "sim/events.h"
#include "sim/sleep.h"
#include "vmar/policy/builtin.h"

#define TASK_RIGHTS \
    (BASIC_RIGHTS | VMSIM_RIGHT_READ | VMSIM_RIGHT_WRITE | PROPERTY_RIGHTS | \
     VMSIM_RIGHT_ENUMERATE | VMSIM_RIGHT_DESTROY | VMSIM_RIGHT_SIGNAL | \
     VMSIM_RIGHT_MANAGE_PROCESS | VMSIM_RIGHT_MANAGE_THREAD)
#define JOB_RIGHTS \
    (TASK_RIGHTS | VMSIM_RIGHT_GET_POLICY | VMSIM_RIGHT_SET_POLICY | VMSIM_RIGHT_MANAGE_JOB)

/* A process's options, copied and checked. */
struct process_config {
    struct space_options space;
    bool in_window;
};

static bool configure(const vmsim_machine_t *machine, const vmsim_process_options_t *options,
                      struct process_config *config)
{
    const struct arch *arch = machine->core.arch;
    const vmsim_process_options_t asked = options ? *options : (vmsim_process_options_t){0};
    config->in_window =
        asked.flags == VMSIM_PROCESS_IN_WINDOW && machine->window.segments.count > 0;
    vmsim_range_t range =
        asked.range.start == 0 && asked.range.end == 0 ? arch_user_range(arch) : asked.range;
    range = config->in_window ? window_extent(&machine->window) : range;
    config->space = (struct space_options){.range = range, .placement_range = range};
    if (asked.policy) {
        config->space.policy = *asked.policy;
    } else {
        vmsim_policy_configure(&policy_first_fit, &config->space.policy);
    }
    return (asked.flags == 0 || config->in_window) &&
           vmsim_policy_config_is_valid(&config->space.policy) && !range_is_empty(range) &&
           range.start > 0 && range.end <= arch->user_end &&
           is_aligned(range.start | range.end, arch_page_size(arch));
}

static void defer_release(vmsim_process_t *process)
{
    if (list_is_empty(&process->deferred)) {
        object_retain(&process->object);
        list_append(&process->machine->deferred, &process->deferred);
    }
}

/*
 * A process may hold the last handle to another, and that one to a third. Releasing such a chain by
 * recursion could overflow the stack. So the processes are kept alive on the machine's deferred
 * list, and only the outermost call releases them.
 */
static void close_handles(vmsim_process_t *process)
{
    vmsim_machine_t *machine = process->machine;
    struct capability held;
    for (uint32_t position = 0; handle_next(&process->handles, &position, &held);) {
        if (held.object->class->type == VMSIM_OBJECT_PROCESS && held.object != &process->object) {
            defer_release(CONTAINER_OF(held.object, vmsim_process_t, object));
        }
    }
    handle_close_all(&process->handles);
    if (machine->releasing) {
        return;
    }
    machine->releasing = true;
    while (!list_is_empty(&machine->deferred)) {
        vmsim_process_t *next = CONTAINER_OF(machine->deferred.next, vmsim_process_t, deferred);
        list_remove(&next->deferred);
        object_release(&next->object);
    }
    machine->releasing = false;
}

/* Ends its waits, frees its address space and closes its handles. Whoever holds it keeps it. */
static void process_end(vmsim_process_t *process)
{
    machine_cancel_sleepers(process);
    if (atomic_load(&process->machine->bound) == process) {
        machine_bind(process->machine, NULL);
    }
    if (process->space) {
        /* The watcher hears of the end only if it heard of the start. */
        if (process->space->process != 0) {
            space_report(process->space, (vmsim_event_t){.kind = VMSIM_EVENT_END});
        }
        space_destroy(process->space);
        process->space = NULL;
    }
    signals_update(&process->object, 0, VMSIM_SIGNAL_TERMINATED);
    close_handles(process);
}

static void finish_process(struct object *object)
{
    vmsim_process_t *process = CONTAINER_OF(object, vmsim_process_t, object);
    process_end(process);
    handle_table_destroy(&process->handles);
    process_free_cpus(process);
    list_remove(&process->link);
}

/* Fills the addresses between the window's segments, so that nothing is ever placed there. */
static vmsim_status_t reserve_host_regions(struct vmar *root, const struct host_segments *segments)
{
    vmsim_status_t status = VMSIM_OK;
    for (size_t i = 1; i < segments->count && status == VMSIM_OK; i++) {
        struct vmar *region;
        status = vmar_create(
            root, (vmsim_range_t){segments->ranges[i - 1].end, segments->ranges[i].start},
            (struct vmar_options){.permanent = true}, &region);
    }
    return status;
}

/* Returns a process with one reference and no handles, or null if memory is short. */
static vmsim_process_t *new_process(vmsim_machine_t *machine, const struct process_config *config)
{
    static const struct object_class class = {
        .type = VMSIM_OBJECT_PROCESS, .size = sizeof(vmsim_process_t), .finish = finish_process};
    vmsim_process_t *process = object_create(&machine->core, &class);
    if (!process) {
        return NULL;
    }
    process->machine = machine;
    list_init(&process->deferred);
    list_init(&process->soft_tlbs);
    list_append(&machine->processes, &process->link);
    handle_table_init(&process->handles, &machine->core.pool, process->object.koid);
    if (space_create(&machine->core, &config->space, &process->space) != VMSIM_OK ||
        (config->in_window &&
         reserve_host_regions(process->space->root, &machine->window.segments) != VMSIM_OK)) {
        object_release(&process->object);
        return NULL;
    }
    process_start_cpus(process);
    process->space->process = process->object.koid;
    report_start(process->space);
    return process;
}

static vmsim_status_t open_root(vmsim_process_t *holder, const vmsim_process_t *process,
                                vmsim_handle_t *handle)
{
    struct vmar *root = process->space->root;
    return open_object(holder, &root->object, vmar_rights(root), handle);
}

vmsim_status_t vmsim_process_create(vmsim_machine_t *machine,
                                    const vmsim_process_options_t *options,
                                    vmsim_process_t **process, vmsim_handle_t *root)
{
    struct process_config config;
    if (!machine || !process || !root || !configure(machine, options, &config)) {
        return VMSIM_INVALID_ARGS;
    }
    vmsim_handle_t handle = VMSIM_HANDLE_INVALID;
    machine_lock(machine);
    vmsim_process_t *created = new_process(machine, &config);
    const vmsim_status_t status = created ? open_root(created, created, &handle) : VMSIM_NO_MEMORY;
    if (status == VMSIM_OK) {
        created->held_by_creator = true;
    } else if (created) {
        object_release(&created->object);
    }
    machine_unlock(machine);
    if (status == VMSIM_OK) {
        *process = created;
        *root = handle;
    }
    return status;
}

void vmsim_process_destroy(vmsim_process_t *process)
{
    if (!process) {
        return;
    }
    vmsim_machine_t *machine = process->machine;
    machine_lock(machine);
    object_retain(&process->object);
    process_end(process);
    list_remove(&process->link);
    if (process->held_by_creator) {
        process->held_by_creator = false;
        object_release(&process->object);
    }
    object_release(&process->object);
    machine_unlock(machine);
}

static vmsim_status_t spawn(vmsim_process_t *caller, const struct process_config *config,
                            vmsim_handle_t *process, vmsim_handle_t *root)
{
    vmsim_process_t *created = new_process(caller->machine, config);
    if (!created) {
        return VMSIM_NO_MEMORY;
    }
    vmsim_status_t status = open_object(caller, &created->object, TASK_RIGHTS, process);
    if (status == VMSIM_OK) {
        status = open_root(caller, created, root);
        if (status != VMSIM_OK) {
            handle_close(&caller->handles, *process);
        }
    }
    object_release(&created->object);
    return status;
}

vmsim_status_t vmsim_process_spawn(vmsim_process_t *caller, const vmsim_process_options_t *options,
                                   vmsim_handle_t *process, vmsim_handle_t *root)
{
    struct process_config config;
    if (!caller || !process || !root || !configure(caller->machine, options, &config)) {
        return VMSIM_INVALID_ARGS;
    }
    vmsim_handle_t handles[2];
    machine_lock(caller->machine);
    const vmsim_status_t status = leave(caller, spawn(caller, &config, &handles[0], &handles[1]));
    if (status == VMSIM_OK) {
        *process = handles[0];
        *root = handles[1];
    }
    return status;
}

vmsim_status_t vmsim_process_open_self(vmsim_process_t *caller, vmsim_handle_t *process)
{
    vmsim_handle_t handle = VMSIM_HANDLE_INVALID;
    vmsim_status_t status = enter(caller);
    if (status == VMSIM_OK) {
        status = process ? open_object(caller, &caller->object, TASK_RIGHTS, &handle)
                         : VMSIM_INVALID_ARGS;
    }
    return leave_with_handle(caller, status, handle, process);
}

vmsim_status_t vmsim_process_open_root(vmsim_process_t *caller, vmsim_handle_t *root)
{
    vmsim_handle_t handle = VMSIM_HANDLE_INVALID;
    vmsim_status_t status = enter_space(caller);
    if (status == VMSIM_OK) {
        status = root ? open_root(caller, caller, &handle) : VMSIM_INVALID_ARGS;
    }
    return leave_with_handle(caller, status, handle, root);
}

static void finish_job(struct object *job)
{
    CONTAINER_OF(job->core, vmsim_machine_t, core)->job = NULL;
}

/* The job is created for its first handle, and freed with its last. */
static vmsim_status_t open_job(vmsim_process_t *caller, vmsim_handle_t *handle)
{
    static const struct object_class class = {
        .type = VMSIM_OBJECT_JOB, .size = sizeof(struct object), .finish = finish_job};
    vmsim_machine_t *machine = caller->machine;
    if (machine->job) {
        return open_object(caller, machine->job, JOB_RIGHTS, handle);
    }
    machine->job = object_create(&machine->core, &class);
    return machine->job ? open_new_object(caller, machine->job, JOB_RIGHTS, handle)
                        : VMSIM_NO_MEMORY;
}

vmsim_status_t vmsim_job_open(vmsim_process_t *caller, vmsim_handle_t *job)
{
    vmsim_handle_t handle = VMSIM_HANDLE_INVALID;
    vmsim_status_t status = enter(caller);
    if (status == VMSIM_OK) {
        status = job ? open_job(caller, &handle) : VMSIM_INVALID_ARGS;
    }
    return leave_with_handle(caller, status, handle, job);
}

vmsim_status_t enter_process(vmsim_process_t *caller, vmsim_handle_t handle, vmsim_rights_t needed,
                             vmsim_process_t **process)
{
    struct capability found;
    const vmsim_status_t status =
        enter_object(caller, handle, VMSIM_OBJECT_PROCESS, needed, &found);
    if (status == VMSIM_OK) {
        *process = CONTAINER_OF(found.object, vmsim_process_t, object);
    }
    return status;
}

vmsim_status_t vmsim_process_get(vmsim_process_t *caller, vmsim_handle_t process,
                                 vmsim_process_t **target)
{
    if (!target) {
        return VMSIM_INVALID_ARGS;
    }
    vmsim_process_t *found = NULL;
    const vmsim_status_t status =
        leave(caller, enter_process(caller, process, VMSIM_RIGHT_READ | VMSIM_RIGHT_WRITE, &found));
    if (status == VMSIM_OK) {
        *target = found;
    }
    return status;
}

vmsim_status_t vmsim_process_kill(vmsim_process_t *caller, vmsim_handle_t process)
{
    vmsim_process_t *target;
    const vmsim_status_t status = enter_process(caller, process, VMSIM_RIGHT_DESTROY, &target);
    if (status != VMSIM_OK) {
        return leave(caller, status);
    }
    /* Closing the target's handles may drop the last reference to the target or to the caller. */
    vmsim_machine_t *machine = caller->machine;
    object_retain(&target->object);
    process_end(target);
    object_release(&target->object);
    machine_unlock(machine);
    return VMSIM_OK;
}

vmsim_status_t vmsim_process_info(vmsim_process_t *process, vmsim_process_info_t *info)
{
    if (!info) {
        return VMSIM_INVALID_ARGS;
    }
    vmsim_process_info_t now = {0};
    const vmsim_status_t status = enter_space(process);
    if (status == VMSIM_OK) {
        const struct space *space = process->space;
        now.handles = process->handles.count;
        now.mappings = space->mappings;
        now.mapped_bytes = space->mapped_bytes;
        now.resident_bytes = space->mmu.tables.pages * core_page_size(space->core);
        now.page_table_bytes = space->mmu.tables.tables * core_page_size(space->core);
        now.faults = space->mmu.faults;
    }
    if (leave(process, status) == VMSIM_OK) {
        *info = now;
    }
    return status;
}
