/* The caches of a replay, and the memory that runs pass on, must never show in a figure. */
#include "lab/replay/replay.h"
#include "lab/replay/slab_shelf.h"
#include "lab/results/results.h"
#include "tests/support/harness.h"
#include "trace/events/translator.h"
#include "trace/trace.h"
#include "vmar/space.h"

#include <vmsim/vmsim.h>

#define BASE UINT64_C(0x7f1200000000)

enum { MAX_EVENTS = 1 << 15, PAGES = 48 };

static const struct notes no_notes;
static struct event events[MAX_EVENTS];
static size_t event_count;

static bool keep_event(void *context, const struct event *event)
{
    (void)context;
    EXPECT(event_count < MAX_EVENTS);
    events[event_count++] = *event;
    return true;
}

static const struct event_sink keeper = {keep_event, NULL};

static void read_workload(const char *workload)
{
    event_count = 0;
    EXPECT(trace_read(workload, &(struct trace_options){.seed = 1}, &keeper,
                      &(struct trace_summary){0}));
}

static struct replay_options options_for(const char *policy)
{
    struct replay_options options = {.arch = arch_at(0),
                                     .placement_range = arch_user_range(arch_at(0)),
                                     .memory_bytes = DEFAULT_MEMORY_BYTES,
                                     .seed = 1,
                                     .tlb = {{4, 12}, {2, 4}}};
    EXPECT_OK(vmsim_policy_parse(policy, &options.policy, NULL, 0));
    return options;
}

/* Events that are given one by one never go by the cache of accesses. */
static vmsim_run_t play(const struct replay_options *options, bool one_by_one)
{
    struct replay *replay = replay_create(options);
    vmsim_run_t run = {.finished = one_by_one || replay_accept_all(replay, events, event_count)};
    for (size_t i = 0; one_by_one && run.finished && i < event_count; i++) {
        run.finished = replay_accept(replay, &events[i]);
    }
    if (run.finished) {
        replay_finish(replay, &run.metrics);
    }
    replay_destroy(replay);
    return run;
}

static void expect_same(vmsim_run_t one, vmsim_run_t other)
{
    EXPECT(one.finished && other.finished && runs_have_same_figures(&one, &other));
}

/* Each run follows one of another kind, and one that ran out of memory half-way. */
TEST(a_run_does_not_depend_on_what_earlier_ones_left_behind)
{
    static const char *const workloads[] = {
        "server:heap=1M:workers=2:rounds=2", "churn:live=200:steps=200:access=random",
        "tree:live=50:steps=100:rebuild=40", "churn:live=1:steps=1"};
    static const char *const policies[] = {"linux", "buddy", "zircon", "best-fit", "clustered"};
    static struct slab_shelf shelf;
    for (size_t i = 0; i < COUNT_OF(workloads) * COUNT_OF(policies); i++) {
        struct replay_options options = options_for(policies[i % COUNT_OF(policies)]);
        read_workload(workloads[i % COUNT_OF(workloads)]);
        const vmsim_run_t fresh = play(&options, false);
        options.shelf = &shelf;
        expect_same(play(&options, false), fresh);
        options.memory_bytes = 16 * PAGE;
        read_workload(workloads[0]);
        EXPECT(!play(&options, false).finished);
    }
    slab_shelf_clear(&shelf);
}

TEST(a_pool_gives_out_an_earlier_pools_memory_cleared)
{
    enum { BLOCKS = 80, SIZE = 64 << 10, BLOCKS_KEPT = 50 };
    static const uint8_t zeros[SIZE];
    static struct slab_shelf shelf;
    static struct pool pool;
    void *earlier[BLOCKS];
    for (size_t i = 0; i < BLOCKS; i++) {
        earlier[i] = memset(pool_alloc(&pool, SIZE), 0xff, SIZE);
    }
    slab_shelf_put(&shelf, pool_destroy_keeping_slabs(&pool));
    pool.spare = slab_shelf_take(&shelf);
    EXPECT(pool.spare != NULL && slab_shelf_take(&shelf) == NULL);
    for (size_t i = 0; i < BLOCKS; i++) {
        const void *block = pool_alloc(&pool, SIZE);
        EXPECT(i >= BLOCKS_KEPT || block == earlier[i]);
        EXPECT(memcmp(block, zeros, SIZE) == 0);
    }
    pool_destroy(&pool);
}

TEST(runs_that_share_a_shelf_pass_on_one_set_of_slabs)
{
    static struct slab_shelf shelf;
    struct replay_options options = options_for("random");
    options.shelf = &shelf;
    read_workload("churn:live=2:steps=2:access=random");
    play(&options, false);
    struct pool_slab *slabs = slab_shelf_take(&shelf);
    EXPECT(slabs != NULL);
    slab_shelf_put(&shelf, slabs);
    play(&options, false);
    EXPECT(slab_shelf_take(&shelf) == slabs && slab_shelf_take(&shelf) == NULL);
    pool_free_slabs(slabs);
}

static struct call random_call(struct rng *rng)
{
    const uint64_t address = BASE + rng_below(rng, PAGES - 4) * PAGE;
    const uint64_t length = (1 + rng_below(rng, 4)) * PAGE;
    const vmsim_prot_t prot = VMSIM_PROT_READ | (one_in(rng, 4) ? 0 : VMSIM_PROT_WRITE);
    struct call call = {.address = address, .length = length, .content.prot = prot};
    static const enum call_kind kinds[] = {CALL_MMAP,   CALL_MMAP,     CALL_MMAP,
                                           CALL_MUNMAP, CALL_MPROTECT, CALL_MADVISE};
    call.kind = kinds[rng_below(rng, COUNT_OF(kinds))];
    if (call.kind == CALL_MMAP) {
        call.result = address;
        call.address = 0;
    } else if (call.kind == CALL_MADVISE) {
        call.content.advice = ADVICE_DONTNEED;
    }
    return call;
}

/* A few of them cross into the next page. */
static struct call random_access(struct rng *rng)
{
    const uint64_t page = rng_below(rng, one_in(rng, 4) ? PAGES - 1 : 6);
    return (struct call){.kind = CALL_TOUCH,
                         .flags = CALL_IS_ACCESS,
                         .address = BASE + page * PAGE + (one_in(rng, 50) ? PAGE - 4 : 64),
                         .length = 8,
                         .content.prot = one_in(rng, 3) ? VMSIM_PROT_WRITE : VMSIM_PROT_READ};
}

/*
 * Translates bursts of calls between streams of accesses, some long enough to empty the queue. A
 * second process is forked along the way. Each call's line is its index in `calls`, plus 1.
 */
static void translate_random_stream(struct rng *rng, struct call *calls, size_t count)
{
    struct translator *translator =
        translator_create(&keeper, (struct call_observer){0}, &no_notes);
    const size_t fork_at = count / 3;
    uint64_t accesses_left = 0;
    for (size_t i = 0; i < count; i++) {
        calls[i] = accesses_left > 0 ? random_access(rng) : random_call(rng);
        calls[i].pid = i > fork_at && one_in(rng, 3) ? 2 : 1;
        if (i == fork_at) {
            calls[i] = (struct call){.kind = CALL_CLONE, .pid = 1, .result = 2};
        }
        calls[i].first_line = calls[i].last_line = i + 1;
        EXPECT_EQ(translator_feed(translator, &calls[i]), TRANSLATED);
        if (accesses_left > 0) {
            accesses_left--;
        } else if (i > 40 && one_in(rng, 6)) {
            accesses_left = rng_below(rng, one_in(rng, 4) ? 3 * QUEUE_CAPACITY : 100);
        }
    }
    EXPECT_EQ(translator_finish(translator), TRANSLATED);
    translator_destroy(translator);
}

enum { STREAM_CALLS = 20000 };

static struct call stream[STREAM_CALLS];

/* The model knows where each block began in the recording, and which block has each page. */
TEST_EACH(each_access_names_the_block_that_has_its_page, 3)
{
    static struct {
        uint64_t starts[STREAM_CALLS];
        uint32_t owners[PAGES];
    } spaces[2];
    struct rng rng = model_rng(_i);
    event_count = 0;
    translate_random_stream(&rng, stream, STREAM_CALLS);
    uint64_t line = 0;
    uint64_t accesses = 0;
    for (const struct event *event = events; event < events + event_count; event++) {
        EXPECT(event->line >= line);
        line = event->line;
        const struct extent extent = event->extent;
        uint64_t *start = &spaces[event->space].starts[extent.block];
        uint32_t *owners = spaces[event->space].owners;
        if (event->kind == EVENT_FORK) {
            spaces[1] = spaces[0];
        } else if (event->kind == EVENT_MAP || event->kind == EVENT_UNMAP) {
            *start = event->kind == EVENT_MAP ? event->where.recorded : *start;
            for (uint64_t at = 0; at < extent.length; at += PAGE) {
                owners[(*start + extent.offset + at - BASE) / PAGE] =
                    event->kind == EVENT_MAP ? extent.block : NO_BLOCK;
            }
        } else if (event->kind == EVENT_ACCESS) {
            const struct call *call = &stream[line - 1];
            const vmsim_range_t pages = {*start + extent.offset,
                                         *start + extent.offset + extent.length};
            EXPECT(ranges_overlap(pages, call_argument_range(call)));
            EXPECT_EQ(owners[(pages.start - BASE) / PAGE], extent.block);
            EXPECT_EQ(event->space, call->pid - 1);
            EXPECT_EQ(event->content.prot, call->content.prot);
            accesses++;
        }
    }
    EXPECT(accesses > STREAM_CALLS / 4);
}

/* The rounds have ample memory, swap, larger pages, and a limit that refuses calls. */
TEST_EACH(a_repeated_access_counts_as_it_would_the_long_way, 4)
{
    struct rng rng = model_rng(_i);
    event_count = 0;
    translate_random_stream(&rng, stream, STREAM_CALLS);
    struct replay_options options = options_for("random");
    if (_i == 1) {
        options.memory_bytes = 8 * PAGE;
        options.swap_bytes = MIB;
    } else if (_i == 2) {
        options.arch = arch_find("arm64-16k");
        options.placement_range = arch_user_range(options.arch);
    } else if (_i == 3) {
        options.kernel.max_map_count = 12;
    }
    expect_same(play(&options, false), play(&options, true));
}

static uint64_t tables_needed(const struct space *space)
{
    uint64_t tables = 0;
    uint64_t last = 0;
    for (const struct mapping *mapping = vmar_next_mapping(space->root, 0); mapping;
         mapping = vmar_next_mapping(space->root, mapping->child.range.end)) {
        const vmsim_range_t range = mapping->child.range;
        for (uint32_t shift = 21; mapping->backing.prot != VMSIM_PROT_NONE && shift <= 39;
             shift += 9) {
            const bool shares_first = last != 0 && last >> shift == range.start >> shift;
            tables += ((range.end - 1) >> shift) - (range.start >> shift) + !shares_first;
        }
        last = mapping->backing.prot != VMSIM_PROT_NONE ? range.end - 1 : last;
    }
    return tables;
}

static void count_tables(void *context, const vmsim_sample_t *sample)
{
    struct replay *const *replay = context;
    EXPECT_EQ(sample->page_table_bound_bytes, tables_needed(replay_calling_space(*replay)) * PAGE);
}

/* Only a space with many mappings and tables keeps witnesses. */
TEST(the_table_bound_of_a_large_space_agrees_with_a_count)
{
    enum { SLOTS = 900, CALLS = 2500 };
    const uint64_t unit = 384 * KIB;
    struct rng rng = model_rng(_i);
    struct replay_options options = options_for("first-fit");
    struct replay *replay;
    options.observer = (struct replay_observer){.sampled = count_tables, .context = &replay};
    replay = replay_create(&options);
    struct translator *translator = translator_create(&(struct event_sink){replay_accept, replay},
                                                      (struct call_observer){0}, &no_notes);
    for (uint64_t line = 1; line <= CALLS; line++) {
        static const enum call_kind kinds[] = {CALL_MMAP, CALL_MMAP, CALL_MUNMAP, CALL_MPROTECT};
        struct call call = {.kind = kinds[rng_below(&rng, COUNT_OF(kinds))],
                            .flags = CALL_FIXED,
                            .first_line = line,
                            .last_line = line,
                            .address = BASE + rng_below(&rng, SLOTS) * unit,
                            .length = (1 + rng_below(&rng, one_in(&rng, 10) ? 20 : 2)) * unit,
                            .content.prot = one_in(&rng, 3) ? VMSIM_PROT_NONE : VMSIM_PROT_READ};
        call.result = call.kind == CALL_MMAP ? call.address : 0;
        EXPECT_EQ(translator_feed(translator, &call), TRANSLATED);
    }
    EXPECT_EQ(translator_finish(translator), TRANSLATED);
    struct metrics metrics;
    replay_finish(replay, &metrics);
    EXPECT(metrics.of[METRIC_PEAK_MAPPINGS].whole > 128);
    translator_destroy(translator);
    replay_destroy(replay);
}
