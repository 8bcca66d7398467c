#include "lab/history/region_spans.h"

#include "base/arith.h"
#include "base/array.h"

#include <stdlib.h>

enum { CAPACITY = 2 * MAX_REGION_SPANS };

void region_spans_destroy(struct region_spans *spans)
{
    free(spans->of);
}

/* A region outlives those in it, or ties and is shallower, so none is kept without its parent. */
static int compare_lives(const void *a, const void *b)
{
    const vmsim_region_span_t *left = a;
    const vmsim_region_span_t *right = b;
    const uint64_t keys[][2] = {{right->died - right->born, left->died - left->born},
                                {left->region.depth, right->region.depth},
                                {left->born, right->born},
                                {left->region.range.start, right->region.range.start}};
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        if (keys[i][0] != keys[i][1]) {
            return keys[i][0] < keys[i][1] ? -1 : 1;
        }
    }
    return 0;
}

void region_spans_finish(struct region_spans *spans)
{
    if (spans->count > 0) {
        qsort(spans->of, spans->count, sizeof *spans->of, compare_lives);
    }
    const size_t kept = min_u64(spans->count, MAX_REGION_SPANS);
    spans->left_out += spans->count - kept;
    spans->count = kept;
}

bool region_spans_add(struct region_spans *spans, const vmsim_region_span_t *span)
{
    if (spans->count == CAPACITY) {
        region_spans_finish(spans);
    }
    vmsim_region_span_t *grown =
        array_with_room(spans->of, spans->count, &spans->capacity, sizeof *grown);
    if (!grown) {
        return false;
    }
    spans->of = grown;
    spans->of[spans->count++] = *span;
    return true;
}
