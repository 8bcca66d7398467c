/* Finds the pages that have an entry in a process's page tables. */
#ifndef LIVE_PAGEMAP_H
#define LIVE_PAGEMAP_H

#include "base/arith.h"

#include <sys/types.h>

/* Without PAGEMAP_SCAN (Linux 6.7) each page costs a read, so larger mappings are left out. */
#define PAGEMAP_LARGEST_READ (16 * GIB)

struct page_visitor {
    /*
     * Returns false to stop the search. `written` is true of a private page that a write made, but
     * may be false while a fork still shares that page. A write to shared memory does not show.
     */
    bool (*visit)(void *context, vmsim_range_t pages, bool written);
    void *context;
};

struct pagemap {
    /* This is /proc/PID/pagemap. It refers to the space that the task had when it was opened. */
    int descriptor;
    bool may_scan; /* false once PAGEMAP_SCAN is known to be missing, or if it is not wanted */
};

/*
 * Visits runs of pages in address order. `tid` is a live task of the space. Returns false if part
 * of the range could not be examined.
 */
bool pagemap_search(struct pagemap *pagemap, pid_t tid, vmsim_range_t range,
                    struct page_visitor visitor);

/*
 * Visits the runs of anonymous pages that are in memory and that no other process maps. With
 * PAGEMAP_SCAN it leaves out huge pages, since the kernel judges all of one by its first small
 * page.
 */
void pagemap_search_exclusive(const struct pagemap *pagemap, vmsim_range_t range,
                              struct page_visitor visitor);

#endif
