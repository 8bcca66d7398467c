/*
 * Random traces with regions, against a model that keeps an owner for each page of each region. It
 * places as first fit or top-down does, by trying every page.
 */
#include "tests/support/logs.h"

#include <stdlib.h>
#include <unistd.h>

enum { ROOT_PAGES = 1536, MAX_THINGS = 1024, STEPS = 400, TABLE_PAGES = 512 };

/* The root crosses table spans, and is not aligned. */
#define FIRST_PAGE UINT64_C(0x403)

/* A block or a region. Thing 0 is the root, and the others are named by their index. */
struct thing {
    size_t parent;
    uint64_t first; /* a page, counted from the root's start */
    uint64_t pages;
    uint64_t at;    /* one more than its offset in pages, or 0 */
    uint64_t below; /* in pages, or 0 */
    uint64_t above;
    uint64_t align;
    bool is_region;
    bool named;  /* the trace may still use its name */
    bool exists; /* it found room, and has not gone */
    bool placed;
    bool cut; /* a block that has lost its first page */
    uint64_t placements;
    uint64_t peak_pages;
};

struct page {
    size_t block; /* 0 if it is not mapped */
    bool accessible;
};

static struct model {
    struct rng rng;
    bool top_down;
    FILE *trace;
    struct thing things[MAX_THINGS];
    size_t count;
    struct page pages[ROOT_PAGES];
    uint64_t answers[MAX_THINGS]; /* each placement's address, or 0 */
    uint64_t figures[METRIC_COUNT];
} model;

static bool is_free(size_t region, uint64_t page)
{
    for (const struct thing *thing = model.things + 1; thing < model.things + model.count;
         thing++) {
        if (thing->exists && thing->is_region && thing->parent == region && page >= thing->first &&
            page < thing->first + thing->pages) {
            return false;
        }
    }
    return model.pages[page].block == 0;
}

static bool fits(const struct thing *thing, const bool *free_pages, uint64_t first)
{
    bool ok = (FIRST_PAGE + first) % thing->align == 0;
    for (uint64_t page = first; ok && page < first + thing->pages; page++) {
        ok = free_pages[page];
    }
    return ok;
}

static void ask_policy(struct thing *thing, const bool *free_pages)
{
    struct thing *parent = &model.things[thing->parent];
    const uint64_t end = parent->first + (thing->below ? thing->below : parent->pages);
    uint64_t free_count = 0;
    for (uint64_t page = parent->first + thing->above; page < end; page++) {
        free_count += free_pages[page];
        if ((model.top_down || !thing->exists) && page + thing->pages <= end &&
            fits(thing, free_pages, page)) {
            thing->first = page;
            thing->exists = thing->placed = true;
        }
    }
    parent->placements++;
    model.answers[model.figures[METRIC_PLACEMENTS]++] =
        thing->exists ? (FIRST_PAGE + thing->first) * PAGE : 0;
    model.figures[METRIC_FAILED_PLACEMENTS] += !thing->exists;
    model.figures[METRIC_FAILED_BY_FRAGMENTATION] += !thing->exists && free_count >= thing->pages;
    model.figures[METRIC_RELOCATED] += thing->exists && thing->at != 0;
}

static void place(struct thing *thing)
{
    const struct thing *parent = &model.things[thing->parent];
    bool free_pages[ROOT_PAGES] = {false};
    for (uint64_t page = parent->first; page < parent->first + parent->pages; page++) {
        free_pages[page] = is_free(thing->parent, page);
    }
    if (thing->at != 0 && fits(thing, free_pages, parent->first + thing->at - 1)) {
        thing->first = parent->first + thing->at - 1;
        thing->exists = true;
        thing->placed = parent->placed;
    } else {
        ask_policy(thing, free_pages);
    }
}

/* Returns the root if no other name of that kind turns up. */
static size_t pick(bool is_region)
{
    for (size_t tries = 0; tries < 24; tries++) {
        const size_t index = rng_below(&model.rng, model.count);
        if (model.things[index].named && model.things[index].is_region == is_region) {
            return index;
        }
    }
    return 0;
}

static void choose_options(struct thing *thing, uint64_t room)
{
    const uint64_t how = rng_below(&model.rng, 6);
    thing->align = one_in(&model.rng, 4) ? 8 : 1;
    fprintf(model.trace, " align=%" PRIu64, thing->align * PAGE);
    if (how == 0) {
        thing->at = 1 + rng_below(&model.rng, room - thing->pages + 1);
        fprintf(model.trace, " at=%" PRIu64, (thing->at - 1) * PAGE);
    } else if (how == 1) {
        thing->below = 1 + rng_below(&model.rng, room);
        fprintf(model.trace, " below=%" PRIu64, thing->below * PAGE);
    } else if (how == 2) {
        thing->above = rng_below(&model.rng, room);
        fprintf(model.trace, " above=%" PRIu64, thing->above * PAGE);
    }
}

static void create(bool is_region)
{
    const size_t parent = pick(true);
    const size_t index = model.count++;
    const uint64_t room = model.things[parent].pages;
    const uint64_t most = is_region ? room / 3 + 1 : min_u64(room, 12);
    struct thing *thing = &model.things[index];
    *thing = (struct thing){.parent = parent,
                            .pages = 1 + rng_below(&model.rng, most),
                            .is_region = is_region,
                            .named = true};
    fprintf(model.trace, "%s n%zu %" PRIu64, is_region ? "region" : "map", index,
            thing->pages * PAGE);
    if (parent != 0) {
        fprintf(model.trace, " in=n%zu", parent);
    }
    choose_options(thing, room);
    if (!model.things[parent].exists) {
        model.figures[METRIC_SKIPPED_EVENTS]++;
        return;
    }
    place(thing);
    for (uint64_t i = 0; thing->exists && !is_region && i < thing->pages; i++) {
        model.pages[thing->first + i] = (struct page){index, true};
    }
}

/*
 * A thing comes after its parent, so one pass finds all that was inside. The call counts as skipped
 * if any of that had found no room.
 */
static void remove_thing(size_t index)
{
    bool skipped = false;
    for (struct thing *thing = model.things + index; thing < model.things + model.count; thing++) {
        if (thing->named && (thing == model.things + index || !model.things[thing->parent].named)) {
            skipped |= !thing->exists;
            thing->named = thing->exists = false;
        }
    }
    model.figures[METRIC_SKIPPED_EVENTS] += skipped;
    for (struct page *page = model.pages; page < model.pages + ROOT_PAGES; page++) {
        *page = model.things[page->block].exists ? *page : (struct page){0};
    }
}

static void change_block(size_t index)
{
    struct thing *block = &model.things[index];
    const uint64_t how = rng_below(&model.rng, 3);
    const uint64_t last = block->pages - 1;
    if (how == 0 && !block->cut) {
        fprintf(model.trace, "unmap n%zu", index);
        remove_thing(index);
        return;
    }
    model.figures[METRIC_SKIPPED_EVENTS] += !block->exists;
    if (how == 1 && !block->cut && last > 0) {
        fprintf(model.trace, "unmap n%zu 4K", index);
        block->cut = true;
        model.pages[block->first] = block->exists ? (struct page){0} : model.pages[block->first];
        return;
    }
    const bool accessible = one_in(&model.rng, 3);
    fprintf(model.trace, "protect n%zu+%" PRIu64 " 4K %s", index, last * PAGE,
            accessible ? "rw-" : "---");
    if (block->exists) {
        model.pages[block->first + last].accessible = accessible;
    }
}

static void raise_figure(enum metric metric, uint64_t value)
{
    model.figures[metric] = max_u64(model.figures[metric], value);
}

/* Pages merge into one mapping if they are alike and in one region. */
static void measure_pages(void)
{
    uint64_t mapped = 0;
    uint64_t mappings = 0;
    uint64_t tables = 0;
    uint64_t last_table = 0;
    vmsim_range_t span = {0, 0};
    struct page before = {0};
    for (uint64_t i = 0; i < ROOT_PAGES; before = model.pages[i++]) {
        const struct page page = model.pages[i];
        const struct thing *block = &model.things[page.block];
        mapped += page.block != 0;
        mappings += page.block != 0 && (before.block == 0 || before.accessible != page.accessible ||
                                        model.things[before.block].parent != block->parent);
        if (page.block != 0 && block->placed) {
            span = (vmsim_range_t){span.end == 0 ? i : span.start, i + 1};
        }
        if (page.accessible && (FIRST_PAGE + i) / TABLE_PAGES != last_table) {
            last_table = (FIRST_PAGE + i) / TABLE_PAGES;
            tables++;
        }
    }
    model.figures[METRIC_FINAL_MAPPED_BYTES] = mapped * PAGE;
    model.figures[METRIC_FINAL_MAPPINGS] = mappings;
    raise_figure(METRIC_PEAK_MAPPED_BYTES, mapped * PAGE);
    raise_figure(METRIC_PEAK_MAPPINGS, mappings);
    raise_figure(METRIC_PEAK_SPAN_BYTES, range_size(span) * PAGE);
    raise_figure(METRIC_PEAK_PAGE_TABLE_BOUND_BYTES, tables > 0 ? (tables + 2) * PAGE : 0);
}

static void measure_regions(void)
{
    uint64_t own_pages[MAX_THINGS] = {0};
    for (const struct page *page = model.pages; page < model.pages + ROOT_PAGES; page++) {
        own_pages[model.things[page->block].parent] += page->block != 0;
    }
    uint64_t regions = 0;
    for (size_t i = 0; i < model.count; i++) {
        struct thing *thing = &model.things[i];
        regions += i > 0 && thing->is_region && thing->exists;
        thing->peak_pages = max_u64(thing->peak_pages, own_pages[i]);
    }
    raise_figure(METRIC_PEAK_REGIONS, regions);
}

static void take_step(void)
{
    const uint64_t action = rng_below(&model.rng, 20);
    const size_t index = pick(action == 0);
    if (action == 0 && index != 0) {
        fprintf(model.trace, "destroy n%zu", index);
        remove_thing(index);
    } else if (action < 7 && index != 0) {
        change_block(index);
    } else {
        create(action >= 16);
    }
    fputc('\n', model.trace);
    model.figures[METRIC_EVENTS]++;
    measure_pages();
    measure_regions();
}

static void expect_placement(void *next, const vmsim_run_t *run, const vmsim_placed_t *placed)
{
    size_t *index = next;
    (void)run;
    EXPECT_EQ(placed->address, model.answers[(*index)++]);
}

static uint64_t row_figure(const vmsim_run_t *run, size_t row, const char *metric)
{
    uint64_t value = 0;
    EXPECT_OK(vmsim_run_region_whole(run, row, metric, &value));
    return value;
}

static void expect_figures(const vmsim_run_t *run)
{
    static const enum metric modelled[] = {
        METRIC_EVENTS,          METRIC_PLACEMENTS,        METRIC_FAILED_PLACEMENTS,
        METRIC_RELOCATED,       METRIC_SKIPPED_EVENTS,    METRIC_FAILED_BY_FRAGMENTATION,
        METRIC_PEAK_REGIONS,    METRIC_PEAK_MAPPED_BYTES, METRIC_FINAL_MAPPED_BYTES,
        METRIC_PEAK_MAPPINGS,   METRIC_FINAL_MAPPINGS,    METRIC_PEAK_PAGE_TABLE_BOUND_BYTES,
        METRIC_PEAK_SPAN_BYTES, METRIC_UNKNOWN_RANGES};
    for (size_t i = 0; i < COUNT_OF(modelled); i++) {
        expect_equal(run->metrics.of[modelled[i]].whole, model.figures[modelled[i]],
                     metric_table[modelled[i]].name, __FILE__, __LINE__);
    }
    EXPECT(vmsim_run_region(run, 8));
    for (size_t row = 0; vmsim_run_region(run, row); row++) {
        const char *name = strrchr(vmsim_run_region(run, row), 'n');
        const struct thing *region = &model.things[name ? strtoull(name + 1, NULL, 10) : 0];
        EXPECT_EQ(row_figure(run, row, "size_bytes"), region->pages * PAGE);
        EXPECT_EQ(row_figure(run, row, "placements"), region->placements);
        EXPECT_EQ(row_figure(run, row, "peak_mapped_bytes"), region->peak_pages * PAGE);
    }
}

TEST_EACH(traces_with_regions_follow_a_naive_model, 12)
{
    char *text;
    size_t length;
    model = (struct model){.rng = model_rng(_i), .top_down = _i % 2, .count = 1};
    model.things[0] =
        (struct thing){.pages = ROOT_PAGES, .is_region = true, .named = true, .exists = true};
    model.trace = open_memstream(&text, &length);
    fprintf(model.trace, "vmsim-trace 2\nroot %" PRIu64 " %" PRIu64 "\n", FIRST_PAGE * PAGE,
            ROOT_PAGES * PAGE);
    for (size_t step = 0; step < STEPS; step++) {
        take_step();
    }
    fclose(model.trace);

    const struct log_file file = log_file_create(text, length);
    vmsim_sweep_t *sweep;
    vmsim_results_t *results;
    size_t next = 0;
    EXPECT_OK(vmsim_sweep_create(NULL, NULL, &sweep));
    EXPECT_OK(vmsim_sweep_add_input(sweep, file.path));
    EXPECT_OK(vmsim_sweep_add_policies(sweep, model.top_down ? "top-down" : "first-fit"));
    set_option(sweep, "by-region", "on");
    vmsim_sweep_on_placement(sweep, expect_placement, &next);
    EXPECT_OK(vmsim_sweep_run(sweep, &results));
    expect_figures(vmsim_results_at(results, 0));
    report_operations("region traces", STEPS);
    vmsim_results_destroy(results);
    vmsim_sweep_destroy(sweep);
    close(file.descriptor);
    free(text);
}
