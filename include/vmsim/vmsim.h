/*
 * libvmsim: a simulated machine with processes, VM objects and trees of address regions.
 *
 * Any thread may make any call. A call that fails has changed nothing, unless it says otherwise,
 * and writes to none of its output pointers. A null pointer where one is needed is
 * VMSIM_INVALID_ARGS. The library never exits or prints.
 *
 * VMSIM_NO_MEMORY can leave three traces. Pages may have been committed, copied, swapped or
 * discarded. A read may have filled the start of its buffer. And random numbers may have been
 * drawn: for a new process, or by a policy, which may also have moved its position.
 *
 * Start every options struct from zeros: a zero field means the default, and `reserved` keeps the
 * size steady as fields are added.
 */
#ifndef VMSIM_VMSIM_H
#define VMSIM_VMSIM_H

#include <vmsim/policy.h>
#include <vmsim/types.h>

#ifdef __cplusplus
extern "C" {
#endif

VMSIM_API const char *vmsim_version(void);

/* Machines. Each has its own memory, lock and generator, and two machines share nothing. */

typedef struct vmsim_machine vmsim_machine_t;

/* Reserves host addresses, so that a process can be bound to them: see "Real pointers" below. */
#define VMSIM_MACHINE_HOST_WINDOW (1u << 0)

/* Its watcher hears enough of regions and objects to build them again: see vmsim_event_kind_t. */
#define VMSIM_MACHINE_ALL_EVENTS (1u << 1)

typedef struct vmsim_machine_options {
    const char *arch;      /* default "x86-64" */
    uint64_t memory_bytes; /* default 1 TiB. The host pays only as pages are written */
    uint64_t seed;
    uint64_t swap_bytes; /* default none */
    uint32_t flags;
    uint64_t pager_timeout; /* how long a thread waits for a pager, in nanoseconds. Default 300 s */
    uint64_t reserved[7];
} vmsim_machine_options_t;

typedef struct vmsim_machine_info {
    const char *arch;
    uint64_t page_size;
    uint64_t total_frames;
    uint64_t used_frames;
    uint64_t total_swap_slots;
    uint64_t used_swap_slots;
    uint64_t objects;
    uint64_t bookkeeping_bytes;
    uint64_t reserved[8];
} vmsim_machine_info_t;

/* `options` may be null. */
VMSIM_API vmsim_status_t vmsim_machine_create(const vmsim_machine_options_t *options,
                                              vmsim_machine_t **machine);

/* Destroys its processes too. No other call on the machine may be under way. */
VMSIM_API void vmsim_machine_destroy(vmsim_machine_t *machine);

VMSIM_API vmsim_status_t vmsim_machine_info(vmsim_machine_t *machine, vmsim_machine_info_t *info);

/*
 * Reports each event to `watcher`, under the lock, so it must not call the library. Null ends that.
 */
VMSIM_API vmsim_status_t vmsim_machine_watch(vmsim_machine_t *machine, vmsim_watcher_fn *watcher,
                                             void *context);

/* Checks every structure's invariants. If one is broken: VMSIM_BAD_STATE, and a diagnostic. */
VMSIM_API vmsim_status_t vmsim_machine_check(vmsim_machine_t *machine);

/* Copies out the details of the latest VMSIM_POLICY_FAULT or failed check. */
VMSIM_API vmsim_status_t vmsim_machine_diagnostic(vmsim_machine_t *machine, char *text,
                                                  size_t size);

/* Processes. Each has an address space and a table of handles. */

typedef struct vmsim_process vmsim_process_t;

/* The root region is the host window, in place of `range`, with the host's own parts kept out. */
#define VMSIM_PROCESS_IN_WINDOW (1u << 0)

typedef struct vmsim_process_options {
    vmsim_range_t range;                 /* of the root region. Default: all of user space */
    const vmsim_policy_config_t *policy; /* default first-fit. It is copied */
    uint32_t flags;
    uint64_t reserved[8];
} vmsim_process_options_t;

typedef struct vmsim_process_info {
    uint64_t handles;
    uint64_t mappings;
    uint64_t mapped_bytes;
    uint64_t resident_bytes;   /* pages that are in the page tables */
    uint64_t page_table_bytes; /* tables below the root */
    uint64_t faults;
    uint64_t reserved[8];
} vmsim_process_info_t;

/* `root` receives a handle, in the new process, to its root region. `options` may be null. */
VMSIM_API vmsim_status_t vmsim_process_create(vmsim_machine_t *machine,
                                              const vmsim_process_options_t *options,
                                              vmsim_process_t **process, vmsim_handle_t *root);

/* Closes its handles and frees its address space. No other call on it may be under way. */
VMSIM_API void vmsim_process_destroy(vmsim_process_t *process);

VMSIM_API vmsim_status_t vmsim_process_info(vmsim_process_t *process, vmsim_process_info_t *info);

/*
 * Makes a process that `caller` controls through handles to it and to its root region. It ends when
 * it is killed or its last handle is closed.
 */
VMSIM_API vmsim_status_t vmsim_process_spawn(vmsim_process_t *caller,
                                             const vmsim_process_options_t *options,
                                             vmsim_handle_t *process, vmsim_handle_t *root);

/* A new handle to the caller itself, or to the job that stands for the whole machine. */
VMSIM_API vmsim_status_t vmsim_process_open_self(vmsim_process_t *caller, vmsim_handle_t *process);
VMSIM_API vmsim_status_t vmsim_job_open(vmsim_process_t *caller, vmsim_handle_t *job);

/* A new handle to the caller's own root region. */
VMSIM_API vmsim_status_t vmsim_process_open_root(vmsim_process_t *caller, vmsim_handle_t *root);

/* Needs READ and WRITE. The pointer is good for as long as the handle is open. */
VMSIM_API vmsim_status_t vmsim_process_get(vmsim_process_t *caller, vmsim_handle_t process,
                                           vmsim_process_t **target);

/*
 * Needs DESTROY. Calls on the process's memory are VMSIM_BAD_STATE from then on, and its waits end
 * with VMSIM_CANCELED. Its pointer must stay good until those calls have returned.
 */
VMSIM_API vmsim_status_t vmsim_process_kill(vmsim_process_t *caller, vmsim_handle_t process);

typedef enum vmsim_memory_use {
    VMSIM_MEMORY_READ = 0, /* the handle has READ, whatever the protection */
    VMSIM_MEMORY_WRITE =
        1, /* WRITE. A mapping whose ceiling forbids it first gets a private snapshot */
    VMSIM_MEMORY_SHARE =
        2, /* READ, MAP, DUPLICATE, and the rights that the mapping's ceiling stands for */
} vmsim_memory_use_t;

typedef struct vmsim_memory {
    vmsim_handle_t vmo; /* new: the caller closes it */
    uint64_t offset;
    /* As asked, or less if the mapping ends first. A change of protection is no end. */
    uint64_t size;
    uint64_t reserved[4];
} vmsim_memory_t;

/*
 * Opens the object behind an address of a process, as its debugger or its kernel may. Needs WRITE,
 * and READ too unless it is for writing. Anonymous memory has no object, so the pages that the
 * range touches, as far as they have one protection, first move to a new one that is mapped in
 * their place.
 */
VMSIM_API vmsim_status_t vmsim_process_open_memory(vmsim_process_t *caller, vmsim_handle_t process,
                                                   uint64_t address, uint64_t size,
                                                   vmsim_memory_use_t use, vmsim_memory_t *memory);

/*
 * Memory accesses, through the process's TLB and page tables. A fault that cannot be served is
 * VMSIM_NOT_FOUND (no mapping), VMSIM_ACCESS_DENIED, VMSIM_OUT_OF_RANGE (past the object's end) or
 * VMSIM_NO_MEMORY; "Pagers" below adds more. As on a CPU, the pages before the one that faults have
 * been transferred.
 */

VMSIM_API vmsim_status_t vmsim_read(vmsim_process_t *process, uint64_t address, void *buffer,
                                    size_t size);
VMSIM_API vmsim_status_t vmsim_write(vmsim_process_t *process, uint64_t address, const void *buffer,
                                     size_t size);
VMSIM_API vmsim_status_t vmsim_fetch(vmsim_process_t *process, uint64_t address, void *buffer,
                                     size_t size);

/*
 * In a program that has threads, each of those three takes the machine's lock. A CPU makes the same
 * accesses without it wherever its own TLB has the page, so threads with a CPU each run in
 * parallel. Only one thread may use a CPU at a time.
 *
 * A call that unmaps, protects, copies or evicts a page waits for the accesses to it that are under
 * way. But as on real CPUs, accesses are not ordered with other threads' reads and writes of the
 * same bytes, and only an aligned one of 1, 2, 4 or 8 bytes is indivisible.
 */

typedef struct vmsim_cpu vmsim_cpu_t;

/* A CPU lasts until it is destroyed, or for as long as the pointer to its process is good. */
VMSIM_API vmsim_status_t vmsim_cpu_create(vmsim_process_t *process, vmsim_cpu_t **cpu);
VMSIM_API void vmsim_cpu_destroy(vmsim_cpu_t *cpu);

VMSIM_API vmsim_status_t vmsim_cpu_read(vmsim_cpu_t *cpu, uint64_t address, void *buffer,
                                        size_t size);
VMSIM_API vmsim_status_t vmsim_cpu_write(vmsim_cpu_t *cpu, uint64_t address, const void *buffer,
                                         size_t size);
VMSIM_API vmsim_status_t vmsim_cpu_fetch(vmsim_cpu_t *cpu, uint64_t address, void *buffer,
                                         size_t size);

/* Accesses each page of the range and moves no data, so the pages cost no host memory. */
VMSIM_API vmsim_status_t vmsim_touch(vmsim_process_t *process, uint64_t address, uint64_t size,
                                     vmsim_prot_t access);

/* How many bytes from `address`, up to `size`, are mapped for the access. Touches none of them. */
VMSIM_API vmsim_status_t vmsim_accessible(vmsim_process_t *process, uint64_t address, uint64_t size,
                                          vmsim_prot_t access, uint64_t *bytes);

/*
 * Real pointers. One machine in a host process may have the host window: reserved host addresses
 * that equal the simulated ones of the process that is bound to it. Somebody must pass the host's
 * faults to vmsim_window_fault, and call the fork hooks. <vmsim/runtime.h> does both.
 */

/* Binds a process in place of the one before. Its mappings outside the window stay out of reach. */
VMSIM_API vmsim_status_t vmsim_window_bind(vmsim_process_t *process);

/* The bound process, if the address lies in the window; otherwise null. Takes no lock. */
VMSIM_API vmsim_process_t *vmsim_window_owner(vmsim_machine_t *machine, uint64_t address);

/* How many bytes of the range lie in the window, whether or not it is bound. Takes no lock. */
VMSIM_API uint64_t vmsim_window_overlap(vmsim_machine_t *machine, vmsim_range_t range);

/* Runs the simulated fault path, and on success lets the host access the page. */
VMSIM_API vmsim_status_t vmsim_window_fault(vmsim_machine_t *machine, uint64_t address,
                                            vmsim_prot_t access);

/* The same, for a signal handler, which can let other signals in while it waits for a pager. */
VMSIM_API vmsim_status_t vmsim_window_fault_with(vmsim_machine_t *machine, uint64_t address,
                                                 vmsim_prot_t access, vmsim_sleep_fn *on_sleep,
                                                 void *context);

/* For pthread_atfork. If the child's hook fails, the child must not use the machine. */
VMSIM_API void vmsim_before_fork(vmsim_machine_t *machine);
VMSIM_API void vmsim_after_fork_in_parent(vmsim_machine_t *machine);
VMSIM_API vmsim_status_t vmsim_after_fork_in_child(vmsim_machine_t *machine);

/*
 * Handles. Every call that takes one checks it (VMSIM_BAD_HANDLE), then its object's type
 * (VMSIM_WRONG_TYPE), then its rights (VMSIM_ACCESS_DENIED). A closed handle stays bad for ever.
 */

typedef struct vmsim_handle_info {
    vmsim_koid_t koid;
    vmsim_object_type_t type;
    vmsim_rights_t rights;
    uint64_t handle_count; /* of the object */
    char name[VMSIM_NAME_SIZE];
    vmsim_koid_t peer_koid; /* of the other end of an event pair, even after that has gone */
    vmsim_handle_t value;   /* the handle itself */
    uint64_t reserved[2];
} vmsim_handle_info_t;

VMSIM_API vmsim_status_t vmsim_handle_close(vmsim_process_t *process, vmsim_handle_t handle);

/* Needs DUPLICATE. `rights` is a subset of the handle's, or VMSIM_RIGHT_SAME. */
VMSIM_API vmsim_status_t vmsim_handle_duplicate(vmsim_process_t *process, vmsim_handle_t handle,
                                                vmsim_rights_t rights, vmsim_handle_t *copy);

/* Like a duplicate and a close, but needs no right. */
VMSIM_API vmsim_status_t vmsim_handle_replace(vmsim_process_t *process, vmsim_handle_t handle,
                                              vmsim_rights_t rights, vmsim_handle_t *replacement);

VMSIM_API vmsim_status_t vmsim_handle_info(vmsim_process_t *process, vmsim_handle_t handle,
                                           vmsim_handle_info_t *info);

/* Needs INSPECT. Describes up to `capacity` of a process's handles, and counts them all. */
VMSIM_API vmsim_status_t vmsim_list_handles(vmsim_process_t *caller, vmsim_handle_t process,
                                            vmsim_handle_info_t *handles, size_t capacity,
                                            size_t *count);

/* Needs SET_PROPERTY. A longer name is cut to fit. */
VMSIM_API vmsim_status_t vmsim_handle_set_name(vmsim_process_t *process, vmsim_handle_t handle,
                                               const char *name);

/*
 * VM objects: sparse arrays of pages that read as zeros until written. Sizes round up to pages, and
 * the stream size keeps the size that was asked for. When memory is short, pages that are not
 * pinned go to swap; when that is full too, a call that needs a new page is VMSIM_NO_MEMORY.
 */

#define VMSIM_VMO_RESIZABLE (1u << 0)   /* the handle gets the RESIZE right */
#define VMSIM_VMO_EXECUTABLE (1u << 1)  /* the handle gets the EXECUTE right */
#define VMSIM_VMO_DISCARDABLE (1u << 2) /* see vmsim_vmo_lock */
#define VMSIM_VMO_UNSWAPPABLE (1u << 3) /* each page stays in memory from its first use */
#define VMSIM_VMO_PURGEABLE (1u << 6)   /* see vmsim_vmo_set_volatility */
/* Only for vmsim_pager_create_vmo. */
#define VMSIM_VMO_TRAP_DIRTY (1u << 4) /* a page needs the pager's consent to become dirty */
#define VMSIM_VMO_UNBOUNDED (1u << 5)  /* the largest size, with zeros past the stream size */
/* Only ever reported. */
#define VMSIM_VMO_CONTIGUOUS (1u << 8)
#define VMSIM_VMO_SNAPSHOT (1u << 9)
#define VMSIM_VMO_SLICE (1u << 10)
#define VMSIM_VMO_REFERENCE (1u << 11)
#define VMSIM_VMO_IMMUTABLE (1u << 12)    /* a snapshot made with VMSIM_CHILD_IMMUTABLE */
#define VMSIM_VMO_PAGER_BACKED (1u << 13) /* a pager's object, or any descendant of one */
#define VMSIM_VMO_IS_VOLATILE (1u << 16)  /* these two give a purgeable object's state */
#define VMSIM_VMO_IS_PURGED (1u << 17)

#define VMSIM_VMO_MAX_SIZE (UINT64_MAX - 0xffff)

typedef struct vmsim_vmo_info {
    vmsim_koid_t koid;
    vmsim_koid_t parent_koid; /* of its nearest ancestor that has not gone, or 0 */
    char name[VMSIM_NAME_SIZE];
    uint32_t flags;
    uint32_t cache_policy;
    uint64_t size;
    uint64_t stream_size;
    uint64_t children;
    uint64_t committed_bytes;
    uint64_t swapped_bytes;
    uint64_t pinned_bytes;
    uint64_t pages_in; /* from swap or a pager, over the object's life */
    uint64_t pages_out;
    uint64_t pages_copied;   /* on a write to a shared page */
    uint64_t metadata_bytes; /* the bookkeeping memory of its page list */
    vmsim_koid_t pager_koid; /* of the open pager that made it, or 0. A child has none */
    uint64_t reserved[6];
} vmsim_vmo_info_t;

/* What takes a walk over an object's pages and mappings. */
typedef struct vmsim_vmo_details {
    vmsim_vmo_info_t info;
    vmsim_usage_t usage;
    uint64_t mappings;     /* neighbours that differ only in protection count as one */
    uint64_t spaces;       /* that map it */
    vmsim_rights_t rights; /* of the handle through which it was found */
    bool via_mapping;      /* found through a mapping instead */
    uint64_t reserved[4];
} vmsim_vmo_details_t;

VMSIM_API vmsim_status_t vmsim_vmo_create(vmsim_process_t *process, uint64_t size, uint32_t flags,
                                          vmsim_handle_t *vmo);

/*
 * One run of physical memory, committed and never swapped. `size` is whole pages. It starts at a
 * multiple of 2^align_log2 and ends at or below the physical address `limit`; 0 means no limit.
 */
VMSIM_API vmsim_status_t vmsim_vmo_create_contiguous(vmsim_process_t *process, uint64_t size,
                                                     uint32_t align_log2, uint64_t limit,
                                                     vmsim_handle_t *vmo);

typedef enum vmsim_child_kind {
    VMSIM_CHILD_SNAPSHOT = 0,  /* later writes on either side are private. Copies no page */
    VMSIM_CHILD_SLICE = 1,     /* a window on the pages of a parent that is not resizable */
    VMSIM_CHILD_REFERENCE = 2, /* the parent under another name. Offset and size are 0 */
    /* Without a pager, these two are snapshots too. With one, see "Pagers" below. */
    VMSIM_CHILD_SNAPSHOT_ON_WRITE = 3,
    VMSIM_CHILD_SNAPSHOT_MODIFIED = 4,
} vmsim_child_kind_t;

#define VMSIM_CHILD_RESIZABLE (1u << 0)
#define VMSIM_CHILD_NO_WRITE (1u << 1)
#define VMSIM_CHILD_IMMUTABLE \
    (VMSIM_CHILD_NO_WRITE | 1u << 2) /* and a snapshot reports that it is */

/*
 * Needs DUPLICATE and READ, and RESIZE for a resizable reference. The child's handle has the
 * parent's rights and the property rights. It has RESIZE only if it is resizable. Unless it is made
 * with VMSIM_CHILD_NO_WRITE, a snapshot gains WRITE and loses EXECUTE. A snapshot's offset and
 * size, added to its ancestors' offsets, must fit in 64 bits, now and when it grows:
 * VMSIM_INVALID_ARGS.
 */
VMSIM_API vmsim_status_t vmsim_vmo_create_child(vmsim_process_t *process, vmsim_handle_t parent,
                                                vmsim_child_kind_t kind, uint32_t flags,
                                                uint64_t offset, uint64_t size,
                                                vmsim_handle_t *child);

/* Replaces the handle with one that also has EXECUTE. */
VMSIM_API vmsim_status_t vmsim_vmo_make_executable(vmsim_process_t *process, vmsim_handle_t vmo,
                                                   vmsim_handle_t *executable);

/* Need READ and WRITE. Past the end: VMSIM_OUT_OF_RANGE, and nothing is copied. */
VMSIM_API vmsim_status_t vmsim_vmo_read(vmsim_process_t *process, vmsim_handle_t vmo,
                                        uint64_t offset, void *buffer, size_t size);
VMSIM_API vmsim_status_t vmsim_vmo_write(vmsim_process_t *process, vmsim_handle_t vmo,
                                         uint64_t offset, const void *buffer, size_t size);

/* Like memcpy, but it may fail. It is called without the machine's lock. */
typedef vmsim_status_t vmsim_copy_fn(void *target, const void *source, size_t size);

/* The same two calls, for a buffer that only `copy` may touch. They stop at its first failure. */
VMSIM_API vmsim_status_t vmsim_vmo_read_with(vmsim_process_t *process, vmsim_handle_t vmo,
                                             uint64_t offset, void *buffer, size_t size,
                                             vmsim_copy_fn *copy);
VMSIM_API vmsim_status_t vmsim_vmo_write_with(vmsim_process_t *process, vmsim_handle_t vmo,
                                              uint64_t offset, const void *buffer, size_t size,
                                              vmsim_copy_fn *copy);

/* The checks of a read or a write alone, for callers that transfer in chunks. */
VMSIM_API vmsim_status_t vmsim_vmo_check_access(vmsim_process_t *process, vmsim_handle_t vmo,
                                                uint64_t offset, uint64_t size,
                                                vmsim_prot_t access);

/* Needs WRITE. After VMSIM_NO_MEMORY some pages may be committed; no byte has changed. */
VMSIM_API vmsim_status_t vmsim_vmo_commit(vmsim_process_t *process, vmsim_handle_t vmo,
                                          uint64_t offset, uint64_t size);

/*
 * Needs WRITE. Frees whole pages, which then read as zeros in every mapping. VMSIM_NOT_SUPPORTED on
 * either side of a live snapshot and with a pager, where vmsim_vmo_zero serves.
 */
VMSIM_API vmsim_status_t vmsim_vmo_decommit(vmsim_process_t *process, vmsim_handle_t vmo,
                                            uint64_t offset, uint64_t size);

/* Needs WRITE. Exact to the byte, and frees the whole pages that are not pinned. */
VMSIM_API vmsim_status_t vmsim_vmo_zero(vmsim_process_t *process, vmsim_handle_t vmo,
                                        uint64_t offset, uint64_t size);

/* Needs READ. Brings pages in from swap, or from a pager. */
VMSIM_API vmsim_status_t vmsim_vmo_prefetch(vmsim_process_t *process, vmsim_handle_t vmo,
                                            uint64_t offset, uint64_t size);

/*
 * Need WRITE, and round outwards. A pinned page is committed and keeps its frame until it is
 * unpinned as often. Decommitting, moving, cutting off or snapshotting it is VMSIM_BAD_STATE.
 */
VMSIM_API vmsim_status_t vmsim_vmo_pin(vmsim_process_t *process, vmsim_handle_t vmo,
                                       uint64_t offset, uint64_t size);
VMSIM_API vmsim_status_t vmsim_vmo_unpin(vmsim_process_t *process, vmsim_handle_t vmo,
                                         uint64_t offset, uint64_t size);

/* Needs READ. VMSIM_NOT_FOUND unless the page is in memory. */
VMSIM_API vmsim_status_t vmsim_vmo_physical_address(vmsim_process_t *process, vmsim_handle_t vmo,
                                                    uint64_t offset, uint64_t *address);

/*
 * Need READ or WRITE, and a discardable object. Once its last lock is undone, memory pressure may
 * take all its pages, and accesses are then VMSIM_NOT_FOUND until it is locked again. With a null
 * `was_discarded`, locking it in that state is VMSIM_UNAVAILABLE.
 */
VMSIM_API vmsim_status_t vmsim_vmo_lock(vmsim_process_t *process, vmsim_handle_t vmo,
                                        bool *was_discarded);
VMSIM_API vmsim_status_t vmsim_vmo_unlock(vmsim_process_t *process, vmsim_handle_t vmo);

typedef enum vmsim_volatility {
    VMSIM_NONVOLATILE = 0, /* it keeps its pages, as it does at first */
    VMSIM_VOLATILE = 1,    /* memory pressure may purge it */
    VMSIM_PURGED = 2,      /* it has lost its pages since it was last nonvolatile */
} vmsim_volatility_t;

/*
 * Needs WRITE, and a purgeable object. That is like a discardable one, and cannot be both, but it
 * counts no locks, and after a purge it reads as zeros and can be written. A purged object stays so
 * until it is made nonvolatile. Pinned pages outlast a purge.
 */
VMSIM_API vmsim_status_t vmsim_vmo_set_volatility(vmsim_process_t *process, vmsim_handle_t vmo,
                                                  vmsim_volatility_t state,
                                                  vmsim_volatility_t *previous);

/* Purges every volatile object now. */
VMSIM_API vmsim_status_t vmsim_machine_purge(vmsim_machine_t *machine);

/* Needs WRITE and RESIZE. Sets the stream size too. VMSIM_UNAVAILABLE unless it is resizable. */
VMSIM_API vmsim_status_t vmsim_vmo_resize(vmsim_process_t *process, vmsim_handle_t vmo,
                                          uint64_t size);

/* Needs WRITE. Zeroes the object from the smaller of the two stream sizes on. */
VMSIM_API vmsim_status_t vmsim_vmo_set_stream_size(vmsim_process_t *process, vmsim_handle_t vmo,
                                                   uint64_t size);

/*
 * Needs MAP. A policy from 1 to 3 makes the object uncached: it can then be mapped, but not read or
 * written by call. VMSIM_BAD_STATE if it is mapped, pinned, a parent or a child.
 */
VMSIM_API vmsim_status_t vmsim_vmo_set_cache_policy(vmsim_process_t *process, vmsim_handle_t vmo,
                                                    uint32_t policy);

/* Moves whole pages, like memmove, leaving zeros. Needs WRITE on both, and READ on the source. */
VMSIM_API vmsim_status_t vmsim_vmo_transfer(vmsim_process_t *process, vmsim_handle_t target,
                                            uint64_t target_offset, vmsim_handle_t source,
                                            uint64_t source_offset, uint64_t size);

VMSIM_API vmsim_status_t vmsim_vmo_info(vmsim_process_t *process, vmsim_handle_t vmo,
                                        vmsim_vmo_info_t *info);
VMSIM_API vmsim_status_t vmsim_vmo_details(vmsim_process_t *process, vmsim_handle_t vmo,
                                           vmsim_vmo_details_t *details);

/*
 * Pagers. A pager's object gets its pages from a server, which reads requests from a port (see
 * <vmsim/wait.h>) and answers with the calls below. docs/pagers.md has the rules in full.
 *
 * A call or a fault that needs an absent page waits for it without the machine's lock, so the
 * server may be any other thread. The wait can end in the server's error, in VMSIM_TIMED_OUT, or in
 * VMSIM_BAD_STATE once the object is detached. A call that fails on such an object keeps the
 * progress that it has made, and may have made pages dirty, though a pin leaves nothing pinned.
 *
 * A page is clean until it is written, and memory pressure may take a clean page at any time. There
 * is no true snapshot of such pages. A VMSIM_CHILD_SNAPSHOT_ON_WRITE child sees its parent's writes
 * to a page until it writes that page itself. A VMSIM_CHILD_SNAPSHOT_MODIFIED child does so too,
 * but is a true snapshot of the pages that its parent has already copied.
 */

typedef struct vmsim_dirty_range {
    uint64_t offset;
    uint64_t size;
    bool is_zero; /* it reads as zeros, and holds no pages */
} vmsim_dirty_range_t;

typedef struct vmsim_pager_stats {
    bool modified;     /* by a write, a write fault, zeroing, a resize or a pin for writing */
    uint64_t requests; /* that are outstanding, whether or not the server has read them */
    uint64_t waiters;  /* threads that sleep until one of those is answered */
    uint64_t reserved[4];
} vmsim_pager_stats_t;

/* Once a pager is closed its objects keep the pages that they have, and can get no more. */
VMSIM_API vmsim_status_t vmsim_pager_create(vmsim_process_t *process, vmsim_handle_t *pager);

/*
 * Needs ATTACH_VMO, and WRITE on the port, whose packets will carry `key`. The flags may be
 * VMSIM_VMO_TRAP_DIRTY, VMSIM_VMO_EXECUTABLE, and VMSIM_VMO_RESIZABLE or VMSIM_VMO_UNBOUNDED.
 */
VMSIM_API vmsim_status_t vmsim_pager_create_vmo(vmsim_process_t *process, vmsim_handle_t pager,
                                                vmsim_handle_t port, uint64_t key, uint64_t size,
                                                uint32_t flags, vmsim_handle_t *vmo);

/*
 * The next eight calls need MANAGE_VMO on the pager, and an object that this pager made: any other,
 * even a child of one, is VMSIM_INVALID_ARGS. The first six need WRITE on the object, and their
 * ranges are whole pages.
 */

/* Also needs ATTACH_VMO. Ends all requests, drops the clean pages and sends VMSIM_PAGE_COMPLETE. */
VMSIM_API vmsim_status_t vmsim_pager_detach(vmsim_process_t *process, vmsim_handle_t pager,
                                            vmsim_handle_t vmo);

/*
 * Fills the absent pages of a range by moving pages out of `source`, as vmsim_vmo_transfer does.
 * The source's range is emptied even if the object's is out of range or detached. After
 * VMSIM_NO_MEMORY some pages may have moved, and the same call moves the rest.
 */
VMSIM_API vmsim_status_t vmsim_pager_supply(vmsim_process_t *process, vmsim_handle_t pager,
                                            vmsim_handle_t vmo, uint64_t offset, uint64_t size,
                                            vmsim_handle_t source, uint64_t source_offset);

/*
 * Fails the outstanding requests for a range. `error` is VMSIM_IO, VMSIM_IO_DATA_INTEGRITY,
 * VMSIM_STORAGE_FULL, VMSIM_BUFFER_TOO_SMALL or VMSIM_BAD_STATE.
 */
VMSIM_API vmsim_status_t vmsim_pager_fail(vmsim_process_t *process, vmsim_handle_t pager,
                                          vmsim_handle_t vmo, uint64_t offset, uint64_t size,
                                          vmsim_status_t error);

/*
 * Makes a range of a VMSIM_VMO_TRAP_DIRTY object dirty, which answers VMSIM_PAGE_DIRTY. If a page
 * is absent, it is VMSIM_NOT_FOUND, and those who wait will ask again.
 */
VMSIM_API vmsim_status_t vmsim_pager_dirty(vmsim_process_t *process, vmsim_handle_t pager,
                                           vmsim_handle_t vmo, uint64_t offset, uint64_t size);

/*
 * What is dirty at the beginning, and is not written before the end, becomes clean at the end.
 * After VMSIM_NO_MEMORY, writeback may have begun for a part of the range.
 */
VMSIM_API vmsim_status_t vmsim_pager_begin_writeback(vmsim_process_t *process, vmsim_handle_t pager,
                                                     vmsim_handle_t vmo, uint64_t offset,
                                                     uint64_t size, bool zeros_only);
VMSIM_API vmsim_status_t vmsim_pager_end_writeback(vmsim_process_t *process, vmsim_handle_t pager,
                                                   vmsim_handle_t vmo, uint64_t offset,
                                                   uint64_t size);

/* Needs READ. Finds the lowest run in the range that is not clean, or gives VMSIM_NOT_FOUND. */
VMSIM_API vmsim_status_t vmsim_pager_find_dirty(vmsim_process_t *process, vmsim_handle_t pager,
                                                vmsim_handle_t vmo, uint64_t offset, uint64_t size,
                                                vmsim_dirty_range_t *found);

/* Needs READ. With `reset`, it clears `modified` after reporting it. */
VMSIM_API vmsim_status_t vmsim_pager_stats(vmsim_process_t *process, vmsim_handle_t pager,
                                           vmsim_handle_t vmo, bool reset,
                                           vmsim_pager_stats_t *stats);

/*
 * Hints, which need no right and do nothing without a pager. The first makes clean pages the next
 * to be evicted. The second fetches pages, ignoring the server's errors, and makes them the last.
 */
VMSIM_API vmsim_status_t vmsim_vmo_dont_need(vmsim_process_t *process, vmsim_handle_t vmo,
                                             uint64_t offset, uint64_t size);
VMSIM_API vmsim_status_t vmsim_vmo_always_need(vmsim_process_t *process, vmsim_handle_t vmo,
                                               uint64_t offset, uint64_t size);

/* Regions (VMARs) and mappings. */

/* These three, and a lower limit, need a region with VMSIM_VMAR_CAN_MAP_SPECIFIC. */
#define VMSIM_PLACE_SPECIFIC (1u << 0)              /* at `offset`, or VMSIM_OVERLAP */
#define VMSIM_PLACE_OVERWRITE (1u << 1)             /* at `offset`, replacing mappings there */
#define VMSIM_PLACE_OFFSET_IS_UPPER_LIMIT (1u << 2) /* anywhere that ends at or below `offset` */

/* Where something should go. A null placement, or all zeros, leaves it to the process's policy. */
typedef struct vmsim_placement {
    uint32_t flags;
    uint32_t align_log2;                 /* of the address. Less than a page means a page */
    uint64_t offset;                     /* from the region's base */
    uint64_t lower_limit;                /* from the region's base */
    const vmsim_policy_config_t *policy; /* for this request, in place of the process's */
    uint64_t reserved[4];
} vmsim_placement_t;

/* The first three equal the VMSIM_PROT_ bits. */
#define VMSIM_VMAR_CAN_MAP_READ (1u << 0)
#define VMSIM_VMAR_CAN_MAP_WRITE (1u << 1)
#define VMSIM_VMAR_CAN_MAP_EXECUTE (1u << 2)
#define VMSIM_VMAR_CAN_MAP_SPECIFIC (1u << 3)
#define VMSIM_VMAR_COMPACT (1u << 4) /* asks the policy to keep the contents close together */

typedef struct vmsim_vmar_info {
    vmsim_range_t range;
    uint32_t flags;
    bool destroyed;
    uint64_t reserved[4];
} vmsim_vmar_info_t;

/* Pages past the object's stream size fault, as those past its size always do. */
#define VMSIM_MAP_FAULT_BEYOND_STREAM (1u << 0)

typedef struct vmsim_map_options {
    vmsim_placement_t placement;
    uint64_t vmo_offset;
    uint32_t flags;
    vmsim_prot_t never; /* access to leave out of the ceiling */
    uint32_t tag;       /* the caller's own. Mappings merge only if their tags are equal */
    uint64_t reserved[4];
} vmsim_map_options_t;

/*
 * Makes a child region of `size` bytes, a multiple of the page size. The parent's handle needs the
 * right for each kind of access in `flags`, and the child's handle gets those rights. Closing that
 * handle frees nothing: vmsim_vmar_destroy does.
 */
VMSIM_API vmsim_status_t vmsim_vmar_allocate(vmsim_process_t *process, vmsim_handle_t parent,
                                             uint64_t size, uint32_t flags,
                                             const vmsim_placement_t *placement,
                                             vmsim_handle_t *child, uint64_t *address);

/*
 * Maps an object, whose handle needs MAP. The access that both handles' rights allow becomes the
 * mapping's ceiling. The mapping keeps the object alive. `options` may be null.
 */
VMSIM_API vmsim_status_t vmsim_vmar_map(vmsim_process_t *process, vmsim_handle_t vmar,
                                        vmsim_handle_t vmo, uint64_t size, vmsim_prot_t prot,
                                        const vmsim_map_options_t *options, uint64_t *address);

/* Maps private zero-filled memory, which is freed when it is unmapped. `vmo_offset` is 0. */
VMSIM_API vmsim_status_t vmsim_vmar_map_anonymous(vmsim_process_t *process, vmsim_handle_t vmar,
                                                  uint64_t size, vmsim_prot_t prot,
                                                  const vmsim_map_options_t *options,
                                                  uint64_t *address);

/*
 * Skips holes. With OP_CHILDREN it destroys child regions that the range covers. Cutting one, or
 * meeting one without that right, is VMSIM_INVALID_ARGS.
 */
VMSIM_API vmsim_status_t vmsim_vmar_unmap(vmsim_process_t *process, vmsim_handle_t vmar,
                                          uint64_t address, uint64_t size);

/*
 * Needs the right for each kind of access. A hole is VMSIM_NOT_FOUND. With OP_CHILDREN it reaches
 * into child regions, where it can only take access away.
 */
VMSIM_API vmsim_status_t vmsim_vmar_protect(vmsim_process_t *process, vmsim_handle_t vmar,
                                            uint64_t address, uint64_t size, vmsim_prot_t prot);

#define VMSIM_CHANGE_PROT (1u << 0) /* sets `prot`, by the rules of vmsim_vmar_protect */
#define VMSIM_CHANGE_SKIP_HOLES (1u << 1)
/* The pages that a locked mapping shows stay out of swap. Locking brings none of them in. */
#define VMSIM_CHANGE_LOCK (1u << 2)
#define VMSIM_CHANGE_UNLOCK (1u << 3)

typedef struct vmsim_change {
    uint32_t flags;
    vmsim_prot_t prot;
    vmsim_prot_t never; /* access to take out of the ceiling, and so of the protection */
    uint32_t tag_mask;  /* the bits of the tag that are set from `tag` */
    uint32_t tag;
    uint64_t reserved[4];
} vmsim_change_t;

/* The general form of vmsim_vmar_protect. Changes every mapping in the range, or none. */
VMSIM_API vmsim_status_t vmsim_vmar_change(vmsim_process_t *process, vmsim_handle_t vmar,
                                           uint64_t address, uint64_t size,
                                           const vmsim_change_t *change);

/* Needs OP_CHILDREN. Frees the region and all in it. VMSIM_NOT_SUPPORTED for a root. */
VMSIM_API vmsim_status_t vmsim_vmar_destroy(vmsim_process_t *process, vmsim_handle_t vmar);

/* Needs INSPECT. */
VMSIM_API vmsim_status_t vmsim_vmar_info(vmsim_process_t *process, vmsim_handle_t vmar,
                                         vmsim_vmar_info_t *info);

typedef enum vmsim_range_op {
    VMSIM_OP_COMMIT = 0, /* these three need WRITE */
    VMSIM_OP_DECOMMIT = 1,
    VMSIM_OP_ZERO = 2,
    VMSIM_OP_PREFETCH = 3,  /* these two need READ */
    VMSIM_OP_MAP_RANGE = 4, /* enters the pages that exist in the page tables, and commits none */
    VMSIM_OP_NONE = 5,      /* only checks the range */
    VMSIM_OP_DONT_NEED = 6, /* these two are the hints for a pager's pages */
    VMSIM_OP_ALWAYS_NEED = 7,
} vmsim_range_op_t;

/*
 * Applies an operation to the objects behind a range, mapping by mapping, and stops at the first
 * failure. A hole is VMSIM_BAD_STATE. Commit, decommit and prefetch do not reach into child
 * regions; the others do, with OP_CHILDREN.
 */
VMSIM_API vmsim_status_t vmsim_vmar_operate(vmsim_process_t *process, vmsim_handle_t vmar,
                                            vmsim_range_op_t op, uint64_t address, uint64_t size);

/* A region or a mapping, in a list that is depth first and ascending. */
typedef struct vmsim_map_entry {
    vmsim_range_t range;
    uint64_t depth;
    bool is_mapping;
    bool is_root;
    bool is_host;               /* a region that keeps the host's own memory out of the window */
    char name[VMSIM_NAME_SIZE]; /* of the region, or of the mapping's object */
    vmsim_prot_t prot;
    vmsim_prot_t max_prot; /* for a region, what it can map */
    vmsim_koid_t koid;     /* of the region or the object; 0 for anonymous memory */
    uint32_t tag;
    uint64_t vmo_offset;
    uint64_t vmo_spaces; /* that map the object */
    vmsim_usage_t usage; /* of the part that is mapped */
    bool is_locked;      /* see VMSIM_CHANGE_LOCK */
    uint64_t reserved[3];
} vmsim_map_entry_t;

/*
 * Needs INSPECT. Describes the lowest mapping, at any depth, that ends above `address`, or gives
 * VMSIM_NOT_FOUND. It takes logarithmic time for each region that it enters, so `usage` and
 * `vmo_spaces` are left 0.
 */
VMSIM_API vmsim_status_t vmsim_vmar_find(vmsim_process_t *process, vmsim_handle_t vmar,
                                         uint64_t address, vmsim_map_entry_t *entry);

/* The same with those two filled in, which takes a walk over the mapping's pages. */
VMSIM_API vmsim_status_t vmsim_vmar_measure(vmsim_process_t *process, vmsim_handle_t vmar,
                                            uint64_t address, vmsim_map_entry_t *entry);

/* As vmsim_vmar_find, but among the region's own children, whether mappings or regions. */
VMSIM_API vmsim_status_t vmsim_vmar_find_child(vmsim_process_t *process, vmsim_handle_t vmar,
                                               uint64_t address, vmsim_map_entry_t *entry);

/* Needs INSPECT. Counts the bytes in memory behind a range of whole pages, and skips holes. */
VMSIM_API vmsim_status_t vmsim_vmar_resident(vmsim_process_t *process, vmsim_handle_t vmar,
                                             uint64_t address, uint64_t size, uint64_t *bytes);

/*
 * These need INSPECT. They store up to `capacity` items, and set `count` to the number there are.
 * The first takes a region, or a process for its root, and starts with that at depth 0. The second
 * gives one item for each of a process's handles to an object, and for each mapping of one.
 * Neighbours that differ only in protection count as one mapping.
 */
VMSIM_API vmsim_status_t vmsim_list_maps(vmsim_process_t *caller, vmsim_handle_t vmar_or_process,
                                         vmsim_map_entry_t *entries, size_t capacity,
                                         size_t *count);
VMSIM_API vmsim_status_t vmsim_list_vmos(vmsim_process_t *caller, vmsim_handle_t process,
                                         vmsim_vmo_details_t *vmos, size_t capacity, size_t *count);

#ifdef __cplusplus
}
#endif

#endif
