/*
 * Limits, recorded failures and estimates. The thresholds for vm.max_map_count are those of
 * mm/mmap.c and mm/mremap.c, which Linux 6.18 confirmed at its usual limit.
 */
#include "tests/support/logs.h"

#include <unistd.h>

#define TRACE "vmsim-trace 2\n"
#define NO_MEMORY " = -1 ENOMEM (Cannot allocate memory)\n"

static char messages[4096];

/* `option` may be null. The run lasts until the next call. */
static const vmsim_run_t *run_with(const char *log, const char *policy, const char *option,
                                   const char *value)
{
    static vmsim_results_t *results;
    vmsim_results_destroy(results);
    const struct log_file file = log_file_create(log, strlen(log));
    memset(messages, 0, sizeof messages);
    FILE *stream = fmemopen(messages, sizeof messages - 1, "w");
    vmsim_sweep_t *sweep;
    EXPECT_OK(vmsim_sweep_create(print_note, stream, &sweep));
    EXPECT_OK(vmsim_sweep_add_input(sweep, file.path));
    EXPECT_OK(vmsim_sweep_add_policies(sweep, policy));
    set_option(sweep, "fit", "10G");
    if (option) {
        set_option(sweep, option, "%s", value);
    }
    const vmsim_status_t status = vmsim_sweep_run(sweep, &results);
    vmsim_sweep_destroy(sweep);
    fclose(stream);
    close(file.descriptor);
    EXPECT_SOUND(status == VMSIM_OK ? NULL : messages);
    return vmsim_results_at(results, 0);
}

static const vmsim_run_t *run_of(const char *log)
{
    return run_with(log, "first-fit", NULL, NULL);
}

static uint64_t whole(const vmsim_run_t *run, const char *metric)
{
    uint64_t value;
    EXPECT_OK(vmsim_run_whole(run, metric, &value));
    return value;
}

/* Six mappings that cannot merge, on lines 2 to 7. */
#define SIX \
    TRACE "map a 4K\nmap b 4K prot=r\nmap c 4K\nmap d 4K prot=r\nmap e 4K\nmap f 4K prot=r\n"

TEST(mmap_gets_one_mapping_past_the_limit_and_then_not_even_one_that_would_merge)
{
    const vmsim_run_t *run =
        run_with(SIX "map g 4K prot=r\nprotect g 4K rw\nunmap a\nmap h 4K prot=x\n", "first-fit",
                 "max-map-count", "5");
    EXPECT_EQ(whole(run, "refused_calls"), 1);
    EXPECT_EQ(whole(run, "peak_mappings"), 6);
    EXPECT_EQ(whole(run, "placements"), 7);
    EXPECT_EQ(whole(run, "failed_placements"), 0);
    EXPECT_EQ(whole(run, "skipped_events"), 1);
    EXPECT_TEXT(messages, ":8: note: this call is the first that --max-map-count refuses\n");
}

TEST_EACH(a_remap_needs_four_mappings_to_spare_only_if_it_moves, 3)
{
    static const struct {
        const char *log;
        const char *limit;
        uint64_t refused;
    } cases[] = {{SIX "remap a 4K 8K may-move\n", "9", 1},
                 {SIX "remap a 4K 8K may-move\n", "10", 0},
                 {SIX "remap f 4K 8K may-move\n", "6", 0}};
    const vmsim_run_t *run = run_with(cases[_i].log, "first-fit", "max-map-count", cases[_i].limit);
    EXPECT_EQ(whole(run, "refused_calls"), cases[_i].refused);
    EXPECT_EQ(whole(run, "final_mapped_bytes"), (7 - cases[_i].refused) * PAGE);
}

TEST(a_split_is_refused_at_the_limit_itself)
{
    const char *log = TRACE "map a 20K\nmap b 4K prot=r\nunmap a+4K 4K\nprotect a 4K x\n";
    const vmsim_run_t *run = run_with(log, "first-fit", "max-map-count", "2");
    EXPECT_EQ(whole(run, "refused_calls"), 2);
    EXPECT_EQ(whole(run, "final_mapped_bytes"), 6 * PAGE);
    EXPECT_TEXT(messages, ":4: note: this call is the first that --max-map-count refuses\n");
    EXPECT_EQ(whole(run_with(log, "first-fit", "max-map-count", "3"), "refused_calls"), 0);
}

TEST(the_address_limit_may_be_reached_but_not_passed)
{
    const vmsim_run_t *run = run_with(TRACE "map a 8K\nmap b 8K prot=-\nmap c 4K\n"
                                            "remap a 8K 12K may-move\nunmap a\nmap d 8K\n",
                                      "first-fit", "address-limit", "17K");
    EXPECT_EQ(whole(run, "refused_calls"), 2);
    EXPECT_EQ(whole(run, "peak_mapped_bytes"), 4 * PAGE);
    EXPECT_EQ(whole(run, "final_mapped_bytes"), 4 * PAGE);
    EXPECT_TEXT(messages, ":4: note: this call is the first that the limit on address space");
}

TEST(a_heap_that_is_refused_keeps_its_size)
{
    const vmsim_run_t *run = run_with("brk(NULL) = 0x1000000\nbrk(0x1002000) = 0x1002000\n"
                                      "brk(0x1010000) = 0x1010000\n",
                                      "first-fit", "address-limit", "16K");
    EXPECT_EQ(whole(run, "refused_calls"), 1);
    EXPECT_EQ(whole(run, "final_mapped_bytes"), 2 * PAGE);
}

TEST(the_programs_own_limit_counts_and_holds_for_further_blocks)
{
    const char *log = TRACE "set address-limit 32G\nmap a 10G\nmap b 10G\nmap c 10G\nmap d 10G\n";
    const vmsim_run_t *run = run_of(log);
    EXPECT_EQ(whole(run, "refused_calls"), 1);
    EXPECT_EQ(whole(run, "further_blocks"), 0);
    EXPECT_EQ(whole(run_with(log, "first-fit", "address-limit", "1T"), "refused_calls"), 1);
    EXPECT_EQ(whole(run_with(log, "first-fit", "address-limit", "unlimited"), "refused_calls"), 0);
    EXPECT_EQ(whole(run_with(SIX, "first-fit", "address-limit", "31G"), "further_blocks"), 3);
    EXPECT_EQ(whole(run_with(SIX, "first-fit", "max-map-count", "9"), "further_blocks"), 4);
}

/* 2^47 bytes hold 13,107 blocks of 10 GiB. */
TEST(further_blocks_have_no_hint_and_so_stay_in_the_usual_window)
{
    EXPECT_EQ(whole(run_with(SIX, "first-fit", "arch", "x86-64-la57"), "further_blocks"), 13107);
}

TEST(a_call_that_is_invalid_with_larger_pages_is_counted_named_and_still_replayed)
{
    const char *log = "mmap(NULL, 4096, PROT_READ, MAP_PRIVATE, 3, 0) = 0x7f0000001000\n"
                      "mmap(NULL, 4096, PROT_READ, MAP_PRIVATE, 3, 0x5000) = 0x7f0000000000\n"
                      "mmap(0x10001000, 4096, " FIXED ") = 0x10001000\n";
    const vmsim_run_t *run = run_with(log, "first-fit", "arch", "arm64-16k");
    EXPECT_EQ(whole(run, "refused_calls"), 2);
    EXPECT_EQ(whole(run, "final_mapped_bytes"), 3 * 16 * KIB);
    EXPECT_TEXT(messages, ":2: note: this call is the first that is invalid on arm64-16k");
    EXPECT_EQ(whole(run_of(log), "refused_calls"), 0);
}

TEST(munmap_and_mprotect_need_a_page_address_but_brk_does_not)
{
    const vmsim_run_t *run = run_with(
        "brk(NULL) = 0x1001000\nbrk(0x1010000) = 0x1010000\nbrk(0x1002000) = 0x1002000\n"
        "mmap(NULL, 65536, " ANON ") = 0x7f0000001000\n"
        "mprotect(0x7f0000005000, 4096, PROT_READ) = 0\n"
        "mprotect(0x7f0000002000, 4096, PROT_READ) = 0\nmunmap(0x7f000000a000, 4096) = 0\n",
        "first-fit", "arch", "arm64-16k");
    EXPECT_EQ(whole(run, "refused_calls"), 2);
    EXPECT_TEXT(messages, ":6: note: this call is the first that is invalid");
}

/* These leave 45.4 TiB free below them, 2.1 TiB between and 0.5 TiB above. */
#define TWO_GIANTS TRACE "map 0x578748400000 40T prot=-\nmap 0x2d642c600000 40T prot=-\n"

TEST_EACH(the_cause_is_the_recordings_and_the_room_is_this_runs, 7)
{
    static const struct {
        const char *log;
        vmsim_failure_cause_t cause;
        bool had_room;
    } cases[] = {
        {TWO_GIANTS "map 0 46T failed=no-memory\n", VMSIM_CAUSE_FRAGMENTATION, true},
        {TWO_GIANTS "map 0 49T failed=no-memory\n", VMSIM_CAUSE_SIZE, false},
        {TWO_GIANTS "map 0 45T failed=no-memory\n", VMSIM_CAUSE_LIMIT, true},
        {TWO_GIANTS "map 0 2G below-2g failed=no-memory\n", VMSIM_CAUSE_SIZE, false},
        {TWO_GIANTS "map 0x578748400000 4K fixed noreplace failed=taken\n", VMSIM_CAUSE_TAKEN,
         false},
        {TWO_GIANTS "protect 0x578748401000 4K r failed=no-memory\n", VMSIM_CAUSE_LIMIT, false},
        {TRACE "map 0xf7000000 4K\nmap 0x40000000 4K\nmap 0 3G failed=no-memory\n",
         VMSIM_CAUSE_FRAGMENTATION, true},
    };
    const vmsim_run_t *run = run_of(cases[_i].log);
    const vmsim_recorded_failure_t *failure = vmsim_run_recorded_failure(run, 0);
    EXPECT(failure && !vmsim_run_recorded_failure(run, 1));
    EXPECT_EQ(failure->line, 4);
    EXPECT_EQ(failure->cause, cases[_i].cause);
    EXPECT_EQ(failure->had_room, cases[_i].had_room);
    EXPECT_EQ(whole(run, "recorded_failures"), 1);
    EXPECT_EQ(whole(run, "recorded_failures_with_room"), cases[_i].had_room);
    EXPECT_TEXT(messages, ":4: note: the recording's kernel refused 1 call(s)");
}

TEST(a_recorded_failure_leaves_the_policy_and_its_generator_alone)
{
    const uint64_t span =
        whole(run_with(TRACE "map a 4K\nmap b 4K\n", "random", NULL, NULL), "peak_span_bytes");
    const vmsim_run_t *run =
        run_with(TRACE "map a 4K\nmap 0 1G failed=no-memory\nmap b 4K\n", "random", NULL, NULL);
    EXPECT_EQ(whole(run, "peak_span_bytes"), span);
    EXPECT_EQ(whole(run, "placements"), 2);
}

TEST(a_ratio_takes_both_terms_from_the_space_with_the_widest_span)
{
    const vmsim_run_t *run =
        run_of(TRACE "map a 4K\nmap b 1G\nmap c 4K\nunmap b\nmap d 2G\nexec\nmap z 3G\n");
    double fragmentation;
    EXPECT_OK(vmsim_run_real(run, "fragmentation", &fragmentation));
    ck_assert_double_eq_tol(fragmentation, 1.0 / 3, 1e-5);
    EXPECT_EQ(whole(run, "final_mappings"), 1);
}

TEST(accessible_bytes_follow_the_protection)
{
    const vmsim_run_t *run = run_of(TRACE "map a 1M prot=-\nprotect a 64K r\nprotect a 128K rw\n"
                                          "protect a 32K -\nmap b 16K\nunmap a\n");
    EXPECT_EQ(whole(run, "peak_accessible_bytes"), 128 * KIB);
}

TEST_EACH(only_a_real_program_that_hides_its_writes_gives_estimates, 4)
{
    static const char *const logs[] = {
        "mmap(NULL, 4096, " ANON ") = 0x7f0000000000\n",
        TRACE "set shows-writes 1\nmap 0x7f0000000000 4K\n",
        TRACE "map a 4K\n",
        "7f0000000000-7f0000003000 rw-p 00000000 00:00 0\n",
    };
    const vmsim_run_t *run = run_of(logs[_i]);
    EXPECT_EQ(vmsim_run_is_estimate(run, "peak_mappings"), _i == 0);
    EXPECT_EQ(vmsim_run_is_estimate(run, "final_mappings"), _i == 0);
    EXPECT_EQ(vmsim_run_is_estimate(run, "peak_page_table_bound_bytes"), _i == 0);
    EXPECT(!vmsim_run_is_estimate(run, "peak_mapped_bytes"));
    EXPECT_EQ(strstr(messages, ESTIMATES_NOTE) != NULL, _i == 0);
}

TEST_EACH(a_stack_cannot_grow_past_its_limit, 2)
{
    const char *log = TRACE "map 0x7ffc00100000 1M fixed growsdown role=stack\n"
                            "map 0x7ffc000ff000 4K growsdown growth\n";
    run_with(log, "linux", "stack-limit", _i ? "1028K" : "1M");
    EXPECT_EQ(strstr(messages, ":3: note: this call is the first that grows a stack past") == NULL,
              _i);
}

TEST_EACH(the_note_on_a_recorded_failure_names_the_limit_that_the_input_shows, 3)
{
    static const char *const cases[][2] = {
        {TRACE "set address-limit 1M\nmap 0x7f0000000000 512K\nmap 0 516K failed=no-memory\n",
         "it passes the program's limit on address space"},
        {TRACE "set address-limit 1M\nmap 0x7f0000000000 512K\nmap 0 512K failed=no-memory\n",
         "it met a limit, such as"},
        {"mmap(NULL, 2147483648, PROT_NONE, MAP_PRIVATE|MAP_ANONYMOUS|MAP_32BIT, -1, 0)" NO_MEMORY,
         "MAP_32BIT's window"},
    };
    run_with(cases[_i][0], "linux", NULL, NULL);
    EXPECT_TEXT(messages, cases[_i][1]);
}
