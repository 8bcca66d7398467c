/*
 * What keeps Linux's mappings apart, and when it frees page tables. The figures follow from the
 * kernel's rules. Those in the hundreds are also what Linux 6.18 gave programs that make these
 * calls, less what each had at its start.
 */
#include "tests/support/logs.h"

#include <stdarg.h>
#include <stdlib.h>
#include <unistd.h>

#define HEADER "vmsim-trace 2\nset shows-writes 1\n"

enum { BLOCKS = 1000, SPANS = 500 };

/* The gibibyte from here needs one table at each of the two levels above the lowest. */
#define ARENA (1024 * GIB)

static struct {
    FILE *stream;
    char *text;
    size_t size;
} trace;

__attribute__((format(printf, 1, 2))) static void line(const char *format, ...)
{
    if (!trace.stream) {
        trace.stream = open_memstream(&trace.text, &trace.size);
        fputs(HEADER, trace.stream);
    }
    va_list arguments;
    va_start(arguments, format);
    vfprintf(trace.stream, format, arguments);
    va_end(arguments);
    fputc('\n', trace.stream);
}

/* Replays the lines so far, and starts a new trace. */
static const struct outcome *replay_lines(struct trial trial)
{
    fclose(trace.stream);
    trace.stream = NULL;
    trial.policy = trial.policy ? trial.policy : "linux";
    const struct outcome *outcome = replay_log(trace.text, trial);
    free(trace.text);
    return outcome;
}

static uint64_t final_mappings(void)
{
    return figure_of(replay_lines((struct trial){0}), METRIC_FINAL_MAPPINGS);
}

static uint64_t peak_tables(void)
{
    return figure_of(replay_lines((struct trial){0}), METRIC_PEAK_PAGE_TABLE_BYTES) / PAGE;
}

TEST_EACH(a_flag_of_mmap_keeps_neighbours_apart, 4)
{
    static const char *const flags[] = {"", "stack", "noreserve", "locked"};
    for (int i = 0; i < BLOCKS; i++) {
        line("map b%d 16K %s\ntouch b%d 1 w", i, i % 2 ? flags[_i] : "", i);
    }
    EXPECT_EQ(final_mappings(), _i == 0 ? 1 : BLOCKS);
}

TEST_EACH(advice_splits_a_mapping_until_it_is_undone, 7)
{
    static const char *const advice[][2] = {
        {"lock", "unlock"},     {"dontdump", "dodump"},       {"dontfork", "dofork"},
        {"random", "normal"},   {"wipeonfork", "keeponfork"}, {"mergeable", "unmergeable"},
        {"name name=7", "name"}};
    for (int undone = 0; undone < 2; undone++) {
        line("map all %dK\ntouch all 1 w", 4 * BLOCKS);
        for (int i = 0; i < BLOCKS; i += 2) {
            line("advise all+%dK 4K %s", 4 * i, advice[_i][0]);
        }
        if (undone) {
            line("advise all %dK %s", 4 * BLOCKS, advice[_i][1]);
        }
        EXPECT_EQ(final_mappings(), undone ? 1 : BLOCKS);
    }
}

TEST(huge_page_advice_has_three_states)
{
    line("map all 12K\nadvise all 8K hugepage\nadvise all+4K 4K nohugepage");
    EXPECT_EQ(final_mappings(), 3);
}

TEST_EACH(memory_that_was_once_written_stays_charged, 2)
{
    line("map all %dK prot=---", 4 * BLOCKS);
    for (int i = 0; i < BLOCKS; i += 2) {
        line("protect all+%dK 4K rw-\ntouch all+%dK 1 %s", 4 * i, 4 * i, _i ? "w" : "r");
        line("protect all+%dK 4K ---", 4 * i);
    }
    EXPECT_EQ(final_mappings(), _i ? BLOCKS : 1);
}

TEST(two_anon_vmas_never_join)
{
    line("map all %dK prot=---", 4 * BLOCKS);
    for (int first = 0; first < 2; first++) {
        for (int i = first; i < BLOCKS; i += 2) {
            line("map all+%dK 4K fixed\ntouch all+%dK 1 w", 4 * i, 4 * i);
        }
    }
    EXPECT_EQ(final_mappings(), BLOCKS / 2);
}

TEST(a_block_that_is_written_before_it_meets_its_neighbour_stays_apart)
{
    for (int i = 0; i < BLOCKS; i++) {
        line("map b%d 12K prot=---\nmap b%d 4K fixed\ntouch b%d 1 w\nmap b%d+4K 8K fixed", i, i, i,
             i);
    }
    EXPECT_EQ(final_mappings(), BLOCKS);
}

TEST_EACH(written_memory_keeps_its_page_offset_when_it_moves, 2)
{
    line("map 0x10000000 4K fixed\nmap 0x20000000 4K fixed\ntouch 0x20000000 1 %s", _i ? "w" : "r");
    line("remap 0x20000000 4K 4K may-move fixed to=0x10001000");
    EXPECT_EQ(final_mappings(), _i ? 2 : 1);
}

TEST(blocks_that_realloc_has_moved_stay_apart)
{
    line("map wall 4K prot=---");
    for (int i = 0; i < BLOCKS; i++) {
        line("map b%d 16K\ntouch b%d 1 w\nremap b%d 16K 32K may-move", i, i, i);
    }
    EXPECT_EQ(final_mappings(), 1 + BLOCKS);
}

TEST(a_child_cannot_extend_what_it_inherited)
{
    for (int task = 1; task <= 200; task++) {
        line("map b%d 16K\ntouch b%d 1 w\nfork %d\nexit\ntask %d", task, task, task + 1, task + 1);
    }
    EXPECT_EQ(final_mappings(), 200);
}

TEST_EACH(a_file_that_is_opened_again_does_not_join, 2)
{
    for (int i = BLOCKS; i-- > 0;) {
        line("map b%d 16K prot=r-- file=3 offset=%dK%s", i, 16 * i, _i ? "\nclose 3" : "");
    }
    EXPECT_EQ(final_mappings(), _i ? BLOCKS : 1);
}

TEST(a_failed_protect_keeps_what_it_did_before_the_hole)
{
    line("map all 16K prot=---\nunmap all+8K 4K\nprotect all+4K 12K rw- failed=no-memory");
    const struct outcome *o = replay_lines((struct trial){0});
    EXPECT_FIGURE(o, FINAL_MAPPINGS, 3);
    EXPECT_FIGURE(o, PEAK_ACCESSIBLE_BYTES, PAGE);
}

TEST_EACH(a_denied_protect_stops_at_a_seal_or_else_did_nothing, 2)
{
    line("map all 12K prot=---%s", _i ? "\nadvise all+4K 4K seal" : "");
    line("protect all 12K rw- failed=denied");
    EXPECT_FIGURE(replay_lines((struct trial){0}), PEAK_ACCESSIBLE_BYTES, _i ? PAGE : 0);
}

/*
 * Under first fit the child's first block takes the free place, and must outlive the second mmap.
 */
TEST(a_child_forgets_what_was_not_forked)
{
    line("map 0x7000000000 8K\nadvise 0x7000000000 8K dontfork\nfork 2\nexit\ntask 2");
    line("map 0x7100000000 8K\nmap 0x7000000000 4K");
    const struct outcome *o = replay_lines((struct trial){.policy = "first-fit"});
    EXPECT_EQ(o->placements[1].address, BOTTOM);
    EXPECT_EQ(o->placements[2].address, BOTTOM + 2 * PAGE);
}

TEST(without_the_model_neighbours_join_whatever_their_past)
{
    line("set not-linux 1\nmap all 12K prot=---\nprotect all+4K 4K rw-\ntouch all+4K 1 w");
    line("protect all+4K 4K ---");
    EXPECT_EQ(final_mappings(), 1);
}

TEST(a_log_that_shows_no_writes_is_taken_to_write_what_it_can)
{
    EXPECT_FIGURE(replay_log("mmap(NULL, 12288, " RESERVE ") = 0x7f0000000000\n"
                             "mprotect(0x7f0000001000, 4096, PROT_READ|PROT_WRITE) = 0\n"
                             "mprotect(0x7f0000001000, 4096, PROT_NONE) = 0\n",
                             (struct trial){0}),
                  FINAL_MAPPINGS, 3);
}

TEST_EACH(an_assumed_write_waits_for_the_advice_that_follows_a_map, 2)
{
    static const char *const logs[] = {"vmsim-trace 2\nmap all 16M\nadvise all 16M dontdump\n"
                                       "map all+1M 64K fixed\nadvise all+1M 64K dontdump\n",
                                       "vmsim-trace 2\nmap all 16M\nadvise all 16M dontdump\n"
                                       "map all+1M 64K fixed\nmap all+2M 64K fixed\n"
                                       "advise all+1M 64K dontdump\nadvise all+2M 64K dontdump\n"};
    EXPECT_FIGURE(replay_log(logs[_i], (struct trial){.policy = "linux"}), FINAL_MAPPINGS, 1);
}

/* Each is a rule that `./run fidelity` showed Linux 6.18 to follow. */
static const struct {
    const char *name;
    const char *calls;
    uint64_t mappings;
} corners[] = {
    {"denied advice steps over a hole",
     "map 0x10000000 64K prot=r-x fixed\nmap 0x10010000 16K file=1 shared fixed\n"
     "unmap 0x10008000 4K\nadvise 0x10004000 64K wipeonfork failed=denied",
     4},
    {"a seal is a likelier refusal than a read-only file",
     "map 0x10000000 64K prot=--- file=1 shared fixed\nadvise 0x10008000 4K seal\n"
     "protect 0x10004000 48K -w- failed=denied",
     4},
    {"advice that ends inside a huge page has split at its start",
     "map 0x10000000 4M fixed noreserve hugetlb\nadvise 0x10200000 28K nohugepage failed=denied",
     2},
    {"mremap counts in whole huge pages",
     "map 0x10000000 2M fixed noreserve hugetlb\nremap 0x10000000 20K 40K to=0x10000000 may-move",
     1},
    {"mlock fails at a guard with its flags set",
     "map 0x10000000 12K prot=r-- fixed\nadvise 0x10000000 12K guard-install\n"
     "advise 0x10001000 4K lock failed=no-memory",
     3},
    {"mlock fails past the end of shared memory with its flags set",
     "map 0x10000000 4K shared fixed\nremap 0x10000000 4K 16K to=0x10000000\n"
     "advise 0x10001000 12K lock failed=no-memory",
     2},
    {"droppable memory joins nothing under MCL_FUTURE",
     "set lock-all 6\nmap 0x10000000 8K fixed droppable\nmap 0x10002000 8K fixed droppable", 2},
    {"a heap that cannot shrink past a seal is split",
     "break 0x10000000 query\nbreak 0x1000c000\nadvise 0x10009000 12K seal\n"
     "break 0x10008000 failed=no-memory",
     3},
};

TEST_EACH(a_corner_case_has_the_kernels_count, COUNT_OF(corners))
{
    line("%s", corners[_i].calls);
    const uint64_t mappings =
        figure_of(replay_lines((struct trial){.recorded_layout = true}), METRIC_FINAL_MAPPINGS);
    ck_assert_msg(mappings == corners[_i].mappings, "%s: %" PRIu64, corners[_i].name, mappings);
}

TEST(the_peak_before_munlockall_counts)
{
    line("map all 12K\nadvise all+4K 4K lock\nset lock-all 0");
    const struct outcome *o = replay_lines((struct trial){0});
    EXPECT_FIGURE(o, PEAK_MAPPINGS, 3);
    EXPECT_FIGURE(o, FINAL_MAPPINGS, 1);
}

TEST_EACH(a_table_stays_while_a_mapping_is_left_in_its_span, 3)
{
    static const char *const releases[][2] = {
        {"discard", "4K"}, {"map", "64K prot=--- fixed"}, {"unmap", "4K"}};
    line("map %#" PRIx64 " 1G fixed", ARENA);
    for (uint64_t address = ARENA; address < ARENA + SPANS * 2 * MIB; address += 2 * MIB) {
        line("touch %#" PRIx64 " 1 w\n%s %#" PRIx64 " %s", address, releases[_i][0], address,
             releases[_i][1]);
    }
    EXPECT_EQ(peak_tables(), SPANS + 2);
}

TEST_EACH(the_rule_for_freeing_tables_is_an_option, 3)
{
    static const struct {
        const char *rule;
        uint64_t lowest_tables;
    } cases[] = {{"linux", 2}, {"linux-6.12", 3}, {"eager", 1}};
    static const char log[] = HEADER "map a 6M align=2M\ntouch a 1 w\ndiscard a 2M\ntouch a+2M 1 "
                                     "w\ndiscard a+2M 4K\ntouch a+4M 1 w\n";
    const struct log_file file = log_file_create(log, strlen(log));
    vmsim_sweep_t *sweep;
    vmsim_results_t *results = NULL;
    uint64_t bytes = 0;
    EXPECT_OK(vmsim_sweep_create(NULL, NULL, &sweep) || vmsim_sweep_add_input(sweep, file.path) ||
              vmsim_sweep_add_policies(sweep, "first-fit") ||
              vmsim_sweep_set(sweep, "page-tables", cases[_i].rule) ||
              vmsim_sweep_run(sweep, &results) ||
              vmsim_run_whole(vmsim_results_at(results, 0), "peak_page_table_bytes", &bytes));
    EXPECT_EQ(bytes, (cases[_i].lowest_tables + 2) * PAGE);
    vmsim_results_destroy(results);
    vmsim_sweep_destroy(sweep);
    close(file.descriptor);
}

TEST_EACH(a_fork_leaves_the_parent_its_tables, 2)
{
    line("map %#" PRIx64 " 80M fixed %s\nmap %#" PRIx64 " 80M fixed", ARENA,
         _i ? "prot=r-- file=3" : "", ARENA + 80 * MIB);
    for (uint64_t i = 0; i < 80; i++) {
        line("%stouch %#" PRIx64 " 1 %s", i == 40 ? "fork 2\ntask 2\nexit\ntask 1\n" : "",
             ARENA + i * 2 * MIB, _i && i < 40 ? "r" : "w");
    }
    EXPECT_EQ(peak_tables(), 80 + 2);
}

TEST_EACH(a_child_gets_the_tables_of_written_mappings_alone, 2)
{
    line("map %#" PRIx64 " 8M fixed\ntouch %#" PRIx64 " 1 %s\nfork 2\ntask 2", ARENA, ARENA,
         _i ? "w" : "r");
    line("touch %#" PRIx64 " 1 w\ntouch %#" PRIx64 " 1 w", ARENA + 2 * MIB, ARENA + 4 * MIB);
    EXPECT_EQ(peak_tables(), (_i ? 3 : 2) + 2);
}

TEST(a_heap_is_rounded_to_large_pages_as_a_whole)
{
    line("break 0x10000000 query");
    for (int pages = 3; pages <= 300; pages += 3) {
        line("break %#x", 0x10000000 + 4096 * pages);
    }
    const struct outcome *o = replay_lines((struct trial){.arch = "arm64-64k"});
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, align_up(300 * PAGE, 64 * KIB));
    EXPECT_FIGURE(o, FINAL_MAPPINGS, 1);
    EXPECT_FIGURE(o, RELOCATED, 0);
}

TEST(a_touch_follows_its_protection_to_the_next_large_page)
{
    line("map b 32K\nprotect b 4K r--\ntouch b+4K 4K w");
    const struct outcome *o = replay_lines((struct trial){.arch = "arm64-16k"});
    EXPECT_FIGURE(o, SKIPPED_EVENTS, 0);
    EXPECT_FIGURE(o, PEAK_PAGE_TABLE_BYTES, 2 * 16 * KIB);
}
