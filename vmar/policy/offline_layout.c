#include "vmar/policy/offline_layout.h"

#include "base/arith.h"
#include "base/packing/pack.h"

#include <stdlib.h>

/* For a whole input. Its spaces share it by their numbers of blocks. */
#define WORK_PER_EFFORT UINT64_C(8000000)

/* Sizes and offsets in the problems are in pages. */
struct layout {
    const vmsim_view_t *view;
    struct offline_place *places;
    struct ranked *heads; /* the entry that starts each item, in order of space */
    size_t head_count;
    struct item *items; /* these three are of one space at a time */
    struct piece *pieces;
    uint64_t *offsets;
};

size_t offline_count_blocks(const vmsim_view_t *view)
{
    size_t count = 0;
    for (size_t step = SIZE_MAX / 2 + 1; step > 0; step /= 2) {
        count += vmsim_foresight_at(view, count + step - 1) ? step : 0;
    }
    return count;
}

static uint64_t pages_for(const vmsim_view_t *view, uint64_t bytes)
{
    return align_up(bytes, view->page_size) / view->page_size;
}

static bool is_for_policy(const vmsim_foresight_t *block)
{
    return !block->fixed && !block->in_region;
}

/* What a mremap makes of the block. It stays in the block's item, and so can grow in place. */
static const vmsim_foresight_t *successor(const vmsim_view_t *view, const vmsim_foresight_t *block)
{
    const vmsim_foresight_t *next = block->next ? vmsim_foresight_at(view, block->next) : NULL;
    return next && is_for_policy(next) ? next : NULL;
}

/* A block that is never freed, or that moves away, still holds its place during its last call. */
static uint64_t end_of(const vmsim_view_t *view, const vmsim_foresight_t *block)
{
    const uint64_t end = block->next
                             ? vmsim_foresight_at(view, block->next)->born + !successor(view, block)
                             : block->born + block->lifetime + !block->freed;
    return max_u64(end, block->born + 1);
}

static void add_piece(struct item *item, struct piece *pieces, struct piece piece)
{
    if (piece.start < piece.end && piece.size > 0) {
        pieces[item->piece_count++] = piece;
    }
}

/* Takes up to two pieces for the head, with and without its slack, and one for each successor. */
static struct item make_item(const vmsim_view_t *view, const vmsim_foresight_t *head,
                             struct piece *pieces)
{
    const vmsim_slack_t slack = head->slack;
    const uint64_t end = end_of(view, head);
    const uint64_t trimmed = head->born + min_u64(slack.lifetime, end - head->born);
    const uint64_t offset = slack.head / view->page_size;
    const uint64_t kept = slack.align != 0 ? slack.keep : head->size;
    struct item item = {pieces, 0, pages_for(view, max_u64(head->align, slack.align))};
    add_piece(&item, pieces, (struct piece){head->born, trimmed, 0, pages_for(view, slack.whole)});
    add_piece(&item, pieces, (struct piece){trimmed, end, offset, pages_for(view, kept)});
    for (const vmsim_foresight_t *block = head; (block = successor(view, block));) {
        add_piece(
            &item, pieces,
            (struct piece){block->born, end_of(view, block), offset, pages_for(view, block->size)});
    }
    return item;
}

static const vmsim_foresight_t *head_at(const struct layout *layout, size_t index)
{
    return vmsim_foresight_at(layout->view, layout->heads[index].item);
}

static void give_places(const struct layout *layout, const vmsim_foresight_t *head,
                        struct offline_place place)
{
    layout->places[head->index] = place;
    place.offset += align_down(head->slack.head, layout->view->page_size);
    for (const vmsim_foresight_t *block = head; (block = successor(layout->view, block));) {
        layout->places[block->index] = place;
    }
}

/* A space whose blocks would overflow the arithmetic gets no places. */
static bool lay_out_space(const struct layout *layout, size_t first, size_t count)
{
    const vmsim_view_t *view = layout->view;
    struct piece *pieces = layout->pieces;
    uint64_t total = 0;
    uint64_t align = 1;
    for (size_t i = 0; i < count; i++) {
        const struct item item = make_item(view, head_at(layout, first + i), pieces);
        layout->items[i] = item;
        pieces += item.piece_count;
        total = saturating_add(total, item_envelope(&item).size + item.align);
        align = max_u64(align, item.align);
    }
    const uint64_t work =
        view->params[OFFLINE_EFFORT] * WORK_PER_EFFORT / layout->head_count * count;
    struct packing best = {layout->offsets, NO_PACKING};
    if (total <= INT64_MAX && !pack_problem(&(struct problem){layout->items, count}, work, &best)) {
        return false;
    }
    for (size_t i = 0; best.height <= INT64_MAX / view->page_size && i < count; i++) {
        give_places(layout, head_at(layout, first + i),
                    (struct offline_place){best.offsets[i] * view->page_size,
                                           best.height * view->page_size, align * view->page_size});
    }
    return true;
}

/* A successor comes after its source, so it is known as one by the time that it is reached. */
static void find_heads(struct layout *layout, bool *is_successor)
{
    const vmsim_foresight_t *block;
    for (size_t i = 0; (block = vmsim_foresight_at(layout->view, i)); i++) {
        if (!is_for_policy(block) || block->size == 0) {
            continue;
        }
        if (!is_successor[i]) {
            layout->heads[layout->head_count++] = (struct ranked){-(double)block->space, i};
        }
        if (successor(layout->view, block)) {
            is_successor[block->next] = true;
        }
    }
    qsort(layout->heads, layout->head_count, sizeof *layout->heads, compare_ranked);
}

bool offline_lay_out(const vmsim_view_t *view, void *result)
{
    const size_t count = offline_count_blocks(view) + 1;
    bool *is_successor = calloc(count, sizeof *is_successor);
    struct layout layout = {.view = view,
                            .places = result,
                            .heads = calloc(count, sizeof *layout.heads),
                            .items = calloc(count, sizeof *layout.items),
                            .pieces = calloc(2 * count, sizeof *layout.pieces),
                            .offsets = calloc(count, sizeof *layout.offsets)};
    bool ok = is_successor && layout.heads && layout.items && layout.pieces && layout.offsets;
    if (ok) {
        find_heads(&layout, is_successor);
    }
    for (size_t first = 0, end = 0; ok && first < layout.head_count; first = end) {
        while (end < layout.head_count &&
               head_at(&layout, end)->space == head_at(&layout, first)->space) {
            end++;
        }
        ok = lay_out_space(&layout, first, end - first);
    }
    free(is_successor);
    free(layout.heads);
    free(layout.items);
    free(layout.pieces);
    free(layout.offsets);
    return ok;
}
