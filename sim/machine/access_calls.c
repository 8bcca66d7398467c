/* The public calls that access a process's memory. */
#include "sim/machine/machine.h"
#include "vmar/census.h"
#include "vmar/operate.h"

/* The process may be killed between one piece and the next. */

static vmsim_status_t read_piece(void *target, uint64_t at, uint8_t *bytes, size_t size)
{
    const vmsim_process_t *process = target;
    return process->space ? mmu_read(&process->space->mmu, at, bytes, size) : VMSIM_BAD_STATE;
}

static vmsim_status_t fetch_piece(void *target, uint64_t at, uint8_t *bytes, size_t size)
{
    const vmsim_process_t *process = target;
    return process->space ? mmu_fetch(&process->space->mmu, at, bytes, size) : VMSIM_BAD_STATE;
}

static vmsim_status_t write_piece(void *target, uint64_t at, uint8_t *bytes, size_t size)
{
    const vmsim_process_t *process = target;
    return process->space ? mmu_write(&process->space->mmu, at, bytes, size) : VMSIM_BAD_STATE;
}

static vmsim_status_t load(vmsim_process_t *process, piece_mover *move, uint64_t address,
                           void *buffer, size_t size)
{
    if (!process || (!buffer && size > 0)) {
        return VMSIM_INVALID_ARGS;
    }
    return transfer_to_caller(&(struct transfer){process->machine, move, process, address, size},
                              buffer);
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
    return transfer_from_caller(
        &(struct transfer){process->machine, write_piece, process, address, size}, buffer);
}

vmsim_status_t vmsim_touch(vmsim_process_t *process, uint64_t address, uint64_t size,
                           vmsim_prot_t access)
{
    if (!process || !is_access(access)) {
        return VMSIM_INVALID_ARGS;
    }
    const uint64_t page_size = core_page_size(&process->machine->core);
    vmsim_status_t status = enter_space(process);
    for (uint64_t done = 0; done < size && status == VMSIM_OK;
         done += page_size - (address + done) % page_size) {
        frame_t frame;
        status = mmu_translate(&process->space->mmu, address + done, access, &frame);
    }
    return leave(process, status);
}

vmsim_status_t vmsim_accessible(vmsim_process_t *process, uint64_t address, uint64_t size,
                                vmsim_prot_t access, uint64_t *bytes)
{
    if (!bytes || !is_access(access)) {
        return VMSIM_INVALID_ARGS;
    }
    const vmsim_status_t status = enter_space(process);
    const uint64_t found =
        status == VMSIM_OK ? space_accessible(process->space, address, size, access) : 0;
    if (leave(process, status) == VMSIM_OK) {
        *bytes = found;
    }
    return status;
}

static vmsim_status_t open_memory(vmsim_process_t *caller, const struct space *space,
                                  uint64_t address, bool for_writing, vmsim_memory_t *memory)
{
    struct mapping *mapping = vmar_find_mapping(space->root, address);
    if (!mapping || !mapping->backing.vmo) {
        return mapping ? VMSIM_NOT_SUPPORTED : VMSIM_NOT_FOUND;
    }
    vmsim_status_t status = handle_reserve(&caller->handles);
    if (status == VMSIM_OK && for_writing && !(mapping->backing.max_prot & VMSIM_PROT_WRITE) &&
        !(mapping->backing.flags & BACKING_PRIVATE_COPY)) {
        status = mapping_make_private(mapping);
        mapping = vmar_find_mapping(space->root, address);
    }
    if (status == VMSIM_OK) {
        memory->vmo = handle_open(&caller->handles, &mapping->backing.vmo->object,
                                  for_writing ? VMSIM_RIGHT_WRITE : VMSIM_RIGHT_READ);
        memory->offset = backing_at(mapping, address).offset;
        memory->size = mapping_run_end(mapping) - address;
    }
    return status;
}

vmsim_status_t vmsim_process_open_memory(vmsim_process_t *caller, vmsim_handle_t process,
                                         uint64_t address, bool for_writing, vmsim_memory_t *memory)
{
    if (!memory) {
        return VMSIM_INVALID_ARGS;
    }
    vmsim_process_t *target;
    vmsim_memory_t found = {0};
    vmsim_status_t status = enter_process(
        caller, process, VMSIM_RIGHT_WRITE | (for_writing ? 0 : VMSIM_RIGHT_READ), &target);
    if (status == VMSIM_OK) {
        status = target->space ? open_memory(caller, target->space, address, for_writing, &found)
                               : VMSIM_BAD_STATE;
    }
    if (leave(caller, status) == VMSIM_OK) {
        *memory = found;
    }
    return status;
}
