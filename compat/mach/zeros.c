#include "compat/mach/zeros.h"

/* False if there is no such kind of superpage, or it does not divide the size. */
static bool fit_superpages(int flags, uint64_t *size)
{
    switch (flags & VM_FLAGS_SUPERPAGE_MASK) {
    case VM_FLAGS_SUPERPAGE_SIZE_ANY:
        return checked_align_up(*size, SUPERPAGE, size);
    case VM_FLAGS_SUPERPAGE_SIZE_2MB:
        return is_aligned(*size, SUPERPAGE);
    default:
        return false;
    }
}

/* As in XNU, the alignment replaces the caller's mask, and no child inherits superpages. */
static kern_return_t place_superpages(const struct task *task, struct destination destination,
                                      struct extent zeros, uint64_t *address)
{
    if ((destination.flags & (VM_FLAGS_PURGABLE | VM_FLAGS_TPRO)) ||
        !fit_superpages(destination.flags, &zeros.range.end)) {
        return KERN_INVALID_ARGUMENT;
    }
    destination.mask = SUPERPAGE - 1;
    zeros.traits.inheritance = VM_INHERIT_NONE;
    zeros.traits.is_superpage = true;
    return place_extent(task, &destination, &zeros, address);
}

static kern_return_t place_purgeable(const struct task *task, const struct destination *destination,
                                     const struct extent *zeros, uint64_t *address)
{
    struct extent object;
    kern_return_t status = extent_create_purgeable(zeros->range, &object);
    if (status == KERN_SUCCESS) {
        object.traits = zeros->traits;
        object.traits.owns_pages = true;
        object.traits.is_mach_object = true;
        status = place_extent(task, destination, &object, address);
        extent_close(&object);
    }
    return status;
}

kern_return_t place_zeros(const struct task *task, const struct destination *destination,
                          uint64_t size, const struct traits *traits, uint64_t *address)
{
    const struct extent zeros = {.range = {0, size}, .traits = *traits};
    if (destination->flags & VM_FLAGS_SUPERPAGE_MASK) {
        return place_superpages(task, *destination, zeros, address);
    }
    return destination->flags & VM_FLAGS_PURGABLE
               ? place_purgeable(task, destination, &zeros, address)
               : place_extent(task, destination, &zeros, address);
}
