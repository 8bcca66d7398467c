/* The public calls for real pointers. */
#include "sim/machine.h"
#include "sim/pager_wait.h"
#include "sim/sleep.h"

#include <assert.h>
#include <unistd.h>

void machine_bind(vmsim_machine_t *machine, vmsim_process_t *process)
{
    assert(!process || (process->machine == machine && process->space));
    window_bind(&machine->window, process ? &process->space->mmu : NULL);
    atomic_store(&machine->bound, process);
}

vmsim_status_t vmsim_window_bind(vmsim_process_t *process)
{
    vmsim_status_t status = enter_space(process);
    if (status == VMSIM_OK && process->machine->window.segments.count == 0) {
        status = VMSIM_NOT_SUPPORTED;
    }
    if (status == VMSIM_OK) {
        machine_bind(process->machine, process);
    }
    return leave(process, status);
}

vmsim_process_t *vmsim_window_owner(vmsim_machine_t *machine, uint64_t address)
{
    return machine && window_contains(&machine->window, address) ? atomic_load(&machine->bound)
                                                                 : NULL;
}

uint64_t vmsim_window_overlap(vmsim_machine_t *machine, vmsim_range_t range)
{
    uint64_t bytes = 0;
    for (size_t i = 0; machine && i < machine->window.segments.count; i++) {
        bytes += range_size(range_intersect(range, machine->window.segments.ranges[i]));
    }
    return bytes;
}

vmsim_status_t vmsim_window_fault_with(vmsim_machine_t *machine, uint64_t address,
                                       vmsim_prot_t access, vmsim_sleep_fn *on_sleep, void *context)
{
    if (!machine || !is_access(access)) {
        return VMSIM_INVALID_ARGS;
    }
    vmsim_status_t status;
    machine_lock(machine);
    do {
        status = window_fault(&machine->window, address, access);
    } while (status == VMSIM_SHOULD_WAIT &&
             (status = wait_for_pager(atomic_load(&machine->bound), on_sleep, context)) ==
                 VMSIM_OK);
    machine_unlock(machine);
    return status;
}

vmsim_status_t vmsim_window_fault(vmsim_machine_t *machine, uint64_t address, vmsim_prot_t access)
{
    return vmsim_window_fault_with(machine, address, access, NULL, NULL);
}

/*
 * A fork copies the machine's bookkeeping but shares its memory file, so the child needs a copy of
 * that. The flush stops other threads from writing meanwhile: their faults wait for the lock.
 */
void vmsim_before_fork(vmsim_machine_t *machine)
{
    if (!machine) {
        return;
    }
    machine_lock(machine);
    window_flush(&machine->window);
    machine_stop_cpus(machine);
    machine->file_for_child =
        machine->core.frames.file >= 0 ? frames_copy_file(&machine->core.frames) : -1;
}

void vmsim_after_fork_in_parent(vmsim_machine_t *machine)
{
    if (!machine) {
        return;
    }
    if (machine->file_for_child >= 0) {
        close(machine->file_for_child);
    }
    machine_unlock(machine);
}

vmsim_status_t vmsim_after_fork_in_child(vmsim_machine_t *machine)
{
    if (!machine) {
        return VMSIM_INVALID_ARGS;
    }
    machine_abandon_sleepers(machine);
    struct frames *frames = &machine->core.frames;
    const bool ok = frames->file < 0 || (machine->file_for_child >= 0 &&
                                         frames_adopt_file(frames, machine->file_for_child));
    machine_unlock(machine);
    return ok ? VMSIM_OK : VMSIM_NO_MEMORY;
}
