/* New memory, for vm_allocate and for vm_map with no memory entry. */
#ifndef COMPAT_MACH_ZEROS_H
#define COMPAT_MACH_ZEROS_H

#include "compat/mach/place.h"

/* `size` is whole pages. The destination's flags may ask for purgeable memory or superpages. */
kern_return_t place_zeros(const struct task *task, const struct destination *destination,
                          uint64_t size, const struct traits *traits, uint64_t *address);

#endif
