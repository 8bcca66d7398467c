/* Frames, faults, copies and swap in a replay. */
#include "base/arith.h"
#include "tests/support/logs.h"
#include "tests/support/shell.h"

#include <stdlib.h>

#define TRACE "vmsim-trace 2\n"
#define WRITTEN TRACE "map a 16K\ntouch a 16K w\n"

/* All are in pages. */
struct counts {
    uint64_t resident;
    uint64_t anonymous;
    uint64_t faults;
    uint64_t copies;
    uint64_t file_copies;
};

static void expect_counts(const char *trace, struct counts expected)
{
    const struct outcome *outcome = replay_log(trace, (struct trial){0});
    EXPECT_FIGURE(outcome, PEAK_RESIDENT_BYTES, expected.resident * PAGE);
    EXPECT_FIGURE(outcome, PEAK_ANONYMOUS_BYTES, expected.anonymous * PAGE);
    EXPECT_FIGURE(outcome, FAULTS, expected.faults);
    EXPECT_FIGURE(outcome, COPIED_PAGES, expected.copies);
    EXPECT_FIGURE(outcome, COPIED_FILE_PAGES, expected.file_copies);
    EXPECT_FIGURE(outcome, SWAPPED_PAGES, 0);
    EXPECT_FIGURE(outcome, SKIPPED_EVENTS, 0);
}

static const struct {
    const char *trace;
    struct counts counts;
} cases[] = {
    /* A read takes the zero page, and replacing that is no copy. */
    {TRACE "map a 16K\ntouch a 16K r\ntouch a 4K w\n", {1, 1, 5, 0, 0}},
    /* After a fork neither side faults to read, and the last holder of a page keeps it. */
    {WRITTEN "fork 2\ntouch a 16K r\ntask 2\ntouch a 16K r\n", {4, 4, 4, 0, 0}},
    {WRITTEN "fork 2\ntouch a 8K w\ntask 2\ntouch a 12K w\n", {7, 4, 9, 3, 0}},
    {WRITTEN "fork 2\ntask 2\nexec\ntask 1\ntouch a 16K w\n", {4, 4, 8, 0, 0}},
    {WRITTEN "vfork 2\ntask 2\ntouch a 16K w\n", {4, 4, 4, 0, 0}},
    {WRITTEN "advise a 16K wipeonfork\nfork 2\ntask 2\ntouch a 4K w\n", {5, 4, 5, 0, 0}},
    {WRITTEN "advise a 16K dontfork\nfork 2\ntouch a 4K w\n", {4, 4, 5, 0, 0}},
    /* Pages move with mremap, even shared ones and those that cannot be accessed. */
    {WRITTEN "map wall 4K\nremap a 16K 32K may-move\ntouch a 16K w\n", {4, 4, 4, 0, 0}},
    {WRITTEN "map wall 4K\nfork 2\nprotect a 16K ---\nremap a 16K 32K may-move\n"
             "protect a 32K rw-\ntouch a 4K w\n",
     {5, 4, 5, 1, 0}},
    /* A private file's written pages are the mapping's own, and go with it. */
    {TRACE "map f 16K file=1\ntouch f 16K r\ntouch f 8K w\nfork 2\ntask 2\ntouch f 16K r\n"
           "touch f 12K w\n",
     {5, 3, 9, 2, 3}},
    {TRACE "map f 8K file=1\nmap g 8K file=1\ntouch f 8K w\ntouch g 8K w\nunmap f\n"
           "discard g 8K\nmap a 12K\ntouch a 12K w\n",
     {4, 4, 7, 0, 4}},
    /* Shared memory is never copied. It outlasts MADV_DONTNEED, but not MADV_REMOVE. */
    {TRACE "map s 16K shared\ntouch s 16K r\nfork 2\ntouch s 16K w\ntask 2\ntouch s 4K w\n",
     {4, 0, 5, 0, 0}},
    {TRACE "map s 16K shared\ntouch s 16K w\ndiscard s 16K\nmap a 4K\ntouch a 4K w\n",
     {5, 1, 5, 0, 0}},
    {TRACE "map s 16K shared\ntouch s 16K w\nadvise s 16K remove\nmap a 4K\ntouch a 4K w\n",
     {4, 1, 5, 0, 0}},
    /* A call that populates takes frames with no touch. */
    {TRACE "map a 16K populate\nmap b 8K\nadvise b 8K lock\ntouch a 4K w\n", {6, 6, 6, 0, 0}},
};

TEST_EACH(each_kind_of_memory_is_counted_as_linux_would, COUNT_OF(cases))
{
    expect_counts(cases[_i].trace, cases[_i].counts);
}

TEST(an_input_with_no_touches_has_no_figures)
{
    const struct outcome *outcome = replay_log(TRACE "map a 16K populate\n", (struct trial){0});
    EXPECT(outcome->ok);
    for (enum metric metric = METRIC_PEAK_RESIDENT_BYTES; metric <= METRIC_PEAK_ANONYMOUS_BYTES;
         metric++) {
        EXPECT(!outcome->metrics.of[metric].known);
    }
}

static bool is_estimate(const char *trace, enum metric metric)
{
    return replay_log(trace, (struct trial){0})->metrics.of[metric].estimate;
}

TEST(figures_that_the_input_cannot_settle_are_marked)
{
    const char *huge = TRACE "map a 4M\nadvise a 4M hugepage\ntouch a+2M 4K w\n";
    const char *recorded = WRITTEN "set seen-mappings 1\n";
    EXPECT(!is_estimate(WRITTEN, METRIC_FAULTS));
    EXPECT(!is_estimate(WRITTEN, METRIC_PEAK_ANONYMOUS_BYTES));
    EXPECT(is_estimate(huge, METRIC_PEAK_ANONYMOUS_BYTES));
    EXPECT(is_estimate(recorded, METRIC_FAULTS));
    EXPECT(!is_estimate(recorded, METRIC_PEAK_ANONYMOUS_BYTES));
}

enum { TASKS = 4, PAGES = 24, STEPS = 400 };

/* Each task has one block. A page is known by a number, and 0 is none. */
struct model {
    struct model_task {
        bool alive;
        uint32_t page[PAGES];
        vmsim_prot_t entered[PAGES];
    } tasks[TASKS];
    uint32_t last_page;
    uint64_t frames;
    struct counts counts;
};

static uint32_t holders(const struct model *model, size_t index, uint32_t page)
{
    uint32_t count = 0;
    for (size_t i = 0; i < TASKS; i++) {
        count += model->tasks[i].page[index] == page;
    }
    return count;
}

static uint64_t pages_of(const struct model_task *task)
{
    uint64_t count = 0;
    for (size_t i = 0; i < PAGES; i++) {
        count += task->page[i] != 0;
    }
    return count;
}

static void model_write(struct model *model, struct model_task *task, size_t index)
{
    const uint32_t page = task->page[index];
    model->counts.faults += !(task->entered[index] & VMSIM_PROT_WRITE);
    task->entered[index] = VMSIM_PROT_READ | VMSIM_PROT_WRITE;
    if (page == 0 || holders(model, index, page) > 1) {
        model->counts.copies += page != 0;
        task->page[index] = ++model->last_page;
        model->counts.resident = max_u64(model->counts.resident, ++model->frames);
        model->counts.anonymous = max_u64(model->counts.anonymous, pages_of(task));
    }
}

static void model_drop(struct model *model, struct model_task *task, size_t index)
{
    model->frames -= task->page[index] != 0 && holders(model, index, task->page[index]) == 1;
    task->page[index] = 0;
    task->entered[index] = 0;
}

static void model_fork(struct model_task *parent, struct model_task *child)
{
    for (size_t i = 0; i < PAGES; i++) {
        parent->entered[i] &= VMSIM_PROT_READ;
    }
    *child = pages_of(parent) > 0 ? *parent : (struct model_task){.alive = true};
}

static void use_page(struct model *model, struct model_task *task, struct rng *rng, FILE *trace)
{
    const size_t index = rng_below(rng, PAGES);
    if (one_in(rng, 8)) {
        fprintf(trace, "discard a+%zuK 4K\n", 4 * index);
        model_drop(model, task, index);
    } else if (one_in(rng, 3)) {
        fprintf(trace, "touch a+%zuK 4K r\n", 4 * index);
        model->counts.faults += task->entered[index] == 0;
        task->entered[index] |= VMSIM_PROT_READ;
    } else {
        fprintf(trace, "touch a+%zuK 4K w\n", 4 * index);
        model_write(model, task, index);
    }
}

static void take_step(struct model *model, struct rng *rng, FILE *trace)
{
    const size_t chosen = rng_below(rng, TASKS);
    const size_t other = rng_below(rng, TASKS);
    struct model_task *task = &model->tasks[chosen];
    if (!task->alive) {
        return;
    }
    fprintf(trace, "task %zu\n", chosen + 1);
    if (!model->tasks[other].alive && one_in(rng, 4)) {
        fprintf(trace, "fork %zu\n", other + 1);
        model_fork(task, &model->tasks[other]);
    } else if (chosen != 0 && one_in(rng, 30)) {
        fputs("exit\n", trace);
        for (size_t i = 0; i < PAGES; i++) {
            model_drop(model, task, i);
        }
        task->alive = false;
    } else {
        use_page(model, task, rng, trace);
    }
}

TEST_EACH(random_forks_and_writes_agree_with_a_naive_model, 20)
{
    struct rng rng = model_rng(_i);
    struct model model = {.tasks[0].alive = true};
    char *text;
    size_t size;
    FILE *trace = open_memstream(&text, &size);
    fprintf(trace, TRACE "map a %dK\n", 4 * PAGES);
    for (size_t step = 0; step < STEPS; step++) {
        take_step(&model, &rng, trace);
    }
    fclose(trace);
    expect_counts(text, model.counts);
    free(text);
}

/* `figure NAME ARGUMENT...` prints one figure of a replay, and `trace LINE...` writes the file t.
 */
static int shell(const char *script)
{
    return shell_after("trace() { printf '%s\\n' 'vmsim-trace 2' \"$@\" >t; }\n"
                       "figure() { name=$1; shift; vmsim replay --policy first-fit --format json"
                       " \"$@\" | sed -n \"s/.*\\\"$name\\\": *\\([0-9]*\\).*/\\1/p\"; }",
                       script);
}

TEST(what_outgrows_memory_goes_to_swap)
{
    EXPECT_OK(shell("trace 'map a 4M' 'touch a 4M w' &&"
                    "figure swapped_pages t --memory 1M --swap 3M &&"
                    "figure peak_resident_bytes t --memory 1M --swap 3M &&"
                    "figure peak_anonymous_bytes t --memory 1M --swap 3M &&"
                    "figure swapped_pages t --memory 4M --swap 3M"));
    ck_assert_str_eq(output, "768\n1048576\n1048576\n0\n");
}

TEST(reading_untouched_memory_needs_none)
{
    EXPECT_OK(shell("trace 'map a 4M' 'touch a 4M r' && figure faults t --memory 1M"));
    ck_assert_str_eq(output, "1024\n");
}

TEST(locked_pages_stay_in_memory)
{
    EXPECT_OK(shell("trace 'map a 512K locked' 'map b 4M' 'touch b 4M w' 'touch a 512K w' &&"
                    "figure faults t --memory 1M --swap 8M"));
    ck_assert_str_eq(output, "1152\n");
}

static const char *const shortages[][3] = {
    {"'map a 4M' 'touch a 4M w'", "", "memory ran out, and it has no swap"},
    {"'map a 4M' 'touch a 4M w'", "--swap 3068K", "swap ran out"},
    {"'map a 1M' 'touch a 1M w' 'fork 2' 'touch a 1M w'", "--swap 1020K", "swap ran out"},
    {"'map a 1M' 'touch a 1M w' 'fork 2' 'touch a 4K w'", "", "memory ran out, and it has no swap"},
    {"'map a 2M locked' 'touch a 4K w'", "--swap 1G", "locked pages cannot go to swap"},
};

TEST_EACH(a_replay_says_what_ran_out, COUNT_OF(shortages))
{
    char script[256];
    snprintf(script, sizeof script, "trace %s && vmsim replay t --policy linux --memory 1M %s 2>&1",
             shortages[_i][0], shortages[_i][1]);
    EXPECT_EQ(shell(script), 1);
    EXPECT_TEXT(output, shortages[_i][2]);
}

/* A tenth of 1,024 pages is 102, and each worker has two buffers of one page. */
TEST(each_worker_of_the_server_copies_its_share)
{
    EXPECT_OK(shell("w=server:heap=4M:workers=3:rounds=2:live=2:max=4K &&"
                    "figure copied_pages $w && figure peak_resident_bytes $w &&"
                    "figure copied_pages $w:writes=0:updates=50 &&"
                    "vmsim generate $w -o t && figure copied_pages t"));
    char expected[64];
    snprintf(expected, sizeof expected, "612\n%" PRIu64 "\n1024\n612\n",
             (1024 + 3 * (102 + 2)) * PAGE);
    ck_assert_str_eq(output, expected);
}
