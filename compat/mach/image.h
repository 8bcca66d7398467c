/*
 * Copying data. The source is first captured in an object of its own, the image, so source and
 * target may overlap. The data keeps its offset within a page.
 *
 *     [ head | whole pages | tail ]
 *
 * Whole pages travel copy-on-write where they can. The head and the tail are copied at once.
 */
#ifndef COMPAT_MACH_IMAGE_H
#define COMPAT_MACH_IMAGE_H

#include "compat/mach/extent.h"

/* Some bytes of a task. In the caller's own, they may be host memory such as its stack. */
struct span {
    const struct task *task;
    uint64_t address;
    uint64_t size; /* not 0 */
};

/* KERN_INVALID_ADDRESS if it wraps or has a hole, or KERN_PROTECTION_FAILURE. */
kern_return_t span_check(const struct span *span, vm_prot_t access);

/* The spans have been checked. The caller closes the image. */
kern_return_t span_capture(const struct span *source, struct extent *image);
kern_return_t span_copy(const struct span *target, const struct span *source);

#endif
