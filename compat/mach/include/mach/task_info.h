/* What task_info reports. */
#ifndef VMSIM_MACH_TASK_INFO_H
#define VMSIM_MACH_TASK_INFO_H

#include <mach/message.h>
#include <mach/policy.h>
#include <mach/time_value.h>
#include <mach/vm_statistics.h>

typedef natural_t task_flavor_t;
typedef integer_t *task_info_t;

#define TASK_INFO_MAX 1024
typedef integer_t task_info_data_t[TASK_INFO_MAX];

#define TASK_EVENTS_INFO 2
#define TASK_THREAD_TIMES_INFO 3
#define TASK_BASIC_INFO_32 4
#define TASK_BASIC_INFO_64 5
#define TASK_BASIC_INFO TASK_BASIC_INFO_64
#define MACH_TASK_BASIC_INFO 20
#define TASK_VM_INFO 22
#define TASK_VM_INFO_PURGEABLE 23 /* the same structure, with its purgeable_volatile fields */

/* The sizes of the structures, in ints. */
#define TASK_EVENTS_INFO_COUNT 8u
#define TASK_THREAD_TIMES_INFO_COUNT 4u
#define TASK_BASIC_INFO_32_COUNT 8u
#define TASK_BASIC_INFO_64_COUNT 10u
#define TASK_BASIC_INFO_COUNT TASK_BASIC_INFO_64_COUNT
#define MACH_TASK_BASIC_INFO_COUNT 12u
#define TASK_VM_INFO_REV0_COUNT 36u /* up to phys_footprint */
#define TASK_VM_INFO_REV1_COUNT 38u /* up to min_address */
#define TASK_VM_INFO_REV2_COUNT 42u /* up to the ledgers */
#define TASK_VM_INFO_REV3_COUNT 84u /* up to limit_bytes_remaining */
#define TASK_VM_INFO_REV4_COUNT 86u /* up to decompressions */
#define TASK_VM_INFO_REV5_COUNT 87u /* up to ledger_swapins */
#define TASK_VM_INFO_REV6_COUNT 89u
#define TASK_VM_INFO_COUNT TASK_VM_INFO_REV6_COUNT

#pragma pack(push, 4)

typedef struct task_events_info {
    integer_t faults;
    integer_t pageins;
    integer_t cow_faults;
    integer_t messages_sent;
    integer_t messages_received;
    integer_t syscalls_mach;
    integer_t syscalls_unix;
    integer_t csw;
} task_events_info_data_t, *task_events_info_t;

typedef struct task_thread_times_info {
    time_value_t user_time;
    time_value_t system_time;
} task_thread_times_info_data_t, *task_thread_times_info_t;

typedef struct task_basic_info_32 {
    integer_t suspend_count;
    natural_t virtual_size;
    natural_t resident_size;
    time_value_t user_time;
    time_value_t system_time;
    policy_t policy;
} task_basic_info_32_data_t, *task_basic_info_32_t;

typedef struct task_basic_info_64 {
    integer_t suspend_count;
    mach_vm_size_t virtual_size;
    mach_vm_size_t resident_size;
    time_value_t user_time;
    time_value_t system_time;
    policy_t policy;
} task_basic_info_64_data_t, *task_basic_info_64_t;

typedef struct task_basic_info {
    integer_t suspend_count;
    vm_size_t virtual_size;
    vm_size_t resident_size;
    time_value_t user_time;
    time_value_t system_time;
    policy_t policy;
} task_basic_info_data_t, *task_basic_info_t;

typedef struct mach_task_basic_info {
    mach_vm_size_t virtual_size;
    mach_vm_size_t resident_size;
    mach_vm_size_t resident_size_max;
    time_value_t user_time;
    time_value_t system_time;
    policy_t policy;
    integer_t suspend_count;
} mach_task_basic_info_data_t, *mach_task_basic_info_t;

typedef struct task_vm_info {
    mach_vm_size_t virtual_size;
    integer_t region_count;
    integer_t page_size;
    mach_vm_size_t resident_size;
    mach_vm_size_t resident_size_peak;
    mach_vm_size_t device;
    mach_vm_size_t device_peak;
    mach_vm_size_t internal;
    mach_vm_size_t internal_peak;
    mach_vm_size_t external;
    mach_vm_size_t external_peak;
    mach_vm_size_t reusable;
    mach_vm_size_t reusable_peak;
    mach_vm_size_t purgeable_volatile_pmap;
    mach_vm_size_t purgeable_volatile_resident;
    mach_vm_size_t purgeable_volatile_virtual;
    mach_vm_size_t compressed;
    mach_vm_size_t compressed_peak;
    mach_vm_size_t compressed_lifetime;
    mach_vm_size_t phys_footprint;
    mach_vm_address_t min_address;
    mach_vm_address_t max_address;
    int64_t ledger_phys_footprint_peak;
    int64_t ledger_purgeable_nonvolatile;
    int64_t ledger_purgeable_novolatile_compressed;
    int64_t ledger_purgeable_volatile;
    int64_t ledger_purgeable_volatile_compressed;
    int64_t ledger_tag_network_nonvolatile;
    int64_t ledger_tag_network_nonvolatile_compressed;
    int64_t ledger_tag_network_volatile;
    int64_t ledger_tag_network_volatile_compressed;
    int64_t ledger_tag_media_footprint;
    int64_t ledger_tag_media_footprint_compressed;
    int64_t ledger_tag_media_nofootprint;
    int64_t ledger_tag_media_nofootprint_compressed;
    int64_t ledger_tag_graphics_footprint;
    int64_t ledger_tag_graphics_footprint_compressed;
    int64_t ledger_tag_graphics_nofootprint;
    int64_t ledger_tag_graphics_nofootprint_compressed;
    int64_t ledger_tag_neural_footprint;
    int64_t ledger_tag_neural_footprint_compressed;
    int64_t ledger_tag_neural_nofootprint;
    int64_t ledger_tag_neural_nofootprint_compressed;
    uint64_t limit_bytes_remaining;
    integer_t decompressions;
    int64_t ledger_swapins;
} task_vm_info_data_t, *task_vm_info_t;

#pragma pack(pop)

#endif
