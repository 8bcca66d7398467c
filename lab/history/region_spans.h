/* The regions that an address space had over time. Of too many, the longest lived are kept. */
#ifndef LAB_HISTORY_REGION_SPANS_H
#define LAB_HISTORY_REGION_SPANS_H

#include <vmsim/lab.h>

enum { MAX_REGION_SPANS = 512 };

/* Start it as all zeros. */
struct region_spans {
    vmsim_region_span_t *of;
    size_t count;
    size_t capacity;
    uint64_t left_out;
};

void region_spans_destroy(struct region_spans *spans);

/* False if memory is short. */
bool region_spans_add(struct region_spans *spans, const vmsim_region_span_t *span);

/* Follows the last span. It leaves at most MAX_REGION_SPANS, with the longest lived first. */
void region_spans_finish(struct region_spans *spans);

#endif
