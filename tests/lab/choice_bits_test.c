/* choice_bits, against counts made by hand and against how often many seeds give each address. */
#include "tests/support/plan_file.h"

#include <math.h>

#define SPARSE "churn:live=50:steps=50"
#define TRACE "vmsim-trace 2\n"

/* In 1M-17M, these leave gaps of 6, 2, 12 and 5 pages. */
#define CROWDED \
    "mmap(0x106000, 4169728, " FIXED ") = 0x106000\n" \
    "mmap(0x502000, 4186112, " FIXED ") = 0x502000\n" \
    "mmap(0x90c000, 8318976, " FIXED ") = 0x90c000\n"

enum { SEEDS = 1500, FIRST_PAGE = 0x100, PAGES = 0x1000 };

static vmsim_sweep_t *sweep_of(const char *input, const char *policy)
{
    vmsim_sweep_t *sweep;
    EXPECT_OK(vmsim_sweep_create(NULL, NULL, &sweep));
    EXPECT_OK(vmsim_sweep_add_input(sweep, input));
    EXPECT_OK(vmsim_sweep_add_policies(sweep, policy));
    set_option(sweep, "jobs", "1");
    set_option(sweep, "memory", "1M");
    return sweep;
}

/* Destroys the sweep. */
static struct figure bits_of(vmsim_sweep_t *sweep)
{
    vmsim_results_t *results;
    EXPECT_OK(vmsim_sweep_run(sweep, &results));
    const struct figure figure = results->runs->metrics.of[METRIC_CHOICE_BITS];
    vmsim_results_destroy(results);
    vmsim_sweep_destroy(sweep);
    return figure;
}

static void expect_exactly(struct figure figure, double bits)
{
    EXPECT(figure.known && !figure.estimate);
    ck_assert_double_eq_tol(figure.real, bits, 1e-3);
}

static struct figure bits_in_log(const char *log, struct trial trial)
{
    const struct outcome *outcome = replay_log(log, trial);
    EXPECT_SOUND(outcome->ok ? NULL : outcome->messages);
    return outcome->metrics.of[METRIC_CHOICE_BITS];
}

/* SPARSE makes 100 placements, and a secret that is drawn once counts in one of them. */
static const struct {
    const char *policy;
    double bits;
} sparse[] = {
    {"first-fit", 0},          {"buddy", 0},
    {"haiku:aslr=off", 0},     {"zircon", 30},
    {"zircon:entropy=0", 0},   {"zircon:entropy=12", 12},
    {"zircon:entropy=36", 35}, {"random", 35},
    {"linux", 0.28},           {"linux:bits=32", 0.32},
    {"linux:base=1T", 0},      {"xnu:slide=8", 0.08},
    {"xnu:random=on", 35},
};

TEST_EACH(a_sparse_space_gives_a_policy_all_its_bits, COUNT_OF(sparse))
{
    expect_exactly(bits_of(sweep_of(SPARSE, sparse[_i].policy)), sparse[_i].bits);
}

TEST(zircon_keeps_its_bits_among_thousands_of_ranges)
{
    expect_exactly(bits_of(sweep_of("churn:live=5000:steps=0:max=16K", "zircon")), 30);
}

TEST(a_huge_mapping_gives_away_only_the_high_bits_of_linuxs_base)
{
    const struct trial linux_policy = {.policy = "linux"};
    expect_exactly(bits_in_log(TRACE "map a 2M\n", linux_policy), 28 - 9);
    expect_exactly(bits_in_log(TRACE "map a 2M\nmap b 4K\n", linux_policy), 28 / 2.0);
}

TEST(a_failed_placement_is_left_out_of_the_mean)
{
    const struct trial small = {.policy = "random", .placement_range = {MIB, MIB + 64 * KIB}};
    expect_exactly(bits_in_log(TRACE "map a 4K\nmap b 1M\n", small), 4);
    EXPECT(!bits_in_log(TRACE "map b 1M\n", small).known);
}

/* Single pages leave no gap unusable, so the nth of them has all the pages but n to choose from. */
TEST(counting_that_outgrows_its_allowance_gives_a_marked_estimate)
{
    enum { BLOCKS = 6000, ROOM = 16384 };
    double sum = 0;
    for (uint32_t i = 0; i < BLOCKS; i++) {
        sum += log2(ROOM - i);
    }
    vmsim_sweep_t *sweep = sweep_of("churn:live=6000:steps=0:sizes=constant:size=4K", "random");
    set_option(sweep, "range", "64M-128M");
    const struct figure figure = bits_of(sweep);
    EXPECT(figure.known && figure.estimate);
    ck_assert_double_eq_tol(figure.real, sum / BLOCKS, 0.05);
}

/* A failure gets the page past the last. */
static void keep_page(void *context, const vmsim_run_t *run, const vmsim_placed_t *placed)
{
    uint64_t *pages = context;
    pages[vmsim_run_seed(run) - 1] =
        placed->failed ? PAGES : placed->address / TRACE_PAGE - FIRST_PAGE;
}

#define ANYWHERE "mmap(NULL, 12288, " ANON ") = 0x7f0000000000\n"

static const struct {
    const char *policy;
    const char *log;
} crowded[] = {
    {"random", CROWDED ANYWHERE},
    {"random:guard=1", CROWDED ANYWHERE},
    {"zircon:entropy=3", CROWDED ANYWHERE},
    {"zircon", CROWDED ANYWHERE},
    {"xnu:random=on", CROWDED ANYWHERE},
    {"haiku", CROWDED ANYWHERE},
    {"haiku", CROWDED "mmap(0x200000, 12288, " ANON ") = 0x7f0000000000\n"},
};

TEST_EACH(each_address_comes_as_often_as_its_reported_chance_says, COUNT_OF(crowded))
{
    static uint64_t pages[SEEDS];
    static double chances[PAGES + 1];
    static double counts[PAGES + 1];
    memset(counts, 0, sizeof counts);
    const struct log_file log = log_file_create(crowded[_i].log, strlen(crowded[_i].log));
    vmsim_sweep_t *sweep = sweep_of(log.path, crowded[_i].policy);
    set_option(sweep, "range", "1M-17M");
    set_option(sweep, "arch", "i386");
    set_option(sweep, "seeds", "%d", SEEDS);
    vmsim_sweep_on_placement(sweep, keep_page, pages);
    vmsim_results_t *results;
    EXPECT_OK(vmsim_sweep_run(sweep, &results));
    for (size_t i = 0; i < SEEDS; i++) {
        chances[pages[i]] = exp2(-results->runs[i].metrics.of[METRIC_CHOICE_BITS].real);
        counts[pages[i]]++;
    }
    double total = 0;
    for (size_t page = 0; page < PAGES; page++) {
        if (counts[page] > 0) {
            ck_assert_double_eq_tol(counts[page], SEEDS * chances[page],
                                    4 * sqrt(SEEDS * chances[page]));
            total += chances[page];
        }
    }
    ck_assert_double_eq_tol(total, 1, 1e-9);
    vmsim_results_destroy(results);
    vmsim_sweep_destroy(sweep);
}

static const char *const sampled[] = {"zircon:entropy=8", "zircon:entropy=12", "clustered"};

TEST_EACH(one_run_agrees_with_sampling, COUNT_OF(sampled))
{
    vmsim_sweep_t *sweep = sweep_of("churn:live=1:steps=0:sizes=constant:size=4K", sampled[_i]);
    set_option(sweep, "range", "64M-96M");
    set_option(sweep, "seeds", "2000");
    vmsim_entropy_t *entropy;
    EXPECT_OK(vmsim_sweep_entropy(sweep, &entropy));
    set_option(sweep, "seeds", "1");
    const double bits = bits_of(sweep).real;
    const vmsim_bits_t *seen = vmsim_entropy_at(entropy, 0)->address;
    ck_assert_msg(!seen->lower_bound && seen->low <= bits && bits <= seen->high,
                  "%f is not within %f to %f", bits, seen->low, seen->high);
    vmsim_entropy_destroy(entropy);
}

/* With one cluster, the first page may be anywhere, and the second is beside it. */
TEST(a_cluster_is_a_secret_only_until_it_is_used)
{
    const struct trial one = {.policy = "clustered:clusters=1"};
    expect_exactly(bits_in_log(TRACE "map a 4K\nmap b 4K\n", one), (35 + log2(511)) / 2);
}

static struct figure bits_under_plan(const char *region)
{
    const char *plan = plan_file("vmsim-plan 1\nroot policy=zircon:entropy=10\n"
                                 "region unused 1M\nregion r 1M %s\nplace r\n",
                                 region);
    return bits_in_log(TRACE "map a 4K\nmap b 4K\n", (struct trial){.policy = plan});
}

TEST(a_plans_region_counts_in_the_first_block_that_it_holds)
{
    expect_exactly(bits_under_plan("policy=first-fit"), 10 / 2.0);
    expect_exactly(bits_under_plan("policy=random at=1G"), (8 + log2(255)) / 2);
    expect_exactly(bits_under_plan("policy=random align=1M"), (10 + 8 + log2(255)) / 2);
    EXPECT(bits_under_plan("policy=random").estimate);
}

/* Takes the lowest or the highest fit, and reports 2 over its parameter unless that is 0. */
static vmsim_status_t toss(void *state, const vmsim_view_t *view, const vmsim_request_t *request,
                           uint64_t *address)
{
    (void)state;
    vmsim_fit_t fit;
    EXPECT((vmsim_random_below(view, 2) ? vmsim_lowest_fit
                                        : vmsim_highest_fit)(view, &request->query, &fit));
    if (view->params[0] > 0) {
        vmsim_report_chance(view, 2 / (double)view->params[0]);
    }
    *address = fit.address;
    return VMSIM_OK;
}

static struct figure bits_of_toss(uint32_t version, uint64_t halves)
{
    static const vmsim_policy_param_t param = {.name = "halves", .maximum = 4};
    const vmsim_policy_t policy = {
        .version = version, .name = "toss", .params = &param, .param_count = 1, .choose = toss};
    vmsim_sweep_t *sweep;
    EXPECT_OK(vmsim_sweep_create(NULL, NULL, &sweep));
    EXPECT_OK(vmsim_sweep_add_input(sweep, SPARSE));
    EXPECT_OK(vmsim_sweep_add_config(
        sweep, "toss", &(vmsim_policy_config_t){.policy = &policy, .params = {halves}}));
    return bits_of(sweep);
}

TEST(a_policy_that_draws_must_report_a_possible_chance)
{
    expect_exactly(bits_of_toss(2, 4), 1);
    EXPECT(!bits_of_toss(2, 1).known);
    EXPECT(!bits_of_toss(2, 0).known);
    EXPECT(!bits_of_toss(1, 0).known);
}
