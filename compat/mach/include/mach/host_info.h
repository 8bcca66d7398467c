/* What host_info and host_statistics report. */
#ifndef VMSIM_MACH_HOST_INFO_H
#define VMSIM_MACH_HOST_INFO_H

#include <mach/machine.h>
#include <mach/message.h>
#include <mach/vm_statistics.h>

typedef integer_t host_flavor_t;
typedef integer_t *host_info_t;
typedef integer_t *host_info64_t;

#define HOST_BASIC_INFO 1 /* for host_info */
#define HOST_VM_INFO 2    /* for host_statistics: struct vm_statistics */
#define HOST_VM_INFO64 4  /* for host_statistics64: struct vm_statistics64 */

/* The sizes of the structures, in ints. */
#define HOST_BASIC_INFO_COUNT 12u
#define HOST_VM_INFO_REV0_COUNT 12u /* up to purgeable_count */
#define HOST_VM_INFO_REV1_COUNT 14u /* up to speculative_count */
#define HOST_VM_INFO_REV2_COUNT 15u
#define HOST_VM_INFO_COUNT HOST_VM_INFO_REV2_COUNT
#define HOST_VM_INFO64_REV0_COUNT 24u /* up to decompressions */
#define HOST_VM_INFO64_REV1_COUNT 38u
#define HOST_VM_INFO64_COUNT HOST_VM_INFO64_REV1_COUNT

#pragma pack(push, 4)

typedef struct host_basic_info {
    integer_t max_cpus;
    integer_t avail_cpus;
    natural_t memory_size;
    cpu_type_t cpu_type;
    cpu_subtype_t cpu_subtype;
    cpu_threadtype_t cpu_threadtype;
    integer_t physical_cpu;
    integer_t physical_cpu_max;
    integer_t logical_cpu;
    integer_t logical_cpu_max;
    uint64_t max_mem;
} host_basic_info_data_t, *host_basic_info_t;

#pragma pack(pop)

#endif
