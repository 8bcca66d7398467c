/*
 * What faults leave behind in Linux: an anon_vma for a mapping that was written, and page tables.
 */
#ifndef LAB_LINUX_FAULT_H
#define LAB_LINUX_FAULT_H

#include "lab/linux/mm.h"

/* Faults in a part of the mapping, whatever its protection. */
vmsim_status_t vma_fault(struct linux_mm *mm, struct mapping *mapping, vmsim_range_t part,
                         bool writing);

/* The same for a call that populates, which no touch need follow. */
vmsim_status_t vma_prefault(struct linux_mm *mm, struct mapping *mapping, vmsim_range_t part,
                            bool writing);

/*
 * As mlock and MAP_POPULATE do: writes private pages that can be written, and reads the rest. It
 * leaves out a mapping with no access, and one that is locked only on fault.
 */
vmsim_status_t vma_populate(struct linux_mm *mm, struct mapping *mapping, vmsim_range_t part);

/* Whether mlock gets through the part of a mapping that it has locked. */
bool vma_can_populate(const struct linux_mm *mm, const struct mapping *mapping, vmsim_range_t part);

#endif
