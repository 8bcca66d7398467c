#include "lab/history/curves.h"

#include "base/arith.h"

static struct curve_point worst_of(struct curve_point a, struct curve_point b)
{
    for (enum curve curve = 0; curve < CURVE_COUNT; curve++) {
        a.bytes[curve] = curve == CURVE_LARGEST_HOLE ? min_u64(a.bytes[curve], b.bytes[curve])
                                                     : max_u64(a.bytes[curve], b.bytes[curve]);
    }
    return a;
}

static void double_stride(struct curves *curves)
{
    curves->stride *= 2;
    curves->count /= 2;
    for (size_t i = 0; i < curves->count; i++) {
        curves->points[i] = worst_of(curves->points[2 * i], curves->points[2 * i + 1]);
    }
}

void curves_add(struct curves *curves, uint64_t time, struct curve_point point)
{
    if (!is_aligned(time, curves->stride)) {
        curves->points[curves->count - 1] = worst_of(curves->points[curves->count - 1], point);
        return;
    }
    if (curves->count == CURVE_MAX_POINTS) {
        double_stride(curves);
    }
    curves->points[curves->count++] = point;
}
