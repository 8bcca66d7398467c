#include "compat/mach/ports.h"

#include "compat/mach/place.h"
#include "compat/runtime/interface_lock.h"

#include <mach/mach_port.h>
#include <search.h>
#include <stdlib.h>

struct port {
    mach_port_t name;
    enum { PORT_TASK, PORT_MEMORY, PORT_DEAD } kind;
    union {
        struct task task;
        struct memory_entry memory;
    };
};

static void *ports; /* a tsearch tree, by name */
static struct task own;

const struct task *own_task(void)
{
    return &own;
}

static int compare_names(const void *left, const void *right)
{
    const struct port *a = left;
    const struct port *b = right;
    return (a->name > b->name) - (a->name < b->name);
}

static struct port *find_port(mach_port_t name)
{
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
    if (name == OWN_TASK_PORT) {
        return own_task();
    }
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
        own = task_from_handles(process, vmsim_default_root());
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
    return own.process ? KERN_SUCCESS : open_own_task();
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

static kern_return_t deallocate_port(const struct task *holder, mach_port_t name)
{
    if (!MACH_PORT_VALID(name)) {
        return KERN_SUCCESS;
    }
    if (holder != own_task()) {
        return KERN_INVALID_NAME;
    }
    if (name == OWN_TASK_PORT || name == HOST_PORT) {
        return KERN_SUCCESS;
    }
    struct port *port = find_port(name);
    return port ? remove_port(port) : KERN_INVALID_NAME;
}

kern_return_t mach_port_deallocate(ipc_space_t task, mach_port_name_t name)
{
    const struct task *holder;
    const kern_return_t status = enter_task(task, &holder);
    return leave_task(status == KERN_SUCCESS ? deallocate_port(holder, name) : status);
}
