/* The flags of vm_msync. */
#ifndef VMSIM_MACH_VM_SYNC_H
#define VMSIM_MACH_VM_SYNC_H

typedef unsigned int vm_sync_t;

#define VM_SYNC_ASYNCHRONOUS 1u
#define VM_SYNC_SYNCHRONOUS 2u
#define VM_SYNC_INVALIDATE 4u
#define VM_SYNC_KILLPAGES 8u
#define VM_SYNC_DEACTIVATE 0x10u
#define VM_SYNC_CONTIGUOUS 0x20u
#define VM_SYNC_REUSABLEPAGES 0x40u

#endif
