/* The page size, and rounding to it. */
#ifndef VMSIM_MACH_VM_PAGE_SIZE_H
#define VMSIM_MACH_VM_PAGE_SIZE_H

#include <mach/vm_types.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

extern vm_size_t vm_page_size;
extern vm_size_t vm_page_mask;
extern int vm_page_shift;

/* The kernel's pages are no larger than a task's. */
#define vm_kernel_page_size vm_page_size
#define vm_kernel_page_mask vm_page_mask
#define vm_kernel_page_shift vm_page_shift

#define trunc_page(value) ((value) & ~vm_page_mask)
#define round_page(value) trunc_page((value) + vm_page_mask)
#define mach_vm_trunc_page(value) trunc_page((mach_vm_offset_t)(value))
#define mach_vm_round_page(value) round_page((mach_vm_offset_t)(value))
#define trunc_page_kernel(value) trunc_page(value)
#define round_page_kernel(value) round_page(value)

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
