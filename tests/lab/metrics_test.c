/*
 * Random logs under every policy. The model takes only the policy's addresses from the run, and
 * recomputes each figure from an array of pages after every call.
 */
#include "tests/support/logs.h"

#include <math.h>
#include <stdlib.h>

enum { CALLS = 700, BLOCKS = 24, MAX_UNITS = 12, WINDOW_UNITS = 160 };

/* Large units make the window cross several page tables, and it straddles a 512 GiB boundary. */
#define UNIT (384 * KIB)
#define WINDOW_START (512 * GIB - 70 * UNIT)

enum state { FREE, NO_ACCESS, READ_ONLY, WRITABLE };

static struct step {
    size_t block;
    uint64_t first;
    uint64_t units;
    enum { MAP, SET } kind;
    enum state state;
} steps[CALLS];

enum { WINDOW_PAGES = WINDOW_UNITS * (UNIT / PAGE) };
static uint8_t window[WINDOW_PAGES];

/*
 * What else keeps Linux's mappings apart. The log shows no writes, so writable memory is written.
 */
static struct page {
    bool starts_mapping;
    bool charged;
    uint32_t anon_vma;
} pages[WINDOW_PAGES + 1];

static uint32_t anon_vmas;

static size_t mapping_start(size_t page)
{
    while (!pages[page].starts_mapping) {
        page--;
    }
    return page;
}

static size_t mapping_end(size_t page)
{
    for (page++; page < WINDOW_PAGES && window[page] != FREE && !pages[page].starts_mapping;) {
        page++;
    }
    return page;
}

static void give_anon_vma(size_t page, uint32_t anon_vma)
{
    for (size_t i = mapping_start(page), end = mapping_end(page); i < end; i++) {
        pages[i].anon_vma = anon_vma;
    }
}

static bool alike_across(size_t boundary)
{
    return boundary > 0 && boundary < WINDOW_PAGES && window[boundary - 1] != FREE &&
           window[boundary] != FREE && pages[boundary - 1].charged == pages[boundary].charged;
}

static void try_joining(size_t boundary)
{
    if (!alike_across(boundary) || window[boundary - 1] != window[boundary]) {
        return;
    }
    const uint32_t below = pages[boundary - 1].anon_vma;
    const uint32_t above = pages[boundary].anon_vma;
    if (below == 0 || above == 0 || below == above) {
        pages[boundary].starts_mapping = false;
        give_anon_vma(boundary, below ? below : above);
    }
}

static void write_to(size_t page)
{
    const size_t start = mapping_start(page);
    const size_t end = mapping_end(page);
    const uint32_t above = alike_across(end) ? pages[end].anon_vma : 0;
    const uint32_t below = alike_across(start) ? pages[start - 1].anon_vma : 0;
    if (pages[page].anon_vma == 0) {
        give_anon_vma(page, above ? above : below ? below : ++anon_vmas);
    }
}

/* The pages are all free, or all in one mapping. */
static void change_part(size_t start, size_t end, enum state state)
{
    const uint32_t anon_vma = window[start] == FREE ? 0 : pages[start].anon_vma;
    const bool charged = state == WRITABLE || (anon_vma != 0 && pages[start].charged);
    for (size_t i = start; i < end; i++) {
        window[i] = (uint8_t)state;
        pages[i] = (struct page){i == start, charged, anon_vma};
    }
    pages[end].starts_mapping = true;
    try_joining(start);
    try_joining(end);
    if (state == WRITABLE) {
        write_to(start);
    }
}

static void change_pages(size_t start, size_t end, enum state state)
{
    for (size_t next; start < end; start = next) {
        next = window[start] == FREE ? end : min_u64(mapping_end(start), end);
        if (window[start] != state) {
            change_part(start, next, state);
        }
    }
}

/* Blocks lie far apart in the recording, at addresses that no trimming could explain. */
static uint64_t recorded(size_t call, uint64_t unit)
{
    return 0x7f0000001000 + call * 64 * MIB + unit * UNIT;
}

static char *write_log(struct rng *rng)
{
    static const char *const protections[] = {"", "PROT_NONE", "PROT_READ", "PROT_READ|PROT_WRITE"};
    bool live[BLOCKS][MAX_UNITS + 1] = {{false}};
    size_t made_by[BLOCKS] = {0};
    char *log;
    size_t length;
    FILE *out = open_memstream(&log, &length);
    for (size_t call = 0; call < CALLS; call++) {
        const size_t slot = rng_below(rng, BLOCKS);
        const bool *first_live = memchr(live[slot], true, MAX_UNITS);
        struct step *step = &steps[call];
        *step = (struct step){call, 0, 1 + rng_below(rng, MAX_UNITS), MAP,
                              1 + (enum state)rng_below(rng, 3)};
        if (!first_live) {
            made_by[slot] = call;
            memset(live[slot], true, step->units);
            fprintf(out,
                    "mmap(NULL, %" PRIu64 ", %s, MAP_PRIVATE|MAP_ANONYMOUS, -1, 0) = 0x%" PRIx64
                    "\n",
                    step->units * UNIT, protections[step->state], recorded(call, 0));
            continue;
        }
        *step =
            (struct step){made_by[slot], (uint64_t)(first_live - live[slot]), 1, SET, step->state};
        step->first += live[slot][step->first + 1] && one_in(rng, 3);
        while (live[slot][step->first + step->units] && !one_in(rng, 8)) {
            step->units++;
        }
        const uint64_t address = recorded(step->block, step->first);
        if (one_in(rng, 3)) {
            fprintf(out, "mprotect(0x%" PRIx64 ", %" PRIu64 ", %s) = 0\n", address,
                    step->units * UNIT, protections[step->state]);
        } else {
            step->state = FREE;
            memset(live[slot] + step->first, false, step->units);
            fprintf(out, "munmap(0x%" PRIx64 ", %" PRIu64 ") = 0\n", address, step->units * UNIT);
        }
    }
    fclose(out);
    return log;
}

struct snapshot {
    uint64_t bytes;
    uint64_t mappings;
    uint64_t span;
    uint64_t hole;
    uint64_t tables;
};

static struct snapshot measure(void)
{
    struct snapshot now = {0};
    uint64_t lowest = 0;
    uint64_t run = 0;
    uint64_t last_accessible = 0;
    for (size_t i = 0; i < WINDOW_PAGES; i++) {
        const uint64_t address = WINDOW_START + i * PAGE;
        run = window[i] == FREE ? run + PAGE : 0;
        now.hole = max_u64(now.hole, run);
        if (window[i] == FREE) {
            continue;
        }
        lowest = lowest ? lowest : address;
        now.span = address + PAGE - lowest;
        now.bytes += PAGE;
        now.mappings += pages[i].starts_mapping;
        for (uint32_t shift = 21; window[i] != NO_ACCESS && shift <= 39; shift += 9) {
            now.tables += last_accessible == 0 || last_accessible >> shift != address >> shift;
        }
        last_accessible = window[i] != NO_ACCESS ? address : last_accessible;
    }
    return now;
}

/* Unless it `rounds_up`, a policy fails only where no hole is large enough. */
static void compare_with_model(const struct outcome *o, bool rounds_up)
{
    const vmsim_placed_t *record_of[CALLS] = {0};
    const vmsim_placed_t *next = o->placements;
    struct snapshot now = measure();
    struct snapshot worst = now;
    uint64_t failed = 0;
    uint64_t fragmented = 0;
    for (size_t call = 0; call < CALLS; call++) {
        const struct step *step = &steps[call];
        const uint64_t size = step->units * UNIT;
        record_of[call] = step->kind == MAP ? next++ : NULL;
        const vmsim_placed_t *record = record_of[step->block];
        if (!record->failed) {
            const size_t first = (record->address + step->first * UNIT - WINDOW_START) / PAGE;
            change_pages(first, first + size / PAGE, step->state);
        } else if (step->kind == MAP) {
            EXPECT(rounds_up || now.hole < size);
            failed++;
            fragmented += WINDOW_UNITS * UNIT - now.bytes >= size;
        }
        now = measure();
        worst =
            (struct snapshot){max_u64(worst.bytes, now.bytes),
                              max_u64(worst.mappings, now.mappings), max_u64(worst.span, now.span),
                              min_u64(worst.hole, now.hole), max_u64(worst.tables, now.tables)};
    }
    EXPECT_FIGURE(o, PLACEMENTS, next - o->placements);
    EXPECT_FIGURE(o, FAILED_PLACEMENTS, failed);
    EXPECT_FIGURE(o, FAILED_BY_FRAGMENTATION, fragmented);
    EXPECT_FIGURE(o, PEAK_MAPPED_BYTES, worst.bytes);
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, now.bytes);
    EXPECT_FIGURE(o, PEAK_MAPPINGS, worst.mappings);
    EXPECT_FIGURE(o, PEAK_SPAN_BYTES, worst.span);
    EXPECT_FIGURE(o, MIN_LARGEST_HOLE_BYTES, worst.hole);
    EXPECT_FIGURE(o, PEAK_PAGE_TABLE_BOUND_BYTES, worst.tables * PAGE);
    EXPECT(fabs(o->metrics.of[METRIC_FRAGMENTATION].real -
                (1 - (double)worst.bytes / (double)worst.span)) < 1e-12);
}

enum { POLICIES = 13 };

TEST_EACH(every_figure_matches_a_naive_page_array, (2 * POLICIES))
{
    EXPECT(!vmsim_policy_at(POLICIES));
    struct rng rng = model_rng(_i);
    char *log = write_log(&rng);
    const struct trial trial = {
        .policy = vmsim_policy_at((size_t)_i / 2)->name,
        .placement_range = {WINDOW_START, WINDOW_START + WINDOW_UNITS * UNIT}};
    compare_with_model(replay_log(log, trial), strcmp(trial.policy, "buddy") == 0);
    free(log);
    report_operations("metrics", CALLS);
}
