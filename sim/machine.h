/*
 * Machines and processes: the lock and the handles around the engine.
 *
 * Each public call takes the machine's one lock, does its work, and lets go. A caller's pointer may
 * be simulated memory, and touching that takes the same lock. So arguments are copied in before the
 * lock is taken, and results are copied out after it is released.
 */
#ifndef SIM_MACHINE_H
#define SIM_MACHINE_H

#include "handles/handle_table.h"
#include "sim/cpu.h"
#include "sim/window/window.h"
#include "vmar/space.h"

#include <pthread.h>
#include <stdatomic.h>
#include <vmsim/vmsim.h>

#define BASIC_RIGHTS \
    (VMSIM_RIGHT_DUPLICATE | VMSIM_RIGHT_TRANSFER | VMSIM_RIGHT_WAIT | VMSIM_RIGHT_INSPECT)
#define PROPERTY_RIGHTS (VMSIM_RIGHT_GET_PROPERTY | VMSIM_RIGHT_SET_PROPERTY)

/*
 * Data passes between a caller and the machine through a bounce buffer of this size. It moves in
 * chunks that each lie within one page, and the lock is released between them.
 */
enum { BOUNCE_SIZE = 4096 };

struct vmsim_machine {
    pthread_mutex_t lock;
    struct link processes;
    struct link deferred;   /* processes whose release is put off: see close_handles in process.c */
    bool releasing;         /* a call is already releasing the deferred processes */
    struct object *job;     /* null while it has no handle */
    struct link sleepers;   /* the waiters of the threads that are in machine_sleep */
    uint64_t pager_timeout; /* in nanoseconds */
    struct window window;
    /* The process that is bound to the window. It is changed under the lock, but read without. */
    _Atomic(vmsim_process_t *) bound;
    int file_for_child; /* the child's copy of the memory file, during a host fork */
    struct core core;
};

struct vmsim_process {
    struct object object;
    vmsim_machine_t *machine;
    struct link link;
    struct link deferred;
    bool held_by_creator; /* vmsim_process_create gave out a pointer, which is a reference */
    struct space *space;  /* null once it has ended */
    struct handle_table handles;
    struct link soft_tlbs; /* those of all its CPUs */
    vmsim_cpu_t cpu;
};

static inline void machine_lock(vmsim_machine_t *machine)
{
    pthread_mutex_lock(&machine->lock);
}

static inline void machine_unlock(vmsim_machine_t *machine)
{
    pthread_mutex_unlock(&machine->lock);
}

/*
 * A public call begins with one of the `enter` functions, which takes the machine's lock and checks
 * the call's first arguments. Whatever that returns, the call must end with one of the `leave`
 * functions, which releases the lock. A null process is VMSIM_INVALID_ARGS, and then neither
 * function touches a lock.
 */

static inline vmsim_status_t enter(vmsim_process_t *process)
{
    if (!process) {
        return VMSIM_INVALID_ARGS;
    }
    machine_lock(process->machine);
    return VMSIM_OK;
}

/* Also checks that the process still has its address space, and gives VMSIM_BAD_STATE if not. */
static inline vmsim_status_t enter_space(vmsim_process_t *process)
{
    const vmsim_status_t status = enter(process);
    return status == VMSIM_OK && !process->space ? VMSIM_BAD_STATE : status;
}

/* Also looks up a handle, which must have this type and these rights. */
static inline vmsim_status_t enter_object(vmsim_process_t *process, vmsim_handle_t handle,
                                          vmsim_object_type_t type, vmsim_rights_t needed,
                                          struct capability *found)
{
    const vmsim_status_t status = enter(process);
    return status == VMSIM_OK ? handle_lookup(&process->handles, handle, type, needed, found)
                              : status;
}

/* Also looks up a handle to a process, which must have these rights. */
vmsim_status_t enter_process(vmsim_process_t *caller, vmsim_handle_t handle, vmsim_rights_t needed,
                             vmsim_process_t **process);

/* Returns `status`, so that it can end a call in one statement. */
static inline vmsim_status_t leave(vmsim_process_t *process, vmsim_status_t status)
{
    if (process) {
        machine_unlock(process->machine);
    }
    return status;
}

/* On success, also stores a new handle through the caller's pointer once the lock is released. */
static inline vmsim_status_t leave_with_handle(vmsim_process_t *process, vmsim_status_t status,
                                               vmsim_handle_t handle, vmsim_handle_t *result)
{
    if (leave(process, status) == VMSIM_OK) {
        *result = handle;
    }
    return status;
}

/* Gives the process a new handle to the object. */
static inline vmsim_status_t open_object(vmsim_process_t *process, struct object *object,
                                         vmsim_rights_t rights, vmsim_handle_t *handle)
{
    const vmsim_status_t status = handle_reserve(&process->handles);
    if (status == VMSIM_OK) {
        *handle = handle_open(&process->handles, object, rights);
    }
    return status;
}

/*
 * Gives the process a handle to a new object, and drops the creator's reference. So on failure the
 * object is freed.
 */
static inline vmsim_status_t open_new_object(vmsim_process_t *process, struct object *object,
                                             vmsim_rights_t rights, vmsim_handle_t *handle)
{
    const vmsim_status_t status = open_object(process, object, rights, handle);
    object_release(object);
    return status;
}

vmsim_handle_info_t describe_handle(const struct capability *handle);

/* The READ, WRITE and EXECUTE rights are the protection bits, shifted. */
enum { ACCESS_RIGHTS_SHIFT = 2 };

static inline vmsim_rights_t rights_for(vmsim_prot_t access)
{
    return (access & VMSIM_PROT_ALL) << ACCESS_RIGHTS_SHIFT;
}

static inline vmsim_prot_t access_in(vmsim_rights_t rights)
{
    return (rights >> ACCESS_RIGHTS_SHIFT) & VMSIM_PROT_ALL;
}

/* Whether this is one or more of read, write and execute, and nothing else. */
static inline bool is_access(vmsim_prot_t access)
{
    return access != VMSIM_PROT_NONE && !(access & ~VMSIM_PROT_ALL);
}

/* Binds a live process to the host window, or unbinds the window if `process` is null. */
void machine_bind(vmsim_machine_t *machine, vmsim_process_t *process);

/* Returns the rights of the first handle to an object that was made with these flags. */
vmsim_rights_t vmo_rights(uint32_t flags);

/* Returns the rights of a new handle to a region. Only these rights enforce its `can_map`. */
vmsim_rights_t vmar_rights(const struct vmar *region);

/*
 * Copies one chunk between `bytes` and the position `at` in a process or an object. It is called
 * with the lock held.
 */
typedef vmsim_status_t chunk_copier(void *target, uint64_t at, uint8_t *bytes, size_t size);

struct transfer {
    const vmsim_process_t *process; /* that makes it */
    chunk_copier *move;
    void *target;
    uint64_t at;
    size_t size;
};

/*
 * These take the lock for each chunk, so call them without it. They wait for a pager if a chunk
 * needs one, and stop at the first failure.
 */
vmsim_status_t transfer_to_caller(const struct transfer *transfer, uint8_t *buffer);
vmsim_status_t transfer_from_caller(const struct transfer *transfer, const uint8_t *buffer);

/* The same, for a buffer that only `copy` may touch. The two above use plain_copy. */
vmsim_status_t transfer_to_caller_with(const struct transfer *transfer, uint8_t *buffer,
                                       vmsim_copy_fn *copy);
vmsim_status_t transfer_from_caller_with(const struct transfer *transfer, const uint8_t *buffer,
                                         vmsim_copy_fn *copy);
vmsim_copy_fn plain_copy;

#endif
