/* Programs that look at their addresses. Each expected value is worked out from the program. */
#include "tests/support/logs.h"

#include <stdarg.h>

#define TOP UINT64_C(0x7f1240000000)

static const struct trial first_fit;
static const struct trial at_random = {.policy = "random"};
static const struct trial validate = {.policy = "linux", .validate = true};

static char text[1 << 16];

__attribute__((format(printf, 1, 2))) static void add(const char *format, ...)
{
    const size_t used = strlen(text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text + used, sizeof text - used, format, arguments);
    va_end(arguments);
}

static void add_mmap(uint64_t hint, uint64_t size, const char *rest, uint64_t result)
{
    add("1 mmap(%#" PRIx64 ", %" PRIu64 ", %s) = %#" PRIx64 "\n", hint, size, rest, result);
}

static void add_munmap(uint64_t address, uint64_t size)
{
    if (size > 0) {
        add("1 munmap(%#" PRIx64 ", %" PRIu64 ") = 0\n", address, size);
    }
}

static void add_cuts(uint64_t start, uint64_t size, uint64_t keep, uint64_t align)
{
    const uint64_t kept = align_up(start, align);
    add_munmap(start, kept - start);
    add_munmap(kept + keep, start + size - kept - keep);
}

static const struct outcome *replay_without_doubt(struct trial trial)
{
    const struct outcome *o = replay_log(text, trial);
    EXPECT(!strstr(o->messages, "doubtful"));
    EXPECT_FIGURE(o, UNKNOWN_RANGES, 0);
    return o;
}

static void expect_tables(const struct outcome *o, uint64_t least, uint64_t most)
{
    const uint64_t tables = figure_of(o, METRIC_PEAK_PAGE_TABLE_BOUND_BYTES) / PAGE;
    ck_assert_msg(least <= tables && tables <= most, "%" PRIu64 " tables", tables);
}

TEST(a_pending_mmap_follows_the_munmap_whose_memory_it_gets)
{
    const struct outcome *o =
        replay_log("1 mmap(NULL, 65536, " ANON ") = 0x7f0000100000\n"
                   "1 clone(child_stack=0x7f0000110000, flags=CLONE_VM|CLONE_THREAD) = 2\n"
                   "2 mmap(NULL, 65536, " ANON " <unfinished ...>\n"
                   "1 mmap(NULL, 65536, " ANON ") = 0x7f00000f0000\n"
                   "1 mmap(NULL, 65536, " ANON ") = 0x7f00000e0000\n"
                   "1 munmap(0x7f00000f0000, 65536) = 0\n"
                   "2 <... mmap resumed>) = 0x7f00000f0000\n"
                   "1 mmap(NULL, 65536, " ANON ") = 0x7f00000d0000\n",
                   validate);
    EXPECT_FIGURE(o, MATCHED_ADDRESSES, 5);
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, 4 * 65536);
}

/* Linux works downwards and so refuses each of LuaJIT's hints. With room above, all are granted. */
TEST(a_hint_at_the_end_of_the_last_block_is_granted_where_there_is_room)
{
    const uint64_t size = 128 * KIB;
    add_mmap(0, PAGE, RESERVE, TOP);
    for (uint64_t i = 1; i <= 50; i++) {
        add_mmap(i > 1 ? TOP - (i - 2) * size : 0, size, ANON, TOP - i * size);
    }
    const struct outcome *o = replay_without_doubt(at_random);
    EXPECT_FIGURE(o, HONOURED_HINTS, 49);
    EXPECT_FIGURE(o, PEAK_MAPPINGS, 2);
    /* 6.25 MiB in one piece meets four or five lowest tables. */
    expect_tables(o, 4 + 2, 5 + 3);
    EXPECT_FIGURE(replay_without_doubt(validate), MATCHED_ADDRESSES, 51);
}

TEST(a_hint_that_unseen_memory_refused_stays_refused)
{
    add_mmap(0, MIB, ANON, TOP - MIB);
    add_mmap(TOP, MIB, ANON, TOP - 2 * MIB);
    EXPECT_FIGURE(replay_without_doubt((struct trial){.policy = "linux"}), HONOURED_HINTS, 0);
}

TEST_EACH(a_block_goes_where_its_probe_was, 2)
{
    for (uint64_t i = 1; i <= 20; i++) {
        add_mmap(0, MIB, RESERVE, TOP - i * MIB);
        add_munmap(TOP - i * MIB, MIB);
        add_mmap(TOP - i * MIB, MIB, _i == 0 ? ANON : FIXED, TOP - i * MIB);
    }
    const struct outcome *o = replay_without_doubt(at_random);
    EXPECT_FIGURE(o, PEAK_MAPPINGS, 20);
    /* Each has three tables, or four if it straddles two; a few share the highest. */
    expect_tables(o, 20 * 3 - 4, 20 * 4);
    o = replay_without_doubt(first_fit);
    EXPECT_EQ(o->placements[19].address, BOTTOM + 19 * MIB);
    EXPECT_FIGURE(o, RELOCATED, 0);
}

TEST(hints_a_round_distance_apart_keep_that_distance)
{
    add_mmap(0, MIB, ANON, TOP + PAGE);
    for (uint64_t i = 1; i <= 5; i++) {
        add_mmap(TOP + PAGE - i * 64 * MIB, MIB, ANON, TOP + PAGE - i * 64 * MIB);
    }
    EXPECT_FIGURE(replay_without_doubt(at_random), PEAK_SPAN_BYTES, (5 * 64 + 1) * MIB);
}

/* Under first fit this block has slack on both sides, which the change must not leave behind. */
TEST_EACH(a_change_to_the_whole_block_comes_before_its_trim, 2)
{
    const uint64_t size = 2 * MIB - PAGE;
    add_mmap(0, size, RESERVE, TOP - PAGE);
    add("1 %s(%#" PRIx64 ", %" PRIu64 ", %s) = 0\n", _i == 0 ? "madvise" : "mprotect", TOP - PAGE,
        size, _i == 0 ? "MADV_DONTFORK" : "PROT_READ");
    add_cuts(TOP - PAGE, size, MIB, MIB);
    add_mmap(0, MIB - BOTTOM, RESERVE, TOP - 4 * MIB);
    add_munmap(TOP, MIB);
    const struct outcome *o = replay_without_doubt(first_fit);
    EXPECT_FIGURE(o, TRIMMED_BLOCKS, 1);
    EXPECT_EQ(o->placements[1].address, BOTTOM);
    EXPECT_FIGURE(o, PEAK_MAPPINGS, 2);
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, MIB - BOTTOM);
}

/* Ruby keeps the first multiple of 16 KiB that lies above the start, so it always cuts a head. */
TEST(a_lone_small_cut_is_a_trim_once_both_ends_have_been_cut)
{
    add_mmap(0, 32 * KIB, ANON, TOP - 28 * KIB);
    add_cuts(TOP - 28 * KIB, 32 * KIB, 16 * KIB, 16 * KIB);
    for (uint64_t i = 3; i <= 5; i++) {
        add_mmap(0, 32 * KIB, ANON, TOP - i * 16 * KIB);
        add_munmap(TOP - i * 16 * KIB, 16 * KIB);
    }
    const struct outcome *o = replay_without_doubt(validate);
    EXPECT_FIGURE(o, TRIMMED_BLOCKS, 4);
    EXPECT_FIGURE(o, MATCHED_ADDRESSES, 4);
    EXPECT_FIGURE(o, PEAK_MAPPINGS, 1);
    o = replay_without_doubt((struct trial){.arch = "arm64-64k"});
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, 4 * (64 * KIB));
}

TEST(memory_that_the_program_singles_out_is_not_slack)
{
    add_mmap(0, 2 * MIB, RESERVE, TOP);
    add("1 mprotect(%#" PRIx64 ", 4096, PROT_READ) = 0\n", TOP + MIB);
    add_munmap(TOP + MIB, MIB);
    EXPECT_FIGURE(replay_without_doubt(first_fit), TRIMMED_BLOCKS, 0);
}

/* Linux has put a page at TOP - PAGE, and the program wants a MiB that is aligned to its size. */
static void add_retry(const char *between)
{
    const uint64_t larger = 2 * MIB - PAGE;
    add_mmap(0, PAGE, RESERVE, TOP - PAGE);
    add_mmap(0, MIB, ANON, TOP - PAGE - MIB);
    add("1 madvise(%#" PRIx64 ", 1048576, MADV_DONTDUMP) = 0\n%s", TOP - PAGE - MIB, between);
    add_munmap(TOP - PAGE - MIB, MIB);
    add_mmap(0, larger, ANON, TOP - 2 * MIB);
    add("1 madvise(%#" PRIx64 ", %" PRIu64 ", MADV_DONTDUMP) = 0\n", TOP - 2 * MIB, larger);
    add_cuts(TOP - 2 * MIB, larger, MIB, MIB);
}

TEST(a_retry_is_made_only_where_the_first_try_is_misaligned)
{
    add_retry("");
    const struct outcome *o = replay_without_doubt(validate);
    EXPECT_FIGURE(o, EVENTS, 7);
    EXPECT_FIGURE(o, PLACEMENTS, 3);
    EXPECT_FIGURE(o, MATCHED_ADDRESSES, 3);
    EXPECT_FIGURE(o, PEAK_MAPPED_BYTES, 2 * MIB);
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, MIB + PAGE);

    o = replay_without_doubt((struct trial){.placement_range = {GIB - PAGE, 2 * GIB}});
    EXPECT_FIGURE(o, EVENTS, 7);
    EXPECT_FIGURE(o, PLACEMENTS, 2);
    EXPECT_FIGURE(o, TRIMMED_BLOCKS, 0);
    EXPECT_FIGURE(o, PEAK_MAPPED_BYTES, MIB + PAGE);
}

TEST(a_size_that_was_retried_once_is_retried_whenever_it_must_be)
{
    add_retry("");
    add_mmap(0, MIB, ANON, TOP - 3 * MIB);
    const struct outcome *o = replay_without_doubt(at_random);
    EXPECT(!is_aligned(o->placements[3].address, MIB));
    EXPECT_EQ(o->placements[4].size, 2 * MIB - PAGE);
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, 2 * MIB + PAGE);
    EXPECT(!strstr(o->messages, "guess"));
    EXPECT_FIGURE(replay_without_doubt(validate), MATCHED_ADDRESSES, 4);
}

TEST(a_retry_with_another_thread_in_between_is_replayed_call_by_call)
{
    add("1 clone(child_stack=0x1000, flags=CLONE_VM|CLONE_THREAD) = 2\n");
    add_retry("2 mmap(NULL, 4096, " ANON
              ") = 0x7f123fefe000\n2 munmap(0x7f123fefe000, 4096) = 0\n");
    EXPECT_FIGURE(replay_without_doubt(validate), MATCHED_ADDRESSES, 4);
}

TEST_EACH(many_aligned_chunks_are_guessed_to_need_their_alignment, 3)
{
    const uint64_t chunks = _i == 0 ? 7 : 8;
    const uint64_t top = _i == 2 ? TOP + PAGE : TOP;
    for (uint64_t i = 1; i <= chunks; i++) {
        add_mmap(0, 2 * MIB, ANON, top - i * 2 * MIB);
    }
    /* First fit starts off misaligned. Once a chunk is aligned, so are those above it. */
    const struct outcome *o = replay_without_doubt(first_fit);
    EXPECT_FIGURE(o, PLACEMENTS, chunks + (_i == 1));
    EXPECT_EQ(strstr(o->messages, "it is a guess") != NULL, _i == 1);
    if (_i == 1) {
        /* An aligned chunk has three tables and no more. The last is 4 MiB before its trim. */
        expect_tables(replay_without_doubt(at_random), 8 * 3 - 2, 7 * 3 + 5);
    }
}

TEST(refused_hints_that_are_unmapped_and_tried_elsewhere_are_doubtful)
{
    add_mmap(0, MIB, ANON, TOP);
    for (uint64_t i = 1; i <= 3; i++) {
        add_mmap(0x10000000 * i, 65536, ANON, TOP - 65536);
        add_munmap(TOP - 65536, 65536);
    }
    const struct outcome *o = replay_log(text, first_fit);
    EXPECT_TEXT(o->messages, ":2: note: the program unmaps 2 new blocks");
    EXPECT_TEXT(o->messages, "doubtful");
}

/* A strace log does not show whether writable memory was used, as malloc's always is. */
TEST_EACH(blocks_that_are_discarded_unused_are_doubtful, 2)
{
    for (int i = 0; i < 20; i++) {
        add_mmap(0, MIB, _i == 0 ? RESERVE : ANON, TOP);
        add_munmap(TOP, MIB);
    }
    EXPECT_EQ(strstr(replay_log(text, first_fit)->messages, "doubtful") != NULL, _i == 0);
}

/* glibc's calls for four arenas, under a kernel that maps downwards from `top`. */
static void add_arenas(uint64_t top)
{
    const uint64_t size = 64 * MIB;
    const char *const flags = "PROT_NONE, MAP_PRIVATE|MAP_ANONYMOUS|MAP_NORESERVE, -1, 0";
    uint64_t next = 0;
    for (int i = 0; i < 4; i++) {
        if (next != 0) {
            add_mmap(next, size, flags, next);
            next = 0;
            continue;
        }
        const uint64_t start = top - 2 * size;
        add_mmap(0, 2 * size, flags, start);
        add_cuts(start, 2 * size, size, size);
        top = align_up(start, size);
        next = top == start ? start + size : 0;
    }
}

/*
 * From an aligned start, every other arena gets the half that the one before cut off. With a
 * guard page no mapping is aligned, and every arena needs a placement.
 */
TEST_EACH(glibc_asks_for_its_next_arena_only_after_an_aligned_one, 2)
{
    add_arenas(TOP - (_i ? 2 * MIB : 0));
    const vmsim_range_t range = {GIB, 2 * GIB};
    const struct outcome *o = replay_without_doubt((struct trial){.placement_range = range});
    EXPECT_FIGURE(o, PLACEMENTS, 2);
    EXPECT_FIGURE(o, HONOURED_HINTS, 2);
    EXPECT_FIGURE(o, PEAK_MAPPED_BYTES, 256 * MIB);
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, 256 * MIB);
    o = replay_without_doubt(
        (struct trial){.policy = "first-fit:guard=1", .placement_range = {GIB + PAGE, 2 * GIB}});
    EXPECT_FIGURE(o, PLACEMENTS, 4);
    EXPECT_FIGURE(o, PEAK_MAPPED_BYTES, 320 * MIB);
    EXPECT_FIGURE(o, SKIPPED_EVENTS, 0);
}

TEST(a_try_for_an_arena_that_the_recording_gave_back_is_not_replayed)
{
    const char *const flags = "PROT_NONE, MAP_PRIVATE|MAP_ANONYMOUS|MAP_NORESERVE, -1, 0";
    add_mmap(0, 128 * MIB, flags, TOP);
    add_munmap(TOP + 64 * MIB, 64 * MIB);
    add_mmap(TOP + 64 * MIB, 64 * MIB, flags, TOP - 66 * MIB);
    add_munmap(TOP - 66 * MIB, 64 * MIB);
    add_mmap(0, 128 * MIB, flags, TOP - 130 * MIB);
    add_cuts(TOP - 130 * MIB, 128 * MIB, 64 * MIB, 64 * MIB);
    const struct outcome *o =
        replay_without_doubt((struct trial){.placement_range = {GIB, 2 * GIB}});
    EXPECT_FIGURE(o, PLACEMENTS, 1);
    EXPECT_FIGURE(o, HONOURED_HINTS, 1);
    EXPECT_FIGURE(o, FINAL_MAPPED_BYTES, 128 * MIB);
    EXPECT_FIGURE(o, SKIPPED_EVENTS, 0);
}

TEST(a_fixed_address_that_was_computed_from_a_block_moves_with_it)
{
    add_mmap(0, MIB, ANON, TOP + PAGE);
    add_mmap(TOP + PAGE + 64 * MIB, MIB,
             "PROT_READ, MAP_PRIVATE|MAP_ANONYMOUS|MAP_FIXED_NOREPLACE, -1, 0",
             TOP + PAGE + 64 * MIB);
    EXPECT_FIGURE(replay_without_doubt(first_fit), PEAK_SPAN_BYTES, 65 * MIB);
}

/* A block of 4 MiB at 64 KiB holds one whole huge page, with a part on each side of it. */
TEST_EACH(go_advises_only_the_whole_huge_pages_of_a_block, 2)
{
    const uint64_t heap = _i ? UINT64_C(0xc000000000) : UINT64_C(0xd000000000);
    add_mmap(heap, 64 * MIB, "PROT_NONE, MAP_PRIVATE|MAP_ANONYMOUS, -1, 0", heap);
    add_mmap(0, 4 * MIB, ANON, TOP);
    add("1 madvise(%#" PRIx64 ", 4194304, MADV_HUGEPAGE) = 0\n", TOP);
    EXPECT_FIGURE(replay_without_doubt(first_fit), FINAL_MAPPINGS, _i ? 4 : 2);
}

/*
 * Under first fit the blocks and the heap have their entries in one table's span of the index. The
 * recorded look-up, in the last page, is in another.
 */
TEST_EACH(go_looks_up_the_blocks_where_this_run_has_them, 2)
{
    add("vmsim-trace 2\nmap 0xc000000000 64M prot=--- hint=0xc000000000\nmap 0x7f1240000000 32M\n"
        "touch %s 4K r\n",
        _i ? "0x7f1241fff000" : "0x7f1240800000");
    const uint64_t upper_levels = 2;
    EXPECT_FIGURE(replay_log(text, first_fit), PEAK_PAGE_TABLE_BYTES,
                  (upper_levels + (_i ? 2 : 1)) * PAGE);
}
