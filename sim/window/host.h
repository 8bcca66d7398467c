/* The host's own address space: finding room for the window, and mapping pages in it. */
#ifndef SIM_WINDOW_HOST_H
#define SIM_WINDOW_HOST_H

#include "base/arith.h"

#define HOST_PAGE UINT64_C(4096)

/* The window ends below position-independent programs and AddressSanitizer's heap. */
#define WINDOW_TOP (UINT64_C(1) << 46)

enum { MAX_HOST_SEGMENTS = 8 };

/*
 * Reserved ranges, ascending. In a position-independent program there is one. Otherwise the
 * program's image and heap, or a sanitizer's shadow, lie between them.
 */
struct host_segments {
    vmsim_range_t ranges[MAX_HOST_SEGMENTS];
    size_t count;
};

/*
 * Reserves the host's free addresses, from the lowest that it allows. False if there are too few.
 */
bool host_reserve(struct host_segments *segments);
void host_release(struct host_segments *segments);

/* Makes part of a segment inaccessible again. That can fail at the host's limit on mappings. */
bool host_revoke_access(vmsim_range_t range);

/* Makes a whole segment inaccessible again. This works even at the host's limit on mappings. */
void host_reset_segment(vmsim_range_t segment);

/* Maps one page of `file` at `address`, or a page of zeros if `file` is -1. */
bool host_map_page(uint64_t address, int prot, int file, uint64_t offset);

/* Returns how many mappings the host allows a process (vm.max_map_count). */
uint64_t host_mapping_limit(void);

#endif
