/* libvmsim-lab as a program uses it: the shared library, through its public header alone. */
#include "tests/support/harness.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>
#include <vmsim/lab.h>

/* Where first fit starts. */
#define BOTTOM UINT64_C(0x10000)

/*
 * Under first fit: a and b, then b with a hole below it, then c, which is too large for the hole.
 */
static const char trace[] = "vmsim-trace 1\n"
                            "map a 8K\n"
                            "map b 4K shared\n"
                            "unmap a\n"
                            "map c 12K prot=r\n";

static struct {
    vmsim_note_level_t level;
    uint64_t line;
    bool has_input;
    char text[1024];
    size_t count;
} last_note;

static void keep_note(void *context, const vmsim_note_t *note)
{
    /* Separate sweeps may send their notes at the same time. */
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&lock);
    EXPECT(context == &last_note);
    last_note.level = note->level;
    last_note.line = note->line;
    last_note.has_input = note->input != NULL;
    last_note.count++;
    snprintf(last_note.text, sizeof last_note.text, "%s", note->text);
    pthread_mutex_unlock(&lock);
}

/* The path lasts until the next call. */
static const char *file_with(const char *text)
{
    static char path[32];
    const int file = memfd_create("input", 0);
    EXPECT_EQ(write(file, text, strlen(text)), strlen(text));
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    return path;
}

static vmsim_sweep_t *sweep_of(const char *input, const char *policies)
{
    vmsim_sweep_t *sweep;
    EXPECT_OK(vmsim_sweep_create(keep_note, &last_note, &sweep));
    EXPECT_OK(vmsim_sweep_add_input(sweep, input));
    EXPECT_OK(vmsim_sweep_add_policies(sweep, policies));
    return sweep;
}

/* Destroys the sweep, which its results must outlive. */
static vmsim_results_t *run_once(vmsim_sweep_t *sweep)
{
    vmsim_results_t *results;
    EXPECT_OK(vmsim_sweep_run(sweep, &results));
    vmsim_sweep_destroy(sweep);
    return results;
}

static uint64_t whole(const vmsim_run_t *run, const char *metric)
{
    uint64_t value;
    EXPECT_OK(vmsim_run_whole(run, metric, &value));
    return value;
}

static bool write_to(void *stream, const char *text, size_t size)
{
    return fwrite(text, 1, size, stream) == size;
}

/* The caller frees it. */
static char *json_of(const vmsim_results_t *results)
{
    char *text;
    size_t size;
    FILE *stream = open_memstream(&text, &size);
    EXPECT_OK(vmsim_results_write(results, write_to, stream));
    fclose(stream);
    return text;
}

TEST(metrics_are_read_by_name)
{
    vmsim_results_t *results = run_once(sweep_of(file_with(trace), "first-fit"));
    const vmsim_run_t *run = vmsim_results_at(results, 0);
    double real;
    uint64_t count;
    char text[VMSIM_FIGURE_SIZE];
    EXPECT_EQ(whole(run, "peak_mapped_bytes"), 4 * PAGE);
    EXPECT_OK(vmsim_run_real(run, "placements", &real));
    EXPECT(real == 3);
    EXPECT_OK(vmsim_run_text(run, "fragmentation", text));
    ck_assert_str_eq(text, "0.000000000000");
    EXPECT_EQ(vmsim_run_whole(run, "fragmentation", &count), VMSIM_WRONG_TYPE);
    EXPECT_EQ(vmsim_run_whole(run, "tlb_misses", &count), VMSIM_UNAVAILABLE);
    EXPECT_EQ(vmsim_run_text(run, "no_such_metric", text), VMSIM_NOT_FOUND);
    ck_assert_str_eq(text, "");
    EXPECT_EQ(vmsim_metric_find("peak_span_bytes")->unit, VMSIM_UNIT_BYTES);
    EXPECT(!vmsim_metric_find("span") && !vmsim_results_have(results, "ns_per_placement"));
    vmsim_results_destroy(results);
}

TEST(the_grid_is_by_input_policy_and_seed)
{
    vmsim_sweep_t *sweep = sweep_of("churn:live=2:steps=2", "zircon:entropy=12..13+20");
    EXPECT_OK(vmsim_sweep_add_input(sweep, "churn:live=3:steps=2"));
    EXPECT_OK(vmsim_sweep_set(sweep, "seed", "7"));
    EXPECT_OK(vmsim_sweep_set(sweep, "seeds", "4"));
    vmsim_results_t *results = run_once(sweep);
    const vmsim_run_t *run = vmsim_results_run(results, 1, 2, 3);
    EXPECT(run == vmsim_results_at(results, 23) && !vmsim_results_at(results, 24));
    EXPECT(!vmsim_results_run(results, 2, 0, 0) && !vmsim_results_run(results, 0, 3, 0) &&
           !vmsim_results_run(results, 0, 0, 4));
    ck_assert_str_eq(vmsim_run_input(run), "churn:live=3:steps=2");
    ck_assert_str_eq(vmsim_run_policy(run), "zircon:entropy=20");
    EXPECT_EQ(vmsim_run_seed(run), 10);
    double mean;
    double margin;
    EXPECT_EQ(vmsim_results_mean(results, 1, 0, "placements", &mean, &margin), 4);
    EXPECT(mean == 3 + 2 && margin == 0);
    vmsim_results_destroy(results);
}

struct seen {
    vmsim_placed_t placed[3];
    vmsim_sample_t samples[4];
    vmsim_final_mapping_t mappings[2];
    size_t placed_count;
    size_t sample_count;
    size_t mapping_count;
};

static void see_placement(void *context, const vmsim_run_t *run, const vmsim_placed_t *placed)
{
    struct seen *seen = context;
    ck_assert_str_eq(vmsim_run_policy(run), "first-fit");
    EXPECT(seen->placed_count < COUNT_OF(seen->placed));
    seen->placed[seen->placed_count++] = *placed;
}

static void see_sample(void *context, const vmsim_run_t *run, const vmsim_sample_t *sample)
{
    struct seen *seen = context;
    EXPECT(!vmsim_run_finished(run) && seen->sample_count < COUNT_OF(seen->samples));
    seen->samples[seen->sample_count++] = *sample;
}

static void see_mapping(void *context, const vmsim_final_mapping_t *mapping)
{
    struct seen *seen = context;
    seen->mappings[seen->mapping_count++] = *mapping;
}

static void see_space(void *seen, const vmsim_run_t *run, const vmsim_final_space_t *space)
{
    (void)run;
    EXPECT_EQ(vmsim_final_space_range(space).start, BOTTOM);
    EXPECT_EQ(vmsim_final_space_count(space), 2);
    vmsim_final_space_visit(space, see_mapping, seen);
}

TEST(callbacks_get_the_placements_the_time_series_and_the_final_mappings)
{
    static const uint64_t mapped_pages[] = {2, 3, 1, 4};
    struct seen seen = {0};
    vmsim_sweep_t *sweep = sweep_of(file_with(trace), "first-fit");
    vmsim_sweep_on_placement(sweep, see_placement, &seen);
    vmsim_sweep_on_sample(sweep, see_sample, &seen);
    vmsim_sweep_on_final_space(sweep, see_space, &seen);
    vmsim_results_destroy(run_once(sweep));
    EXPECT(seen.placed_count == 3 && seen.sample_count == 4 && seen.mapping_count == 2);
    EXPECT(seen.placed[2].event == 4 && seen.placed[2].size == 3 * PAGE && !seen.placed[2].failed);
    EXPECT_EQ(seen.placed[2].address, BOTTOM + 3 * PAGE);
    for (size_t i = 0; i < COUNT_OF(mapped_pages); i++) {
        EXPECT(seen.samples[i].event == i + 1 && seen.samples[i].space == 1);
        EXPECT_EQ(seen.samples[i].mapped_bytes, mapped_pages[i] * PAGE);
        EXPECT_EQ(seen.samples[i].mappings, 1 + i % 2);
    }
    EXPECT(seen.mappings[0].shared && seen.mappings[0].range.start == BOTTOM + 2 * PAGE);
    EXPECT(!seen.mappings[1].shared && seen.mappings[1].prot == VMSIM_PROT_READ);
}

static void count_dead(void *count, const vmsim_rectangle_t *rectangle)
{
    *(uint64_t *)count += rectangle->died != VMSIM_STILL_MAPPED;
}

TEST(only_the_first_seed_keeps_a_history)
{
    vmsim_sweep_t *sweep = sweep_of(file_with(trace), "first-fit");
    EXPECT_OK(vmsim_sweep_set(sweep, "history", "on"));
    EXPECT_OK(vmsim_sweep_set(sweep, "seeds", "2"));
    vmsim_results_t *results = run_once(sweep);
    const vmsim_history_t *history;
    EXPECT_EQ(vmsim_run_history(vmsim_results_at(results, 1), &history), VMSIM_UNAVAILABLE);
    EXPECT_OK(vmsim_run_history(vmsim_results_at(results, 0), &history));
    EXPECT(vmsim_history_info(history)->events == 4 && !vmsim_history_point(history, 4));
    EXPECT_EQ(vmsim_history_point(history, 2)->mapped_bytes, PAGE);
    uint64_t dead = 0;
    vmsim_history_visit(history, 1, count_dead, &dead);
    EXPECT_EQ(dead, 1);
    vmsim_results_destroy(results);
}

TEST(a_refused_option_or_list_changes_nothing)
{
    vmsim_sweep_t *sweep = sweep_of(file_with(trace), "first-fit");
    EXPECT_OK(vmsim_sweep_set(sweep, "range", "1G-2G"));
    EXPECT_EQ(vmsim_sweep_set(sweep, "range", "3G-2G"), VMSIM_INVALID_ARGS);
    EXPECT_EQ(vmsim_sweep_set(sweep, "arch", "vax"), VMSIM_INVALID_ARGS);
    EXPECT_EQ(vmsim_sweep_set(sweep, "strict", "yes"), VMSIM_INVALID_ARGS);
    EXPECT_EQ(vmsim_sweep_set(sweep, "rnage", "0-1G"), VMSIM_NOT_FOUND);
    EXPECT_TEXT(last_note.text, "did you mean 'range'");
    EXPECT_EQ(vmsim_sweep_add_policies(sweep, "random,linux,lunix"), VMSIM_INVALID_ARGS);
    EXPECT(last_note.count == 5 && last_note.level == VMSIM_LEVEL_ERROR && !last_note.has_input);
    EXPECT(!vmsim_sweep_policy(sweep, 1));
    EXPECT_OK(vmsim_sweep_add_policies(sweep, "linux"));
    ck_assert_str_eq(vmsim_sweep_policy(sweep, 1), "linux");
    vmsim_results_t *results = run_once(sweep);
    EXPECT_EQ(whole(vmsim_results_at(results, 0), "min_largest_hole_bytes"), GIB - 6 * PAGE);
    vmsim_results_destroy(results);
}

TEST(a_bad_input_gets_a_note_prints_nothing_and_costs_no_other)
{
    const int printed = memfd_create("printed", 0);
    const int streams[] = {dup(STDOUT_FILENO), dup(STDERR_FILENO)};
    fflush(NULL);
    dup2(printed, STDOUT_FILENO);
    dup2(printed, STDERR_FILENO);
    vmsim_sweep_t *sweep = sweep_of(file_with("vmsim-trace 1\nmap a 4K\nmpa b 4K\n"), "linux");
    EXPECT_OK(vmsim_sweep_add_input(sweep, file_with(trace)));
    vmsim_results_t *results;
    const vmsim_status_t status = vmsim_sweep_run(sweep, &results);
    fflush(NULL);
    dup2(streams[0], STDOUT_FILENO);
    dup2(streams[1], STDERR_FILENO);
    EXPECT_EQ(lseek(printed, 0, SEEK_END), 0);
    EXPECT_EQ(status, VMSIM_BAD_STATE);
    EXPECT(last_note.level == VMSIM_LEVEL_ERROR && last_note.has_input && last_note.line == 3);
    EXPECT(!vmsim_run_finished(vmsim_results_at(results, 0)));
    EXPECT_EQ(vmsim_run_whole(vmsim_results_at(results, 0), "events", &(uint64_t){0}),
              VMSIM_UNAVAILABLE);
    EXPECT_EQ(whole(vmsim_results_at(results, 1), "events"), 4);
    vmsim_results_destroy(results);
    vmsim_sweep_destroy(sweep);
}

TEST(a_sweep_that_cannot_run_gives_no_results)
{
    vmsim_sweep_t *sweep;
    vmsim_results_t *results;
    EXPECT_OK(vmsim_sweep_create(NULL, NULL, &sweep));
    EXPECT_EQ(vmsim_sweep_run(sweep, &results), VMSIM_INVALID_ARGS);
    EXPECT_OK(vmsim_sweep_add_input(sweep, "churn") || vmsim_sweep_add_policies(sweep, "random"));
    EXPECT_OK(vmsim_sweep_set(sweep, "validate", "on"));
    EXPECT_EQ(vmsim_sweep_run(sweep, &results), VMSIM_INVALID_ARGS);
    EXPECT_OK(vmsim_sweep_set(sweep, "validate", "off") || vmsim_sweep_set(sweep, "resume", "on"));
    EXPECT_EQ(vmsim_sweep_run(sweep, &results), VMSIM_INVALID_ARGS);
    EXPECT_OK(vmsim_sweep_set(sweep, "journal", "/no/such/folder/journal"));
    EXPECT_EQ(vmsim_sweep_run(sweep, &results), VMSIM_UNAVAILABLE);
    EXPECT(!results);
    vmsim_sweep_destroy(sweep);
}

TEST(null_pointers_are_refused)
{
    vmsim_results_t *results;
    vmsim_entropy_t *entropy = NULL;
    const vmsim_history_t *history;
    vmsim_sweep_t *sweep = sweep_of("churn", "linux");
    const vmsim_status_t statuses[] = {
        vmsim_sweep_create(NULL, NULL, NULL),
        vmsim_sweep_add_input(NULL, "churn"),
        vmsim_sweep_add_input(sweep, NULL),
        vmsim_sweep_add_inputs(sweep, NULL, 1),
        vmsim_sweep_add_policies(sweep, NULL),
        vmsim_sweep_add_config(sweep, "p", NULL),
        vmsim_sweep_add_config(sweep, "p", &(vmsim_policy_config_t){0}),
        vmsim_sweep_set(sweep, "seed", NULL),
        vmsim_sweep_check(NULL),
        vmsim_sweep_run(NULL, &results),
        vmsim_sweep_run(sweep, NULL),
        vmsim_sweep_convert(sweep, NULL, NULL),
        vmsim_sweep_entropy(NULL, &entropy),
        vmsim_results_write(NULL, write_to, NULL),
        vmsim_results_read(NULL, 1, NULL, NULL, &results),
        vmsim_run_real(NULL, "events", &(double){0}),
        vmsim_run_history(NULL, &history),
    };
    for (size_t i = 0; i < COUNT_OF(statuses); i++) {
        ck_assert_msg(statuses[i] == VMSIM_INVALID_ARGS, "call %zu", i);
    }
    EXPECT(!vmsim_results_at(NULL, 0) && !vmsim_run_input(NULL) && !vmsim_metric_find(NULL) &&
           !vmsim_history_info(NULL) && !vmsim_entropy_at(NULL, 0) && !vmsim_workload_exists(NULL));
    vmsim_sweep_destroy(sweep);
}

TEST(results_that_are_written_read_back_the_same)
{
    vmsim_results_t *results = run_once(sweep_of("churn:live=9:steps=9", "random,buddy"));
    char *written = json_of(results);
    vmsim_results_destroy(results);
    EXPECT_OK(vmsim_results_read((const char *[]){file_with(written)}, 1, NULL, NULL, &results));
    char *again = json_of(results);
    ck_assert_str_eq(again, written);
    EXPECT(!vmsim_run_config(vmsim_results_at(results, 0)));
    free(written);
    free(again);
    vmsim_results_destroy(results);
}

static bool refuse_text(void *calls, const char *text, size_t size)
{
    (void)text;
    (void)size;
    return ++*(int *)calls < 2;
}

TEST(a_write_callback_can_stop_a_conversion)
{
    int calls = 0;
    vmsim_sweep_t *sweep = sweep_of("churn", "linux");
    EXPECT_EQ(vmsim_sweep_convert(sweep, refuse_text, &calls), VMSIM_UNAVAILABLE);
    EXPECT_EQ(calls, 2);
    vmsim_sweep_destroy(sweep);
}

TEST(entropy_is_that_of_the_drawn_base)
{
    vmsim_sweep_t *sweep = sweep_of(file_with(trace), "linux:bits=4");
    vmsim_entropy_t *entropy = NULL;
    EXPECT_OK(vmsim_sweep_set(sweep, "seeds", "2000") || vmsim_sweep_entropy(sweep, &entropy));
    vmsim_sweep_destroy(sweep);
    EXPECT(vmsim_entropy_seeds(entropy) == 2000 && !vmsim_entropy_at(entropy, 3));
    ck_assert_double_eq_tol(vmsim_entropy_at(entropy, 0)->address->bits, 4, 0.1);
    EXPECT(!vmsim_entropy_at(entropy, 0)->given_previous);
    EXPECT(vmsim_entropy_at(entropy, 1)->given_previous->bits == 0);
    vmsim_entropy_destroy(entropy);
}

/* Its counters have no lock, so ThreadSanitizer sees any two callbacks that overlap. */
struct totals {
    uint64_t placements;
    double share;
};

static void count_placement(void *context, const vmsim_run_t *run, const vmsim_placed_t *placed)
{
    struct totals *totals = context;
    (void)run;
    totals->placements += !placed->failed;
}

static void keep_share(void *context, double share)
{
    struct totals *totals = context;
    EXPECT(share > 0 && share <= 1);
    totals->share = share;
}

static vmsim_sweep_t *busy_sweep(const char *jobs)
{
    vmsim_sweep_t *sweep = sweep_of("churn:live=100:steps=5000", "random,best-fit");
    EXPECT_OK(vmsim_sweep_set(sweep, "seeds", "2") || vmsim_sweep_set(sweep, "jobs", jobs));
    return sweep;
}

/* Runs the shared sweep, or one of its own if that is null. */
static void *run_to_json(void *shared)
{
    vmsim_sweep_t *own = shared ? NULL : busy_sweep("2");
    vmsim_results_t *results;
    EXPECT_OK(vmsim_sweep_run(shared ? shared : own, &results));
    char *json = json_of(results);
    vmsim_results_destroy(results);
    vmsim_sweep_destroy(own);
    return json;
}

TEST(threads_run_one_sweep_or_their_own_and_get_the_same_results)
{
    vmsim_sweep_t *shared = busy_sweep("1");
    char *alone = run_to_json(shared);
    struct totals totals = {0};
    EXPECT_OK(vmsim_sweep_set(shared, "jobs", "3"));
    vmsim_sweep_on_placement(shared, count_placement, &totals);
    vmsim_sweep_on_progress(shared, keep_share, &totals);
    pthread_t threads[4];
    for (size_t i = 0; i < COUNT_OF(threads); i++) {
        EXPECT_OK(pthread_create(&threads[i], NULL, run_to_json, i % 2 ? shared : NULL));
    }
    for (size_t i = 0; i < COUNT_OF(threads); i++) {
        void *json;
        EXPECT_OK(pthread_join(threads[i], &json));
        ck_assert_str_eq(json, alone);
        free(json);
    }
    EXPECT_EQ(totals.placements, 2 * 4 * (100 + 5000));
    ck_assert_double_eq_tol(totals.share, 1, 1e-6);
    free(alone);
    vmsim_sweep_destroy(shared);
}
