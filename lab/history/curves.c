#include "lab/history/curves.h"

#include "base/arith.h"

#include <assert.h>

static vmsim_sample_t worst_of(const vmsim_sample_t *earlier, const vmsim_sample_t *later)
{
    return (vmsim_sample_t){
        .event = later->event,
        .space = later->space,
        .mappings = max_u64(earlier->mappings, later->mappings),
        .mapped_bytes = max_u64(earlier->mapped_bytes, later->mapped_bytes),
        .span_bytes = max_u64(earlier->span_bytes, later->span_bytes),
        .largest_hole_bytes = min_u64(earlier->largest_hole_bytes, later->largest_hole_bytes),
        .page_table_bound_bytes =
            max_u64(earlier->page_table_bound_bytes, later->page_table_bound_bytes),
        .page_table_bytes = max_u64(earlier->page_table_bytes, later->page_table_bytes),
    };
}

static void double_stride(struct curves *curves)
{
    curves->stride *= 2;
    curves->count /= 2;
    for (size_t i = 0; i < curves->count; i++) {
        curves->points[i] = worst_of(&curves->points[2 * i], &curves->points[2 * i + 1]);
    }
}

void curves_add(struct curves *curves, uint64_t time, const vmsim_sample_t *sample)
{
    if (!is_aligned(time, curves->stride)) {
        curves->points[curves->count - 1] = worst_of(&curves->points[curves->count - 1], sample);
        return;
    }
    assert(time == curves->count * curves->stride);
    if (curves->count == CURVE_MAX_POINTS) {
        double_stride(curves);
    }
    curves->points[curves->count++] = *sample;
}
