/* The host's own address space: finding room for the window, and mapping pages in it. */
#ifndef SIM_WINDOW_HOST_H
#define SIM_WINDOW_HOST_H

#include "base/arith.h"

#define HOST_PAGE UINT64_C(4096)

/* Below where Linux puts position-independent programs, and AddressSanitizer its heap. */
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

/* Takes the free addresses from as low as the host allows. False if they are too few to use. */
bool host_reserve(struct host_segments *segments);
void host_release(struct host_segments *segments);

/* Takes all access from part of a segment. That can fail at the limit on mappings. */
bool host_blank(vmsim_range_t range);

/* The same for a whole segment, which the limit cannot stop. */
void host_reset_segment(vmsim_range_t segment);

/* A `file` of -1 maps zeros. */
bool host_map_page(uint64_t address, int prot, int file, uint64_t offset);

/* vm.max_map_count */
uint64_t host_mapping_limit(void);

#endif
