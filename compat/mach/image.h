/*
 * Copying data. The source is first captured in an object of its own, the image, so source and
 * target may overlap. The data usually keeps its offset within a page.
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

/* KERN_INVALID_ADDRESS if it wraps or has a hole, or the dialect's status for a lack of access. */
kern_return_t span_check(const struct span *span, vm_prot_t access);

/* Where vm_read puts the data in its first page: where it was, unless the copy is a small one. */
uint64_t offset_after_read(const struct span *source);

/* The spans have been checked. The data starts at `offset` in the image, which the caller closes.
 */
kern_return_t span_capture(const struct span *source, uint64_t offset, struct extent *image);
kern_return_t span_copy(const struct span *target, const struct span *source);

#endif
