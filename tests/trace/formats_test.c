/* The text format, lackey logs and maps snapshots; touches, and the TLB model. */
#include "lab/metrics/statistics.h"
#include "tests/support/logs.h"

#include <math.h>
#include <stdlib.h>

#define HEADER "vmsim-trace 1\n"

static const struct trial first_fit;

TEST(named_blocks_follow_the_replay_rules)
{
    const struct outcome *o =
        replay_log("# A title.\n\n" HEADER "map a 8K # two pages\n"
                   "map b 5000 align=1M prot=r-x\nprotect a+4K 4K ---\n"
                   "map a+4K 4K fixed file=3 offset=8K\nremap b 8K 12K may-move\n"
                   "map c 4K hint=1G\nunmap a\nmap d 4K\n",
                   first_fit);
    EXPECT_EQ(o->placements[1].address, MIB);
    EXPECT_EQ(o->placements[2].address, BOTTOM);
    EXPECT_FIGURE(o, PLACEMENTS, 3);
    EXPECT_FIGURE(o, HONOURED_HINTS, 1);
    EXPECT_FIGURE(o, PEAK_MAPPINGS, 4);
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, 5 * PAGE);
    EXPECT_FIGURE(o, FINAL_HOLES, 1);
    ck_assert_str_eq(o->messages, "");
}

TEST(a_mistake_in_a_text_trace_is_an_error_that_names_it)
{
    static const char *const cases[][2] = {
        {"mop a 4K", "cannot start with 'mop'"},
        {"map b", "something must follow 'b'"},
        {"map b 4Q", "not '4Q'"},
        {"map b 0", "more than '0'"},
        {"map b 4K align=3", "power of two"},
        {"map b 4K colour=red", "no option 'colour=red'"},
        {"unmap b", "no block is named 'b'"},
        {"unmap a+8K", "past the end of 'a'"},
        {"unmap a 1M", "runs past the end of 'a'"},
        {"protect a+4K 8K r", "runs past the end of 'a'"},
        {"discard a 12K", "runs past the end of 'a'"},
        {"touch a+8191 2 r", "runs past the end of 'a'"},
        {"remap a 12K 16K", "runs past the end of 'a'"},
        {"map a+4K 8K fixed", "runs past the end of 'a'"},
        {"map b+4K 4K", "offset from 'b'"},
        {"remap a+4K 4K 8K", "at the start of 'a'"},
        {"remap a 8K 8K to=1G", "go with an address"},
        {"touch 0 2M r implied", "at most 1 MiB"},
        {"unmap a+1 4K", "must start a page"},
        {"protect a 4K rwz", "unlike 'rwz'"},
        {"touch a 1 rw", "one of r, w and x"},
        {"exec now", "should end before 'now'"},
        {"map b 0xffffffffffffffff", "too large"},
        {"vmsim-trace 3", "reads versions 1 and 2"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char log[200];
        snprintf(log, sizeof log, HEADER "map a 8K\n%s\n", cases[i][0]);
        const struct outcome *o = replay_log(log, first_fit);
        EXPECT(!o->ok);
        EXPECT_TEXT(o->messages, ":3: error: ");
        EXPECT_TEXT(o->messages, cases[i][1]);
    }
}

static const struct {
    const char *lines;
    uint64_t final_pages;
} scripts[] = {
    {"map a 8K hint=1G\nmap b 4K hint=1G\n", 3},
    {"map a 8K\nremap a 8K 8K may-move keep\n", 4},
    {"map a 16K\nremap a 16K 4K\nmap b 8K\nunmap a\n", 2},
    {"map a 4K\nfork 2\nremap a 4K 8K may-move\ntask 2\nunmap a\n", 2},
    {"map a 4K\nfork 2\nunmap a\ntask 2\nunmap a\nmap a 12K\n", 3},
    {"map a 4K\nvfork 2\ntask 2\nexec\nmap a 8K\ntask 1\nunmap a\n", 2},
    {"exec\nmap a 4K\nthread 2\ntask 2\nmap b 8K\nunmap a\nexit\ntask 1\nunmap b 4K\n", 1},
};

TEST_EACH(a_name_stands_for_one_block_of_one_address_space, COUNT_OF(scripts))
{
    char log[200];
    snprintf(log, sizeof log, HEADER "%s", scripts[_i].lines);
    const struct outcome *o = replay_log(log, first_fit);
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, scripts[_i].final_pages * PAGE);
    EXPECT_FIGURE(o, UNKNOWN_RANGES, 0);
}

TEST(touches_build_real_page_tables_and_empty_ones_are_freed)
{
    const struct outcome *o =
        replay_log(HEADER "map a 1G align=1G\ntouch a 1 w\ntouch a+2M 8K r\ndiscard a 2M\n"
                          "touch a+4M 1 w\nunmap a\nmap b 4K\ntouch b 1 w\n",
                   first_fit);
    EXPECT_FIGURE(o, PEAK_PAGE_TABLE_BYTES, (1 + 1 + 2) * PAGE);
    EXPECT_FIGURE(o, PEAK_PAGE_TABLE_BOUND_BYTES, (1 + 1 + 512) * PAGE);
    EXPECT(!o->metrics.of[METRIC_TLB_MISSES].known);
}

/* The moved table's span lands across two, and Linux builds both whether or not they get a page. */
TEST(touched_pages_follow_a_remap_and_a_fork)
{
    EXPECT_FIGURE(replay_log(HEADER "map a 2M align=2M\nmap b 4K align=2M\ntouch a 1 w\nremap a 2M "
                                    "8M may-move\ntouch a+6M 1 w\n",
                             first_fit),
                  PEAK_PAGE_TABLE_BYTES, (1 + 1 + 3) * PAGE);
    EXPECT_FIGURE(
        replay_log(HEADER "map a 8M\ntouch a 1 w\nfork 2\ntask 2\ntouch a+6M 1 w\n", first_fit),
        PEAK_PAGE_TABLE_BYTES, (1 + 1 + 2) * PAGE);
}

TEST(further_blocks_are_counted_gap_by_gap)
{
    EXPECT_FIGURE(replay_log(HEADER "map a 20K\nmap b 4K\nunmap a\n",
                             (struct trial){.placement_range = {BOTTOM, BOTTOM + 13 * PAGE},
                                            .fit_size = 2 * PAGE}),
                  FURTHER_BLOCKS, 5 / 2 + 7 / 2);
}

TEST(a_maps_snapshot_is_measured_line_by_line)
{
    const struct outcome *o = replay_log(
        "$ cat /proc/1/maps\n00400000-00402000 r-xp 00000000 103:02 17   /a b (deleted)\n"
        "Size:      8 kB\n7f0000000000-7f0000001000 rw-p 00000000 00:00 0 \n"
        "7f0000001000-7f0000003000 rw-p 00000000 00:00 0   [stack]\n"
        "7f0000005000-7f0000004000 rw-p 00000000 00:00 0\n"
        "ffffffffff600000-ffffffffff601000 --xp 00000000 00:00 0  [vsyscall]\n",
        first_fit);
    EXPECT_FIGURE(o, PEAK_MAPPINGS, 3);
    EXPECT_FIGURE(o, PEAK_MAPPED_BYTES, 5 * PAGE);
    EXPECT_FIGURE(o, PEAK_PAGE_TABLE_BOUND_BYTES, 6 * PAGE);
    EXPECT_TEXT(o->messages, ":6: warning: mapping: the range is not whole pages");
}

TEST(lackey_system_calls_place_blocks_and_unmapping_shoots_the_tlb_down)
{
    const struct outcome *o = replay_log(
        "==7== Lackey, an example Valgrind tool\nI  04001100,3\n"
        "SYSCALL[7,1](9) sys_mmap ( 0x0, 8192, 3, 34, 4294967295, 0 ) --> [pre-success] "
        "Success(0x4835000) \n"
        " S 04835ffc,8\n L 04835000,8\n"
        "SYSCALL[7,1](28) sys_madvise ( 0x4835000, 4096, 4 ) --> [async] ... \nSYSCALL[7,1](28) "
        "... [async] --> Success(0x0) \n"
        " M 04835000,4\nSYSCALL[7,1](11) sys_munmap ( 0x4835001, 1 )[sync] --> Failure(0x16) \n",
        first_fit);
    EXPECT_EQ(o->placements[0].address, BOTTOM);
    EXPECT_FIGURE(o, TLB_MISSES, 4);
    EXPECT_FIGURE(o, FAILED_CALLS, 1);
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, 3 * PAGE);
}

TEST(a_lackey_call_waits_for_its_own_threads_result)
{
    const struct outcome *o =
        replay_log("SYSCALL[7,2](28) sys_madvise ( 0x4835000, 4096, 4 ) --> [async] ... \n"
                   "SYSCALL[7,1](3) sys_close ( 99 )[sync] --> Failure(0x9) \n"
                   "SYSCALL[7,2](28) ... [async] --> Success(0x0) \n"
                   "SYSCALL[7,1](11) sys_munmap ( 0x4835000, 4096 )[sy",
                   first_fit);
    EXPECT_FIGURE(o, EVENTS, 1);
    EXPECT_FIGURE(o, FAILED_CALLS, 0);
    EXPECT_TEXT(o->messages, ":4: warning: munmap: there is no result");
}

TEST(impossible_lackey_arguments_are_judged_by_the_result_wherever_it_stands)
{
    const struct outcome *o = replay_log(
        "I  04001100,3\n"
        "SYSCALL[7,1](28) sys_madvise ( 0x4835001, 4096, 4 ) --> [async] ... \n"
        "SYSCALL[7,1](28) ... [async] --> Failure(0x16) \n"
        "SYSCALL[7,1](11) sys_munmap ( 0x4835001, 4096 )[sync] --> Failure( Success(0x0) \n",
        first_fit);
    EXPECT_FIGURE(o, EVENTS, 1);
    EXPECT_FIGURE(o, FAILED_CALLS, 1);
    EXPECT_FIGURE(o, DAMAGED_LINES, 1);
    EXPECT_TEXT(o->messages, ":4: warning: munmap: no call with these arguments");
}

TEST(a_lackey_log_of_several_processes_gets_a_warning)
{
    EXPECT_TEXT(
        replay_log("SYSCALL[7,1](11) sys_munmap ( 0x4835000, 4096 )[sync] --> Success(0x0) \n"
                   "SYSCALL[8,1](11) sys_munmap ( 0x4835000, 4096 )[sync] --> Success(0x0) \n",
                   first_fit)
            ->messages,
        ":2: warning: several processes");
}

TEST(a_title_that_starts_like_data_is_no_damage_but_a_broken_first_line_is)
{
    static const char *const logs[] = {
        "db-01$ cat maps\n2024-01-05\n00400000-00401\n00402000-00403000 rw-p 00000000 00:00 0\n",
        "I ran this today\n\nI  04001100,\nI  04001100,3\n"};
    for (size_t i = 0; i < COUNT_OF(logs); i++) {
        const struct outcome *o = replay_log(logs[i], first_fit);
        EXPECT_FIGURE(o, DAMAGED_LINES, 1);
        EXPECT_TEXT(o->messages, ":3: warning: ");
    }
}

TEST(a_last_line_that_is_cut_off_gets_a_warning_in_every_format)
{
    static const char *const logs[] = {HEADER "map a 4K\nmap b", "I  04001100,3\n L 0400",
                                       "1000-2000 rw-p 00000000 00:00 0\n7f00"};
    for (size_t i = 0; i < COUNT_OF(logs); i++) {
        const struct outcome *o = replay_log(logs[i], first_fit);
        EXPECT_FIGURE(o, EVENTS, 1);
        EXPECT_FIGURE(o, DAMAGED_LINES, 1);
        EXPECT_TEXT(o->messages, ": warning: ");
    }
}

enum { PAGES = 4000 };

/* One level, kept as the time at which each page was last used. 0 means that it is not cached. */
static bool naive_hit(uint64_t *last_used, uint32_t entries, uint32_t ways, uint64_t page,
                      uint64_t now)
{
    const bool hit = last_used[page] != 0;
    uint64_t cached = 0;
    uint64_t oldest = page;
    last_used[page] = now;
    for (uint64_t other = page % (entries / ways); other < PAGES; other += entries / ways) {
        cached += last_used[other] != 0;
        oldest = last_used[other] != 0 && last_used[other] < last_used[oldest] ? other : oldest;
    }
    last_used[oldest] = cached > ways ? 0 : last_used[oldest];
    return hit;
}

TEST_EACH(tlb_misses_on_a_lackey_log_equal_a_naive_model, 3)
{
    static const struct tlb_shape shapes[] = {
        {{64, 1536}, {4, 12}}, {{8, 96}, {8, 2}}, {{0, 32}, {0, 32}}};
    static uint64_t levels[2][PAGES];
    const struct tlb_shape *shape = &shapes[_i];
    struct rng rng = {(uint64_t)_i};
    char *log;
    size_t length;
    FILE *out = open_memstream(&log, &length);
    uint64_t misses = 0;
    for (uint64_t now = 1, i = 0; i < 30000; i++) {
        const uint64_t address =
            (100 + rng_below(&rng, one_in(&rng, 2) ? 50 : PAGES - 101)) * PAGE +
            (one_in(&rng, 9) ? 4092 : 8);
        fprintf(out, "%s %08" PRIx64 ",8\n", (const char *[]){"I ", " L", " S", " M"}[i % 4],
                address);
        for (uint64_t page = address / PAGE; page <= (address + 7) / PAGE; page++, now++) {
            misses += !(shape->ways[0] &&
                        naive_hit(levels[0], shape->entries[0], shape->ways[0], page, now)) &&
                      !naive_hit(levels[1], shape->entries[1], shape->ways[1], page, now);
        }
    }
    fclose(out);
    EXPECT_FIGURE(replay_log(log, (struct trial){.tlb = *shape}), TLB_MISSES, misses);
    free(log);
}

TEST(huge_pages_serve_only_the_aligned_part_of_anonymous_memory)
{
    const char *log = HEADER "map a 4M\naccess a 4M r\n";
    EXPECT_FIGURE(replay_log(log, first_fit), TLB_MISSES, 1024);
    EXPECT_FIGURE(replay_log(log, (struct trial){.huge_pages = true}), TLB_MISSES, 512 + 1);
    EXPECT_FIGURE(replay_log(log, (struct trial){.policy = "linux", .huge_pages = true}),
                  TLB_MISSES, 2);
}

TEST(the_entropy_interval_covers_the_truth_and_few_collisions_give_a_bound)
{
    enum { SAMPLES = 2000 };
    uint64_t samples[SAMPLES];
    struct rng rng = {5};
    int covered = 0;
    /* Half of the draws come from 64 values and half from 4,096 others. */
    const double truth = -log2(0.25 / 64 + 0.25 / 4096);
    for (int trial = 0; trial < 200; trial++) {
        for (size_t i = 0; i < SAMPLES; i++) {
            samples[i] = one_in(&rng, 2) ? rng_below(&rng, 64) : 64 + rng_below(&rng, 4096);
        }
        const vmsim_bits_t entropy = entropy_estimate(samples, SAMPLES);
        covered += entropy.low <= truth && truth <= entropy.high;
    }
    EXPECT(covered >= 180 && covered < 200);
    for (size_t i = 0; i < SAMPLES; i++) {
        samples[i] = i;
    }
    /* No event in 1,999,000 trials bounds the mean by 3.69. */
    const vmsim_bits_t none = entropy_estimate(samples, SAMPLES);
    EXPECT(none.lower_bound && fabs(none.bits - log2(1999000 / 3.69)) < 0.02);
}

TEST(the_margin_of_a_mean_follows_students_t)
{
    struct running_mean mean = {0};
    for (int value = 1; value <= 11; value++) {
        mean_add(&mean, value);
    }
    /* The variance is 11, so the standard error is 1, and t for ten degrees is 2.228. */
    EXPECT(fabs(mean.mean - 6) < 1e-9 && fabs(mean_margin(&mean) - 2.228) < 0.002);
}
