/*
 * An address space over time, as a bounded number of rectangles.
 *
 * The picture is updated once in every `stride` events, by comparing the space with the last
 * update: a range that has gone ends its rectangle, and a new range starts one. While the stride is
 * 1 the picture is exact. When there are too many updates or rectangles the stride doubles, and the
 * rectangles that lived wholly between two of its multiples are dropped.
 *
 * That would hide a brief peak. So there is also an update whenever mapped memory has grown by a
 * sixteenth over the fullest update so far, and what was alive at the fullest one is never dropped.
 */
#ifndef LAB_HISTORY_PICTURE_H
#define LAB_HISTORY_PICTURE_H

#include "lab/history/unmerged_map.h"

#include <vmsim/lab.h>

enum { PICTURE_MAX_RECTANGLES = 12288 };

/* Times count the space's events from 0. The band was there in [born, died). */
struct rectangle {
    struct band band;
    uint64_t born;
    uint64_t died; /* or VMSIM_STILL_MAPPED */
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

/* Whether picture_update should be called after the event at `time`. */
bool picture_is_due(const struct picture *picture, uint64_t time, uint64_t mapped_bytes);

/* Brings the picture up to the unmerged map. False if memory is short. */
bool picture_update(struct picture *picture, const struct range_index *map, uint64_t time,
                    uint64_t mapped_bytes);

/* Whether the rectangle would survive if the stride were `stride`. */
bool picture_keeps(const struct picture *picture, const struct rectangle *rectangle,
                   uint64_t stride);

#endif
