/* Mach's VM interface, with the classic signatures. <mach/mach.h> has Apple's. */
#ifndef VMSIM_MACH_H
#define VMSIM_MACH_H

#include <mach/common_calls.h>
#include <mach/mach_error.h>
#include <mach/mach_init.h>
#include <mach/mach_port.h>

#if defined(VMSIM_MACH_VM_MAP_H) || defined(VMSIM_MACH_TASK_H)
#error "one file cannot have both the classic signatures of <mach.h> and Apple's"
#endif

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* These four have symbols of their own, so that a program's files may use either header. */
#define vm_allocate mach_classic_vm_allocate
#define vm_map mach_classic_vm_map
#define vm_region mach_classic_vm_region
#define task_create mach_classic_task_create

kern_return_t vm_allocate(vm_task_t task, vm_address_t *address, vm_size_t size,
                          boolean_t anywhere);
kern_return_t vm_map(vm_task_t task, vm_address_t *address, vm_size_t size, vm_address_t mask,
                     boolean_t anywhere, memory_object_t entry, vm_offset_t offset, boolean_t copy,
                     vm_prot_t protection, vm_prot_t maximum, vm_inherit_t inheritance);
kern_return_t vm_region(vm_task_t task, vm_address_t *address, vm_size_t *size,
                        vm_prot_t *protection, vm_prot_t *maximum, vm_inherit_t *inheritance,
                        boolean_t *shared, mach_port_t *object_name, vm_offset_t *offset);
kern_return_t task_create(task_t parent, boolean_t inherit_memory, task_t *child);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
