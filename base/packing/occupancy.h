/*
 * The pieces that have been given offsets so far. Time is cut into windows of about the mean
 * lifetime, and each lists its pieces in order of offset. So finding room takes one pass over an
 * item's neighbours in time, however long the whole problem is.
 */
#ifndef BASE_PACKING_OCCUPANCY_H
#define BASE_PACKING_OCCUPANCY_H

#include "base/packing/problem.h"

struct window;
struct cursor;

struct occupancy {
    uint64_t first_time;
    uint64_t window_length;
    size_t window_count;
    struct window *windows;
    struct piece *pieces;   /* the windows' lists lie in this */
    struct cursor *cursors; /* enough for any one item */
    uint64_t work;          /* done so far */
};

/* Makes room for all the problem's items. False if memory is short; destroy it either way. */
bool occupancy_init(struct occupancy *occupancy, const struct problem *problem);
void occupancy_destroy(const struct occupancy *occupancy);

void occupancy_clear(struct occupancy *occupancy);

/* Adds the item at the lowest offset where it overlaps nothing, and returns that offset. */
uint64_t occupancy_add_lowest(struct occupancy *occupancy, const struct item *item);

#endif
