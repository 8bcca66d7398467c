/* What a JIT calls after it has written code. */
#ifndef VMSIM_LIBKERN_OSCACHECONTROL_H
#define VMSIM_LIBKERN_OSCACHECONTROL_H

#include <stddef.h>

static inline void sys_icache_invalidate(void *start, size_t size)
{
    __builtin___clear_cache((char *)start, (char *)start + size);
}

/* On x86-64 every view of memory is coherent, so there is nothing to flush. */
static inline void sys_dcache_flush(void *start, size_t size)
{
    (void)start;
    (void)size;
}

#endif
