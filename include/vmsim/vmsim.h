/*
 * libvmsim: a simulated machine with processes, VM objects and trees of address regions.
 *
 * Any thread may make any call. A call that fails has changed nothing, unless it says otherwise,
 * and writes to none of its output pointers. A null pointer where one is needed is
 * VMSIM_INVALID_ARGS. The library never exits or prints.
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

typedef struct vmsim_machine_options {
    const char *arch;      /* default "x86-64" */
    uint64_t memory_bytes; /* default 1 TiB. The host pays only for pages that are written */
    uint64_t seed;
    uint64_t reserved[8];
} vmsim_machine_options_t;

typedef struct vmsim_machine_info {
    const char *arch;
    uint64_t page_size;
    uint64_t total_frames;
    uint64_t used_frames;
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

/* Checks every structure's invariants. If one is broken: VMSIM_BAD_STATE, and a diagnostic. */
VMSIM_API vmsim_status_t vmsim_machine_check(vmsim_machine_t *machine);

/* Copies out the details of the latest VMSIM_POLICY_FAULT or failed check. */
VMSIM_API vmsim_status_t vmsim_machine_diagnostic(vmsim_machine_t *machine, char *text,
                                                  size_t size);

/* Processes. Each has an address space and a table of handles. */

typedef struct vmsim_process vmsim_process_t;

typedef struct vmsim_process_options {
    vmsim_range_t range;                 /* of the root region. Default: all of user space */
    const vmsim_policy_config_t *policy; /* default first-fit. It is copied */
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
 * Memory accesses, through the process's TLB and page tables. A fault that cannot be served is
 * VMSIM_NOT_FOUND (no mapping), VMSIM_ACCESS_DENIED, VMSIM_OUT_OF_RANGE (past the object's end) or
 * VMSIM_NO_MEMORY. As on a CPU, the pages before the one that faults have been transferred.
 */

VMSIM_API vmsim_status_t vmsim_read(vmsim_process_t *process, uint64_t address, void *buffer,
                                    size_t size);
VMSIM_API vmsim_status_t vmsim_write(vmsim_process_t *process, uint64_t address, const void *buffer,
                                     size_t size);
VMSIM_API vmsim_status_t vmsim_fetch(vmsim_process_t *process, uint64_t address, void *buffer,
                                     size_t size);

/* Accesses each page of the range and moves no data, so the pages cost no host memory. */
VMSIM_API vmsim_status_t vmsim_touch(vmsim_process_t *process, uint64_t address, uint64_t size,
                                     vmsim_prot_t access);

/*
 * Handles. Every call that takes one checks it (VMSIM_BAD_HANDLE), then its object's type
 * (VMSIM_WRONG_TYPE), then its rights (VMSIM_ACCESS_DENIED). A closed handle stays bad for ever.
 */

typedef struct vmsim_handle_info {
    vmsim_koid_t koid;
    vmsim_object_type_t type;
    vmsim_rights_t rights;
    uint64_t handle_count; /* of the object */
    uint64_t reserved[4];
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

/* VM objects: sparse arrays of pages that read as zeros until written. Sizes round up to pages. */

#define VMSIM_VMO_RESIZABLE (1u << 0)  /* the handle gets the RESIZE right */
#define VMSIM_VMO_EXECUTABLE (1u << 1) /* the handle gets the EXECUTE right */

typedef struct vmsim_vmo_info {
    uint64_t size;
    uint64_t committed_bytes;
    uint32_t flags;
    uint64_t reserved[16];
} vmsim_vmo_info_t;

VMSIM_API vmsim_status_t vmsim_vmo_create(vmsim_process_t *process, uint64_t size, uint32_t flags,
                                          vmsim_handle_t *vmo);

/* Need READ and WRITE. Past the end: VMSIM_OUT_OF_RANGE, and nothing is copied. */
VMSIM_API vmsim_status_t vmsim_vmo_read(vmsim_process_t *process, vmsim_handle_t vmo,
                                        uint64_t offset, void *buffer, size_t size);
VMSIM_API vmsim_status_t vmsim_vmo_write(vmsim_process_t *process, vmsim_handle_t vmo,
                                         uint64_t offset, const void *buffer, size_t size);

/* Needs WRITE. After VMSIM_NO_MEMORY some pages may be committed; no byte has changed. */
VMSIM_API vmsim_status_t vmsim_vmo_commit(vmsim_process_t *process, vmsim_handle_t vmo,
                                          uint64_t offset, uint64_t size);

/* Needs WRITE. Frees whole pages, which then read as zeros in every mapping. */
VMSIM_API vmsim_status_t vmsim_vmo_decommit(vmsim_process_t *process, vmsim_handle_t vmo,
                                            uint64_t offset, uint64_t size);

/* Needs WRITE and RESIZE. VMSIM_UNAVAILABLE unless the object was made resizable. */
VMSIM_API vmsim_status_t vmsim_vmo_resize(vmsim_process_t *process, vmsim_handle_t vmo,
                                          uint64_t size);

VMSIM_API vmsim_status_t vmsim_vmo_info(vmsim_process_t *process, vmsim_handle_t vmo,
                                        vmsim_vmo_info_t *info);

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

typedef struct vmsim_map_options {
    vmsim_placement_t placement;
    uint64_t vmo_offset;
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

/* Maps private zero-filled memory, which is freed when it is unmapped. */
VMSIM_API vmsim_status_t vmsim_vmar_map_anonymous(vmsim_process_t *process, vmsim_handle_t vmar,
                                                  uint64_t size, vmsim_prot_t prot,
                                                  const vmsim_placement_t *placement,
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

/* Needs OP_CHILDREN. Frees the region and all in it. VMSIM_NOT_SUPPORTED for a root. */
VMSIM_API vmsim_status_t vmsim_vmar_destroy(vmsim_process_t *process, vmsim_handle_t vmar);

/* Needs INSPECT. */
VMSIM_API vmsim_status_t vmsim_vmar_info(vmsim_process_t *process, vmsim_handle_t vmar,
                                         vmsim_vmar_info_t *info);

#ifdef __cplusplus
}
#endif

#endif
