#include "base/packing/occupancy.h"

#include "base/arith.h"

#include <stdlib.h>
#include <string.h>

/* Its pieces have offsets from 0, not from their items'. */
struct window {
    struct piece *pieces;
    size_t count;
};

/* The pieces of one window that a piece of the new item has still to be checked against. */
struct cursor {
    const struct piece *own;
    const struct piece *next;
    const struct piece *end;
};

static struct window *window_at(const struct occupancy *occupancy, uint64_t time)
{
    return &occupancy->windows[(time - occupancy->first_time) / occupancy->window_length];
}

/* Neither the windows nor their entries then number more than a few for each piece. */
static void choose_windows(struct occupancy *occupancy, const struct problem *problem)
{
    uint64_t lifetimes = 0;
    uint64_t last_time = 0;
    occupancy->first_time = UINT64_MAX;
    for (size_t i = 0; i < problem->count; i++) {
        const struct piece whole = item_envelope(&problem->items[i]);
        lifetimes = saturating_add(lifetimes, whole.end - whole.start);
        occupancy->first_time = min_u64(occupancy->first_time, whole.start);
        last_time = max_u64(last_time, whole.end);
    }
    const uint64_t duration = last_time - occupancy->first_time;
    const uint64_t mean = max_u64(lifetimes, duration) / max_u64(problem->count, 1);
    occupancy->window_length = mean < duration ? mean + 1 : max_u64(duration, 1);
    occupancy->window_count = duration / occupancy->window_length + 1;
}

/* Counts the item's pieces in the windows that they touch, and returns how many entries that is. */
static size_t count_entries(const struct occupancy *occupancy, const struct item *item)
{
    size_t entries = 0;
    for (const struct piece *own = item->pieces; own < item->pieces + item->piece_count; own++) {
        const struct window *last = window_at(occupancy, own->end - 1);
        for (struct window *window = window_at(occupancy, own->start); window <= last; window++) {
            window->count++;
            entries++;
        }
    }
    return entries;
}

bool occupancy_init(struct occupancy *occupancy, const struct problem *problem)
{
    *occupancy = (struct occupancy){0};
    choose_windows(occupancy, problem);
    occupancy->windows = calloc(occupancy->window_count, sizeof *occupancy->windows);
    if (!occupancy->windows) {
        return false;
    }
    size_t total = 1;
    size_t most = 1;
    for (size_t i = 0; i < problem->count; i++) {
        const size_t entries = count_entries(occupancy, &problem->items[i]);
        total += entries;
        most = max_u64(most, entries);
    }
    occupancy->pieces = calloc(total, sizeof *occupancy->pieces);
    occupancy->cursors = calloc(most, sizeof *occupancy->cursors);
    for (size_t i = 0, used = 0; occupancy->pieces && i < occupancy->window_count; i++) {
        occupancy->windows[i].pieces = occupancy->pieces + used;
        used += occupancy->windows[i].count;
    }
    occupancy_clear(occupancy);
    return occupancy->pieces && occupancy->cursors;
}

void occupancy_destroy(const struct occupancy *occupancy)
{
    free(occupancy->windows);
    free(occupancy->pieces);
    free(occupancy->cursors);
}

void occupancy_clear(struct occupancy *occupancy)
{
    for (size_t i = 0; i < occupancy->window_count; i++) {
        occupancy->windows[i].count = 0;
    }
}

static size_t open_cursors(const struct occupancy *occupancy, const struct item *item)
{
    size_t count = 0;
    for (const struct piece *own = item->pieces; own < item->pieces + item->piece_count; own++) {
        const struct window *last = window_at(occupancy, own->end - 1);
        for (struct window *window = window_at(occupancy, own->start); window <= last; window++) {
            occupancy->cursors[count++] =
                (struct cursor){own, window->pieces, window->pieces + window->count};
        }
    }
    return count;
}

/* Returns the offset, raised past the cursor's pieces. It only rises, so none is seen twice. */
static uint64_t step_over(struct cursor *cursor, uint64_t offset, uint64_t align)
{
    const struct piece own = *cursor->own;
    const struct piece *other = cursor->next;
    for (; other < cursor->end && other->offset < offset + own.offset + own.size; other++) {
        const uint64_t top = other->offset + other->size;
        if (top > offset + own.offset && other->start < own.end && own.start < other->end) {
            offset = align_up(top - own.offset, align);
        }
    }
    cursor->next = other;
    return offset;
}

/* Returns the work: the pieces that the cursor has passed, and a share of those that are moved. */
static uint64_t insert(struct window *window, struct piece piece, const struct cursor *cursor)
{
    size_t index = 0;
    for (size_t end = window->count; index < end;) {
        const size_t middle = (index + end) / 2;
        if (window->pieces[middle].offset <= piece.offset) {
            index = middle + 1;
        } else {
            end = middle;
        }
    }
    const size_t moved = window->count++ - index;
    memmove(&window->pieces[index + 1], &window->pieces[index], moved * sizeof piece);
    window->pieces[index] = piece;
    return (uint64_t)(cursor->next - window->pieces) + moved / 2;
}

uint64_t occupancy_add_lowest(struct occupancy *occupancy, const struct item *item)
{
    const size_t count = open_cursors(occupancy, item);
    uint64_t offset = 0;
    uint64_t before;
    do {
        before = offset;
        for (size_t i = 0; i < count; i++) {
            offset = step_over(&occupancy->cursors[i], offset, item->align);
        }
        occupancy->work += 2 * count;
    } while (offset != before);
    const struct cursor *cursor = occupancy->cursors;
    for (size_t i = 0; i < item->piece_count; i++) {
        struct piece piece = item->pieces[i];
        piece.offset += offset;
        const struct window *last = window_at(occupancy, piece.end - 1);
        for (struct window *window = window_at(occupancy, piece.start); window <= last; window++) {
            occupancy->work += insert(window, piece, cursor++);
        }
    }
    return offset;
}
