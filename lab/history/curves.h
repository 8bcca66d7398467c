/* Figures over time. Each point is the worst value of `stride` events, so no peak is lost. */
#ifndef LAB_HISTORY_CURVES_H
#define LAB_HISTORY_CURVES_H

#include <stddef.h>
#include <stdint.h>

enum curve {
    CURVE_MAPPED,
    CURVE_SPAN,
    CURVE_LARGEST_HOLE, /* the only one whose worst value is its least */
    CURVE_TABLE_BOUND,
    CURVE_TABLES,
    CURVE_COUNT,
};

enum { CURVE_MAX_POINTS = 256 };

struct curve_point {
    uint64_t bytes[CURVE_COUNT];
};

struct curves {
    struct curve_point points[CURVE_MAX_POINTS];
    size_t count;
    uint64_t stride; /* starts at 1 */
};

/* `time` starts at 0 and goes up by 1 with each call. */
void curves_add(struct curves *curves, uint64_t time, struct curve_point point);

#endif
