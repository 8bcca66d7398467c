/* The public calls that access a process's memory. */
#include "sim/machine.h"

#include <string.h>

#if __has_include(<sys/single_threaded.h>)
#include <sys/single_threaded.h>
#define HOST_HAS_ONE_THREAD __libc_single_threaded
#else
#define HOST_HAS_ONE_THREAD false
#endif

/* Each of these checks that the process still lives, since it may be killed between two chunks. */

static inline vmsim_status_t read_chunk(void *target, uint64_t at, uint8_t *bytes, size_t size)
{
    const vmsim_process_t *process = target;
    return process->space ? mmu_read(&process->space->mmu, at, bytes, size) : VMSIM_BAD_STATE;
}

static vmsim_status_t fetch_chunk(void *target, uint64_t at, uint8_t *bytes, size_t size)
{
    const vmsim_process_t *process = target;
    return process->space ? mmu_fetch(&process->space->mmu, at, bytes, size) : VMSIM_BAD_STATE;
}

static vmsim_status_t write_chunk(void *target, uint64_t at, uint8_t *bytes, size_t size)
{
    const vmsim_process_t *process = target;
    return process->space ? mmu_write(&process->space->mmu, at, bytes, size) : VMSIM_BAD_STATE;
}

/* The two slow paths of vmsim_read stay out of line, so that its fast path needs no stack frame. */

__attribute__((noinline)) static vmsim_status_t load_in_chunks(vmsim_process_t *process,
                                                               chunk_copier *move, uint64_t address,
                                                               void *buffer, size_t size)
{
    if (!process || (!buffer && size > 0)) {
        return VMSIM_INVALID_ARGS;
    }
    return transfer_to_caller(&(struct transfer){process->machine, move, process, address, size},
                              buffer);
}

__attribute__((noinline)) static vmsim_status_t read_word_with_lock(vmsim_process_t *process,
                                                                    uint64_t address, void *buffer)
{
    uint8_t word[sizeof(uint64_t)];
    machine_lock(process->machine);
    const vmsim_status_t status = read_chunk(process, address, word, sizeof word);
    machine_unlock(process->machine);
    if (status == VMSIM_OK) {
        memcpy(buffer, word, sizeof word);
    }
    return status;
}

/*
 * An aligned 8-byte read lies in one page, and so needs no bounce buffer. If the TLB has the page
 * and the host process has only one thread, it needs no lock either.
 */
vmsim_status_t vmsim_read(vmsim_process_t *process, uint64_t address, void *buffer, size_t size)
{
    if (size != sizeof(uint64_t) || !is_aligned(address, size) || !process || !buffer) {
        return load_in_chunks(process, read_chunk, address, buffer, size);
    }
    const uint8_t *bytes = HOST_HAS_ONE_THREAD && process->space
                               ? mmu_cached_bytes(&process->space->mmu, address)
                               : NULL;
    if (!bytes) {
        return read_word_with_lock(process, address, buffer);
    }
    /* Storing to the buffer may fault and evict this page, so the word is loaded first. */
    uint64_t word;
    memcpy(&word, bytes, sizeof word);
    memcpy(buffer, &word, sizeof word);
    return VMSIM_OK;
}

vmsim_status_t vmsim_fetch(vmsim_process_t *process, uint64_t address, void *buffer, size_t size)
{
    return load_in_chunks(process, fetch_chunk, address, buffer, size);
}

vmsim_status_t vmsim_write(vmsim_process_t *process, uint64_t address, const void *buffer,
                           size_t size)
{
    if (!process || (!buffer && size > 0)) {
        return VMSIM_INVALID_ARGS;
    }
    return transfer_from_caller(
        &(struct transfer){process->machine, write_chunk, process, address, size}, buffer);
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
