/* What a comparison concludes from made-up figures, and the options that shape its tables. */
#include "cli/report/report.h"
#include "lab/results/results.h"
#include "tests/support/harness.h"
#include "tests/support/shell.h"

#include <stdlib.h>

/* Every run has finished with no failure, and has no other figure yet. */
static vmsim_results_t *blank_results(size_t inputs, const char *const *policies, size_t seeds)
{
    size_t count = 0;
    while (policies[count]) {
        count++;
    }
    vmsim_results_t *results = results_create(inputs, count, seeds);
    for (size_t i = 0; i < inputs; i++) {
        EXPECT(results_name_input(results, i, "input"));
    }
    for (size_t i = 0; i < count; i++) {
        EXPECT(results_name_policy(results, i, policies[i]));
    }
    for (size_t i = 0; i < results_count(results); i++) {
        results->runs[i].finished = true;
        results->runs[i].metrics.of[METRIC_FAILED_PLACEMENTS] = whole_figure(0);
    }
    return results;
}

#define RESULTS(inputs, seeds, ...) \
    blank_results(inputs, (const char *const[]){__VA_ARGS__, NULL}, seeds)

/* There is a value for each run, in the order input, policy, seed. A negative one is unknown. */
static void fill(vmsim_results_t *results, enum metric metric, const double *values)
{
    results->has_optional[metric] = true;
    for (size_t i = 0; i < results_count(results); i++) {
        if (values[i] >= 0) {
            results->runs[i].metrics.of[metric] = metric_is_whole(metric)
                                                      ? whole_figure((uint64_t)values[i])
                                                      : real_figure(values[i]);
        }
    }
}

#define FILL(results, metric, ...) fill(results, METRIC_##metric, (const double[]){__VA_ARGS__})

static void mark_estimates(vmsim_results_t *results, enum metric metric)
{
    for (size_t i = 0; i < results_count(results); i++) {
        results->runs[i].metrics.of[metric].estimate = true;
    }
}

/* The tables, with each run of spaces and line breaks as one space. It destroys the results. */
static const char *printed(vmsim_results_t *results, struct comparison_options options)
{
    static char text[8192];
    FILE *out = fmemopen(text, sizeof text, "w");
    table_comparison((struct table_output){.stream = out, .comparison = options}, results);
    EXPECT_OK(fclose(out));
    vmsim_results_destroy(results);
    char *to = text;
    for (const char *from = text; *from != '\0'; from += strspn(from, " \n")) {
        const size_t length = strcspn(from, " \n");
        memmove(to, from, length);
        from += length + 1;
        to += length;
        *to++ = ' ';
    }
    *to = '\0';
    return text;
}

static const struct comparison_options mappings_only = {.columns = "mappings"};

/* docs/validation.md has errors of 3% for a recording, and 36% too few (1.57 times) for a log. */
TEST_EACH(a_winner_must_lead_by_more_than_the_error_of_the_model, 4)
{
    static const struct {
        double other;
        bool estimate;
        const char *rows;
    } cases[] = {{102, false, "a 100 b 102 "},
                 {104, false, "a 100* b 104 "},
                 {150, true, "a ~100 b ~150 "},
                 {160, true, "a ~100* b ~160 "}};
    vmsim_results_t *results = RESULTS(1, 1, "a", "b");
    FILL(results, PEAK_MAPPINGS, 100, cases[_i].other);
    if (cases[_i].estimate) {
        mark_estimates(results, METRIC_PEAK_MAPPINGS);
    }
    const char *text = printed(results, mappings_only);
    EXPECT_TEXT(text, cases[_i].rows);
}

/* Three seeds that are 10 apart have a margin of 4.303 * 10 / sqrt(3), which is 24.8. */
TEST_EACH(a_winner_must_lead_by_more_than_the_intervals, 2)
{
    vmsim_results_t *results = RESULTS(1, 3, "a", "b");
    const double other = _i ? 160 : 150;
    FILL(results, PEAK_MAPPINGS, 90, 100, 110, other - 10, other, other + 10);
    const char *text = printed(results, mappings_only);
    EXPECT_TEXT(text, _i ? "a 100 +-24.8* b 160 " : "a 100 +-24.8 b 150 ");
}

TEST_EACH(no_marked_policy_is_within_the_noise_of_an_unmarked_one, 2)
{
    vmsim_results_t *results = RESULTS(1, 1, "a", "b", "c");
    FILL(results, PEAK_MAPPINGS, 100, 102, _i ? 110 : 104);
    const char *text = printed(results, mappings_only);
    EXPECT_TEXT(text, _i ? "a 100* b 102* c 110 " : "a 100 b 102 c 104 ");
}

TEST(a_few_page_tables_are_noise_however_small_the_program)
{
    vmsim_results_t *results = RESULTS(1, 1, "a", "b", "c");
    FILL(results, PEAK_PAGE_TABLE_BYTES, 40 * KIB, 52 * KIB, 80 * KIB);
    const char *text = printed(results, (struct comparison_options){.columns = "page-tables"});
    EXPECT_TEXT(text, "a 40.0 KiB* b 52.0 KiB* c 80.0 KiB ");
}

TEST(a_policy_that_fails_wins_nothing_by_looking_cheap)
{
    vmsim_results_t *results = RESULTS(1, 1, "a", "b", "c");
    FILL(results, FAILED_PLACEMENTS, 3, 0, 0);
    FILL(results, PEAK_MAPPINGS, 10, 100, 200);
    const char *text = printed(results, (struct comparison_options){.columns = "failed,mappings"});
    EXPECT_TEXT(text, "a 3 10 b 0* 100* c 0* 200 ");
    EXPECT_TEXT(text, "Requests fail under a, and never under b and c.");
    EXPECT_TEXT(text, "c needs 2.00 times the mappings of b.");
    EXPECT_TEXT(text, "on every column: b. ");
}

/* The ratios of a to linux are 2 and 8, whose geometric mean is 4. */
TEST_EACH(the_summary_is_a_geometric_mean_relative_to_the_baseline, 2)
{
    vmsim_results_t *results = RESULTS(2, 1, "a", "linux");
    FILL(results, PEAK_MAPPINGS, 20, 10, 8000, 1000);
    const char *text = printed(
        results, (struct comparison_options){.columns = "mappings", .baseline = _i ? "a" : NULL});
    EXPECT_TEXT(text, _i ? "a 1.00x linux linux 0.25x* 1.00x is 400.0 "
                         : "a 4.00x linux linux 1.00x* 1.00x is 100.0 ");
}

TEST(the_summary_totals_failures_and_never_averages_over_different_inputs)
{
    vmsim_results_t *results = RESULTS(3, 1, "linux", "a");
    FILL(results, FAILED_PLACEMENTS, 0, 1, 0, 2, 0, 4);
    FILL(results, PEAK_MAPPINGS, 10, 20, 10, 20, -1, 1000);
    FILL(results, PEAK_SPAN_BYTES, 10, 20, 10, -1, 10, 20);
    const char *text =
        printed(results, (struct comparison_options){.columns = "failed,mappings,span",
                                                     .only_summary = true});
    EXPECT_TEXT(text, "; mappings covers 2 ");
    EXPECT_TEXT(text, " a 7 2.00x - (fails more) ");
}

TEST(a_column_with_a_zero_is_a_plain_mean)
{
    vmsim_results_t *results = RESULTS(2, 1, "linux", "a");
    FILL(results, COPIED_PAGES, 0, 10, 4, 30);
    const char *text =
        printed(results, (struct comparison_options){.columns = "copied", .only_summary = true});
    EXPECT_TEXT(text, "linux 2* a 20 linux ");
}

TEST(an_estimate_that_looks_worse_does_not_beat_on_every_column)
{
    vmsim_results_t *results = RESULTS(1, 1, "a", "b");
    FILL(results, PEAK_MAPPINGS, 100, 200);
    FILL(results, PEAK_PAGE_TABLE_BOUND_BYTES, 2000 * KIB, 1000 * KIB);
    mark_estimates(results, METRIC_PEAK_PAGE_TABLE_BOUND_BYTES);
    const char *text = printed(results, (struct comparison_options){0});
    EXPECT_TEXT(text, "No policy beats another on every column.");
    EXPECT_TEXT(text, "no touches");
}

static const char *conclusion(const char *columns)
{
    vmsim_results_t *results = RESULTS(1, 1, "a", "b");
    FILL(results, CHOICE_BITS, 0, 20);
    FILL(results, PEAK_MAPPINGS, 100, 100);
    FILL(results, FIXED_COLLISIONS, 0, 3);
    FILL(results, FINAL_HOLES, 1, 50);
    FILL(results, CODE_REACH_BYTES, 1000, 3000);
    return printed(results, (struct comparison_options){.columns = columns});
}

TEST(the_conclusion_denies_no_difference_that_the_table_shows)
{
    EXPECT_TEXT(conclusion("code_reach_bytes"), "b needs 3.00 times the code reach of a.");
    EXPECT_TEXT(conclusion("mappings,collisions"), "collisions, a does better than b.");
    EXPECT_TEXT(conclusion("bits,collisions"), "b gives 20.0 for a worse figure for collisions.");
    EXPECT_TEXT(conclusion("bits,final_holes"), "at a cost that these columns do not rank.");
    EXPECT_TEXT(conclusion("final_holes"), "None of these columns is ranked. * marks");
    EXPECT_TEXT(conclusion("mappings,final_holes"), "No ranked column differs");
}

TEST(the_conclusion_gives_the_price_of_bits_and_the_unbeaten)
{
    vmsim_results_t *results = RESULTS(1, 1, "linux", "wild", "mild", "poor");
    FILL(results, CHOICE_BITS, 0, 32, 20, 19);
    FILL(results, PEAK_PAGE_TABLE_BYTES, 1000 * KIB, 4000 * KIB, 1500 * KIB, 3000 * KIB);
    const char *text = printed(results, (struct comparison_options){0});
    EXPECT_TEXT(text, "where linux gives each address 0.0 bits, wild gives 32.0 for 4.00 times the "
                      "page tables; mild gives 20.0 for 1.50 times the page tables.");
    EXPECT_TEXT(text, "on every column: linux, wild and mild.");
}

/* Each setting has a bit more than the last for 2% more, which is noise. Two steps are not. */
TEST(noise_does_not_add_up_along_a_sweep)
{
    vmsim_results_t *results = RESULTS(1, 1, "a", "b", "c", "d", "e");
    FILL(results, CHOICE_BITS, 1, 2, 3, 4, 5);
    FILL(results, PEAK_MAPPINGS, 1000, 1020, 1040, 1060, 1080);
    const char *text = printed(results, (struct comparison_options){0});
    EXPECT_TEXT(text, "on every column: a, c and e.");
}

#define SET_UP "exec 2>&1; printf '%s\\n' 'vmsim-trace 1' 'map a 4K' 'map b 8K' >t; cp t u"

TEST(the_columns_can_be_chosen)
{
    EXPECT_OK(shell_after(SET_UP, "for c in span,largest-hole,final_holes +placed; do\n"
                                  "vmsim compare t --policy first-fit --columns $c; done |"
                                  " tr -s ' '"));
    EXPECT_TEXT(output, "\npolicy span largest hole final_holes\nfirst-fit 12.0 KiB ");
    EXPECT_TEXT(output, "\npolicy failed collisions mappings page tables ");
    EXPECT_TEXT(output, " placed\n");
}

TEST(space_is_in_a_small_table_and_elsewhere_on_request)
{
    EXPECT_OK(shell_after(SET_UP, "vmsim compare t --policy first-fit | tr -s ' '"));
    EXPECT_TEXT(output, " space bits\nfirst-fit 0 0 ");
    EXPECT_TEXT(output, " 12.0 KiB 1.00x 0.0\n");
    EXPECT_OK(shell_after(SET_UP, "! vmsim compare t --format json | grep space_needed"));
    EXPECT_OK(shell_after(SET_UP, "vmsim compare churn:steps=60000 --policy first-fit"));
    EXPECT_TEXT(output, "--space measures it");
    EXPECT(!strstr(output, "   space"));
}

TEST(merged_results_get_the_same_summary)
{
    EXPECT_OK(shell_after(SET_UP, "set -- --summary --baseline random --columns mappings,span\n"
                                  "vmsim compare t u -o all.json && vmsim compare t u \"$@\" >a &&"
                                  " vmsim merge all.json \"$@\" | cmp - a && cat a"));
    EXPECT_TEXT(output, "Summary of 2 inputs and 1 seed, relative to random");
    EXPECT(!strstr(output, "events"));
}

TEST_EACH(mistakes_are_bad_usage, 6)
{
    static const char *const cases[][2] = {
        {"vmsim compare t --columns spam", "unknown column 'spam' (did you mean 'span'?)"},
        {"vmsim compare t --columns span,", "unknown column ''"},
        {"vmsim compare t --policy random --baseline linux", "'linux' is not among the policies"},
        {"vmsim compare t -o r.json; vmsim merge r.json --baseline x", "'x' is not among"},
        {"vmsim compare t --summary --format csv", "are for tables"},
        {"vmsim compare --live --summary -- true", "a table of its own"},
    };
    EXPECT_EQ(shell_after(SET_UP, cases[_i][0]), 2);
    EXPECT_TEXT(output, cases[_i][1]);
}

TEST(the_bundled_recordings_give_the_page_tables_that_their_kernel_held)
{
    EXPECT_OK(shell_after(
        "",
        "vmsim validate \"$TRACES\"/*.trace.zst --strict --format csv | awk -F, '\n"
        "NR == 1 { for (i = 1; i <= NF; i++) at[$i] = NF - i; next }\n"
        "{ error = $(NF - at[\"peak_page_table_bytes\"]) /"
        " $(NF - at[\"recorded_peak_page_table_bytes\"]) - 1; good += error * error < 0.0004 }\n"
        "END { print good }'"));
    ck_assert_str_eq(output, "6\n");
}
