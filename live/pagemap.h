/* Finds the pages that have an entry in a process's page tables. */
#ifndef LIVE_PAGEMAP_H
#define LIVE_PAGEMAP_H

#include "base/arith.h"

#include <sys/types.h>

/* Without PAGEMAP_SCAN (Linux 6.7) each page costs a read, so larger mappings are left out. */
#define PAGEMAP_LARGEST_READ (16 * GIB)

struct page_visitor {
    bool (*visit)(void *context, vmsim_range_t pages); /* false if it needs no more */
    void *context;
};

struct pagemap {
    int descriptor; /* of /proc/PID/pagemap, which stays with the space that it was opened for */
    bool may_scan;  /* try PAGEMAP_SCAN */
};

/*
 * Visits runs of pages in address order. `tid` is a live task of the space. Returns false if part
 * of the range could not be examined.
 */
bool pagemap_search(struct pagemap *pagemap, pid_t tid, vmsim_range_t range,
                    struct page_visitor visitor);

#endif
