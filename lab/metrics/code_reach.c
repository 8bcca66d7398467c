#include "lab/metrics/code_reach.h"

void code_reach_init(struct code_reach *code, struct pool *pool)
{
    range_set_init(&code->all, pool);
    range_set_init(&code->placed, pool);
}

void code_reach_destroy(struct code_reach *code)
{
    range_set_clear(&code->all);
    range_set_clear(&code->placed);
}

bool code_reach_copy(struct code_reach *code, const struct code_reach *original)
{
    return range_set_add_all(&code->all, &original->all) &&
           range_set_add_all(&code->placed, &original->placed);
}

bool code_reach_add(struct code_reach *code, vmsim_range_t range, const struct placed_set *placed)
{
    code->grown = true;
    bool ok = range_set_add(&code->all, range);
    for (vmsim_range_t part; ok && !range_is_empty(range); range.start = part.end) {
        ok = !range_set_leading(&placed->zones, range, &part) || range_set_add(&code->placed, part);
    }
    return ok;
}

bool code_reach_cut(struct code_reach *code, vmsim_range_t range)
{
    vmsim_range_t part;
    const bool has_no_code =
        !ranges_overlap(range, range_index_extent(&code->all.index)) ||
        (!range_set_leading(&code->all, range, &part) && part.end == range.end);
    return has_no_code ||
           (range_set_remove(&code->all, range) && range_set_remove(&code->placed, range));
}

static void raise_reach(struct figure *peak, const struct range_set *set)
{
    if (set->index.root) {
        raise_peak(peak, range_size(range_index_extent(&set->index)));
    }
}

void code_reach_update_peaks(struct code_reach *code, struct metrics *metrics)
{
    code->grown = false;
    raise_reach(&metrics->of[METRIC_CODE_REACH_BYTES], &code->all);
    raise_reach(&metrics->of[METRIC_PLACED_CODE_REACH_BYTES], &code->placed);
}
