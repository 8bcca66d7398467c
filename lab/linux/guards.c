#include "lab/linux/guards.h"

vmsim_range_t guards_clear_part(const struct linux_mm *mm, vmsim_range_t range)
{
    vmsim_range_t part = range;
    return !range_is_empty(range) && range_set_leading(&mm->guards, range, &part)
               ? (vmsim_range_t){range.start, range.start}
               : part;
}

bool guards_copy(struct linux_mm *mm, const struct linux_mm *source, vmsim_range_t range,
                 uint64_t to)
{
    const uint64_t shift = to - range.start;
    bool ok = true;
    for (vmsim_range_t part; ok && !range_is_empty(range); range.start = part.end) {
        ok = !range_set_leading(&source->guards, range, &part) ||
             range_set_add(&mm->guards, (vmsim_range_t){part.start + shift, part.end + shift});
    }
    return ok;
}

bool guards_keep_tables(struct linux_mm *mm, vmsim_range_t range)
{
    bool ok = true;
    for (vmsim_range_t part; ok && !range_is_empty(range); range.start = part.end) {
        ok = !range_set_leading(&mm->guards, range, &part) || tables_fill(&mm->tables, part, 1);
    }
    return ok;
}
