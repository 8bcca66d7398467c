/*
 * What the Mach calls share. Each checks what is Mach's own, calls the public API on the default
 * process, and translates the status.
 *
 * Most calls take several steps, so each runs under one lock, from enter_task to leave_task in
 * ports.h. The functions of the other internal headers expect it to be held.
 */
#ifndef COMPAT_MACH_SHIM_H
#define COMPAT_MACH_SHIM_H

#include "base/arith.h"
#include "compat/runtime/output.h"

#include <mach/common_calls.h>
#include <mach/mach_vm.h>
#include <vmsim/runtime.h>

#define MACH_PAGE_SHIFT 12
#define MACH_PAGE (UINT64_C(1) << MACH_PAGE_SHIFT)
#define SUPERPAGE (2 * MIB)

/* Other ports are named by handles, and a handle's two low bits are set. */
enum { OWN_TASK_PORT = 0x104, HOST_PORT = 0x204 };

/* The handles are the default process's. */
struct task {
    vmsim_process_t *process;
    vmsim_handle_t handle;
    vmsim_handle_t root;
    vmsim_range_t limits;
};

/* The process that holds every handle. */
vmsim_process_t *caller(void);

/* Describes the process and the root region that these handles name. */
struct task task_from_handles(vmsim_handle_t process, vmsim_handle_t root);

kern_return_t kern_status(vmsim_status_t status);

/* Everything in which the dialects differ. */
struct dialect {
    vm_prot_t initial_protection; /* of memory from vm_allocate */
    /* XNU copies up to this many bytes through a buffer, and so cannot tell why a page refused. */
    uint64_t small_copy_limit;
    /* Whether a memory entry made with MAP_MEM_VM_COPY or MAP_MEM_VM_SHARE is only used whole. */
    bool indivisible_lists;
    int protection_fault_signal;
};

const struct dialect *dialect(void);

/* The pages that the bytes touch. False if they wrap, or their end rounds up to 0. */
bool touched_pages(uint64_t address, uint64_t size, vmsim_range_t *pages);

/* For the 32-bit counts of pages in reports, which stop at their largest value. */
static inline natural_t pages_in(uint64_t bytes)
{
    return (natural_t)min_u64(bytes / MACH_PAGE, UINT32_MAX);
}

static inline bool flags_within(int flags, uint32_t accepted)
{
    return ((uint32_t)flags & ~accepted) == 0;
}

/*
 * Sharing or copying an entry takes its pages out of the page tables, and an output may lie there.
 * This faults it in again, while the call can still fail.
 */
kern_return_t refault_output(void *output, size_t size);

/* Does nothing if the call itself has made the output inaccessible. */
void store_output(void *output, const void *value, size_t size);

#endif
