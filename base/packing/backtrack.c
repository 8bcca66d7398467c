#include "base/packing/backtrack.h"

#include "base/arith.h"
#include "base/packing/skyline.h"
#include "base/rng.h"

#include <stdlib.h>
#include <string.h>

enum {
    MOST_STEPS_PER_BOX = 16,
    /* An attempt ends after one, two or four times this many steps that take it no further. */
    LEAST_PATIENCE = 100,
};

#define NO_BOX SIZE_MAX

struct decision {
    size_t box;
    size_t trail_length; /* before it */
    bool barred;         /* placing the box has failed, */
    struct span trouble; /* because of these sections */
};

struct search {
    struct skyline skyline;
    struct rng rng;
    struct ranked *order;
    uint64_t *box_blame; /* the dead ends that each was in; the boxes' fades */
    uint64_t *section_blame;
    int64_t *choice_changes; /* by section, for tightest_section */
    /* The rest is of one attempt. */
    uint64_t ceiling;
    bool goes_by_section;
    struct decision *decisions;
    size_t depth;
    size_t unplaced;
};

static struct span joined(struct span one, struct span other)
{
    return (struct span){min_u64(one.first, other.first), max_u64(one.end, other.end)};
}

/* Large boxes are hard to place late, and wide ones harder still. */
static void draw_order(struct search *search)
{
    const bool heeds_blame = rng_below(&search->rng, 4) != 0;
    for (size_t i = 0; i < search->skyline.box_count; i++) {
        const struct box *box = &search->skyline.boxes[i];
        const double width = (double)(box->span.end - box->span.first);
        const double bulk = width * width * (double)box->size;
        const uint64_t blame = heeds_blame ? search->box_blame[i] : 0;
        const uint64_t noise = 2000 + rng_below(&search->rng, 1000);
        search->order[i] = (struct ranked){bulk * (double)((1 + blame) * noise), i};
        search->box_blame[i] -= search->box_blame[i] / 10;
    }
    qsort(search->order, search->skyline.box_count, sizeof *search->order, compare_ranked);
}

/* Returns the sections whose filling has left this one's boxes too little room. */
static struct span blame_section(struct search *search, size_t index)
{
    const struct section *section = &search->skyline.sections[index];
    struct span trouble = {index, index + 1};
    search->section_blame[index]++;
    for (size_t i = 0; i < section->box_count; i++) {
        const struct box *box = &search->skyline.boxes[section->boxes[i]];
        if (box->state != BOX_PLACED) {
            trouble = joined(trouble, box->span);
            search->box_blame[section->boxes[i]]++;
        }
    }
    search->skyline.work += section->box_count;
    return trouble;
}

static bool is_ready_at(const struct box *box, uint64_t level)
{
    return box->low == level && box->state == BOX_READY;
}

/* Of the sections that can be filled at this level, the one with most blame for its freedom. */
static size_t tightest_section(struct search *search, uint64_t level)
{
    struct skyline *skyline = &search->skyline;
    int64_t *changes = search->choice_changes;
    memset(changes, 0, (skyline->section_count + 1) * sizeof *changes);
    for (const struct box *box = skyline->boxes; box < skyline->boxes + skyline->box_count; box++) {
        if (is_ready_at(box, level)) {
            changes[box->span.first]++;
            changes[box->span.end]--;
        }
    }
    size_t tightest = 0;
    double most = 0;
    int64_t choices = 0;
    for (size_t i = 0; i < skyline->section_count; i++) {
        choices += changes[i];
        if (choices > 0) {
            const uint64_t spare = search->ceiling - level - skyline->sections[i].unplaced;
            const double freedom = (double)choices + (double)spare / (double)skyline->smallest;
            const double tightness = (double)(1 + search->section_blame[i]) / freedom;
            tightest = tightness > most ? i : tightest;
            most = tightness > most ? tightness : most;
        }
    }
    skyline->work += 2 * (skyline->box_count + skyline->section_count);
    return tightest;
}

static size_t first_ready_in(const struct search *search, size_t section, uint64_t level)
{
    for (const struct ranked *ranked = search->order;; ranked++) {
        const struct box *box = &search->skyline.boxes[ranked->item];
        if (is_ready_at(box, level) && spans_meet(box->span, (struct span){section, section + 1})) {
            return ranked->item;
        }
    }
}

/* Returns the box to decide on next. At a dead end it returns NO_BOX, and sets `trouble`. */
static size_t choose_box(struct search *search, struct span *trouble)
{
    struct skyline *skyline = &search->skyline;
    size_t lowest = NO_BOX;
    uint64_t level = UINT64_MAX;
    uint64_t lowest_barred_top = UINT64_MAX;
    for (size_t i = 0; i < skyline->box_count; i++) {
        const struct box *box = &skyline->boxes[search->order[i].item];
        if (box->low < level && box->state == BOX_READY) {
            lowest = search->order[i].item;
            level = box->low;
        } else if (box->state == BOX_BARRED && box->low + box->size < lowest_barred_top) {
            lowest_barred_top = box->low + box->size;
            *trouble = box->span;
        }
    }
    skyline->work += 2 * skyline->box_count;
    /* A barred box that fits wholly below the level would have lost nothing by being placed. */
    if (lowest_barred_top <= level) {
        return NO_BOX;
    }
    const size_t overfull = skyline_overfull_section(skyline, level, search->ceiling);
    if (overfull < skyline->section_count) {
        *trouble = blame_section(search, overfull);
        return NO_BOX;
    }
    return search->goes_by_section ? first_ready_in(search, tightest_section(search, level), level)
                                   : lowest;
}

/* Bars the latest placed box that bears on the trouble. False if there is none. */
static bool back_up(struct search *search, struct span trouble)
{
    for (; search->depth > 0; search->depth--) {
        struct decision *decision = &search->decisions[search->depth - 1];
        const struct span span = search->skyline.boxes[decision->box].span;
        skyline_undo(&search->skyline, decision->trail_length);
        search->unplaced += !decision->barred;
        if (!spans_meet(span, trouble)) {
            continue;
        }
        if (!decision->barred) {
            decision->barred = true;
            decision->trouble = joined(trouble, span);
            skyline_bar(&search->skyline, decision->box);
            return true;
        }
        trouble = joined(trouble, decision->trouble);
    }
    return false;
}

/* Returns whether it has placed every box under the ceiling. */
static bool attempt(struct search *search, uint64_t most_work)
{
    struct skyline *skyline = &search->skyline;
    skyline_undo(skyline, 0);
    draw_order(search);
    search->goes_by_section = rng_below(&search->rng, 3) != 0;
    search->depth = 0;
    search->unplaced = skyline->box_count;
    const size_t patience = (size_t)LEAST_PATIENCE << rng_below(&search->rng, 3);
    size_t fewest_unplaced = SIZE_MAX;
    for (size_t step = 0, end = 1; step < end && search->unplaced > 0 && skyline->work < most_work;
         step++) {
        if (search->unplaced < fewest_unplaced) {
            fewest_unplaced = search->unplaced;
            end = min_u64(step + patience, skyline->box_count * MOST_STEPS_PER_BOX);
        }
        struct span trouble = {0, 0};
        const size_t box = choose_box(search, &trouble);
        if (box != NO_BOX) {
            search->decisions[search->depth++] =
                (struct decision){.box = box, .trail_length = skyline->trail_length};
            search->unplaced--;
            skyline_place(skyline, box);
        } else if (!back_up(search, trouble)) {
            break;
        }
    }
    return search->unplaced == 0;
}

static void keep_if_lower(const struct skyline *skyline, struct packing *best)
{
    uint64_t height = 0;
    for (size_t i = 0; i < skyline->box_count; i++) {
        height = max_u64(height, skyline->boxes[i].low + skyline->boxes[i].size);
    }
    for (size_t i = 0; height < best->height && i < skyline->box_count; i++) {
        best->offsets[i] = skyline->boxes[i].low;
    }
    best->height = min_u64(best->height, height);
}

/* The bound itself is tried often: a ceiling with nothing to spare shows wrong choices soonest. */
static void lower_ceiling(struct search *search, uint64_t work, struct packing *best)
{
    static const uint64_t eighths_of_waste[] = {0, 7, 0, 4, 6};
    uint64_t bound = 0;
    for (size_t i = 0; i < search->skyline.section_count; i++) {
        bound = max_u64(bound, search->skyline.sections[i].unplaced);
    }
    for (size_t i = 0; search->skyline.work < work && !is_good_enough(best->height, bound); i++) {
        const uint64_t eighths = eighths_of_waste[i % COUNT_OF(eighths_of_waste)];
        search->ceiling = bound + (best->height - bound) / 8 * eighths;
        if (attempt(search, work)) {
            keep_if_lower(&search->skyline, best);
        }
    }
}

bool pack_by_backtracking(const struct problem *problem, uint64_t work, struct packing *best)
{
    const size_t count = problem->count;
    struct search search = {.order = calloc(count, sizeof *search.order),
                            .box_blame = calloc(count, sizeof *search.box_blame),
                            .section_blame = calloc(count, sizeof *search.section_blame),
                            .choice_changes = calloc(count + 1, sizeof *search.choice_changes),
                            .decisions =
                                calloc(count * MOST_STEPS_PER_BOX, sizeof *search.decisions)};
    const bool ok = skyline_init(&search.skyline, problem, count * MOST_STEPS_PER_BOX) &&
                    search.order && search.box_blame && search.section_blame &&
                    search.choice_changes && search.decisions;
    if (ok) {
        lower_ceiling(&search, work, best);
    }
    skyline_destroy(&search.skyline);
    free(search.order);
    free(search.box_blame);
    free(search.section_blame);
    free(search.choice_changes);
    free(search.decisions);
    return ok;
}
