/*
 * When Linux joins two neighbouring mappings, and the steps that every call on mappings is made of.
 *
 * Neighbours can join if they have the same protection, flags, name and open file, if the second's
 * page offset continues the first's, and if their anon_vmas allow it. But Linux only tries when one
 * of them is being made or changed, so two that could join may lie side by side for good.
 *
 * An anon_vma is the kernel's record of which mappings may hold a private page. A mapping gets one
 * at its first write, borrowing a neighbour's if it can, and its parts keep it when it is split.
 * Two different ones never join. One that came through a fork is not even lent to a mapping that
 * has none. Here an anon_vma is a number in the mapping's label, and 0 is none.
 *
 * Anonymous memory has a page offset too: at first its address, which it keeps if it is moved after
 * a write. The backing's offset holds the page offset less the address, so it starts as 0.
 */
#ifndef LAB_LINUX_MERGE_H
#define LAB_LINUX_MERGE_H

#include "lab/linux/mm.h"
#include "vmar/explicit.h"

static inline uint32_t anon_vma_of(const struct mapping *mapping)
{
    return mapping->child.label;
}

static inline bool is_private_writable(const struct backing *backing)
{
    return (backing->prot & VMSIM_PROT_WRITE) && !(backing->flags & VMA_SHARED);
}

/* The lowest mapping that meets the range, or null. `*part` gets what they have in common. */
struct mapping *vma_first_in(const struct linux_mm *mm, vmsim_range_t range, vmsim_range_t *part);

/* Whether it is a hugetlb mapping, which cannot be split at both ends of the part. */
bool vma_cuts_huge_page(const struct linux_mm *mm, const struct mapping *mapping,
                        vmsim_range_t part);

uint32_t vma_new_anon_vma(struct linux_mm *mm, bool through_fork);

/* Gives the mapping an anon_vma if it has none, as its first write does. */
void vma_prepare_anon(struct linux_mm *mm, struct mapping *mapping);

/*
 * Maps the free range of `wanted`, with its backing and anon_vma, joining those of the `tried`
 * neighbours that allow it. `*result` gets the mapping that then covers the range.
 */
vmsim_status_t vma_insert(struct linux_mm *mm, const struct mapping *wanted, uint32_t tried,
                          struct mapping **result);

/* Stretches a mapping over the free range just above or below it. Above, it may join the next. */
vmsim_status_t vma_extend(struct linux_mm *mm, struct mapping **mapping, vmsim_range_t added);

/*
 * Gives `part` of `*mapping` the protection, flags and tag of `changed`, by splitting and joining.
 * `*mapping` becomes the one that then covers the part. If nothing differs, nothing is done.
 */
vmsim_status_t vma_modify(struct linux_mm *mm, struct mapping **mapping, vmsim_range_t part,
                          const struct backing *changed);

#endif
