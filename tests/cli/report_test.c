/* The history behind the report, and the page as text. tests/cli/browser/ has the page in use. */
#include "cli/html/html.h"
#include "cli/html/page.h"
#include "tests/support/logs.h"

#include <json.h>
#include <stdlib.h>
#include <unistd.h>

static vmsim_results_t *replay_input(const char *input, const char *policies)
{
    vmsim_sweep_t *sweep;
    vmsim_results_t *results;
    EXPECT_OK(vmsim_sweep_create(print_note, stderr, &sweep));
    EXPECT_OK(vmsim_sweep_add_input(sweep, input));
    EXPECT_OK(vmsim_sweep_add_policies(sweep, policies));
    set_option(sweep, "history", "on");
    EXPECT_OK(vmsim_sweep_run(sweep, &results));
    EXPECT(!results->runs->history.incomplete);
    vmsim_sweep_destroy(sweep);
    return results;
}

static vmsim_results_t *replay_text(const char *log)
{
    const struct log_file file = log_file_create(log, strlen(log));
    vmsim_results_t *results = replay_input(file.path, "first-fit");
    close(file.descriptor);
    return results;
}

static char *page_of(const vmsim_results_t *results)
{
    char *page;
    size_t size;
    FILE *out = open_memstream(&page, &size);
    EXPECT(html_report(out, results, "vmsim compare", &(struct comparison_options){0}));
    EXPECT_OK(fclose(out));
    return page;
}

/* The data, as far as a browser would take it to reach. */
static json_object *data_of(const vmsim_results_t *results)
{
    char *page = page_of(results);
    char *text = strstr(page, HTML_DATA_TAG) + strlen(HTML_DATA_TAG);
    text[strcspn(text, "<")] = '\0';
    json_object *data = json_tokener_parse(text);
    EXPECT(data);
    free(page);
    return data;
}

static const char *text_at(json_object *data, const char *path)
{
    json_object *value;
    EXPECT_OK(json_pointer_get(data, path, &value));
    return json_object_get_string(value);
}

static void expect_rectangle(const struct rectangle *rectangle, uint64_t first_page, uint64_t pages,
                             uint64_t born, uint64_t died)
{
    EXPECT_EQ(rectangle->band.range.start, BOTTOM + first_page * PAGE);
    EXPECT_EQ(range_size(rectangle->band.range), pages * PAGE);
    EXPECT_EQ(rectangle->born, born);
    EXPECT_EQ(rectangle->died, died);
}

TEST(a_short_history_is_exact_and_keeps_neighbours_apart)
{
    vmsim_results_t *results = replay_text("mmap(NULL, 8192, " ANON ") = 0x700000\n"
                                           "mmap(NULL, 4096, " ANON ") = 0x800000\n"
                                           "mprotect(0x700000, 4096, PROT_READ) = 0\n"
                                           "munmap(0x701000, 4096) = 0\n");
    const vmsim_history_t *history = results->runs->history.fullest;
    const struct picture *picture = &history->picture;
    EXPECT_EQ(picture->ended.count, 2);
    expect_rectangle(&picture->ended.of[0], 0, 2, 0, 2);
    expect_rectangle(&picture->ended.of[1], 1, 1, 2, 3);
    EXPECT_EQ(picture->open.count, 2);
    expect_rectangle(&picture->open.of[0], 0, 1, 2, VMSIM_STILL_MAPPED);
    expect_rectangle(&picture->open.of[1], 2, 1, 1, VMSIM_STILL_MAPPED);
    EXPECT_EQ(picture->open.of[0].band.traits, VMSIM_PROT_READ | TRAIT_PLACED);
    EXPECT_EQ(history->info.holes[12], 1);
    vmsim_results_destroy(results);
}

TEST(the_fullest_space_is_drawn_with_what_it_inherited)
{
    vmsim_results_t *results = replay_text("1 mmap(NULL, 4096, " ANON ") = 0x700000\n"
                                           "1 fork() = 2\n"
                                           "2 mmap(NULL, 8192, " ANON ") = 0x800000\n");
    EXPECT_EQ(results->runs->metrics.of[METRIC_ADDRESS_SPACES].whole, 2);
    EXPECT_EQ(results->runs->history.fullest->info.space, 2);
    EXPECT_EQ(results->runs->history.fullest->picture.open.count, 2);
    vmsim_results_destroy(results);
}

TEST(a_peak_of_one_event_survives_thinning)
{
    char *log;
    size_t size;
    FILE *out = open_memstream(&log, &size);
    for (int i = 0; i < 30000; i++) {
        const uint64_t length = i == 12345 ? GIB : PAGE;
        fprintf(out, "mmap(NULL, %" PRIu64 ", " ANON ") = 0x700000\n", length);
        fprintf(out, "munmap(0x700000, %" PRIu64 ") = 0\n", length);
    }
    fclose(out);
    vmsim_results_t *results = replay_text(log);
    const vmsim_history_t *history = results->runs->history.fullest;
    size_t peaks = 0;
    for (size_t i = 0; i < history->picture.ended.count; i++) {
        peaks += history->picture.ended.of[i].band.mapped_bytes == GIB;
    }
    EXPECT(history->picture.stride > 2);
    EXPECT_EQ(peaks, 1);
    EXPECT_EQ(history->curves.points[24690 / history->curves.stride].mapped_bytes, GIB);
    vmsim_results_destroy(results);
    free(log);
}

TEST_EACH(a_crowded_history_agrees_with_the_metrics, 2)
{
    vmsim_results_t *results =
        replay_input("churn:live=3000:steps=20000", _i ? "random" : "first-fit");
    const vmsim_history_t *history = results->runs->history.fullest;
    const struct figure *figures = results->runs->metrics.of;
    uint64_t span = 0;
    uint64_t hole = UINT64_MAX;
    for (size_t i = 0; i < history->curves.count; i++) {
        span = max_u64(span, history->curves.points[i].span_bytes);
        hole = min_u64(hole, history->curves.points[i].largest_hole_bytes);
    }
    uint64_t drawn = 0;
    for (size_t i = 0; i < history->picture.open.count; i++) {
        drawn += history->picture.open.of[i].band.mapped_bytes;
    }
    EXPECT_EQ(history->info.events, figures[METRIC_EVENTS].whole);
    EXPECT_EQ(span, figures[METRIC_PEAK_SPAN_BYTES].whole);
    EXPECT_EQ(hole, figures[METRIC_MIN_LARGEST_HOLE_BYTES].whole);
    EXPECT_EQ(drawn, figures[METRIC_FINAL_MAPPED_BYTES].whole);
    EXPECT(history->picture.ended.count + history->picture.open.count <= PICTURE_MAX_RECTANGLES);
    vmsim_results_destroy(results);
}

TEST_EACH(many_policies_share_five_megabytes, 2)
{
    vmsim_results_t *one = replay_input("churn:steps=50000", "random");
    vmsim_run_t runs[100];
    for (size_t i = 0; i < COUNT_OF(runs); i++) {
        runs[i] = one->runs[0];
    }
    const vmsim_results_t many = {
        .runs = runs, .inputs = 1, .policies = _i ? COUNT_OF(runs) : 13, .seeds = 1};
    char *page = page_of(&many);
    EXPECT(strlen(page) < 5000000);
    EXPECT(!strstr(page, "\"picture\":null"));
    free(page);
    vmsim_results_destroy(one);
}

TEST(names_stay_text)
{
    vmsim_results_t *results = replay_text("mmap(NULL, 4096, " ANON ") = 0x700000\n");
    results->runs->input = "</script><!--\"\\\n&\xc3\xa9";
    json_object *data = data_of(results);
    ck_assert_str_eq(text_at(data, "/inputs/0/name"), results->runs->input);
    json_object_put(data);
    vmsim_results_destroy(results);
}

TEST_EACH(a_run_without_a_history_says_why, 2)
{
    vmsim_results_t *results = results_create(1, 1, 1);
    EXPECT(results_name_input(results, 0, "a") && results_name_policy(results, 0, "b"));
    results->runs->finished = _i;
    json_object *data = data_of(results);
    vmsim_results_destroy(results);
    EXPECT_TEXT(text_at(data, "/inputs/0/rows/0/whyNotDrawn"),
                _i ? "merged or resumed" : "did not finish");
    json_object_put(data);
}
