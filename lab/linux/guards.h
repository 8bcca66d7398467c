/* Guard pages. They are marks in the page tables, so they split no mapping, but no fault passes
 * one. */
#ifndef LAB_LINUX_GUARDS_H
#define LAB_LINUX_GUARDS_H

#include "lab/linux/mm.h"

/* The part of the range before its first guard. */
vmsim_range_t guards_clear_part(const struct linux_mm *mm, vmsim_range_t range);

/* These return false if memory is short. */

/* Gives `mm`, from `to` on, the guards that `source` has in the range. */
bool guards_copy(struct linux_mm *mm, const struct linux_mm *source, vmsim_range_t range,
                 uint64_t to);

/* Builds again the tables of the range's guards, which MADV_DONTNEED leaves. */
bool guards_keep_tables(struct linux_mm *mm, vmsim_range_t range);

#endif
