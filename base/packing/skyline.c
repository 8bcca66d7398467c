#include "base/packing/skyline.h"

#include "base/arith.h"
#include "base/packing/edges.h"

#include <stdlib.h>

struct saved_box {
    uint64_t low;
    uint32_t box;
    enum box_state state;
};

/* Only a start that follows an end begins a section: the others would hold a part of its boxes. */
static bool cut_sections(struct skyline *skyline, const struct problem *problem)
{
    struct edge *edges = edges_in_order(problem);
    if (!edges) {
        return false;
    }
    for (size_t i = 0; i < problem->count; i++) {
        const struct piece whole = item_envelope(&problem->items[i]);
        skyline->boxes[i] = (struct box){.size = whole.size, .align = problem->items[i].align};
        skyline->smallest = min_u64(skyline->smallest, whole.size);
    }
    for (size_t i = 0; i < 2 * problem->count; i++) {
        struct span *span = &skyline->boxes[edges[i].item].span;
        if (edges[i].is_start) {
            skyline->section_count += i == 0 || !edges[i - 1].is_start;
            span->first = skyline->section_count - 1;
        } else {
            span->end = skyline->section_count;
        }
    }
    free(edges);
    return true;
}

static void list_boxes(const struct skyline *skyline)
{
    size_t *list = skyline->lists;
    for (size_t i = 0; i < skyline->section_count; i++) {
        struct section *section = &skyline->sections[i];
        section->boxes = list;
        for (size_t box = 0; box < skyline->box_count; box++) {
            if (spans_meet(skyline->boxes[box].span, (struct span){i, i + 1})) {
                section->boxes[section->box_count++] = box;
                section->unplaced += skyline->boxes[box].size;
                section->witness = box;
            }
        }
        list += section->box_count;
    }
}

/* There are no more sections than boxes, and placing a box saves at most all that are unplaced. */
bool skyline_init(struct skyline *skyline, const struct problem *problem, size_t most_bars)
{
    const size_t count = problem->count;
    *skyline = (struct skyline){
        .boxes = calloc(count, sizeof *skyline->boxes),
        .box_count = count,
        .sections = calloc(count, sizeof *skyline->sections),
        .smallest = UINT64_MAX,
        .lists = calloc(count * count, sizeof *skyline->lists),
        .trail = calloc(count * (count + 1) / 2 + most_bars, sizeof *skyline->trail)};
    const bool ok = skyline->boxes && skyline->sections && skyline->lists && skyline->trail &&
                    cut_sections(skyline, problem);
    if (ok) {
        list_boxes(skyline);
    }
    return ok;
}

void skyline_destroy(const struct skyline *skyline)
{
    free(skyline->boxes);
    free(skyline->sections);
    free(skyline->lists);
    free(skyline->trail);
}

static void change_box(struct skyline *skyline, size_t index, uint64_t low, enum box_state state)
{
    struct box *box = &skyline->boxes[index];
    skyline->trail[skyline->trail_length++] =
        (struct saved_box){box->low, (uint32_t)index, box->state};
    box->low = low;
    box->state = state;
}

void skyline_place(struct skyline *skyline, size_t box)
{
    const struct box placed = skyline->boxes[box];
    const uint64_t top = placed.low + placed.size;
    change_box(skyline, box, placed.low, BOX_PLACED);
    for (size_t i = placed.span.first; i < placed.span.end; i++) {
        skyline->sections[i].unplaced -= placed.size;
    }
    for (size_t i = 0; i < skyline->box_count; i++) {
        const struct box *other = &skyline->boxes[i];
        if (spans_meet(placed.span, other->span) && other->state != BOX_PLACED &&
            other->low < top) {
            change_box(skyline, i, align_up(top, other->align), BOX_READY);
        }
    }
    skyline->work += skyline->box_count;
}

void skyline_bar(struct skyline *skyline, size_t box)
{
    change_box(skyline, box, skyline->boxes[box].low, BOX_BARRED);
}

void skyline_undo(struct skyline *skyline, size_t trail_length)
{
    while (skyline->trail_length > trail_length) {
        const struct saved_box saved = skyline->trail[--skyline->trail_length];
        struct box *box = &skyline->boxes[saved.box];
        for (size_t i = box->span.first; box->state == BOX_PLACED && i < box->span.end; i++) {
            skyline->sections[i].unplaced += box->size;
        }
        box->low = saved.low;
        box->state = saved.state;
    }
}

/* A barred box will rest on one that starts at the level or above. */
static uint64_t least_offset(const struct skyline *skyline, size_t index, uint64_t level)
{
    const struct box *box = &skyline->boxes[index];
    if (box->state == BOX_PLACED) {
        return UINT64_MAX;
    }
    return box->state == BOX_BARRED ? level + skyline->smallest : box->low;
}

static bool can_fit(struct skyline *skyline, struct section *section, uint64_t level,
                    uint64_t ceiling)
{
    const uint64_t highest_start = ceiling - section->unplaced;
    if (section->unplaced == 0 || least_offset(skyline, section->witness, level) <= highest_start) {
        return true;
    }
    uint64_t lowest = UINT64_MAX;
    for (size_t i = 0; i < section->box_count; i++) {
        const uint64_t offset = least_offset(skyline, section->boxes[i], level);
        if (offset < lowest) {
            lowest = offset;
            section->witness = section->boxes[i];
        }
    }
    skyline->work += section->box_count;
    return lowest <= highest_start;
}

size_t skyline_overfull_section(struct skyline *skyline, uint64_t level, uint64_t ceiling)
{
    size_t i = 0;
    while (i < skyline->section_count && can_fit(skyline, &skyline->sections[i], level, ceiling)) {
        i++;
    }
    skyline->work += i;
    return i;
}
