/* The types and flags of memory entries. */
#ifndef VMSIM_MACH_MEMORY_OBJECT_TYPES_H
#define VMSIM_MACH_MEMORY_OBJECT_TYPES_H

#include <mach/port.h>

typedef uint64_t memory_object_offset_t;
typedef uint64_t memory_object_size_t;
typedef mach_port_t memory_object_t;
typedef mach_port_t memory_object_name_t;

#define MEMORY_OBJECT_NULL MACH_PORT_NULL

#define MAP_MEM_LEDGER_TAGGED 0x2000
#define MAP_MEM_GRAB_SECLUDED 0x8000
#define MAP_MEM_ONLY 0x10000
#define MAP_MEM_NAMED_CREATE 0x20000
#define MAP_MEM_PURGABLE 0x40000
#define MAP_MEM_NAMED_REUSE 0x80000
#define MAP_MEM_USE_DATA_ADDR 0x100000
#define MAP_MEM_VM_COPY 0x200000
#define MAP_MEM_VM_SHARE 0x400000
#define MAP_MEM_4K_DATA_ADDR 0x800000
#define MAP_MEM_FLAGS_MASK 0xFFFF00

/* Cache modes, for the top byte of a permission. They have no effect. */
#define MAP_MEM_NOOP 0
#define MAP_MEM_COPYBACK 1
#define MAP_MEM_IO 2
#define MAP_MEM_WTHRU 3
#define MAP_MEM_WCOMB 4
#define MAP_MEM_INNERWBACK 5
#define MAP_MEM_POSTED 6

#define GET_MAP_MEM(permission) ((unsigned int)(permission) >> 24)
#define SET_MAP_MEM(mode, permission) \
    ((permission) = (int)((unsigned int)(mode) << 24) | ((permission)&0xFFFFFF))

#endif
