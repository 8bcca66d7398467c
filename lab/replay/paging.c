#include "lab/replay/paging.h"

#include "lab/linux/vma.h"

/* docs/metrics.md gives the reason for each mark. */
void paging_report(const struct core *core, struct paging_evidence evidence, bool hides_writes,
                   struct metrics *metrics)
{
    if (!evidence.has_touches) {
        return;
    }
    const struct paging_stats *paging = &core->paging;
    const bool recorded = metrics->of[METRIC_RECORDED_PEAK_MAPPINGS].known;
    const bool hugetlb = (evidence.faulted_flags & VMA_HUGETLB) != 0;
    const bool huge = hugetlb || (evidence.faulted_flags & VMA_HUGEPAGE);
    const bool hides_pages = huge && !recorded;
    const bool shares = evidence.has_forked || (evidence.faulted_flags & BACKING_COMMITS_ON_READ);
    const struct {
        enum metric metric;
        bool estimate;
        uint64_t value;
    } figures[] = {
        {METRIC_PEAK_RESIDENT_BYTES, hides_pages || (recorded && shares),
         core->frames.peak_in_use * core_page_size(core)},
        {METRIC_PEAK_ANONYMOUS_BYTES, hides_pages || hugetlb,
         paging->peak_private_pages * core_page_size(core)},
        {METRIC_FAULTS, huge || recorded, paging->faults},
        {METRIC_COPIED_PAGES, huge && evidence.has_forked, paging->copies},
        {METRIC_COPIED_FILE_PAGES, hugetlb, paging->file_copies},
        {METRIC_SWAPPED_PAGES, (huge || recorded) && paging->swap_writes > 0, paging->swap_writes},
    };
    for (size_t i = 0; i < COUNT_OF(figures); i++) {
        struct figure *figure = &metrics->of[figures[i].metric];
        *figure = whole_figure(figures[i].value);
        figure->estimate = hides_writes || figures[i].estimate;
    }
}

#define MEMORY_RAN_OUT \
    "out of memory: the machine's memory ran out, and it has no swap (see --memory and --swap)"
#define SWAP_RAN_OUT \
    "out of swap: the machine's memory is full, and its swap ran out too (see --swap and " \
    "--memory)"
#define LONG_TOUCH "; one touch is longer than the machine's memory"

const char *paging_shortage_text(const struct core *core)
{
    if (core->paging.shortage == SHORTAGE_NONE) {
        return "out of memory on the host";
    }
    if (core_swap_slots(core) == 0) {
        return MEMORY_RAN_OUT;
    }
    return core->paging.shortage == SHORTAGE_PAGES
               ? SWAP_RAN_OUT
               : "out of memory: the machine's memory ran out, and its locked pages cannot go to "
                 "swap (see --memory)";
}

const char *paging_long_touch_text(const struct core *core)
{
    return core_swap_slots(core) == 0 ? MEMORY_RAN_OUT LONG_TOUCH
                                      : SWAP_RAN_OUT LONG_TOUCH " and swap";
}
