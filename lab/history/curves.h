/*
 * A time series of bounded length. Each point holds the worst values of `stride` events, so no peak
 * is lost. When the points run out, neighbours are joined in pairs and the stride doubles.
 */
#ifndef LAB_HISTORY_CURVES_H
#define LAB_HISTORY_CURVES_H

#include <vmsim/lab.h>

enum { CURVE_MAX_POINTS = 256 };

struct curves {
    vmsim_sample_t points[CURVE_MAX_POINTS];
    size_t count;
    uint64_t stride; /* starts at 1 */
};

/* `time` starts at 0 and goes up by 1 with each call. */
void curves_add(struct curves *curves, uint64_t time, const vmsim_sample_t *sample);

#endif
