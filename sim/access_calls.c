/*
 * The public calls that access a process's memory.
 *
 * Every access is cut at the edges of granules. Each piece is looked up in a CPU's soft TLB, and
 * one that misses goes through the MMU, which may fault. Data always passes through a bounce
 * buffer, since touching the caller's buffer may itself fault, and evict the page that was looked
 * up.
 *
 * The functions marked SPECIALIZED are compiled afresh for each guard, kind of access and word
 * size, so that a word which hits costs a few instructions and no further call.
 */
#include "base/host_threads.h"
#include "sim/pager_wait.h"

#include <string.h>

#define SPECIALIZED __attribute__((always_inline)) static inline
#define OUT_OF_LINE __attribute__((noinline)) static

/* What keeps a soft TLB's entry good while it is in use. */
enum guard {
    GUARD_NONE, /* there is no other thread */
    GUARD_LOCK,
    GUARD_ENTER, /* soft_tlb_enter */
};

/* A caller's buffer, which is the source only of a write. */
union buffer {
    uint8_t *target;
    const uint8_t *source;
};

/* The way of a miss. The process may have been killed since the last piece. */

static vmsim_status_t refill(vmsim_cpu_t *cpu, uint64_t address, vmsim_status_t status)
{
    if (status == VMSIM_OK) {
        mmu_fill_soft_tlb(&cpu->process->space->mmu, &cpu->tlb, address);
    }
    if (cpu->may_run) {
        soft_tlb_start(&cpu->tlb);
    }
    return status;
}

static vmsim_status_t read_chunk(void *target, uint64_t at, uint8_t *bytes, size_t size)
{
    vmsim_cpu_t *cpu = target;
    struct space *space = cpu->process->space;
    return space ? refill(cpu, at, mmu_read(&space->mmu, at, bytes, size)) : VMSIM_BAD_STATE;
}

static vmsim_status_t fetch_chunk(void *target, uint64_t at, uint8_t *bytes, size_t size)
{
    vmsim_cpu_t *cpu = target;
    struct space *space = cpu->process->space;
    return space ? refill(cpu, at, mmu_fetch(&space->mmu, at, bytes, size)) : VMSIM_BAD_STATE;
}

static vmsim_status_t write_chunk(void *target, uint64_t at, uint8_t *bytes, size_t size)
{
    vmsim_cpu_t *cpu = target;
    struct space *space = cpu->process->space;
    return space ? refill(cpu, at, mmu_write(&space->mmu, at, bytes, size)) : VMSIM_BAD_STATE;
}

OUT_OF_LINE vmsim_status_t move_through_mmu(vmsim_cpu_t *cpu, uint64_t address, union buffer buffer,
                                            size_t size, vmsim_prot_t access)
{
    struct transfer transfer = {
        .process = cpu->process, .move = write_chunk, .target = cpu, .at = address, .size = size};
    if (access == VMSIM_PROT_WRITE) {
        return transfer_from_caller(&transfer, buffer.source);
    }
    transfer.move = access == VMSIM_PROT_READ ? read_chunk : fetch_chunk;
    return transfer_to_caller(&transfer, buffer.target);
}

/* The way of a hit. */

SPECIALIZED bool take_guard(vmsim_cpu_t *cpu, enum guard guard)
{
    if (guard == GUARD_LOCK) {
        machine_lock(cpu->process->machine);
    }
    return guard != GUARD_ENTER || soft_tlb_enter(&cpu->tlb);
}

SPECIALIZED void drop_guard(vmsim_cpu_t *cpu, enum guard guard)
{
    if (guard == GUARD_LOCK) {
        machine_unlock(cpu->process->machine);
    } else if (guard == GUARD_ENTER) {
        soft_tlb_leave(&cpu->tlb);
    }
}

/* Moves the bytes if one entry covers them all. `bounce` has room for them. */
SPECIALIZED bool move_if_cached(vmsim_cpu_t *cpu, uint64_t address, union buffer buffer,
                                size_t size, vmsim_prot_t access, enum guard guard, void *bounce)
{
    const bool writing = access == VMSIM_PROT_WRITE;
    if (writing) {
        memcpy(bounce, buffer.source, size);
    }
    const struct soft_tlb_entry *entry =
        take_guard(cpu, guard) ? soft_tlb_find(&cpu->tlb, address, size, access) : NULL;
    if (!entry) {
        drop_guard(cpu, guard);
        return false;
    }
    uint8_t *bytes = entry->bytes + (address - granule_of(entry->tag));
    memcpy(writing ? bytes : bounce, writing ? bounce : bytes, size);
    drop_guard(cpu, guard);
    if (!writing) {
        memcpy(buffer.target, bounce, size);
    }
    return true;
}

OUT_OF_LINE vmsim_status_t move_pieces(vmsim_cpu_t *cpu, uint64_t address, union buffer buffer,
                                       size_t size, vmsim_prot_t access, enum guard guard)
{
    uint8_t bounce[GRANULE_SIZE];
    vmsim_status_t status = VMSIM_OK;
    while (size > 0 && status == VMSIM_OK) {
        const size_t piece = min_u64(size, GRANULE_SIZE - address % GRANULE_SIZE);
        if (!move_if_cached(cpu, address, buffer, piece, access, guard, bounce)) {
            status = move_through_mmu(cpu, address, buffer, piece, access);
        }
        address += piece;
        buffer.source += piece;
        size -= piece;
    }
    return status;
}

SPECIALIZED vmsim_status_t move_word(vmsim_cpu_t *cpu, uint64_t address, union buffer buffer,
                                     size_t size, vmsim_prot_t access, enum guard guard)
{
    uint64_t bounce;
    if (__builtin_expect(move_if_cached(cpu, address, buffer, size, access, guard, &bounce),
                         true)) {
        return VMSIM_OK;
    }
    return address % GRANULE_SIZE > GRANULE_SIZE - size
               ? move_pieces(cpu, address, buffer, size, access, guard)
               : move_through_mmu(cpu, address, buffer, size, access);
}

SPECIALIZED vmsim_status_t move(vmsim_cpu_t *cpu, uint64_t address, union buffer buffer,
                                size_t size, vmsim_prot_t access, enum guard guard)
{
    if (!cpu) {
        return VMSIM_INVALID_ARGS;
    }
    if (!buffer.source) {
        return size == 0 ? VMSIM_OK : VMSIM_INVALID_ARGS;
    }
    switch (size) {
    case 1:
        return move_word(cpu, address, buffer, 1, access, guard);
    case 2:
        return move_word(cpu, address, buffer, 2, access, guard);
    case 4:
        return move_word(cpu, address, buffer, 4, access, guard);
    case 8:
        return move_word(cpu, address, buffer, 8, access, guard);
    default:
        return move_pieces(cpu, address, buffer, size, access, guard);
    }
}

OUT_OF_LINE vmsim_status_t move_under_lock(vmsim_cpu_t *cpu, uint64_t address, union buffer buffer,
                                           size_t size, vmsim_prot_t access)
{
    return move(cpu, address, buffer, size, access, GUARD_LOCK);
}

SPECIALIZED vmsim_status_t move_in_process(vmsim_process_t *process, uint64_t address,
                                           union buffer buffer, size_t size, vmsim_prot_t access)
{
    if (!process) {
        return VMSIM_INVALID_ARGS;
    }
    return HOST_HAS_ONE_THREAD ? move(&process->cpu, address, buffer, size, access, GUARD_NONE)
                               : move_under_lock(&process->cpu, address, buffer, size, access);
}

vmsim_status_t vmsim_read(vmsim_process_t *process, uint64_t address, void *buffer, size_t size)
{
    return move_in_process(process, address, (union buffer){.target = buffer}, size,
                           VMSIM_PROT_READ);
}

vmsim_status_t vmsim_write(vmsim_process_t *process, uint64_t address, const void *buffer,
                           size_t size)
{
    return move_in_process(process, address, (union buffer){.source = buffer}, size,
                           VMSIM_PROT_WRITE);
}

vmsim_status_t vmsim_fetch(vmsim_process_t *process, uint64_t address, void *buffer, size_t size)
{
    return move_in_process(process, address, (union buffer){.target = buffer}, size,
                           VMSIM_PROT_EXECUTE);
}

vmsim_status_t vmsim_cpu_read(vmsim_cpu_t *cpu, uint64_t address, void *buffer, size_t size)
{
    return move(cpu, address, (union buffer){.target = buffer}, size, VMSIM_PROT_READ, GUARD_ENTER);
}

vmsim_status_t vmsim_cpu_write(vmsim_cpu_t *cpu, uint64_t address, const void *buffer, size_t size)
{
    return move(cpu, address, (union buffer){.source = buffer}, size, VMSIM_PROT_WRITE,
                GUARD_ENTER);
}

vmsim_status_t vmsim_cpu_fetch(vmsim_cpu_t *cpu, uint64_t address, void *buffer, size_t size)
{
    return move(cpu, address, (union buffer){.target = buffer}, size, VMSIM_PROT_EXECUTE,
                GUARD_ENTER);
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
        do {
            status = process->space
                         ? mmu_translate(&process->space->mmu, address + done, access, &frame)
                         : VMSIM_BAD_STATE;
        } while (retry_after_pager(process, &status));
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
