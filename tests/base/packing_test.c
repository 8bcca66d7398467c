/* The packer, against a check of every pair of pieces and problems whose best height is known. */
#include "base/arith.h"
#include "base/packing/pack.h"
#include "tests/support/harness.h"

enum { MOST_ITEMS = 2000, MOST_PIECES = 3, WORK = 5000000 };

static struct piece pieces[MOST_ITEMS][MOST_PIECES];
static struct item items[MOST_ITEMS];
static uint64_t offsets[MOST_ITEMS];

static bool items_overlap(size_t one, size_t other)
{
    bool overlap = false;
    for (const struct piece *a = pieces[one]; a < pieces[one] + items[one].piece_count; a++) {
        for (const struct piece *b = pieces[other]; b < pieces[other] + items[other].piece_count;
             b++) {
            overlap |= a->start < b->end && b->start < a->end &&
                       offsets[one] + a->offset < offsets[other] + b->offset + b->size &&
                       offsets[other] + b->offset < offsets[one] + a->offset + a->size;
        }
    }
    return overlap;
}

static uint64_t checked_height(size_t count, uint64_t work)
{
    struct packing best = {.offsets = offsets};
    EXPECT(pack_problem(&(struct problem){items, count}, work, &best));
    uint64_t height = 0;
    for (size_t i = 0; i < count; i++) {
        EXPECT(is_aligned(offsets[i], items[i].align));
        height = max_u64(height, offsets[i] + item_envelope(&items[i]).size);
        for (size_t j = 0; j < i; j++) {
            EXPECT(!items_overlap(i, j));
        }
    }
    EXPECT_EQ(best.height, height);
    return height;
}

TEST_EACH(no_two_pieces_overlap_and_every_item_is_aligned, 12)
{
    struct rng rng = model_rng(_i);
    const size_t count = _i == 0 ? MOST_ITEMS : 1 + rng_below(&rng, 80);
    for (size_t i = 0; i < count; i++) {
        items[i] = (struct item){pieces[i], _i % 2 ? 1 : 1 + rng_below(&rng, MOST_PIECES),
                                 bit_u64(one_in(&rng, 4) ? 3 : 0)};
        uint64_t time = rng_below(&rng, 2 * count);
        for (size_t j = 0; j < items[i].piece_count; j++) {
            const uint64_t end = time + 1 + rng_below(&rng, 40);
            pieces[i][j] =
                (struct piece){time, end, j * rng_below(&rng, 5), 1 + rng_below(&rng, 30)};
            time = end;
        }
    }
    checked_height(count, 0);
    checked_height(count, WORK);
}

/* Cuts a full rectangle into so many, each time cutting one of them across time or across size. */
static void cut_rectangle(struct rng *rng, uint64_t height, size_t count)
{
    pieces[0][0] = (struct piece){0, 1000, 0, height};
    for (size_t made = 1; made < count;) {
        struct piece *whole = pieces[rng_below(rng, made)];
        struct piece *part = pieces[made];
        if (whole->size < 2 || whole->end - whole->start < 2) {
            continue;
        }
        *part = *whole;
        if (one_in(rng, 2)) {
            part->size = 1 + rng_below(rng, whole->size - 1);
            whole->size -= part->size;
        } else {
            part->start += 1 + rng_below(rng, whole->end - whole->start - 1);
            whole->end = part->start;
        }
        made++;
    }
    for (size_t i = 0; i < count; i++) {
        items[i] = (struct item){pieces[i], 1, 1};
    }
}

TEST_EACH(a_rectangle_that_was_cut_up_is_put_together_again, 10)
{
    struct rng rng = {(uint64_t)_i};
    cut_rectangle(&rng, 256, 40);
    EXPECT_EQ(checked_height(40, WORK), 256);
}

enum { CHURNED_ITEMS = 150, CHURNED_CELLS = 2000 };

/* Item i starts at time i. */
static void churn(struct rng *rng)
{
    for (size_t i = 0; i < CHURNED_ITEMS; i++) {
        pieces[i][0] = (struct piece){i, i + 1 + rng_below(rng, 60), 0, 1 + rng_below(rng, 12)};
        items[i] = (struct item){pieces[i], 1, 1};
    }
}

/* A cell holds the time from which it is free. The last gap reaches to the end of the cells. */
static size_t naive_fit(const uint64_t *cells, const struct piece *piece, bool takes_smallest)
{
    size_t chosen = 0;
    size_t chosen_size = SIZE_MAX;
    for (size_t start = 0, end = 0; start < CHURNED_CELLS; start = ++end) {
        while (end < CHURNED_CELLS && cells[end] <= piece->start) {
            end++;
        }
        const bool is_better = takes_smallest ? end - start < chosen_size : chosen_size == SIZE_MAX;
        if (end - start >= piece->size && is_better) {
            chosen = start;
            chosen_size = end - start;
        }
    }
    return chosen;
}

static uint64_t naive_height(bool takes_smallest)
{
    uint64_t cells[CHURNED_CELLS] = {0};
    uint64_t height = 0;
    for (size_t i = 0; i < CHURNED_ITEMS; i++) {
        const size_t offset = naive_fit(cells, pieces[i], takes_smallest);
        for (size_t j = 0; j < pieces[i]->size; j++) {
            cells[offset + j] = pieces[i]->end;
        }
        height = max_u64(height, offset + pieces[i]->size);
    }
    return height;
}

TEST(with_no_work_at_all_it_matches_first_fit_and_best_fit)
{
    struct rng rng = {1};
    for (int round = 0; round < 12; round++) {
        churn(&rng);
        ck_assert_uint_le(checked_height(CHURNED_ITEMS, 0),
                          min_u64(naive_height(false), naive_height(true)));
    }
}

TEST(more_work_never_gives_a_higher_packing)
{
    struct rng rng = {1};
    churn(&rng);
    uint64_t previous = NO_PACKING;
    for (uint64_t work = WORK / 64; work <= UINT64_C(2) * WORK; work *= 2) {
        const uint64_t height = checked_height(CHURNED_ITEMS, work);
        ck_assert_uint_le(height, previous);
        previous = height;
    }
}
