/*
 * A packing that is being built from the bottom up, and can be taken apart again.
 *
 * Each item is taken as a box, its envelope. Time is cut into sections, in each of which the same
 * boxes are alive. A box that is still to be placed knows the lowest offset that is left for it.
 */
#ifndef BASE_PACKING_SKYLINE_H
#define BASE_PACKING_SKYLINE_H

#include "base/packing/problem.h"

/* The sections [first, end). */
struct span {
    size_t first;
    size_t end;
};

static inline bool spans_meet(struct span one, struct span other)
{
    return one.first < other.end && other.first < one.end;
}

enum box_state {
    BOX_READY,  /* it may go at `low` */
    BOX_BARRED, /* it may not, and so must wait for another box to raise it */
    BOX_PLACED, /* at `low` */
};

struct box {
    struct span span;
    uint64_t size;
    uint64_t align;
    uint64_t low;
    enum box_state state;
};

struct section {
    size_t *boxes; /* those that are alive in it */
    size_t box_count;
    uint64_t unplaced; /* the sum of the sizes of those that are not placed */
    size_t witness;    /* the box that last showed that they can all still fit */
};

struct saved_box;

struct skyline {
    struct box *boxes; /* by item */
    size_t box_count;
    struct section *sections;
    size_t section_count;
    uint64_t smallest; /* of the sizes */
    size_t *lists;     /* the sections' lists lie in this */
    struct saved_box *trail;
    size_t trail_length;
    uint64_t work; /* done so far */
};

/*
 * No more than `most_bars` may be in force at once. False if memory is short; destroy it either
 * way.
 */
bool skyline_init(struct skyline *skyline, const struct problem *problem, size_t most_bars);
void skyline_destroy(const struct skyline *skyline);

/* Both take a ready box. */
void skyline_place(struct skyline *skyline, size_t box);
void skyline_bar(struct skyline *skyline, size_t box);

/* Goes back to when the trail had this length. */
void skyline_undo(struct skyline *skyline, size_t trail_length);

/*
 * The first section whose unplaced boxes cannot all end by `ceiling`, or the number of sections.
 * `level` is the lowest offset of any ready box. No section may hold more than the ceiling.
 */
size_t skyline_overfull_section(struct skyline *skyline, uint64_t level, uint64_t ceiling);

#endif
