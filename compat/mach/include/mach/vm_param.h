/* The page size and the limits of user space, as constants. They are those of x86-64. */
#ifndef VMSIM_MACH_VM_PARAM_H
#define VMSIM_MACH_VM_PARAM_H

#include <mach/vm_types.h>

#ifndef PAGE_SIZE
#define PAGE_SIZE 4096
#endif
#ifndef PAGE_SHIFT
#define PAGE_SHIFT 12
#endif

/* In Linux's <sys/user.h> this name stands for the other bits. */
#undef PAGE_MASK
#define PAGE_MASK (PAGE_SIZE - 1)

#define PAGE_MIN_SIZE PAGE_SIZE
#define PAGE_MIN_SHIFT PAGE_SHIFT
#define PAGE_MIN_MASK PAGE_MASK
#define PAGE_MAX_SIZE PAGE_SIZE
#define PAGE_MAX_SHIFT PAGE_SHIFT
#define PAGE_MAX_MASK PAGE_MASK
#define I386_PGBYTES PAGE_SIZE
#define I386_PGSHIFT PAGE_SHIFT

/* A task's own limits lie within these, and TASK_VM_INFO reports them. */
#define MACH_VM_MIN_ADDRESS ((mach_vm_offset_t)0)
#define MACH_VM_MAX_ADDRESS ((mach_vm_offset_t)0x7FFFFFE00000)
#define VM_MIN_ADDRESS ((vm_offset_t)MACH_VM_MIN_ADDRESS)
#define VM_MAX_ADDRESS ((vm_offset_t)MACH_VM_MAX_ADDRESS)
#define VM_MAX_PAGE_ADDRESS MACH_VM_MAX_ADDRESS

#endif
