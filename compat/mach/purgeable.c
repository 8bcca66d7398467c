/* vm_purgable_control, by address and by memory entry. */
#include "compat/mach/ports.h"

#include <assert.h>
#include <mach/memory_entry.h>

static_assert(VM_PURGABLE_NONVOLATILE == VMSIM_NONVOLATILE &&
                  VM_PURGABLE_VOLATILE == VMSIM_VOLATILE && VM_PURGABLE_EMPTY == VMSIM_PURGED,
              "the states have the same values on both sides");

struct request {
    bool sets_state;
    int state; /* with its modifiers */
    int *output;
};

static bool accept_request(vm_purgable_t control, int *state, struct request *request)
{
    *request = (struct request){.sets_state = control == VM_PURGABLE_SET_STATE, .output = state};
    if (!load_output(&request->state, state, sizeof *state)) {
        return false;
    }
    return request->sets_state ? flags_within(request->state, VM_PURGABLE_ALL_MASKS)
                               : control == VM_PURGABLE_GET_STATE;
}

static kern_return_t set_state(vmsim_handle_t vmo, int state, vmsim_volatility_t *previous)
{
    int wanted = state & VM_PURGABLE_STATE_MASK;
    if (wanted == VM_PURGABLE_VOLATILE && (state & VM_PURGABLE_DEBUG_EMPTY)) {
        wanted = VM_PURGABLE_EMPTY;
    }
    return kern_status(
        vmsim_vmo_set_volatility(caller(), vmo, (vmsim_volatility_t)wanted, previous));
}

static vmsim_volatility_t state_in(uint32_t flags)
{
    if (flags & VMSIM_VMO_IS_PURGED) {
        return VMSIM_PURGED;
    }
    return flags & VMSIM_VMO_IS_VOLATILE ? VMSIM_VOLATILE : VMSIM_NONVOLATILE;
}

/* The state belongs to the whole object, however little of it the extent covers. */
static kern_return_t control_object(const struct extent *extent, const struct request *request)
{
    const uint32_t flags = extent_object(extent).flags;
    if (!(flags & VMSIM_VMO_PURGEABLE)) {
        return KERN_INVALID_ARGUMENT;
    }
    vmsim_volatility_t previous = state_in(flags);
    const kern_return_t status =
        request->sets_state ? set_state(extent->vmo, request->state, &previous) : KERN_SUCCESS;
    if (status == KERN_SUCCESS) {
        store_output(request->output, &(int){(int)previous}, sizeof *request->output);
    }
    return status;
}

static kern_return_t control_address(const struct task *task, uint64_t address,
                                     const struct request *request)
{
    struct map_entry entry;
    if (!find_entry(task, address, &entry)) {
        return KERN_INVALID_ADDRESS;
    }
    if (request->sets_state && !(entry.traits.protection & VM_PROT_WRITE)) {
        return KERN_PROTECTION_FAILURE;
    }
    struct extent extent;
    kern_return_t status =
        entry.object == 0 ? KERN_INVALID_ARGUMENT : extent_open(task, &entry, &extent);
    if (status == KERN_SUCCESS) {
        status = control_object(&extent, request);
        extent_close(&extent);
    }
    return status;
}

kern_return_t mach_vm_purgable_control(vm_map_t task, mach_vm_address_t address,
                                       vm_purgable_t control, int *state)
{
    const struct task *target;
    const kern_return_t status = enter_task(task, &target);
    if (status != KERN_SUCCESS) {
        return leave_task(status);
    }
    if (control == VM_PURGABLE_PURGE_ALL) {
        return leave_task(kern_status(vmsim_machine_purge(vmsim_default_machine())));
    }
    struct request request;
    return leave_task(accept_request(control, state, &request)
                          ? control_address(target, address, &request)
                          : KERN_INVALID_ARGUMENT);
}

static kern_return_t control_entry(const struct memory_entry *memory, vm_purgable_t control,
                                   int *state)
{
    struct request request;
    if (!memory || memory->is_list || !accept_request(control, state, &request)) {
        return KERN_INVALID_ARGUMENT;
    }
    const struct extent *first = &memory->extents.items[0];
    const bool is_whole =
        range_size(extent_list_range(&memory->extents)) == extent_object(first).size;
    return is_whole ? control_object(first, &request) : KERN_INVALID_ARGUMENT;
}

kern_return_t mach_memory_entry_purgable_control(mem_entry_name_port_t entry, vm_purgable_t control,
                                                 int *state)
{
    const struct task *own;
    const kern_return_t status = enter_task(OWN_TASK_PORT, &own);
    return leave_task(status == KERN_SUCCESS ? control_entry(find_memory(entry), control, state)
                                             : status);
}
