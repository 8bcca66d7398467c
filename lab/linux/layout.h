/* Where the modelled kernel puts what a program does not place itself. */
#ifndef LAB_LINUX_LAYOUT_H
#define LAB_LINUX_LAYOUT_H

#include <stdint.h>

/* Of one address space. It starts as all zeros, and a fork copies its bytes. */
struct layout {
    uint64_t highest_possible_base; /* see lab/replay/mmap_base.h */
};

#endif
