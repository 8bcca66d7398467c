/*
 * Replays sequences of random calls that were saved with the answers of Linux 6.18 on x86-64.
 * docs/testing.md says how to make the file again.
 */
#include "tests/fidelity/judge.h"
#include "tests/support/logs.h"
#include "trace/io/line_reader.h"
#include "trace/text/format.h"

#include <stdlib.h>
#include <unistd.h>

enum { SAVED_CALLS = 15000 };

/* Returns the transcripts as one string, which the caller frees. */
static char *read_answers(void)
{
    const char *path = getenv("KERNEL_ANSWERS");
    ck_assert_ptr_nonnull(path);
    FILE *file = fopen(path, "r");
    char *text;
    size_t length;
    FILE *out = open_memstream(&text, &length);
    ck_assert(file && out);
    struct line_reader lines;
    lines_open(&lines, file);
    for (const char *line; (line = lines_next(&lines));) {
        fprintf(out, "%s\n", line);
    }
    lines_close(&lines);
    fclose(file);
    fclose(out);
    return text;
}

TEST(the_replay_has_the_kernels_mappings_and_tables_after_every_call)
{
    static struct verdict verdict;
    char *text = read_answers();
    uint64_t calls = 0;
    size_t seed = 1;
    for (const char *start = text; *start; seed++) {
        const char *next = strstr(start + 1, TEXT_MAGIC);
        const size_t length = next ? (size_t)(next - start) : strlen(start);
        judge(start, length, &verdict);
        ck_assert_msg(verdict.difference == SAME, "seed %zu differs at call %zu %s", seed,
                      verdict.step + 1, verdict.message);
        calls += verdict.tally.steps;
        start += length;
    }
    EXPECT_EQ(calls, SAVED_CALLS);
    free(text);
}

/* Rounding, refusals and other addresses part what the kernel's calls took to lie together. */
TEST_EACH(the_same_calls_replay_to_their_end_on_other_machines, 4)
{
    static const char *const options[][2] = {
        {"arch", "arm64-64k"}, {"arch", "i386"}, {"max-map-count", "12"}, {"address-limit", "2G"}};
    char *text = read_answers();
    for (const char *start = text; *start;) {
        const char *next = strstr(start + 1, TEXT_MAGIC);
        const size_t length = next ? (size_t)(next - start) : strlen(start);
        const struct log_file file = log_file_create(start, length);
        vmsim_sweep_t *sweep = NULL;
        vmsim_results_t *results = NULL;
        EXPECT_OK(vmsim_sweep_create(NULL, NULL, &sweep) ||
                  vmsim_sweep_add_input(sweep, file.path) ||
                  vmsim_sweep_add_policies(sweep, "first-fit,random") ||
                  vmsim_sweep_set(sweep, options[_i][0], options[_i][1]) ||
                  vmsim_sweep_run(sweep, &results));
        vmsim_results_destroy(results);
        vmsim_sweep_destroy(sweep);
        close(file.descriptor);
        start += length;
    }
    free(text);
}

/* The answer is that of one written page, which has a table at each of three levels. */
TEST(a_replay_that_differs_from_the_answers_is_caught)
{
    static const struct {
        const char *size;
        const char *touch;
        enum difference difference;
    } cases[] = {{"4K", "touch 0x10000000 4K w", SAME},
                 {"4K", "advise", TABLES_DIFFER},
                 {"8K", "touch 0x10000000 4K w", MAPPINGS_DIFFER},
                 {"4K", "nonsense", REPLAY_FAILED}};
    static const struct listing page = {
        1, {{.range = {0x10000000, 0x10001000}, .prot = VMSIM_PROT_READ | VMSIM_PROT_WRITE}}};
    static struct verdict verdict;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char text[256];
        snprintf(text, sizeof text,
                 "vmsim-trace 2\nset shows-writes 1\nmap 0x10000000 %s fixed\n%s\n#= 1 %x 3\n",
                 cases[i].size, cases[i].touch, listing_digest(&page).hash);
        judge(text, strlen(text), &verdict);
        EXPECT_EQ(verdict.difference, cases[i].difference);
    }
}
