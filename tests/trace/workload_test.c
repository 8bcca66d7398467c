/* Synthetic workloads: their distributions, their calls, and the classic results on them. */
#include "tests/support/logs.h"
#include "trace/text/writer.h"
#include "trace/workload/distribution.h"
#include "trace/workload/population.h"
#include "trace/workload/workload.h"

#include <math.h>
#include <stdlib.h>

enum { DRAWS = 100000, MAX_CALLS = 30000 };

static const char *const workloads[] = {
    "churn:live=50:steps=300",
    "churn:live=50:steps=300:sizes=exponential:release=exponential",
    "churn:live=50:steps=300:sizes=uniform:release=lifo:burst=20",
    "phases:live=50",
    "stacks:live=10:steps=50:release=fifo",
    "reservations",
    "robson:peak=1M:max=64K",
};
static const char *const patterns[] = {"none", "touch", "sequential", "random", "skewed"};

struct script {
    struct call calls[MAX_CALLS];
    size_t count;
};

static bool accept_all(void *context, const struct event *event)
{
    (void)context;
    return event->kind != EVENT_UNKNOWN;
}

static bool read_input(const char *input, const struct trace_options *options)
{
    struct trace_summary summary;
    return trace_read(input, options, &(struct event_sink){accept_all, NULL}, &summary);
}

static void keep_call(void *context, const struct call *call)
{
    struct script *script = context;
    EXPECT(script->count < MAX_CALLS);
    script->calls[script->count++] = *call;
}

/* The script lasts until the next call. */
static const struct script *calls_of(const char *workload)
{
    static struct script script;
    script.count = 0;
    EXPECT(read_input(workload, &(struct trace_options){.notes = {print_note, stderr},
                                                        .seed = 1,
                                                        .observer = {keep_call, &script}}));
    return &script;
}

/* What `generate` writes. The caller frees it. */
static char *text_of(const char *workload, uint64_t seed)
{
    char *text;
    size_t length;
    struct text_writer writer = text_begin(open_memstream(&text, &length));
    EXPECT(read_input(workload, &(struct trace_options){.notes = {print_note, stderr},
                                                        .seed = seed,
                                                        .observer = {text_write_call, &writer}}));
    fclose(writer.out);
    return text;
}

/* A `room` of 0 is all of user space. */
static struct metrics replay(const char *workload, uint64_t seed, const char *policy, uint64_t room)
{
    struct replay_options options = {
        .arch = arch_at(0),
        .placement_range = room ? (vmsim_range_t){GIB, GIB + room} : arch_user_range(arch_at(0)),
        .memory_bytes = GIB,
        .tlb = DEFAULT_TLB_SHAPE,
    };
    EXPECT_OK(vmsim_policy_parse(policy, &options.policy, NULL, 0));
    struct replay *run = replay_create(&options);
    struct trace_summary summary;
    EXPECT(trace_read(workload,
                      &(struct trace_options){.notes = {print_note, stderr}, .seed = seed},
                      &(struct event_sink){replay_accept, run}, &summary));
    struct metrics metrics;
    replay_finish(run, &metrics);
    replay_destroy(run);
    metrics.of[METRIC_FAILED_CALLS] = whole_figure(summary.failed_calls);
    metrics.of[METRIC_DAMAGED_LINES] = whole_figure(summary.damaged_lines);
    return metrics;
}

/* Within five standard deviations of the binomial mean. */
static void expect_share(uint32_t hits, uint32_t trials, double chance)
{
    ck_assert_double_eq_tol(hits, trials * chance, 5 * sqrt(trials * chance * (1 - chance)) + 0.5);
}

static double harmonic_sum(uint32_t least, uint32_t most)
{
    double sum = 0;
    for (uint32_t k = least; k <= most; k++) {
        sum += 1.0 / k;
    }
    return sum;
}

TEST_EACH(uniform_and_log_uniform_draws_follow_their_laws, 4)
{
    const uint32_t least = (uint32_t[]){1, 3, 20, 7}[_i];
    const uint32_t most = (uint32_t[]){32, 29, 30, 7}[_i];
    uint32_t flat[33] = {0};
    uint32_t skewed[33] = {0};
    struct rng rng = {1};
    for (int i = 0; i < DRAWS; i++) {
        flat[draw_uniform(&rng, least, most)]++;
        skewed[draw_log_uniform(&rng, least, most)]++;
    }
    for (uint32_t k = 0; k < COUNT_OF(flat); k++) {
        const bool inside = k >= least && k <= most;
        expect_share(flat[k], DRAWS, inside ? 1.0 / (most - least + 1) : 0);
        expect_share(skewed[k], DRAWS, inside ? 1.0 / k / harmonic_sum(least, most) : 0);
    }
}

TEST_EACH(exponential_draws_have_an_exponential_tail, 2)
{
    const uint64_t mean = _i == 0 ? 4 : DRAW_LIMIT;
    uint32_t above[20] = {0};
    struct rng rng = {1};
    for (int i = 0; i < DRAWS; i++) {
        const uint64_t value = draw_exponential(&rng, mean);
        for (uint32_t quarters = 0; quarters < COUNT_OF(above); quarters++) {
            above[quarters] += value > quarters * mean / 4;
        }
    }
    for (uint32_t quarters = 0; quarters < COUNT_OF(above); quarters++) {
        expect_share(above[quarters], DRAWS, exp(quarters / -4.0));
    }
}

TEST(a_population_finds_the_member_that_a_scan_finds_due)
{
    static uint64_t model[5000];
    size_t count = 0;
    struct population population = {0};
    struct rng rng = {1};
    for (size_t step = 0; step < COUNT_OF(model); step++) {
        if (count > 1 && rng_below(&rng, 100) < 47) {
            const size_t slot =
                one_in(&rng, 2) ? population_next_due(&population) : rng_below(&rng, count);
            population_remove(&population, slot);
            model[slot] = model[--count];
        } else {
            model[count] = rng_below(&rng, 1000);
            EXPECT(population_add(&population, (struct member){.due = model[count++]}));
        }
        EXPECT_EQ(population.count, count);
        for (size_t slot = 0; slot < count; slot++) {
            EXPECT_EQ(population.members[slot].due, model[slot]);
            EXPECT(model[population_next_due(&population)] <= model[slot]);
        }
    }
    population_destroy(&population);
}

TEST_EACH(a_generated_file_replays_to_the_figures_of_its_workload, COUNT_OF(workloads))
{
    for (size_t pattern = 0; pattern < COUNT_OF(patterns); pattern++) {
        char workload[128];
        snprintf(workload, sizeof workload, "%s:access=%s", workloads[_i], patterns[pattern]);
        const struct metrics direct = replay(workload, 7, "best-fit", 0);
        char *text = text_of(workload, 7);
        const struct outcome *copy = replay_log(text, (struct trial){.policy = "best-fit"});
        free(text);
        EXPECT_FIGURE(copy, SKIPPED_EVENTS, 0);
        EXPECT_FIGURE(copy, UNKNOWN_RANGES, 0);
        EXPECT_EQ(direct.of[METRIC_PEAK_PAGE_TABLE_BYTES].known, pattern >= 1);
        EXPECT_EQ(direct.of[METRIC_TLB_MISSES].known, pattern >= 2);
        for (enum metric metric = 0; metric < METRIC_COUNT; metric++) {
            EXPECT_EQ(copy->metrics.of[metric].known, direct.of[metric].known);
            EXPECT_EQ(copy->metrics.of[metric].whole, direct.of[metric].whole);
        }
    }
}

TEST(a_seed_in_the_text_overrides_the_callers)
{
    char *texts[] = {text_of("churn:steps=9", 5), text_of("churn:steps=9:seed=5", 6),
                     text_of("churn:steps=9", 6)};
    EXPECT(strcmp(texts[0], texts[1]) == 0);
    EXPECT(strcmp(texts[0], texts[2]) != 0);
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        free(texts[i]);
    }
}

TEST(an_access_pattern_does_not_change_the_mappings)
{
    const struct metrics quiet = replay("churn:steps=500", 1, "first-fit", 0);
    const struct metrics busy =
        replay("churn:steps=500:access=random:accesses=2", 1, "first-fit", 0);
    EXPECT_EQ(busy.of[METRIC_EVENTS].whole, 1500 + 500 + 2 * 1500);
    EXPECT_EQ(busy.of[METRIC_FINAL_MAPPED_BYTES].whole, quiet.of[METRIC_FINAL_MAPPED_BYTES].whole);
    EXPECT_EQ(busy.of[METRIC_PEAK_SPAN_BYTES].whole, quiet.of[METRIC_PEAK_SPAN_BYTES].whole);
}

TEST_EACH(fifo_releases_the_oldest_block_and_lifo_the_newest, 2)
{
    const bool lifo = _i == 1;
    const struct script *script = calls_of(lifo ? "churn:live=30:steps=500:burst=30:release=lifo"
                                                : "churn:live=30:steps=500:burst=30:release=fifo");
    uint64_t queue[530] = {0};
    size_t head = 0;
    size_t tail = 0;
    EXPECT_EQ(script->count, 530 + 500);
    for (const struct call *call = script->calls; call < script->calls + script->count; call++) {
        if (call->kind == CALL_MMAP) {
            queue[tail++] = call->result;
        } else {
            ck_assert(head < tail);
            EXPECT_EQ(call->address, lifo ? queue[--tail] : queue[head++]);
        }
        EXPECT(tail - head <= 30);
    }
    EXPECT_EQ(tail - head, 30);
}

/* Neither order has a memory, so after `live` steps 1/e of the first blocks are left. */
TEST_EACH(random_and_exponential_release_decay_alike, 2)
{
    const struct script *script = calls_of(
        _i == 0 ? "churn:live=5000:steps=5000" : "churn:live=5000:steps=5000:release=exponential");
    uint32_t left = 5000;
    for (const struct call *call = script->calls; call < script->calls + script->count; call++) {
        left -= call->kind == CALL_MUNMAP && call->address <= script->calls[4999].result;
    }
    expect_share(left, 5000, exp(-1));
}

TEST(a_phase_keeps_its_share_of_the_survivors_of_the_last)
{
    const struct metrics metrics =
        replay("phases:count=2:live=4000:survive=50:max=4K", 1, "first-fit", 0);
    const uint64_t left = metrics.of[METRIC_FINAL_MAPPED_BYTES].whole / PAGE;
    /* 4000/4 + 4000/2, give or take five standard deviations of 42. */
    EXPECT(left > 3000 - 210 && left < 3000 + 210);
}

static void expect_call(const struct call *call, enum call_kind kind, uint64_t address,
                        uint64_t length, vmsim_prot_t prot)
{
    EXPECT_EQ(call->kind, kind);
    EXPECT_EQ(call->address, address);
    EXPECT_EQ(call->length, length);
    EXPECT_EQ(call->content.prot, prot);
}

TEST(a_stack_has_its_guard_below_and_is_used_at_the_top)
{
    const struct call *calls = calls_of("stacks:size=1M:guard=8K:depth=16K:access=touch")->calls;
    const uint64_t bottom = calls[0].result + 8 * KIB;
    expect_call(&calls[0], CALL_MMAP, 0, MIB + 8 * KIB, 0);
    expect_call(&calls[1], CALL_MPROTECT, bottom, MIB, VMSIM_PROT_READ | VMSIM_PROT_WRITE);
    expect_call(&calls[2], CALL_TOUCH, bottom + MIB - 16 * KIB, 16 * KIB, VMSIM_PROT_WRITE);
}

TEST(reservations_are_aligned_and_mostly_inaccessible)
{
    const char *workload = "reservations:live=5:steps=0:size=3G:align=4G:commit=2M";
    const struct call *calls = calls_of(workload)->calls;
    expect_call(&calls[0], CALL_MMAP, 0, 3 * GIB, 0);
    expect_call(&calls[1], CALL_MPROTECT, calls[0].result, 2 * MIB,
                VMSIM_PROT_READ | VMSIM_PROT_WRITE);
    EXPECT_EQ(replay(workload, 1, "first-fit", 0).of[METRIC_PEAK_SPAN_BYTES].whole,
              (4 * 4 + 3) * GIB);
}

TEST_EACH(accesses_cover_a_block_as_their_pattern_says, 3)
{
    char workload[128];
    snprintf(workload, sizeof workload,
             "churn:live=1:steps=0:sizes=constant:size=32K:accesses=20000:access=%s",
             patterns[2 + _i]);
    const struct call *calls = calls_of(workload)->calls;
    uint32_t hits[8] = {0};
    for (uint32_t i = 0; i < 20000; i++) {
        const uint64_t page = (calls[1 + i].address - calls[0].result) / PAGE;
        EXPECT(_i == 0 ? page == i % 8 : page < 8);
        hits[page]++;
    }
    for (uint32_t page = 0; page < 8; page++) {
        expect_share(hits[page], 20000, _i == 2 ? 1 / harmonic_sum(1, 8) / (page + 1) : 1.0 / 8);
    }
}

/* Robson's M (1 + log2(n) / 2) - n + 1, with M = 1024 pages and n = 64. */
TEST_EACH(robsons_sequence_drives_a_packing_policy_to_his_bound, 3)
{
    const char *policy = (const char *[]){"first-fit", "best-fit", "top-down"}[_i];
    const struct metrics metrics = replay("robson:peak=4M:max=256K", 1, policy, 0);
    EXPECT_EQ(metrics.of[METRIC_PEAK_MAPPED_BYTES].whole, 4 * MIB);
    EXPECT_EQ(metrics.of[METRIC_PEAK_SPAN_BYTES].whole, (1024 * (1 + 6 / 2) - 64 + 1) * PAGE);
}

/* The rule gives p/2 holes a block, where p is the share of inexact fits. It is held to a tenth. */
TEST(first_fit_obeys_knuths_fifty_percent_rule)
{
    const char *workload = "churn:live=1000:steps=10000:sizes=uniform:min=1M:max=16M";
    uint64_t holes = 0;
    for (uint64_t seed = 1; seed <= 4; seed++) {
        holes += replay(workload, seed, "first-fit", 0).of[METRIC_FINAL_HOLES].whole;
    }
    ck_assert_uint_ge(holes / 4, 450);
    ck_assert_uint_le(holes / 4, 550);
}

/* Bays gives an order, for a mean request below 1/16 of memory. Here it is 1/256. */
TEST_EACH(next_fit_fails_more_small_requests_than_first_and_best_fit, 3)
{
    char workload[128];
    snprintf(workload, sizeof workload,
             "churn:live=200:steps=10000:sizes=exponential:size=1M:release=exponential:seed=%d",
             _i + 1);
    const struct metrics next = replay(workload, 0, "next-fit", 256 * MIB);
    const struct metrics first = replay(workload, 0, "first-fit", 256 * MIB);
    const struct metrics best = replay(workload, 0, "best-fit", 256 * MIB);
    ck_assert_uint_gt(next.of[METRIC_FAILED_PLACEMENTS].whole,
                      first.of[METRIC_FAILED_PLACEMENTS].whole);
    ck_assert_uint_gt(next.of[METRIC_FAILED_PLACEMENTS].whole,
                      best.of[METRIC_FAILED_PLACEMENTS].whole);
}

static const struct {
    const char *workload;
    const char *message;
} mistakes[] = {
    {"churn:liv=3", "no parameter 'liv'; it takes live, steps, release"},
    {"churn:", "no parameter ''"},
    {"robson:live=3", "it takes min, max, peak, keep, access, accesses, seed"},
    {"churn:release=old", "'old'; the choices are random, fifo, lifo, exponential"},
    {"churn:live", "live cannot be ''"},
    {"churn:live=0", "live cannot be '0'; it is a number from 1 to"},
    {"churn:max=17T", "max cannot be '17T'; it is a size from 1 to 16T"},
    {"churn:seed=18446744073709551616", "seed cannot be"},
    {"churn:min=2M", "min cannot be more than max, which is 1024K"},
    {"churn:live=4:burst=5", "burst cannot be more than live, which is 4"},
    {"churn:size=8K", "size has no effect with sizes=log-uniform"},
    {"stacks:accesses=8", "accesses has no effect with access=none"},
    {"stacks:access=touch:depth=9M", "depth cannot be more than size"},
    {"reservations:align=3G", "align must be a power of two"},
    {"reservations:size=16T:steps=1M", "more than a trace can name"},
    {"robson:max=12K", "max must be min times a power of two"},
    {"robson:peak=3M", "peak must be a multiple of twice max"},
    {"robson:peak=1T", "peak must be at most"},
};

TEST_EACH(a_mistake_is_named_with_the_choices, COUNT_OF(mistakes))
{
    char messages[512] = "";
    FILE *stream = fmemopen(messages, sizeof messages - 1, "w");
    EXPECT(
        !read_input(mistakes[_i].workload, &(struct trace_options){.notes = {print_note, stream}}));
    fclose(stream);
    EXPECT_TEXT(messages, mistakes[_i].message);
}

TEST(only_a_whole_name_is_a_workload)
{
    EXPECT(workload_knows("churn") && workload_knows("churn:anything"));
    EXPECT(!workload_knows("churn.trace") && !workload_knows("chur") && !workload_knows(""));
}
