/* The replay rules, one by one. Each expected value is worked out from the rule. */
#include "tests/support/logs.h"

static const struct trial first_fit;

static void expect_placement(const struct outcome *o, size_t index, uint64_t address, uint64_t size)
{
    EXPECT(index < o->placement_count && !o->placements[index].failed);
    EXPECT_EQ(o->placements[index].address, address);
    EXPECT_EQ(o->placements[index].size, size);
}

static struct trial within(uint64_t pages)
{
    return (struct trial){.placement_range = {BOTTOM, BOTTOM + pages * PAGE}};
}

TEST(the_policy_places_a_mmap_in_whole_pages)
{
    const struct outcome *o = replay_log("mmap(NULL, 5000, " ANON ") = 0x7f0000010000\n"
                                         "mmap(NULL, 1, " ANON ") = 0x7f000000f000\n"
                                         "munmap(0x7f0000010000, 5000) = 0\n"
                                         "mmap(NULL, 12288, " ANON ") = 0x7f000000c000\n",
                                         first_fit);
    expect_placement(o, 0, BOTTOM, 2 * PAGE);
    expect_placement(o, 1, BOTTOM + 2 * PAGE, PAGE);
    expect_placement(o, 2, BOTTOM + 3 * PAGE, 3 * PAGE);
    EXPECT_EQ(o->placements[2].event, 4);
    EXPECT_FIGURE(o, EVENTS, 4);
    EXPECT_FIGURE(o, PEAK_MAPPINGS, 1);
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, 4 * PAGE);
    EXPECT(!o->metrics.of[METRIC_PEAK_PAGE_TABLE_BYTES].known &&
           !o->metrics.of[METRIC_TLB_MISSES].known);
}

TEST(a_free_hint_is_honoured_unless_hints_are_ignored)
{
    const char *log = "mmap(0x200000000, 4096, " ANON ") = 0x200000000\n"
                      "mmap(0x200000000, 4096, " ANON ") = 0x7f0000000000\n";
    const struct outcome *o = replay_log(log, first_fit);
    EXPECT_FIGURE(o, HONOURED_HINTS, 1);
    EXPECT_FIGURE(o, PLACEMENTS, 1);
    EXPECT_FIGURE(o, PEAK_SPAN_BYTES, PAGE);
    EXPECT_FIGURE(replay_log(log, (struct trial){.ignore_hints = true}), PLACEMENTS, 2);
    EXPECT_FIGURE(replay_log(log, (struct trial){.arch = "i386"}), PLACEMENTS, 2);
}

TEST(map_32bit_is_an_upper_limit_and_hugetlb_an_alignment)
{
    const struct outcome *o = replay_log(
        "mmap(NULL, 4096, PROT_READ, MAP_PRIVATE|MAP_ANONYMOUS|MAP_32BIT, -1, 0) = 0x40000000\n"
        "mmap(NULL, 4096, PROT_READ, MAP_PRIVATE|MAP_ANONYMOUS|MAP_HUGETLB|30<<MAP_HUGE_SHIFT, -1, "
        "0) = 0x7f0000000000\n",
        (struct trial){.policy = "top-down"});
    expect_placement(o, 0, 2 * GIB - PAGE, PAGE);
    expect_placement(o, 1, (UINT64_C(1) << 47) - 2 * GIB, GIB);
}

TEST(a_fixed_mmap_inside_a_block_moves_with_it)
{
    const struct outcome *o =
        replay_log("mmap(NULL, 20480, PROT_READ, MAP_PRIVATE, 3, 0) = 0x7f0000000000\n"
                   "mmap(0x7f0000001000, 4096, PROT_READ|PROT_EXEC, MAP_PRIVATE|MAP_FIXED, 3, "
                   "0x1000) = 0x7f0000001000\n"
                   "munmap(0x7f0000003000, 4096) = 0\n"
                   "mmap(0x7f0000003000, 4096, " FIXED ") = 0x7f0000003000\n"
                   "mmap(0x7f0000004000, 8192, " FIXED ") = 0x7f0000004000\n"
                   "mmap(NULL, 4096, " RESERVE ") = 0x7e0000000000\n",
                   first_fit);
    expect_placement(o, 1, BOTTOM + 6 * PAGE, PAGE);
    EXPECT_FIGURE(o, RELOCATED, 0);
    EXPECT_FIGURE(o, PEAK_MAPPINGS, 5);
    EXPECT_FIGURE(o, PEAK_PLACED_BYTES, 7 * PAGE);
}

TEST(a_fixed_mmap_outside_any_block_is_relocated_only_if_its_address_is_taken)
{
    const struct outcome *o = replay_log("mmap(NULL, 8192, " ANON ") = 0x7f0000000000\n"
                                         "mmap(0x50000, 4096, " FIXED ") = 0x50000\n"
                                         "mmap(0x11000, 4096, " FIXED ") = 0x11000\n"
                                         "munmap(0x11000, 4096) = 0\n",
                                         first_fit);
    expect_placement(o, 1, BOTTOM + 2 * PAGE, PAGE);
    EXPECT_FIGURE(o, RELOCATED, 1);
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, 3 * PAGE);
}

TEST_EACH(one_call_may_span_blocks_that_were_neighbours_only_in_the_recording, 2)
{
    const struct outcome *o = replay_log("mmap(NULL, 8192, " ANON ") = 0x7f0000002000\n"
                                         "mmap(NULL, 8192, " ANON ") = 0x7f0000000000\n"
                                         "madvise(0x7f0000000000, 16384, MADV_DONTNEED) = 0\n"
                                         "mprotect(0x7f0000001000, 8192, PROT_READ) = 0\n"
                                         "munmap(0x7f0000001000, 8192) = 0\n",
                                         (struct trial){.policy = _i ? "random" : "first-fit"});
    EXPECT_FIGURE(o, EVENTS, 5);
    EXPECT_FIGURE(o, PEAK_MAPPINGS, _i ? 4 : 3);
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, 2 * PAGE);
    EXPECT_FIGURE(o, UNKNOWN_RANGES, 0);
}

/* Each log leaves an aligned block. The probe then needs one page more than lies below it. */
TEST_EACH(over_mapping_is_trimmed_for_the_new_address, 5)
{
    static const struct {
        const char *log;
        uint64_t align;
        uint64_t keep;
    } cases[] = {
        {"1 mmap(NULL, 134217728, " RESERVE ") = 0x7f0421a00000\n"
         "1 munmap(0x7f0421a00000, 39845888) = 0\n2 brk(NULL) = 0x5000000000\n"
         "1 munmap(0x7f0428000000, 27262976) = 0\n",
         64 * MIB, 64 * MIB},
        {"1 mmap(NULL, 134217728, " RESERVE ") = 0x7f31b4000000\n"
         "1 munmap(0x7f31b8000000, 67108864) = 0\n",
         64 * MIB, 64 * MIB},
        {"1 mmap(NULL, 4190208, " ANON ") = 0x7f0000001000\n"
         "1 munmap(0x7f0000001000, 2093056) = 0\n",
         2 * MIB, 2 * MIB},
        {"1 mmap(0x2cd533a00000, 528384, " RESERVE ") = 0x2cd533a00000\n"
         "1 munmap(0x2cd533a42000, 258048) = 0\n",
         256 * KIB, 270336},
        {"1 mmap(NULL, 4194304, " RESERVE ") = 0x7f0000100000\n"
         "1 mmap(0x7f0000200000, 8192, PROT_READ, MAP_PRIVATE|MAP_FIXED, 3, 0) = 0x7f0000200000\n"
         "1 munmap(0x7f0000100000, 1048576) = 0\n1 munmap(0x7f0000202000, 3137536) = 0\n",
         2 * MIB, 8192},
    };
    const uint64_t probe = cases[_i].align - BOTTOM + PAGE;
    char log[1000];
    snprintf(log, sizeof log, "%s1 mmap(NULL, %" PRIu64 ", " ANON ") = 0x600000000000\n",
             cases[_i].log, probe);
    const struct outcome *o = replay_log(log, (struct trial){.ignore_hints = true});
    expect_placement(o, 1, cases[_i].align + cases[_i].keep, probe);
    EXPECT_FIGURE(o, TRIMMED_BLOCKS, 1);
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, cases[_i].keep + probe);
}

TEST(giving_back_a_small_tail_is_not_trimming)
{
    const struct outcome *o = replay_log("mmap(NULL, 4096, " ANON ") = 0x7f0000100000\n"
                                         "mmap(NULL, 16384, " ANON ") = 0x7f0000000000\n"
                                         "munmap(0x7f0000002000, 8192) = 0\n"
                                         "mmap(NULL, 4096, " ANON ") = 0x7f0000003000\n",
                                         first_fit);
    expect_placement(o, 2, BOTTOM + 3 * PAGE, PAGE);
}

TEST(mremap_grows_in_place_if_there_is_room_and_otherwise_moves)
{
    const struct outcome *o =
        replay_log("mmap(NULL, 4096, " ANON ") = 0x7f0000100000\n"
                   "mremap(0x7f0000100000, 4096, 8192, MREMAP_MAYMOVE) = 0x7f0000000000\n"
                   "mmap(NULL, 4096, " RESERVE ") = 0x7f0000200000\n"
                   "mremap(0x7f0000000000, 8192, 16384, MREMAP_MAYMOVE) = 0x7f0000000000\n"
                   "mremap(0x7f0000000000, 16384, 12288, 0) = 0x7f0000000000\n"
                   "mmap(NULL, 8192, " RESERVE ") = 0x7f0000300000\n",
                   first_fit);
    expect_placement(o, 1, BOTTOM + 2 * PAGE, PAGE);
    expect_placement(o, 2, BOTTOM + 3 * PAGE, 4 * PAGE);
    expect_placement(o, 3, BOTTOM, 2 * PAGE);
    EXPECT_FIGURE(o, PEAK_MAPPED_BYTES, 6 * PAGE);
}

TEST(a_mremap_that_may_not_move_keeps_what_it_had)
{
    const struct outcome *o = replay_log("mmap(NULL, 4096, " ANON ") = 0x7f0000000000\n"
                                         "mmap(NULL, 4096, " ANON ") = 0x7f0000100000\n"
                                         "mremap(0x7f0000000000, 4096, 8192, 0) = 0x7f0000000000\n"
                                         "mprotect(0x7f0000001000, 4096, PROT_NONE) = 0\n"
                                         "munmap(0x7f0000000000, 8192) = 0\n",
                                         first_fit);
    EXPECT_FIGURE(o, FAILED_REMAPS, 1);
    EXPECT_FIGURE(o, SKIPPED_EVENTS, 1);
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, PAGE);
}

TEST(mremap_grows_up_to_the_end_of_the_range_and_no_further)
{
    const struct outcome *o =
        replay_log("mmap(NULL, 4096, " ANON ") = 0x7f0000000000\n"
                   "mremap(0x7f0000000000, 4096, 8192, 0) = 0x7f0000000000\n"
                   "mremap(0x7f0000000000, 8192, 12288, 0) = 0x7f0000000000\n",
                   within(2));
    EXPECT_FIGURE(o, FAILED_REMAPS, 1);
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, 2 * PAGE);
}

TEST(mremap_can_name_its_target_or_keep_its_source)
{
    const struct outcome *o = replay_log(
        "mmap(NULL, 16384, " RESERVE ") = 0x7f0000000000\n"
        "mmap(NULL, 4096, " ANON ") = 0x7f0000100000\n"
        "mremap(0x7f0000100000, 4096, 8192, MREMAP_MAYMOVE|MREMAP_FIXED, 0x7f0000001000) = "
        "0x7f0000001000\n"
        "mremap(0x7f0000001000, 8192, 8192, MREMAP_MAYMOVE|MREMAP_DONTUNMAP) = 0x7f0000200000\n",
        first_fit);
    expect_placement(o, 2, BOTTOM + 4 * PAGE, 2 * PAGE);
    EXPECT_FIGURE(o, PEAK_MAPPINGS, 4);
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, 6 * PAGE);
}

TEST(brk_is_one_growing_block_at_its_own_address)
{
    const struct outcome *o = replay_log("brk(NULL) = 0x555500000000\n"
                                         "brk(0x555500021000) = 0x555500021000\n"
                                         "brk(0x555500041800) = 0x555500041800\n"
                                         "brk(0x565500000000) = 0x555500041800\n"
                                         "brk(0x555500010000) = 0x555500010000\n",
                                         first_fit);
    EXPECT_FIGURE(o, PLACEMENTS, 0);
    EXPECT_FIGURE(o, PEAK_MAPPINGS, 1);
    EXPECT_FIGURE(o, PEAK_MAPPED_BYTES, 0x42000);
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, 0x10000);
    EXPECT_FIGURE(o, FAILED_CALLS, 1);
    EXPECT(!o->metrics.of[METRIC_FRAGMENTATION].known);
}

TEST(a_heap_that_the_policy_has_walled_in_goes_on_in_a_new_block)
{
    const struct outcome *o = replay_log("brk(NULL) = 0x10000\nbrk(0x12000) = 0x12000\n"
                                         "mmap(NULL, 4096, " RESERVE ") = 0x7f0000000000\n"
                                         "brk(0x14000) = 0x14000\n",
                                         (struct trial){.recorded_layout = true});
    expect_placement(o, 1, BOTTOM + 3 * PAGE, 2 * PAGE);
    EXPECT_FIGURE(o, RELOCATED, 1);
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, 5 * PAGE);
}

TEST(threads_share_a_space_fork_copies_it_and_exec_starts_anew)
{
    const struct outcome *o = replay_log(
        "1 mmap(NULL, 8192, " ANON ") = 0x7f0000000000\n"
        "1 clone3({flags=CLONE_VM|CLONE_THREAD, stack_size=0x7fff80} => {parent_tid=[2]}, 88) = 2\n"
        "2 mmap(NULL, 4096, " ANON ") = 0x7f0000100000\n"
        "1 clone(child_stack=NULL, flags=CLONE_CHILD_SETTID|SIGCHLD) = 3\n"
        "3 munmap(0x7f0000000000, 8192) = 0\n"
        "3 mmap(NULL, 4096, " ANON ") = 0x7f0000001000\n"
        "3 exit_group(0) = ?\n3 +++ exited with 0 +++\n"
        "1 mmap(NULL, 4096, " ANON ") = 0x7f0000200000\n"
        "1 fork() = 3\n"
        "3 execve(\"/bin/true\", [\"a) = 1\"], 0x7ffe0 /* 2 vars */) = 0\n"
        "3 mmap(NULL, 4096, " ANON ") = 0x7f0000000000\n",
        first_fit);
    expect_placement(o, 1, BOTTOM + 2 * PAGE, PAGE);
    expect_placement(o, 2, BOTTOM, PAGE);
    expect_placement(o, 3, BOTTOM + 3 * PAGE, PAGE);
    expect_placement(o, 4, BOTTOM, PAGE);
    EXPECT_FIGURE(o, ADDRESS_SPACES, 4);
    EXPECT_FIGURE(o, PEAK_MAPPED_BYTES, 4 * PAGE);
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, (4 + 2 + 1) * PAGE);
    expect_only_the_estimates_note(o);
}

TEST(a_child_may_run_before_its_clone_returns)
{
    const struct outcome *o = replay_log("1 mmap(NULL, 4096, " ANON ") = 0x7f0000000000\n"
                                         "1 fork() = 2\n"
                                         "2 mmap(NULL, 4096, " ANON ") = 0x7f0000100000\n"
                                         "1 vfork( <unfinished ...>\n2 fork( <unfinished ...>\n"
                                         "4 mmap(NULL, 4096, " ANON ") = 0x7f0000200000\n"
                                         "3 mmap(NULL, 4096, " ANON ") = 0x7f0000200000\n"
                                         "3 execve(\"/bin/true\", [], NULL) = 0\n"
                                         "1 <... vfork resumed>) = 3\n2 <... fork resumed>) = 4\n"
                                         "1 mmap(NULL, 4096, " ANON ") = 0x7f0000300000\n",
                                         first_fit);
    expect_placement(o, 2, BOTTOM + 2 * PAGE, PAGE);
    expect_placement(o, 3, BOTTOM + PAGE, PAGE);
    expect_placement(o, 4, BOTTOM + 2 * PAGE, PAGE);
    expect_only_the_estimates_note(o);
}

TEST(an_exec_by_a_thread_replaces_the_whole_process)
{
    const struct outcome *o = replay_log("1 mmap(NULL, 8192, " ANON ") = 0x7f0000000000\n"
                                         "1 clone(flags=CLONE_VM|CLONE_THREAD) = 2\n"
                                         "2 execve(\"/bin/true\", [], NULL <pid changed to 1 ...>\n"
                                         "1 +++ superseded by execve in pid 2 +++\n"
                                         "1 <... execve resumed>) = 0\n"
                                         "1 mmap(NULL, 4096, " ANON ") = 0x7f0000000000\n",
                                         first_fit);
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, PAGE);
}

TEST(a_log_without_pids_has_no_children)
{
    EXPECT_FIGURE(
        replay_log("mmap(NULL, 4096, " ANON ") = 0x7f0000000000\nfork() = 7\n", first_fit),
        FINAL_MAPPED_BYTES, PAGE);
}

TEST(pids_with_no_history_are_threads_but_keep_their_own_heaps)
{
    const struct outcome *o = replay_log("1 brk(0x555500001000) = 0x555500001000\n"
                                         "1 mmap(NULL, 4096, " ANON ") = 0x7f0000000000\n"
                                         "1 +++ exited with 0 +++\n"
                                         "2 brk(0x565500001000) = 0x565500001000\n"
                                         "2 munmap(0x7f0000000000, 4096) = 0\n",
                                         first_fit);
    EXPECT_FIGURE(o, PEAK_MAPPED_BYTES, PAGE);
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, 0);
    EXPECT_TEXT(o->messages, ":4: note: 1 pid(s) with no clone or exec line are taken as threads");
}

TEST(failed_calls_change_nothing_and_unknown_ranges_are_counted)
{
    const struct outcome *o = replay_log(
        "mmap(NULL, 4096, " ANON ") = 0x7f0000000000\n"
        "mmap(NULL, 18446744073709551615, " ANON ") = -1 ENOMEM (Nicht genügend Speicher)\n"
        "munmap(0x7f0000000001, 4096) = -1 EINVAL (Invalid argument)\n"
        "mprotect(0x400000, 4096, PROT_READ) = 0\n"
        "mremap(0x500000, 4096, 8192, MREMAP_MAYMOVE) = 0x600000\n"
        "munmap(0x7efffffff000, 8192) = 0\n",
        first_fit);
    EXPECT_FIGURE(o, FAILED_CALLS, 2);
    EXPECT_FIGURE(o, UNKNOWN_RANGES, 3);
    EXPECT_FIGURE(o, PEAK_MAPPED_BYTES, PAGE);
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, 0);
}

TEST(no_room_is_a_result_and_fragmentation_is_told_from_size)
{
    const struct outcome *o = replay_log("mmap(NULL, 12288, " ANON ") = 0x7f0000000000\n"
                                         "mmap(NULL, 8192, " ANON ") = 0x7f0000100000\n"
                                         "mprotect(0x7f0000100000, 4096, PROT_READ) = 0\n"
                                         "munmap(0x7f0000001000, 4096) = 0\n"
                                         "mmap(NULL, 8192, " ANON ") = 0x7f0000200000\n"
                                         "munmap(0x7f0000200000, 8192) = 0\n",
                                         within(4));
    EXPECT(o->placements[1].failed && o->placements[2].failed);
    EXPECT_FIGURE(o, FAILED_PLACEMENTS, 2);
    EXPECT_FIGURE(o, FAILED_BY_FRAGMENTATION, 1);
    EXPECT_FIGURE(o, SKIPPED_EVENTS, 2);
    EXPECT_FIGURE(o, MIN_LARGEST_HOLE_BYTES, PAGE);
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, 2 * PAGE);
}

TEST(mappings_merge_by_protection_backing_and_offset)
{
    static const struct {
        const char *between;
        const char *second;
        uint64_t mappings;
    } cases[] = {
        {"", "PROT_READ, MAP_PRIVATE, 3, 0x1000", 1},
        {"", "PROT_READ, MAP_PRIVATE, 3, 0x2000", 2},
        {"", "PROT_NONE, MAP_PRIVATE, 3, 0x1000", 2},
        {"", "PROT_READ, MAP_PRIVATE, 4, 0x1000", 2},
        {"", "PROT_READ, MAP_SHARED, 3, 0x1000", 2},
        {"", "PROT_READ, MAP_PRIVATE|MAP_ANONYMOUS, -1, 0", 2},
        {"close(3) = 0\n", "PROT_READ, MAP_PRIVATE, 3, 0x1000", 2},
        {"openat(AT_FDCWD, \"b\", O_RDONLY) = 3\n", "PROT_READ, MAP_PRIVATE, 3, 0x1000", 2},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char log[400];
        snprintf(log, sizeof log,
                 "mmap(NULL, 4096, PROT_READ, MAP_PRIVATE, 3, 0) = 0x7f0000000000\n"
                 "%smmap(NULL, 4096, %s) = 0x7f0000100000\n",
                 cases[i].between, cases[i].second);
        EXPECT_FIGURE(replay_log(log, first_fit), PEAK_MAPPINGS, cases[i].mappings);
    }
}

TEST(a_shared_segment_takes_its_size_from_shmget_or_from_its_neighbour)
{
    const struct outcome *o = replay_log("shmget(IPC_PRIVATE, 20000, IPC_CREAT|0600) = 18\n"
                                         "shmat(18, NULL, 0) = 0x7f0000100000\n"
                                         "shmat(19, NULL, SHM_RDONLY) = 0x7f00000fe000\n"
                                         "shmdt(0x7f0000100000) = 0\n",
                                         first_fit);
    expect_placement(o, 0, BOTTOM, 5 * PAGE);
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, 2 * PAGE);
    EXPECT_TEXT(o->messages, ":3: note: the size of 1 shared segment(s) is guessed");
}

TEST(larger_pages_round_blocks_up_and_lose_nothing)
{
    const struct outcome *o = replay_log("mmap(NULL, 20480, " ANON ") = 0x7f0000001000\n"
                                         "mprotect(0x7f0000002000, 4096, PROT_NONE) = 0\n"
                                         "munmap(0x7f0000003000, 12288) = 0\n"
                                         "munmap(0x7f0000001000, 8192) = 0\n",
                                         (struct trial){.arch = "arm64-16k"});
    EXPECT_FIGURE(o, PEAK_MAPPED_BYTES, 32 * KIB);
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, 0);
}

TEST(validate_counts_exact_predictions_and_then_uses_the_recorded_address)
{
    const struct outcome *o = replay_log("mmap(NULL, 4096, " ANON ") = 0x7f0000010000\n"
                                         "mmap(NULL, 4096, " ANON ") = 0x7f000000d000\n"
                                         "mmap(NULL, 12288, " ANON ") = 0x7f000000a000\n"
                                         "mmap(NULL, 8192, " ANON ") = 0x7f000000e000\n",
                                         (struct trial){.validate = true});
    expect_placement(o, 1, 0x7f000000f000, PAGE);
    EXPECT_FIGURE(o, MATCHED_ADDRESSES, 3);
    EXPECT_FIGURE(o, BASE_SAMPLES, 1);
}

/* In each log the calls end in the opposite order to the one that explains their results. */
TEST_EACH(calls_that_overlap_in_time_run_in_the_order_that_their_results_show, 3)
{
    static const char *const races[] = {
        "1 mmap(NULL, 4096, " ANON " <unfinished ...>\n2 mmap(NULL, 4096, " ANON
        ") = 0x7f000000e000\n"
        "1 <... mmap resumed>) = 0x7f000000f000\n",
        "1 munmap(0x7f0000010000, 4096 <unfinished ...>\n2 mmap(NULL, 4096, " ANON
        ") = 0x7f0000010000\n"
        "1 <... munmap resumed>) = 0\n2 mmap(NULL, 4096, " ANON ") = 0x7f000000f000\n",
        "1 mmap(NULL, 4096, " ANON " <unfinished ...>\n2 munmap(0x7f0000010000, 4096) = 0\n"
        "1 <... mmap resumed>) = 0x7f000000f000\n2 mmap(NULL, 4096, " ANON ") = 0x7f0000010000\n",
    };
    char log[1000];
    snprintf(log, sizeof log,
             "1 mmap(NULL, 4096, " ANON ") = 0x7f0000010000\n1 clone(flags=CLONE_VM) = 2\n%s",
             races[_i]);
    const struct outcome *o = replay_log(log, (struct trial){.validate = true});
    EXPECT_FIGURE(o, MATCHED_ADDRESSES, 3);
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, (_i ? 2 : 3) * PAGE);
}

TEST(trimming_is_seen_when_a_terminal_log_drops_its_pids)
{
    EXPECT_FIGURE(
        replay_log("fork() = 101\n[pid 100] brk(NULL) = 0x500000\n[pid 101] +++ exited with 0 +++\n"
                   "mmap(NULL, 134217728, " RESERVE ") = 0x7f0001000000\n"
                   "munmap(0x7f0001000000, 50331648) = 0\nmunmap(0x7f0008000000, 16777216) = 0\n",
                   first_fit),
        TRIMMED_BLOCKS, 1);
}

TEST(a_trim_does_not_follow_its_task_into_another_space)
{
    EXPECT_FIGURE(replay_log("9 brk(NULL) = 0x500000\n9 fork() = 1\n1 mmap(NULL, 73728, " RESERVE
                             ") = 0x7f000001c000\n"
                             "1 munmap(0x7f000001c000, 16384) = 0\n9 fork() = 1\n1 "
                             "munmap(0x7f0000023000, 45056) = 0\n",
                             first_fit),
                  UNKNOWN_RANGES, 1);
}

TEST(exec_and_exit_group_end_the_other_threads_without_being_told)
{
    const struct outcome *o =
        replay_log("1 mmap(NULL, 40960, " ANON ") = 0x7f0000000000\n"
                   "1 clone(flags=CLONE_VM|CLONE_THREAD) = 2\n2 brk(NULL) = 0x600000\n"
                   "1 execve(\"a\", [], NULL) = 0\n"
                   "1 fork() = 3\n3 clone(flags=CLONE_VM|CLONE_THREAD) = 4\n3 exit_group(0) = ?\n"
                   "4 mmap(NULL, 4096, " ANON ") = 0x7f0000000000\n",
                   first_fit);
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, PAGE);
    expect_only_the_estimates_note(o);
}

TEST(a_base_taken_from_an_aligned_mapping_is_corrected_by_the_next)
{
    const struct outcome *o = replay_log("mmap(NULL, 4194304, " ANON ") = 0x7f0000000000\n"
                                         "mmap(NULL, 8192, " ANON ") = 0x7f0000480000\n"
                                         "mmap(NULL, 8192, " ANON ") = 0x7f000047e000\n"
                                         "mmap(NULL, 8192, " ANON ") = 0x7f0000490000\n",
                                         (struct trial){.validate = true});
    EXPECT_FIGURE(o, MATCHED_ADDRESSES, 3);
    EXPECT_FIGURE(o, BASE_SAMPLES, 2);
}

TEST(a_hole_still_belongs_to_its_block_between_two_refills)
{
    EXPECT_FIGURE(replay_log("1 mmap(NULL, 40960, " ANON
                             ") = 0x7f0000000000\n1 munmap(0x7f0000001000, 32768) = 0\n"
                             "1 mmap(0x7f0000002000, 4096, " FIXED ") = 0x7f0000002000\n"
                             "1 mmap(0x7f0000006000, 4096, " FIXED
                             ") = 0x7f0000006000\n1 fork() = 2\n"
                             "2 mmap(0x7f0000004000, 4096, " FIXED ") = 0x7f0000004000\n",
                             first_fit),
                  PEAK_PAGE_TABLE_BOUND_BYTES, 3 * PAGE);
}

TEST(a_heap_with_nowhere_to_go_has_failed_but_not_moved)
{
    struct trial trial = within(16);
    trial.recorded_layout = true;
    const struct outcome *o =
        replay_log("brk(NULL) = 0x10000\nbrk(0x11000) = 0x11000\n"
                   "mmap(NULL, 4096, " RESERVE ") = 0x7f0000000000\nbrk(0x200000) = 0x200000\n",
                   trial);
    EXPECT_FIGURE(o, FAILED_PLACEMENTS, 1);
    EXPECT_FIGURE(o, RELOCATED, 0);
}
