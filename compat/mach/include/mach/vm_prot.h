/* Protections. */
#ifndef VMSIM_MACH_VM_PROT_H
#define VMSIM_MACH_VM_PROT_H

typedef int vm_prot_t;

#define VM_PROT_NONE 0
#define VM_PROT_READ 1
#define VM_PROT_WRITE 2
#define VM_PROT_EXECUTE 4
#define VM_PROT_DEFAULT (VM_PROT_READ | VM_PROT_WRITE)
#define VM_PROT_ALL (VM_PROT_DEFAULT | VM_PROT_EXECUTE)

#define VM_PROT_COPY 0x10    /* vm_protect first makes the range a private copy */
#define VM_PROT_IS_MASK 0x40 /* take whichever of these rights are to be had */
#define VM_PROT_WANTS_COPY VM_PROT_COPY

#endif
