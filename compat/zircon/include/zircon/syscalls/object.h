/* The topics and properties of zx_object_get_info and zx_object_get_property. */
#ifndef VMSIM_ZIRCON_SYSCALLS_OBJECT_H
#define VMSIM_ZIRCON_SYSCALLS_OBJECT_H

#include <zircon/types.h>

typedef uint32_t zx_object_info_topic_t;
typedef uint32_t zx_info_maps_type_t;
typedef uint32_t zx_info_process_flags_t;

/* The top four bits of a topic are the version of its record. */
#define ZX_INFO_NONE 0u
#define ZX_INFO_HANDLE_VALID 1u
#define ZX_INFO_HANDLE_BASIC 2u
#define ZX_INFO_VMAR 7u
#define ZX_INFO_HANDLE_COUNT 19u
#define ZX_INFO_BTI 20u
#define ZX_INFO_PROCESS_HANDLE_STATS 21u
#define ZX_INFO_HANDLE_TABLE 27u
#define ZX_INFO_VMAR_MAPS 36u
#define ZX_INFO_PROCESS 0x10000003u
#define ZX_INFO_TASK_STATS_V1 0x0000000Cu
#define ZX_INFO_TASK_STATS 0x1000000Cu
#define ZX_INFO_PROCESS_MAPS_V1 0x0000000Du
#define ZX_INFO_PROCESS_MAPS_V2 0x1000000Du
#define ZX_INFO_PROCESS_MAPS 0x2000000Du
#define ZX_INFO_PROCESS_VMOS_V1 0x0000000Eu
#define ZX_INFO_PROCESS_VMOS_V2 0x1000000Eu
#define ZX_INFO_PROCESS_VMOS_V3 0x2000000Eu
#define ZX_INFO_PROCESS_VMOS 0x3000000Eu
#define ZX_INFO_KMEM_STATS_V1 0x00000011u
#define ZX_INFO_KMEM_STATS 0x10000011u
#define ZX_INFO_VMO_V1 0x00000017u
#define ZX_INFO_VMO_V2 0x10000017u
#define ZX_INFO_VMO_V3 0x20000017u
#define ZX_INFO_VMO 0x30000017u

#define ZX_PROP_NAME 3u
#define ZX_PROP_VMO_CONTENT_SIZE 17u

#define ZX_INFO_PROCESS_FLAG_STARTED 1u
#define ZX_INFO_PROCESS_FLAG_EXITED 2u
#define ZX_INFO_PROCESS_FLAG_DEBUGGER_ATTACHED 4u
#define ZX_TASK_RETCODE_SYSCALL_KILL ((int64_t)-1024)

#define ZX_INFO_MAPS_TYPE_NONE 0u
#define ZX_INFO_MAPS_TYPE_ASPACE 1u
#define ZX_INFO_MAPS_TYPE_VMAR 2u
#define ZX_INFO_MAPS_TYPE_MAPPING 3u

#define ZX_INFO_VMO_TYPE(flags) ((flags)&1u)
#define ZX_INFO_VMO_TYPE_PHYSICAL 0u
#define ZX_INFO_VMO_TYPE_PAGED 1u
#define ZX_INFO_VMO_RESIZABLE 2u
#define ZX_INFO_VMO_IS_COW_CLONE 4u
#define ZX_INFO_VMO_VIA_HANDLE 8u
#define ZX_INFO_VMO_VIA_MAPPING 16u
#define ZX_INFO_VMO_PAGER_BACKED 32u
#define ZX_INFO_VMO_CONTIGUOUS 64u
#define ZX_INFO_VMO_DISCARDABLE 128u
#define ZX_INFO_VMO_IMMUTABLE 256u

typedef struct zx_info_handle_basic {
    zx_koid_t koid;
    zx_rights_t rights;
    zx_obj_type_t type;
    zx_koid_t related_koid;
    uint32_t reserved;
    uint8_t padding1[4];
} zx_info_handle_basic_t;

typedef struct zx_info_handle_count {
    uint32_t handle_count;
} zx_info_handle_count_t;

typedef struct zx_info_handle_extended {
    zx_obj_type_t type;
    zx_handle_t handle_value;
    zx_rights_t rights;
    uint32_t reserved;
    zx_koid_t koid;
    zx_koid_t related_koid;
    zx_koid_t peer_owner_koid;
} zx_info_handle_extended_t;

typedef struct zx_info_process_handle_stats {
    uint32_t handle_count[ZX_OBJ_TYPE_UPPER_BOUND];
} zx_info_process_handle_stats_t;

typedef struct zx_info_process {
    int64_t return_code;
    zx_instant_mono_t start_time;
    zx_info_process_flags_t flags;
    uint8_t padding1[4];
} zx_info_process_t;

/* Only total_bytes, free_bytes and vmo_bytes are counted. The others are 0. */
typedef struct zx_info_kmem_stats {
    uint64_t total_bytes;
    uint64_t free_bytes;
    uint64_t free_loaned_bytes;
    uint64_t wired_bytes;
    uint64_t total_heap_bytes;
    uint64_t free_heap_bytes;
    uint64_t vmo_bytes;
    uint64_t mmu_overhead_bytes;
    uint64_t ipc_bytes;
    uint64_t cache_bytes;
    uint64_t slab_bytes;
    uint64_t zram_bytes;
    uint64_t other_bytes;
    uint64_t vmo_reclaim_total_bytes;
    uint64_t vmo_reclaim_newest_bytes;
    uint64_t vmo_reclaim_oldest_bytes;
    uint64_t vmo_reclaim_disabled_bytes;
    uint64_t vmo_discardable_locked_bytes;
    uint64_t vmo_discardable_unlocked_bytes;
} zx_info_kmem_stats_t;

typedef struct zx_info_bti {
    uint64_t minimum_contiguity;
    uint64_t aspace_size;
    uint64_t pmo_count;
    uint64_t quarantine_count;
} zx_info_bti_t;

typedef struct zx_info_vmar {
    uintptr_t base;
    size_t len;
} zx_info_vmar_t;

typedef struct zx_info_vmo {
    zx_koid_t koid;
    char name[ZX_MAX_NAME_LEN];
    uint64_t size_bytes;
    zx_koid_t parent_koid;
    size_t num_children;
    size_t num_mappings;
    size_t share_count;
    uint32_t flags;
    uint8_t padding1[4];
    uint64_t committed_bytes;
    zx_rights_t handle_rights;
    uint32_t cache_policy;
    uint64_t metadata_bytes;
    uint64_t committed_change_events;
    uint64_t populated_bytes;
    uint64_t committed_private_bytes;
    uint64_t populated_private_bytes;
    uint64_t committed_scaled_bytes;
    uint64_t populated_scaled_bytes;
    uint64_t committed_fractional_scaled_bytes;
    uint64_t populated_fractional_scaled_bytes;
} zx_info_vmo_t;

typedef struct zx_info_maps_mapping {
    zx_vm_option_t mmu_flags;
    uint8_t padding1[4];
    zx_koid_t vmo_koid;
    uint64_t vmo_offset;
    size_t committed_bytes;
    size_t populated_bytes;
    size_t committed_private_bytes;
    size_t populated_private_bytes;
    size_t committed_scaled_bytes;
    size_t populated_scaled_bytes;
    uint64_t committed_fractional_scaled_bytes;
    uint64_t populated_fractional_scaled_bytes;
} zx_info_maps_mapping_t;

typedef struct zx_info_maps {
    char name[ZX_MAX_NAME_LEN];
    zx_vaddr_t base;
    size_t size;
    size_t depth;
    zx_info_maps_type_t type;
    uint8_t padding1[4];
    union {
        zx_info_maps_mapping_t mapping;
    } u;
} zx_info_maps_t;

typedef struct zx_info_task_stats {
    size_t mem_mapped_bytes;
    size_t mem_private_bytes;
    size_t mem_shared_bytes;
    size_t mem_scaled_shared_bytes;
    uint64_t mem_fractional_scaled_shared_bytes;
} zx_info_task_stats_t;

/* The records of the earlier versions. */

typedef struct zx_info_vmo_v1 {
    zx_koid_t koid;
    char name[ZX_MAX_NAME_LEN];
    uint64_t size_bytes;
    zx_koid_t parent_koid;
    size_t num_children;
    size_t num_mappings;
    size_t share_count;
    uint32_t flags;
    uint8_t padding1[4];
    uint64_t committed_bytes;
    zx_rights_t handle_rights;
    uint32_t cache_policy;
} zx_info_vmo_v1_t;

typedef struct zx_info_vmo_v2 {
    zx_koid_t koid;
    char name[ZX_MAX_NAME_LEN];
    uint64_t size_bytes;
    zx_koid_t parent_koid;
    size_t num_children;
    size_t num_mappings;
    size_t share_count;
    uint32_t flags;
    uint8_t padding1[4];
    uint64_t committed_bytes;
    zx_rights_t handle_rights;
    uint32_t cache_policy;
    uint64_t metadata_bytes;
    uint64_t committed_change_events;
} zx_info_vmo_v2_t;

typedef struct zx_info_vmo_v3 {
    zx_koid_t koid;
    char name[ZX_MAX_NAME_LEN];
    uint64_t size_bytes;
    zx_koid_t parent_koid;
    size_t num_children;
    size_t num_mappings;
    size_t share_count;
    uint32_t flags;
    uint8_t padding1[4];
    uint64_t committed_bytes;
    zx_rights_t handle_rights;
    uint32_t cache_policy;
    uint64_t metadata_bytes;
    uint64_t committed_change_events;
    uint64_t populated_bytes;
} zx_info_vmo_v3_t;

typedef struct zx_info_maps_mapping_v1 {
    zx_vm_option_t mmu_flags;
    uint8_t padding1[4];
    zx_koid_t vmo_koid;
    uint64_t vmo_offset;
    size_t committed_pages;
} zx_info_maps_mapping_v1_t;

typedef struct zx_info_maps_v1 {
    char name[ZX_MAX_NAME_LEN];
    zx_vaddr_t base;
    size_t size;
    size_t depth;
    zx_info_maps_type_t type;
    uint8_t padding1[4];
    union {
        zx_info_maps_mapping_v1_t mapping;
    } u;
} zx_info_maps_v1_t;

typedef struct zx_info_maps_mapping_v2 {
    zx_vm_option_t mmu_flags;
    uint8_t padding1[4];
    zx_koid_t vmo_koid;
    uint64_t vmo_offset;
    size_t committed_pages;
    size_t populated_pages;
} zx_info_maps_mapping_v2_t;

typedef struct zx_info_maps_v2 {
    char name[ZX_MAX_NAME_LEN];
    zx_vaddr_t base;
    size_t size;
    size_t depth;
    zx_info_maps_type_t type;
    uint8_t padding1[4];
    union {
        zx_info_maps_mapping_v2_t mapping;
    } u;
} zx_info_maps_v2_t;

typedef struct zx_info_task_stats_v1 {
    size_t mem_mapped_bytes;
    size_t mem_private_bytes;
    size_t mem_shared_bytes;
    size_t mem_scaled_shared_bytes;
} zx_info_task_stats_v1_t;

typedef struct zx_info_kmem_stats_v1 {
    uint64_t total_bytes;
    uint64_t free_bytes;
    uint64_t wired_bytes;
    uint64_t total_heap_bytes;
    uint64_t free_heap_bytes;
    uint64_t vmo_bytes;
    uint64_t mmu_overhead_bytes;
    uint64_t ipc_bytes;
    uint64_t other_bytes;
} zx_info_kmem_stats_v1_t;

#endif
