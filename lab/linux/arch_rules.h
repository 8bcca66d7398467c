/* What each architecture's kernel does by default when it lays out a process. */
#ifndef LAB_LINUX_ARCH_RULES_H
#define LAB_LINUX_ARCH_RULES_H

#include "vmcore/arch.h"

/* The comments give the kernel's names. Addresses need not be whole pages. */
struct arch_rules {
    const char *arch;
    uint64_t window_end;      /* DEFAULT_MAP_WINDOW, which is also STACK_TOP */
    uint64_t legacy_base;     /* TASK_UNMAPPED_BASE */
    uint64_t pie_base;        /* ELF_ET_DYN_BASE */
    uint64_t link_address;    /* where the GNU linker starts an executable that is not a PIE */
    uint64_t stack_spread;    /* the stack's top lies within this many bytes of the window's end */
    uint64_t heap_spread;     /* the range of arch_randomize_brk */
    uint64_t huge_page_size;  /* PMD_SIZE */
    uint32_t random_bits;     /* vm.mmap_rnd_bits, or vm.mmap_rnd_compat_bits */
    uint32_t max_random_bits; /* the most that the sysctl accepts */
    bool has_map_32bit;
    bool unlimited_stack_is_legacy;
};

/* Every architecture has rules. */
const struct arch_rules *arch_rules_for(const struct arch *arch);

#endif
