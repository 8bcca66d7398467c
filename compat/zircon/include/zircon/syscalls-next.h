/* The types of the pager's two queries, which Zircon keeps apart from its stable interface. */
#ifndef VMSIM_ZIRCON_SYSCALLS_NEXT_H
#define VMSIM_ZIRCON_SYSCALLS_NEXT_H

#include <zircon/syscalls.h>

#define ZX_VMO_DIRTY_RANGE_IS_ZERO UINT64_C(1)

typedef struct zx_vmo_dirty_range {
    uint64_t offset;
    uint64_t length;
    uint64_t options;
} zx_vmo_dirty_range_t;

#define ZX_PAGER_RESET_VMO_STATS 1u
#define ZX_PAGER_VMO_STATS_MODIFIED 1u

typedef struct zx_pager_vmo_stats {
    uint32_t modified;
} zx_pager_vmo_stats_t;

#endif
