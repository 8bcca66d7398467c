/* Processes, and their memory accesses. */
#include "sim/machine/machine.h"
#include "vmar/policy/builtin.h"

static bool choose_space(const struct arch *arch, const vmsim_process_options_t *options,
                         struct space_options *space)
{
    const vmsim_range_t asked = options ? options->range : (vmsim_range_t){0, 0};
    space->range = asked.start == 0 && asked.end == 0 ? arch_user_range(arch) : asked;
    space->window = space->range;
    if (options && options->policy) {
        space->policy = *options->policy;
    } else {
        vmsim_policy_configure(&policy_first_fit, &space->policy);
    }
    return policy_config_is_valid(&space->policy) && !range_is_empty(space->range) &&
           space->range.start > 0 && space->range.end <= arch->user_end &&
           is_aligned(space->range.start | space->range.end, arch_page_size(arch));
}

static void free_process(vmsim_process_t *process)
{
    list_remove(&process->link);
    handle_table_destroy(&process->handles);
    if (process->space) {
        space_destroy(process->space);
    }
    pool_free(&process->machine->core.pool, process, sizeof *process);
}

static vmsim_status_t create_process(vmsim_machine_t *machine, const struct space_options *options,
                                     vmsim_process_t **process, vmsim_handle_t *root)
{
    vmsim_process_t *created = pool_alloc(&machine->core.pool, sizeof *created);
    if (!created) {
        return VMSIM_NO_MEMORY;
    }
    created->machine = machine;
    list_append(&machine->processes, &created->link);
    handle_table_init(&created->handles, &machine->core.pool, machine->processes_created++);
    if (handle_reserve(&created->handles) != VMSIM_OK ||
        space_create(&machine->core, options, &created->space) != VMSIM_OK) {
        free_process(created);
        return VMSIM_NO_MEMORY;
    }
    struct vmar *region = created->space->root;
    *root = handle_open(&created->handles, &region->object, vmar_rights(region));
    *process = created;
    return VMSIM_OK;
}

vmsim_status_t vmsim_process_create(vmsim_machine_t *machine,
                                    const vmsim_process_options_t *options,
                                    vmsim_process_t **process, vmsim_handle_t *root)
{
    struct space_options space;
    if (!machine || !process || !root || !choose_space(machine->core.arch, options, &space)) {
        return VMSIM_INVALID_ARGS;
    }
    vmsim_process_t *created;
    vmsim_handle_t handle;
    machine_lock(machine);
    const vmsim_status_t status = create_process(machine, &space, &created, &handle);
    machine_unlock(machine);
    if (status == VMSIM_OK) {
        *process = created;
        *root = handle;
    }
    return status;
}

void vmsim_process_destroy(vmsim_process_t *process)
{
    if (process) {
        vmsim_machine_t *machine = process->machine;
        machine_lock(machine);
        free_process(process);
        machine_unlock(machine);
    }
}

vmsim_status_t vmsim_process_info(vmsim_process_t *process, vmsim_process_info_t *info)
{
    if (!process || !info) {
        return VMSIM_INVALID_ARGS;
    }
    const struct space *space = process->space;
    machine_lock(process->machine);
    const vmsim_process_info_t now = {
        .handles = process->handles.count,
        .mappings = space->mappings,
        .mapped_bytes = space->mapped_bytes,
        .resident_bytes = space->mmu.tables.pages * core_page_size(space->core),
        .page_table_bytes = space->mmu.tables.tables * core_page_size(space->core),
        .faults = space->mmu.faults,
    };
    machine_unlock(process->machine);
    *info = now;
    return VMSIM_OK;
}

static vmsim_status_t read_piece(void *mmu, uint64_t at, uint8_t *bytes, size_t size)
{
    return mmu_read(mmu, at, bytes, size);
}

static vmsim_status_t fetch_piece(void *mmu, uint64_t at, uint8_t *bytes, size_t size)
{
    return mmu_fetch(mmu, at, bytes, size);
}

static vmsim_status_t write_piece(void *mmu, uint64_t at, uint8_t *bytes, size_t size)
{
    return mmu_write(mmu, at, bytes, size);
}

static vmsim_status_t load(vmsim_process_t *process, piece_mover *move, uint64_t address,
                           void *buffer, size_t size)
{
    if (!process || (!buffer && size > 0)) {
        return VMSIM_INVALID_ARGS;
    }
    const struct transfer transfer = {process->machine, move, &process->space->mmu, address, size};
    return transfer_to_caller(&transfer, buffer);
}

vmsim_status_t vmsim_read(vmsim_process_t *process, uint64_t address, void *buffer, size_t size)
{
    return load(process, read_piece, address, buffer, size);
}

vmsim_status_t vmsim_fetch(vmsim_process_t *process, uint64_t address, void *buffer, size_t size)
{
    return load(process, fetch_piece, address, buffer, size);
}

vmsim_status_t vmsim_write(vmsim_process_t *process, uint64_t address, const void *buffer,
                           size_t size)
{
    if (!process || (!buffer && size > 0)) {
        return VMSIM_INVALID_ARGS;
    }
    const struct transfer transfer = {process->machine, write_piece, &process->space->mmu, address,
                                      size};
    return transfer_from_caller(&transfer, buffer);
}

vmsim_status_t vmsim_touch(vmsim_process_t *process, uint64_t address, uint64_t size,
                           vmsim_prot_t access)
{
    if (!process || access == VMSIM_PROT_NONE || (access & ~VMSIM_PROT_ALL)) {
        return VMSIM_INVALID_ARGS;
    }
    const uint64_t page_size = core_page_size(&process->machine->core);
    vmsim_status_t status = VMSIM_OK;
    machine_lock(process->machine);
    for (uint64_t done = 0; done < size && status == VMSIM_OK;
         done += page_size - (address + done) % page_size) {
        frame_t frame;
        status = mmu_translate(&process->space->mmu, address + done, access, &frame);
    }
    machine_unlock(process->machine);
    return status;
}
