/* The types and flags of memory entries. */
#ifndef VMSIM_MACH_MEMORY_OBJECT_TYPES_H
#define VMSIM_MACH_MEMORY_OBJECT_TYPES_H

#include <mach/port.h>

typedef uint64_t memory_object_offset_t;
typedef uint64_t memory_object_size_t;
typedef mach_port_t memory_object_t;

#define MEMORY_OBJECT_NULL MACH_PORT_NULL

#define MAP_MEM_NAMED_CREATE 0x20000
#define MAP_MEM_USE_DATA_ADDR 0x100000
#define MAP_MEM_VM_COPY 0x200000
#define MAP_MEM_VM_SHARE 0x400000

#endif
