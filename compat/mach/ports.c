#include "compat/mach/ports.h"

#include "compat/mach/bus_error.h"
#include "compat/mach/place.h"
#include "compat/mach/posix_handler.h"
#include "compat/runtime/interface_lock.h"

#include <mach/mach_port.h>
#include <search.h>
#include <stdlib.h>

/* A count that reaches this stays there, as in XNU. */
enum { MAX_REFERENCES = UINT16_MAX };

struct port {
    mach_port_t name;
    enum { PORT_TASK, PORT_MEMORY, PORT_DEAD } kind;
    union {
        struct task task;
        struct memory_entry memory;
    };
    mach_port_urefs_t references;
    uint64_t resident_peak; /* of a task */
};

static void *ports; /* a tsearch tree, by name */
static struct port own = {OWN_TASK_PORT, PORT_TASK, .references = 1};

const struct task *own_task(void)
{
    return &own.task;
}

static int compare_names(const void *left, const void *right)
{
    const struct port *a = left;
    const struct port *b = right;
    return (a->name > b->name) - (a->name < b->name);
}

static struct port *find_port(mach_port_t name)
{
    if (name == OWN_TASK_PORT) {
        return &own;
    }
    struct port *const *node = tfind(&(struct port){.name = name}, &ports, compare_names);
    return node ? *node : NULL;
}

static kern_return_t add_port(const struct port *contents, mach_port_t *name)
{
    struct port *port = malloc(sizeof *port);
    if (!port) {
        return KERN_RESOURCE_SHORTAGE;
    }
    *port = *contents;
    port->references = 1;
    if (!tsearch(port, &ports, compare_names)) {
        free(port);
        return KERN_RESOURCE_SHORTAGE;
    }
    *name = contents->name; /* NOLINT(clang-analyzer-unix.Malloc): the tree holds the port */
    return KERN_SUCCESS;
}

kern_return_t add_task_port(const struct task *task, mach_port_t *name)
{
    return add_port(&(struct port){task->handle, PORT_TASK, .task = *task}, name);
}

kern_return_t add_memory_port(const struct memory_entry *memory, mach_port_t *name)
{
    return add_port(&(struct port){memory->extents.items[0].vmo, PORT_MEMORY, .memory = *memory},
                    name);
}

const struct task *find_task(mach_port_t name)
{
    const struct port *port = find_port(name);
    return port && port->kind == PORT_TASK ? &port->task : NULL;
}

/* If memory is too short for this, the next call tries again. */
static kern_return_t open_own_task(void)
{
    vmsim_handle_t process;
    kern_return_t status = find_host_regions(&(struct task){.root = vmsim_default_root()});
    if (status == KERN_SUCCESS) {
        status = kern_status(vmsim_process_open_self(caller(), &process));
    }
    if (status == KERN_SUCCESS) {
        own.task = task_from_handles(process, vmsim_default_root());
        watch_protection_faults();
        handle_posix_calls(&own.task);
    }
    return status;
}

kern_return_t enter_task(task_t name, const struct task **task)
{
    interface_lock();
    *task = find_task(name);
    if (!*task) {
        return MACH_SEND_INVALID_DEST;
    }
    return own.task.process ? KERN_SUCCESS : open_own_task();
}

kern_return_t leave_task(kern_return_t status)
{
    interface_unlock();
    return status;
}

const struct memory_entry *find_memory(mach_port_t name)
{
    const struct port *port = find_port(name);
    return port && port->kind == PORT_MEMORY ? &port->memory : NULL;
}

void retain_port(mach_port_t name)
{
    struct port *port = find_port(name);
    port->references += port->references < MAX_REFERENCES;
}

uint64_t note_resident_size(mach_port_t name, uint64_t bytes)
{
    struct port *port = find_port(name);
    port->resident_peak = max_u64(port->resident_peak, bytes);
    return port->resident_peak;
}

void close_task(const struct task *task)
{
    vmsim_handle_close(caller(), task->root);
    vmsim_handle_close(caller(), task->handle);
}

/* Its memory is removed first, or the pages that it shares would stay pinned. */
kern_return_t end_task(mach_port_t name)
{
    struct port *port = find_port(name);
    const kern_return_t status = remove_range(&port->task, port->task.limits);
    if (status == KERN_SUCCESS) {
        close_task(&port->task);
        port->kind = PORT_DEAD;
    }
    return status;
}

/* Nothing can reach a task without its port, so the task ends too. */
static kern_return_t remove_port(struct port *port)
{
    const kern_return_t status = port->kind == PORT_TASK ? end_task(port->name) : KERN_SUCCESS;
    if (status != KERN_SUCCESS) {
        return status;
    }
    if (port->kind == PORT_MEMORY) {
        extent_list_close(&port->memory.extents);
    }
    tdelete(port, &ports, compare_names);
    free(port);
    return KERN_SUCCESS;
}

static kern_return_t change_references(struct port *port, mach_port_delta_t delta)
{
    const int64_t wanted = (int64_t)port->references + delta;
    if (wanted < 0) {
        return KERN_INVALID_VALUE;
    }
    if (wanted == 0) {
        return remove_port(port);
    }
    if (port->references < MAX_REFERENCES) {
        port->references = (mach_port_urefs_t)min_u64((uint64_t)wanted, MAX_REFERENCES);
    }
    return KERN_SUCCESS;
}

/* Looks up a name that `holder` holds. `*port` is null if its references are not counted. */
static kern_return_t find_held(const struct task *holder, mach_port_name_t name, struct port **port)
{
    *port = NULL;
    if (!MACH_PORT_VALID(name)) {
        return KERN_SUCCESS;
    }
    if (holder != own_task()) {
        return KERN_INVALID_NAME;
    }
    if (name == OWN_TASK_PORT || name == HOST_PORT) {
        return KERN_SUCCESS;
    }
    *port = find_port(name);
    return *port ? KERN_SUCCESS : KERN_INVALID_NAME;
}

/* Every right is a send right until its task ends. */
static mach_port_right_t right_of(const struct port *port)
{
    return port && port->kind == PORT_DEAD ? MACH_PORT_RIGHT_DEAD_NAME : MACH_PORT_RIGHT_SEND;
}

kern_return_t mach_port_deallocate(ipc_space_t task, mach_port_name_t name)
{
    const struct task *holder;
    struct port *port;
    kern_return_t status = enter_task(task, &holder);
    status = status == KERN_SUCCESS ? find_held(holder, name, &port) : status;
    return leave_task(status == KERN_SUCCESS && port ? change_references(port, -1) : status);
}

static kern_return_t enter_for_right(ipc_space_t task, mach_port_name_t name,
                                     mach_port_right_t right, struct port **port)
{
    const struct task *holder;
    const kern_return_t status = enter_task(task, &holder);
    if (status != KERN_SUCCESS) {
        return status;
    }
    return right < MACH_PORT_RIGHT_NUMBER ? find_held(holder, name, port) : KERN_INVALID_VALUE;
}

kern_return_t mach_port_mod_refs(ipc_space_t task, mach_port_name_t name, mach_port_right_t right,
                                 mach_port_delta_t delta)
{
    struct port *port;
    kern_return_t status = enter_for_right(task, name, right, &port);
    if (status == KERN_SUCCESS && right != right_of(port)) {
        status = KERN_INVALID_RIGHT;
    }
    return leave_task(status == KERN_SUCCESS && port ? change_references(port, delta) : status);
}

static kern_return_t report_references(const struct port *port, mach_port_right_t right,
                                       mach_port_urefs_t *output)
{
    if (!is_output(output, sizeof *output)) {
        return KERN_INVALID_ARGUMENT;
    }
    const mach_port_urefs_t held = port ? port->references : 1;
    store_output(output, &(mach_port_urefs_t){right == right_of(port) ? held : 0}, sizeof *output);
    return KERN_SUCCESS;
}

kern_return_t mach_port_get_refs(ipc_space_t task, mach_port_name_t name, mach_port_right_t right,
                                 mach_port_urefs_t *references)
{
    struct port *port;
    const kern_return_t status = enter_for_right(task, name, right, &port);
    return leave_task(status == KERN_SUCCESS ? report_references(port, right, references) : status);
}
