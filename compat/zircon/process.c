#include "compat/zircon/shim.h"

#include <signal.h>

#define ROOT_BASE UINT64_C(0x200000)
#define ROOT_SIZE UINT64_C(0x7fffffdff000)
#define MAX_DEBUG_TRANSFER (UINT64_C(64) << 20)

zx_status_t zx_process_create(zx_handle_t job, const char *name, size_t name_size, uint32_t options,
                              zx_handle_t *proc_handle, zx_handle_t *vmar_handle)
{
    char own_name[ZX_MAX_NAME_LEN];
    if ((options & ~ZX_PROCESS_SHARED) || copy_name(own_name, name, name_size) != ZX_OK) {
        return ZX_ERR_INVALID_ARGS;
    }
    const vmsim_process_options_t how = {.range = {ROOT_BASE, ROOT_BASE + ROOT_SIZE},
                                         .policy = placement_policy()};
    zx_handle_t made[2];
    zx_status_t status = require(job, VMSIM_OBJECT_JOB, ZX_RIGHT_MANAGE_PROCESS, NULL);
    if (status != ZX_OK ||
        (status = translate(vmsim_process_spawn(self(), &how, &made[0], &made[1]))) != ZX_OK) {
        return status;
    }
    vmsim_handle_set_name(self(), made[0], own_name);
    return give_handles(VMSIM_OK, made, proc_handle, vmar_handle);
}

/* A transfer stops at the end of the object. If it starts there or beyond, it is left to fail. */
static void cut_at_end_of_object(vmsim_memory_t *memory)
{
    vmsim_vmo_info_t object;
    if (vmsim_vmo_info(self(), memory->vmo, &object) == VMSIM_OK && memory->offset < object.size) {
        memory->size = min_u64(memory->size, object.size - memory->offset);
    }
}

static zx_status_t open_memory(zx_handle_t process, zx_vaddr_t address, const void *buffer,
                               size_t size, vmsim_memory_use_t use, vmsim_memory_t *memory)
{
    if (!buffer || size > MAX_DEBUG_TRANSFER) {
        return ZX_ERR_INVALID_ARGS;
    }
    const vmsim_status_t status =
        vmsim_process_open_memory(self(), process, address, size, use, memory);
    if (status == VMSIM_OK) {
        cut_at_end_of_object(memory);
    }
    return translate(status);
}

static zx_status_t close_memory(const vmsim_memory_t *memory, zx_status_t status, size_t *actual)
{
    zx_handle_close(memory->vmo);
    return status == ZX_OK ? copy_checked(actual, &memory->size, sizeof *actual) : status;
}

zx_status_t zx_process_read_memory(zx_handle_t handle, zx_vaddr_t vaddr, void *buffer,
                                   size_t buffer_size, size_t *actual)
{
    vmsim_memory_t memory;
    const zx_status_t status =
        open_memory(handle, vaddr, buffer, buffer_size, VMSIM_MEMORY_READ, &memory);
    return status == ZX_OK
               ? close_memory(&memory, zx_vmo_read(memory.vmo, buffer, memory.offset, memory.size),
                              actual)
               : status;
}

zx_status_t zx_process_write_memory(zx_handle_t handle, zx_vaddr_t vaddr, const void *buffer,
                                    size_t buffer_size, size_t *actual)
{
    vmsim_memory_t memory;
    const zx_status_t status =
        open_memory(handle, vaddr, buffer, buffer_size, VMSIM_MEMORY_WRITE, &memory);
    return status == ZX_OK
               ? close_memory(&memory, zx_vmo_write(memory.vmo, buffer, memory.offset, memory.size),
                              actual)
               : status;
}

/* Killing the caller's own process, or the job that holds it, ends the host process. */
zx_status_t zx_task_kill(zx_handle_t handle)
{
    vmsim_handle_info_t target;
    const zx_status_t status = require(handle, VMSIM_OBJECT_ANY, ZX_RIGHT_DESTROY, &target);
    if (status != ZX_OK) {
        return status;
    }
    if (target.type == VMSIM_OBJECT_JOB || target.koid == own_koid()) {
        raise(SIGKILL);
    }
    return translate(vmsim_process_kill(self(), handle));
}

ALIAS(zx_process_create);
ALIAS(zx_process_read_memory);
ALIAS(zx_process_write_memory);
ALIAS(zx_task_kill);
