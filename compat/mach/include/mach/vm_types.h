/* Integers, addresses and sizes. */
#ifndef VMSIM_MACH_VM_TYPES_H
#define VMSIM_MACH_VM_TYPES_H

#include <stdint.h>

typedef int integer_t;
typedef unsigned int natural_t;

typedef uintptr_t vm_offset_t;
typedef uintptr_t vm_address_t;
typedef uintptr_t vm_size_t;
typedef uintptr_t pointer_t;

typedef uint64_t mach_vm_address_t;
typedef uint64_t mach_vm_offset_t;
typedef uint64_t mach_vm_size_t;

typedef uint64_t vm_map_address_t;
typedef uint64_t vm_map_offset_t;
typedef uint64_t vm_map_size_t;
typedef uint64_t vm_object_offset_t;
typedef uint64_t vm_object_size_t;
typedef uint64_t vm_object_id_t;
typedef uint64_t addr64_t;

#endif
