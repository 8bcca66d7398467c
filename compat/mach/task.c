/* task_create and task_terminate. */
#include "compat/mach/task.h"

#include "compat/mach/place.h"
#include "compat/mach/ports.h"

#include <mach/task.h>

static kern_return_t gather_inherited(const struct task *parent, struct extent_list *inherited)
{
    vmsim_range_t rest = parent->limits;
    kern_return_t status = KERN_SUCCESS;
    for (struct map_entry entry; status == KERN_SUCCESS && take_entry(parent, &rest, &entry);) {
        const vm_inherit_t inheritance = entry.traits.inheritance;
        if (inheritance != VM_INHERIT_NONE) {
            status =
                extent_list_add_entry(inherited, parent, &entry, inheritance == VM_INHERIT_COPY);
        }
    }
    return status;
}

static kern_return_t spawn(const struct extent_list *inherited, mach_port_t *name)
{
    const vmsim_process_options_t options = {.policy = vmsim_default_policy(),
                                             .flags = VMSIM_PROCESS_IN_WINDOW};
    vmsim_handle_t process;
    vmsim_handle_t root;
    kern_return_t status = kern_status(vmsim_process_spawn(caller(), &options, &process, &root));
    if (status != KERN_SUCCESS) {
        return status;
    }
    const struct task child = task_from_handles(process, root);
    for (size_t i = 0; i < inherited->count && status == KERN_SUCCESS; i++) {
        status = place_at_origin(&child, &inherited->items[i]);
    }
    status = status == KERN_SUCCESS ? add_task_port(&child, name) : status;
    if (status != KERN_SUCCESS) {
        close_task(&child);
    }
    return status;
}

static kern_return_t create(const struct task *parent, bool inherit_memory, task_t *child)
{
    if (!is_output(child, sizeof *child)) {
        return KERN_INVALID_ARGUMENT;
    }
    struct extent_list inherited = {0};
    mach_port_t name;
    kern_return_t status = inherit_memory ? gather_inherited(parent, &inherited) : KERN_SUCCESS;
    status = status == KERN_SUCCESS ? refault_output(child, sizeof *child) : status;
    status = status == KERN_SUCCESS ? spawn(&inherited, &name) : status;
    if (status == KERN_SUCCESS) {
        store_output(child, &name, sizeof name);
    } else {
        extent_list_unshare(&inherited, parent);
    }
    extent_list_close(&inherited);
    return status;
}

kern_return_t create_task(task_t parent, bool inherit_memory, task_t *child)
{
    if (parent == TASK_NULL) {
        return KERN_INVALID_TASK;
    }
    const struct task *task;
    const kern_return_t status = enter_task(parent, &task);
    return leave_task(status == KERN_SUCCESS ? create(task, inherit_memory, child) : status);
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the signature is Apple's */
kern_return_t task_create(task_t parent, ledger_array_t ledgers,
                          mach_msg_type_number_t ledger_count, boolean_t inherit_memory,
                          task_t *child)
{
    (void)ledgers, (void)ledger_count;
    return create_task(parent, inherit_memory != FALSE, child);
}

kern_return_t task_terminate(task_t task)
{
    if (task == TASK_NULL) {
        return KERN_INVALID_ARGUMENT;
    }
    if (task == OWN_TASK_PORT) {
        return KERN_FAILURE;
    }
    const struct task *target;
    const kern_return_t status = enter_task(task, &target);
    return leave_task(status == KERN_SUCCESS ? end_task(task) : status);
}
