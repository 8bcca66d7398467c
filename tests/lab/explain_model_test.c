/*
 * Explanations against a naive model, which keeps an array of pages and works everything out page
 * by page. Its logs have no writable memory, so two pages are in one mapping exactly if they have
 * the same protection, and are both anonymous or both of one file.
 */
#include "tests/support/logs.h"

#include <stdlib.h>

enum { PAGES = 2048, CALLS = 160, FILES = 3, LINES = 3 * CALLS + 1, ROUNDS = 12 };

/* The range straddles the edge of a table of each of the two lowest levels. */
#define BASE (GIB - PAGES / 2 * PAGE)

enum verb { MAP, UNMAP, PROTECT };

struct model_call {
    enum verb verb;
    uint32_t line;
    uint32_t block; /* the index of the call that mapped it */
    uint32_t first; /* of the block's pages */
    uint32_t pages;
    uint32_t prot;
    uint32_t file; /* from 1, or 0 */
};

struct page {
    const struct model_call *mapper; /* null if it is free */
    const struct model_call *splitter;
    uint32_t prot;
};

struct shares {
    uint64_t total;
    uint64_t line; /* that reached the peak */
    uint64_t by_line[LINES];
    uint64_t by_file[FILES + 1];
};

struct model {
    struct page pages[PAGES];
    uint32_t start[CALLS]; /* of each call's block, or PAGES if it has none */
    uint64_t mappings[CALLS];
    struct shares peaks[2];
    const struct model_call *failed;
    struct page at_failure[PAGES];
};

static const char *const prot_names[] = {"PROT_NONE", "PROT_READ", "PROT_READ|PROT_EXEC"};

static struct model_call draw_call(struct rng *rng, const struct model_call *calls, bool *live,
                                   uint32_t index, uint32_t largest)
{
    const uint32_t block = (uint32_t)rng_below(rng, index + 1);
    const uint32_t prot = (uint32_t)rng_below(rng, COUNT_OF(prot_names));
    if (!live[block]) {
        live[index] = true;
        return (struct model_call){.verb = MAP,
                                   .block = index,
                                   .pages = 3 + (uint32_t)rng_below(rng, largest),
                                   .prot = prot,
                                   .file =
                                       one_in(rng, 3) ? 1 + (uint32_t)rng_below(rng, FILES) : 0};
    }
    struct model_call call = {PROTECT, 0, block, 0, calls[block].pages, prot, calls[block].file};
    if (one_in(rng, 2)) {
        call.first = (uint32_t)rng_below(rng, call.pages);
        call.pages = 1 + (uint32_t)rng_below(rng, call.pages - call.first);
        return call;
    }
    /* A block with a hole is left alone from then on, since a mprotect of the hole would fail. */
    call.verb = UNMAP;
    live[block] = false;
    if (one_in(rng, 4)) {
        call.first = 1;
        call.pages = 1 + (uint32_t)rng_below(rng, call.pages - 2);
    }
    return call;
}

static void write_call(FILE *log, struct model_call *call, uint32_t *line)
{
    const uint64_t address = 0x7f0000001000 + call->block * (16 * MIB) + call->first * PAGE;
    const uint64_t size = call->pages * PAGE;
    const char *prot = prot_names[call->prot];
    call->line = ++*line;
    if (call->verb == UNMAP) {
        fprintf(log, "munmap(%#" PRIx64 ", %" PRIu64 ") = 0\n", address, size);
    } else if (call->verb == PROTECT) {
        fprintf(log, "mprotect(%#" PRIx64 ", %" PRIu64 ", %s) = 0\n", address, size, prot);
    } else if (call->file == 0) {
        fprintf(log,
                "mmap(NULL, %" PRIu64 ", %s, MAP_PRIVATE|MAP_ANONYMOUS, -1, 0) = %#" PRIx64 "\n",
                size, prot, address);
    } else {
        fprintf(log,
                "openat(AT_FDCWD, \"/%u\", O_RDONLY) = 3\n"
                "mmap(NULL, %" PRIu64 ", %s, MAP_PRIVATE, 3, 0) = %#" PRIx64 "\nclose(3) = 0\n",
                call->file, size, prot, address);
        call->line++;
        *line += 2;
    }
}

static struct log_file make_log(int round, struct model_call *calls)
{
    struct rng rng = model_rng(round);
    bool live[CALLS] = {false};
    char *text;
    size_t length;
    FILE *log = open_memstream(&text, &length);
    uint32_t line = 0;
    for (uint32_t i = 0; i < CALLS; i++) {
        calls[i] = draw_call(&rng, calls, live, i, round % 2 ? 150 : 20);
        write_call(log, &calls[i], &line);
    }
    fclose(log);
    const struct log_file file = log_file_create(text, length);
    free(text);
    return file;
}

static bool starts_mapping(const struct page *pages, uint32_t index)
{
    const struct page *page = &pages[index];
    if (!page->mapper || index == 0 || !page[-1].mapper) {
        return page->mapper != NULL;
    }
    return page[-1].prot != page->prot ||
           ((page->mapper->file || page[-1].mapper->file) && page->mapper != page[-1].mapper);
}

static uint32_t find_room(const struct page *pages, uint32_t count, bool from_top)
{
    uint32_t run = 0;
    for (uint32_t i = 0; i < PAGES; i++) {
        const uint32_t index = from_top ? PAGES - 1 - i : i;
        run = pages[index].mapper ? 0 : run + 1;
        if (run == count) {
            return from_top ? index : index + 1 - count;
        }
    }
    return PAGES;
}

static void apply(struct page *pages, const struct model_call *call, uint32_t start)
{
    const uint32_t edges[] = {start, start + call->pages};
    for (size_t i = 0; i < COUNT_OF(edges) && edges[i] < PAGES; i++) {
        if (call->verb != PROTECT) {
            pages[edges[i]].splitter = NULL;
        } else if (pages[edges[i]].mapper && !starts_mapping(pages, edges[i])) {
            pages[edges[i]].splitter = call;
        }
    }
    for (uint32_t i = edges[0]; i < edges[1]; i++) {
        if (call->verb != PROTECT) {
            pages[i] = (struct page){.mapper = call->verb == MAP ? call : NULL};
        }
        pages[i].prot = call->prot;
    }
}

static void charge(struct shares *shares, const struct model_call *call, uint64_t amount)
{
    shares->total += amount;
    shares->by_line[call->line] += amount;
    shares->by_file[call->file] += amount;
}

static void measure(const struct page *pages, struct shares now[2])
{
    uint64_t last = 0;
    for (uint32_t i = 0; i < PAGES; i++) {
        if (starts_mapping(pages, i)) {
            charge(&now[0], pages[i].splitter ? pages[i].splitter : pages[i].mapper, 1);
        }
        if (!pages[i].mapper || pages[i].prot == 0) {
            continue;
        }
        const uint64_t address = BASE + i * PAGE;
        for (uint32_t shift = 21; shift <= 39; shift += 9) {
            charge(&now[1], pages[i].mapper, !last || last >> shift != address >> shift ? PAGE : 0);
        }
        last = address;
    }
}

static struct model *run_model(const struct model_call *calls, bool from_top)
{
    struct model *model = calloc(1, sizeof *model);
    for (const struct model_call *call = calls; call < calls + CALLS; call++) {
        model->start[call - calls] =
            call->verb == MAP ? find_room(model->pages, call->pages, from_top) : PAGES;
        if (model->start[call->block] < PAGES) {
            apply(model->pages, call, model->start[call->block] + call->first);
        } else if (!model->failed) {
            model->failed = call;
            memcpy(model->at_failure, model->pages, sizeof model->pages);
        }
        struct shares now[2] = {{.line = call->line}, {.line = call->line}};
        measure(model->pages, now);
        model->mappings[call - calls] = now[0].total;
        for (size_t i = 0; i < 2; i++) {
            model->peaks[i] = now[i].total > model->peaks[i].total ? now[i] : model->peaks[i];
        }
    }
    return model;
}

static vmsim_sweep_t *sweep_of(const char *input, const char *policies)
{
    vmsim_sweep_t *sweep;
    EXPECT_OK(vmsim_sweep_create(NULL, NULL, &sweep));
    EXPECT_OK(vmsim_sweep_add_input(sweep, input));
    EXPECT_OK(vmsim_sweep_add_policies(sweep, policies));
    set_option(sweep, "range", "%" PRIu64 "-%" PRIu64, BASE, BASE + PAGES * PAGE);
    return sweep;
}

/* Takes the accounts from the diff if there is one. */
static void expect_shares(const vmsim_explanation_t *explanation, const vmsim_diff_t *diff,
                          size_t side, const struct shares shares[2])
{
    for (size_t peak = 0; peak < 2; peak++) {
        EXPECT_EQ(vmsim_explanation_peak(explanation, peak)->amount, shares[peak].total);
        EXPECT_EQ(vmsim_explanation_peak(explanation, peak)->origin->line, shares[peak].line);
        for (vmsim_grouping_t by = VMSIM_BY_CALL; by <= VMSIM_BY_NAME; by++) {
            uint64_t total = 0;
            const vmsim_account_t *account;
            for (size_t i = 0;
                 (account = diff ? vmsim_diff_account(diff, peak, by, i)
                                 : vmsim_explanation_account(explanation, peak, by, i));
                 i++) {
                const char *name = account->origin->name;
                total += account->amounts[side];
                EXPECT(by != VMSIM_BY_CALL ||
                       account->amounts[side] == shares[peak].by_line[account->origin->line]);
                EXPECT(by != VMSIM_BY_NAME ||
                       account->amounts[side] ==
                           shares[peak].by_file[name[0] == '/' ? name[1] - '0' : 0]);
            }
            EXPECT_EQ(total, shares[peak].total);
        }
    }
}

/* The run of pages around one that have the same mapper, or are all free. */
static vmsim_range_t run_around(const struct page *pages, uint64_t index)
{
    vmsim_range_t run = {index, index};
    while (run.start > 0 && pages[run.start - 1].mapper == pages[index].mapper) {
        run.start--;
    }
    while (run.end < PAGES && pages[run.end].mapper == pages[index].mapper) {
        run.end++;
    }
    return run;
}

static uint64_t pages_in_way(const struct page *pages, uint64_t start, uint64_t count)
{
    uint64_t total = 0;
    for (uint64_t i = start; i < start + count; i = run_around(pages, i).end) {
        total += pages[i].mapper ? range_size(run_around(pages, i)) : 0;
    }
    return total;
}

static void expect_gaps(const vmsim_attempt_t *attempt, const struct page *pages)
{
    uint64_t free_bytes = 0;
    uint64_t gaps = 0;
    uint64_t gaps_as_large[VMSIM_LARGEST_GAPS] = {0};
    for (uint64_t i = 0; i < PAGES; i = run_around(pages, i).end) {
        const uint64_t size = pages[i].mapper ? 0 : range_size(run_around(pages, i)) * PAGE;
        free_bytes += size;
        gaps += size > 0;
        for (size_t rank = 0; rank < VMSIM_LARGEST_GAPS; rank++) {
            const vmsim_range_t gap = attempt->gaps[rank];
            gaps_as_large[rank] +=
                size > range_size(gap) || (size == range_size(gap) && BASE + i * PAGE <= gap.start);
        }
    }
    for (size_t rank = 0; rank < min_u64(gaps, VMSIM_LARGEST_GAPS); rank++) {
        EXPECT_EQ(gaps_as_large[rank], rank + 1);
    }
    EXPECT_EQ(attempt->gap_count, gaps);
    EXPECT_EQ(attempt->free_bytes, free_bytes);
    EXPECT_EQ(attempt->outcome,
              free_bytes < attempt->size ? VMSIM_OUTCOME_TOO_BIG : VMSIM_OUTCOME_FRAGMENTED);
}

static void expect_obstacles(const vmsim_attempt_t *attempt, const struct page *pages,
                             uint32_t count)
{
    uint64_t best = 0;
    for (uint64_t start = 1; start + count <= PAGES; start++) {
        best = pages_in_way(pages, start, count) < pages_in_way(pages, best, count) ? start : best;
    }
    EXPECT_EQ(attempt->range.start, BASE + best * PAGE);
    uint64_t bytes = 0;
    const vmsim_block_t *block;
    for (size_t i = 0; (block = vmsim_attempt_block(attempt, i)); i++) {
        const uint64_t first = (block->range.start - BASE) / PAGE;
        EXPECT(ranges_overlap(block->range, attempt->range));
        EXPECT_EQ(block->origin->line, pages[first].mapper->line);
        EXPECT_EQ(range_size(block->range), range_size(run_around(pages, first)) * PAGE);
        bytes += range_size(block->range);
    }
    EXPECT_EQ(bytes, pages_in_way(pages, best, count) * PAGE);
    EXPECT_EQ(attempt->bytes_in_way, bytes);
}

TEST_EACH(an_explanation_agrees_with_the_model, ROUNDS)
{
    struct model_call calls[CALLS];
    vmsim_sweep_t *sweep = sweep_of(make_log(_i, calls).path, "first-fit");
    struct model *model = run_model(calls, false);
    vmsim_explanation_t *explanation;
    EXPECT_OK(vmsim_sweep_explain(sweep, 0, &explanation));
    expect_shares(explanation, NULL, 0, model->peaks);
    const vmsim_attempt_t *attempt = vmsim_explanation_attempt(explanation, 0);
    /* The odd rounds ask for several times the range, and the even ones fit. */
    EXPECT_EQ(model->failed != NULL, _i % 2);
    EXPECT_EQ(attempt != NULL, model->failed != NULL);
    if (attempt && model->failed) {
        EXPECT_EQ(attempt->origin->line, model->failed->line);
        EXPECT_EQ(attempt->origin->event, model->failed - calls + 1);
        EXPECT_EQ(attempt->size, model->failed->pages * PAGE);
        expect_gaps(attempt, model->at_failure);
        expect_obstacles(attempt, model->at_failure, model->failed->pages);
    }
    vmsim_explanation_destroy(explanation);
    vmsim_sweep_destroy(sweep);
    free(model);
}

/* 0 if the policies never part in that. */
static uint64_t parting_event(const vmsim_diff_t *diff, const char *subject)
{
    for (size_t i = 0; vmsim_diff_parting(diff, i); i++) {
        if (strcmp(vmsim_diff_parting(diff, i)->subject, subject) == 0) {
            return vmsim_diff_parting(diff, i)->origin->event;
        }
    }
    return 0;
}

TEST_EACH(a_diff_agrees_with_the_model, ROUNDS)
{
    struct model_call calls[CALLS];
    vmsim_sweep_t *sweep = sweep_of(make_log(_i, calls).path, "first-fit,top-down");
    struct model *models[] = {run_model(calls, false), run_model(calls, true)};
    vmsim_diff_t *diff;
    EXPECT_OK(vmsim_sweep_diff(sweep, &diff));
    uint64_t parted = 0;
    for (size_t i = CALLS; i-- > 0;) {
        parted = models[0]->mappings[i] != models[1]->mappings[i] ? i + 1 : parted;
    }
    EXPECT_EQ(parting_event(diff, "address"), 1);
    EXPECT_EQ(parting_event(diff, "mappings"), parted);
    for (size_t side = 0; side < 2; side++) {
        expect_shares(vmsim_diff_side(diff, side), diff, side, models[side]->peaks);
        free(models[side]);
    }
    vmsim_diff_destroy(diff);
    vmsim_sweep_destroy(sweep);
}
