/* Zircon's basic types, its signals, and the options of its calls. */
#ifndef VMSIM_ZIRCON_TYPES_H
#define VMSIM_ZIRCON_TYPES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <zircon/compiler.h>
#include <zircon/errors.h>
#include <zircon/rights.h>
#include <zircon/time.h>

/* Declares a call under both its names. The one with an underscore stays free of interposers. */
#define VMSIM_ZX_CALL(type, name, parameters) \
    __EXPORT type name parameters; \
    __EXPORT type _##name parameters

typedef int32_t zx_status_t;
typedef uint32_t zx_handle_t;
typedef uint32_t zx_vm_option_t;
typedef uint32_t zx_signals_t;
typedef uint32_t zx_obj_type_t;
typedef uint32_t zx_clock_t;
typedef uint64_t zx_koid_t;
typedef uint64_t zx_off_t;
typedef uintptr_t zx_vaddr_t;
typedef uintptr_t zx_paddr_t;

#define ZX_HANDLE_INVALID ((zx_handle_t)0)
#define ZX_HANDLE_FIXED_BITS_MASK ((zx_handle_t)3)
#define ZX_KOID_INVALID ((zx_koid_t)0)
#define ZX_KOID_KERNEL ((zx_koid_t)1)
#define ZX_KOID_FIRST ((zx_koid_t)1024)
#define ZX_MAX_NAME_LEN ((size_t)32)
#define ZX_PROCESS_SHARED 1u

#define ZX_CLOCK_MONOTONIC 0u
#define ZX_CLOCK_BOOT 1u

#define ZX_SIGNAL_NONE 0u
#define ZX_EVENTPAIR_PEER_CLOSED (1u << 2)
#define ZX_EVENT_SIGNALED (1u << 3)
#define ZX_EVENTPAIR_SIGNALED (1u << 3)
#define ZX_VMO_ZERO_CHILDREN (1u << 3)
#define ZX_TASK_TERMINATED (1u << 3)
#define ZX_PROCESS_TERMINATED ZX_TASK_TERMINATED
#define ZX_JOB_TERMINATED ZX_TASK_TERMINATED
#define ZX_SIGNAL_HANDLE_CLOSED (1u << 23)
#define ZX_USER_SIGNAL_0 (1u << 24)
#define ZX_USER_SIGNAL_1 (1u << 25)
#define ZX_USER_SIGNAL_2 (1u << 26)
#define ZX_USER_SIGNAL_3 (1u << 27)
#define ZX_USER_SIGNAL_4 (1u << 28)
#define ZX_USER_SIGNAL_5 (1u << 29)
#define ZX_USER_SIGNAL_6 (1u << 30)
#define ZX_USER_SIGNAL_7 (1u << 31)
#define ZX_USER_SIGNAL_ALL 0xFF000000u
#define ZX_EVENT_SIGNAL_MASK (ZX_USER_SIGNAL_ALL | ZX_EVENT_SIGNALED)
#define ZX_EVENTPAIR_SIGNAL_MASK \
    (ZX_USER_SIGNAL_ALL | ZX_EVENTPAIR_SIGNALED | ZX_EVENTPAIR_PEER_CLOSED)

#define ZX_WAIT_MANY_MAX_ITEMS ((size_t)64)
#define ZX_CPRNG_DRAW_MAX_LEN ((size_t)256)

#define ZX_VM_PERM_READ (1u << 0)
#define ZX_VM_PERM_WRITE (1u << 1)
#define ZX_VM_PERM_EXECUTE (1u << 2)
#define ZX_VM_COMPACT (1u << 3)
#define ZX_VM_SPECIFIC (1u << 4)
#define ZX_VM_SPECIFIC_OVERWRITE (1u << 5)
#define ZX_VM_CAN_MAP_SPECIFIC (1u << 6)
#define ZX_VM_CAN_MAP_READ (1u << 7)
#define ZX_VM_CAN_MAP_WRITE (1u << 8)
#define ZX_VM_CAN_MAP_EXECUTE (1u << 9)
#define ZX_VM_MAP_RANGE (1u << 10)
#define ZX_VM_REQUIRE_NON_RESIZABLE (1u << 11)
#define ZX_VM_ALLOW_FAULTS (1u << 12)
#define ZX_VM_OFFSET_IS_UPPER_LIMIT (1u << 13)
#define ZX_VM_PERM_READ_IF_XOM_UNSUPPORTED (1u << 14)
#define ZX_VM_FAULT_BEYOND_STREAM_SIZE (1u << 15)

#define ZX_VM_ALIGN_BASE 24
#define ZX_VM_ALIGN_1KB (10u << ZX_VM_ALIGN_BASE)
#define ZX_VM_ALIGN_2KB (11u << ZX_VM_ALIGN_BASE)
#define ZX_VM_ALIGN_4KB (12u << ZX_VM_ALIGN_BASE)
#define ZX_VM_ALIGN_8KB (13u << ZX_VM_ALIGN_BASE)
#define ZX_VM_ALIGN_16KB (14u << ZX_VM_ALIGN_BASE)
#define ZX_VM_ALIGN_32KB (15u << ZX_VM_ALIGN_BASE)
#define ZX_VM_ALIGN_64KB (16u << ZX_VM_ALIGN_BASE)
#define ZX_VM_ALIGN_128KB (17u << ZX_VM_ALIGN_BASE)
#define ZX_VM_ALIGN_256KB (18u << ZX_VM_ALIGN_BASE)
#define ZX_VM_ALIGN_512KB (19u << ZX_VM_ALIGN_BASE)
#define ZX_VM_ALIGN_1MB (20u << ZX_VM_ALIGN_BASE)
#define ZX_VM_ALIGN_2MB (21u << ZX_VM_ALIGN_BASE)
#define ZX_VM_ALIGN_4MB (22u << ZX_VM_ALIGN_BASE)
#define ZX_VM_ALIGN_8MB (23u << ZX_VM_ALIGN_BASE)
#define ZX_VM_ALIGN_16MB (24u << ZX_VM_ALIGN_BASE)
#define ZX_VM_ALIGN_32MB (25u << ZX_VM_ALIGN_BASE)
#define ZX_VM_ALIGN_64MB (26u << ZX_VM_ALIGN_BASE)
#define ZX_VM_ALIGN_128MB (27u << ZX_VM_ALIGN_BASE)
#define ZX_VM_ALIGN_256MB (28u << ZX_VM_ALIGN_BASE)
#define ZX_VM_ALIGN_512MB (29u << ZX_VM_ALIGN_BASE)
#define ZX_VM_ALIGN_1GB (30u << ZX_VM_ALIGN_BASE)
#define ZX_VM_ALIGN_2GB (31u << ZX_VM_ALIGN_BASE)
#define ZX_VM_ALIGN_4GB (32u << ZX_VM_ALIGN_BASE)

#define ZX_VMO_RESIZABLE 2u
#define ZX_VMO_DISCARDABLE 4u
#define ZX_VMO_TRAP_DIRTY 8u
#define ZX_VMO_UNBOUNDED 16u

#define ZX_VMO_CHILD_SNAPSHOT 1u
#define ZX_VMO_CHILD_RESIZABLE 4u
#define ZX_VMO_CHILD_SLICE 8u
#define ZX_VMO_CHILD_SNAPSHOT_AT_LEAST_ON_WRITE 16u
#define ZX_VMO_CHILD_NO_WRITE 32u
#define ZX_VMO_CHILD_REFERENCE 64u
#define ZX_VMO_CHILD_SNAPSHOT_MODIFIED 128u
/* Earlier names. */
#define ZX_VMO_CHILD_COPY_ON_WRITE ZX_VMO_CHILD_SNAPSHOT_AT_LEAST_ON_WRITE
#define ZX_VMO_CHILD_PRIVATE_PAGER_COPY ZX_VMO_CHILD_SNAPSHOT_AT_LEAST_ON_WRITE

#define ZX_VMO_OP_COMMIT 1u
#define ZX_VMO_OP_DECOMMIT 2u
#define ZX_VMO_OP_LOCK 3u
#define ZX_VMO_OP_UNLOCK 4u
#define ZX_VMO_OP_CACHE_SYNC 6u
#define ZX_VMO_OP_CACHE_INVALIDATE 7u
#define ZX_VMO_OP_CACHE_CLEAN 8u
#define ZX_VMO_OP_CACHE_CLEAN_INVALIDATE 9u
#define ZX_VMO_OP_ZERO 10u
#define ZX_VMO_OP_TRY_LOCK 11u
#define ZX_VMO_OP_DONT_NEED 12u
#define ZX_VMO_OP_ALWAYS_NEED 13u
#define ZX_VMO_OP_PREFETCH 14u

#define ZX_VMAR_OP_COMMIT 1u
#define ZX_VMAR_OP_DECOMMIT 2u
#define ZX_VMAR_OP_MAP_RANGE 3u
#define ZX_VMAR_OP_ZERO 10u
#define ZX_VMAR_OP_DONT_NEED 12u
#define ZX_VMAR_OP_ALWAYS_NEED 13u
#define ZX_VMAR_OP_PREFETCH 14u

#define ZX_CACHE_POLICY_CACHED 0u
#define ZX_CACHE_POLICY_UNCACHED 1u
#define ZX_CACHE_POLICY_UNCACHED_DEVICE 2u
#define ZX_CACHE_POLICY_WRITE_COMBINING 3u
#define ZX_CACHE_POLICY_MASK 3u

#define ZX_CACHE_FLUSH_INSN 1u
#define ZX_CACHE_FLUSH_DATA 2u
#define ZX_CACHE_FLUSH_INVALIDATE 4u

#define ZX_PAGER_OP_FAIL 1u
#define ZX_PAGER_OP_DIRTY 2u
#define ZX_PAGER_OP_WRITEBACK_BEGIN 3u
#define ZX_PAGER_OP_WRITEBACK_END 4u
#define ZX_PAGER_RESET_VMO_STATS 1u
#define ZX_PAGER_VMO_STATS_MODIFIED 1u
#define ZX_VMO_DIRTY_RANGE_IS_ZERO ((uint64_t)1)

#define ZX_BTI_PERM_READ 1u
#define ZX_BTI_PERM_WRITE 2u
#define ZX_BTI_PERM_EXECUTE 4u
#define ZX_BTI_COMPRESS 8u
#define ZX_BTI_CONTIGUOUS 16u

#define ZX_OBJ_TYPE_NONE 0u
#define ZX_OBJ_TYPE_PROCESS 1u
#define ZX_OBJ_TYPE_THREAD 2u
#define ZX_OBJ_TYPE_VMO 3u
#define ZX_OBJ_TYPE_CHANNEL 4u
#define ZX_OBJ_TYPE_EVENT 5u
#define ZX_OBJ_TYPE_PORT 6u
#define ZX_OBJ_TYPE_RESOURCE 15u
#define ZX_OBJ_TYPE_EVENTPAIR 16u
#define ZX_OBJ_TYPE_JOB 17u
#define ZX_OBJ_TYPE_VMAR 18u
#define ZX_OBJ_TYPE_IOMMU 23u
#define ZX_OBJ_TYPE_BTI 24u
#define ZX_OBJ_TYPE_PMT 26u
#define ZX_OBJ_TYPE_PAGER 28u
#define ZX_OBJ_TYPE_UPPER_BOUND 64u

typedef struct zx_vmo_lock_state {
    uint64_t offset;
    uint64_t size;
    uint64_t discarded_offset;
    uint64_t discarded_size;
} zx_vmo_lock_state_t;

typedef struct zx_vmo_dirty_range {
    uint64_t offset;
    uint64_t length;
    uint64_t options;
} zx_vmo_dirty_range_t;

typedef struct zx_pager_vmo_stats {
    uint32_t modified;
} zx_pager_vmo_stats_t;

typedef struct zx_wait_item {
    zx_handle_t handle;
    zx_signals_t waitfor;
    zx_signals_t pending;
} zx_wait_item_t;

#endif
