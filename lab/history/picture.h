/*
 * An address space over time, as a bounded number of rectangles.
 *
 * Every `stride` events the space is compared with the last look at it: what has gone ends its
 * rectangle, and what is new starts one. While the stride is 1 the picture is exact. When there are
 * too many looks or rectangles the stride doubles, and rectangles that lie between two of its
 * multiples are dropped. An extra look is taken whenever mapped memory has grown by a sixteenth
 * over the fullest look so far, and that look is never dropped, so a brief peak stays in view.
 */
#ifndef LAB_HISTORY_PICTURE_H
#define LAB_HISTORY_PICTURE_H

#include "lab/history/unmerged_map.h"

enum { PICTURE_MAX_RECTANGLES = 12288 };

#define STILL_MAPPED UINT64_MAX

/* Times count the space's events from 0. The band was there in [born, died). */
struct rectangle {
    struct band band;
    uint64_t born;
    uint64_t died;
};

struct rectangles {
    struct rectangle *of;
    size_t count;
    size_t capacity;
};

struct picture {
    struct rectangles ended;
    struct rectangles open; /* in address order */
    uint64_t stride;        /* a power of two */
    uint64_t fullest_time;
    uint64_t fullest_bytes;
    bool crowded; /* from now on, neighbours are drawn as one band */
};

void picture_init(struct picture *picture);
void picture_destroy(struct picture *picture);

bool picture_is_due(const struct picture *picture, uint64_t time, uint64_t mapped_bytes);

/* False if memory is short. */
bool picture_look(struct picture *picture, const struct range_index *pieces, uint64_t time,
                  uint64_t mapped_bytes);

/* Whether the rectangle would survive if the stride were `stride`. */
bool picture_keeps(const struct picture *picture, const struct rectangle *rectangle,
                   uint64_t stride);

#endif
