/* A region is a heap with a queue of requests that it could not meet. */
#ifndef COMPAT_RTEMS_REGION_H
#define COMPAT_RTEMS_REGION_H

#include "compat/rtems/heap.h"
#include "compat/rtems/wait.h"

struct region {
    struct heap heap;
    struct wait_queue requests;
};

/* Null for a bad id. Hold the scheduler's lock: once that is let go, the region may be gone. */
struct region *find_region(rtems_id id);

#endif
