/* Pagers: dirty pages, zero ranges and writeback. */
#include "tests/compat/zircon/pager_support.h"

PAGER_TEST(writes_are_tracked_without_trap_dirty)
{
    open_supplied(5, 0);
    const zx_vaddr_t base = map_anywhere(paged, PERM_RW, 5);
    EXPECT_EQ(load(base) + load(base + 2 * PAGE), 4);
    EXPECT_OK(try_vmo_op(paged, ZX_VMO_OP_COMMIT, 0, 5 * PAGE));
    write_byte(paged, PAGE, WRITTEN);
    store(base + 2 * PAGE, WRITTEN);
    EXPECT_OK(try_pin(paged, ZX_BTI_PERM_WRITE, 4, 1, NULL));
    EXPECT_DIRTY(".DD.D");
    expect_no_packet();
}

PAGER_TEST(a_trapped_write_asks_for_consent_after_the_read)
{
    open_paged(1, ZX_VMO_TRAP_DIRTY);
    struct client *client = start(STORE, map_anywhere(paged, PERM_RW, 1), 0, 1);
    expect_packet(ZX_PAGER_VMO_READ, 0, 1);
    supply(0, 1);
    expect_packet(ZX_PAGER_VMO_DIRTY, 0, 1);
    EXPECT_EQ(read_byte(paged, 0), 1);
    allow_dirty(0, 1);
    EXPECT_OK(finish(client));
    write_byte(paged, 1, 5);
    EXPECT_EQ(read_byte(paged, 0), WRITTEN);
}

PAGER_TEST(a_dirty_request_covers_clean_cleaning_and_zero_pages)
{
    static const enum action actions[] = {WRITE, WRITE_PIN};
    for (size_t i = 0; i < COUNT_OF(actions); i++) {
        open_paged(7, ZX_VMO_TRAP_DIRTY);
        supply(0, 6);
        allow_dirty(1, 1);
        begin_writeback(1, 1);
        EXPECT_OK(try_vmo_op(paged, ZX_VMO_OP_ZERO, 2 * PAGE, PAGE));
        allow_dirty(3, 1);
        struct client *client = start(actions[i], paged, 0, 7);
        /* A pin first deals with the pages that it could commit, and a zero range ends those. */
        const uint64_t committed = actions[i] == WRITE_PIN ? 2 : 0;
        if (committed > 0) {
            expect_packet(ZX_PAGER_VMO_DIRTY, 0, committed);
            allow_dirty(0, committed);
        }
        expect_packet(ZX_PAGER_VMO_DIRTY, committed, 3 - committed);
        allow_dirty(0, 3);
        expect_packet(ZX_PAGER_VMO_DIRTY, 4, 2);
        allow_dirty(5, 1);
        EXPECT_EQ(waiting_threads(), 1);
        allow_dirty(4, 1);
        expect_packet(ZX_PAGER_VMO_READ, 6, 1);
        fail_pages(6, 1, ZX_ERR_IO);
        EXPECT_EQ(finish(client), ZX_ERR_IO);
    }
}

PAGER_TEST(a_write_pin_holds_its_pages_while_it_waits_for_consent)
{
    open_supplied(2, ZX_VMO_TRAP_DIRTY | ZX_VMO_RESIZABLE);
    struct client *client = start(WRITE_PIN, paged, 0, 2);
    expect_packet(ZX_PAGER_VMO_DIRTY, 0, 2);
    EXPECT_EQ(zx_vmo_set_size(paged, PAGE), ZX_ERR_BAD_STATE);
    fail_pages(0, 2, ZX_ERR_NO_SPACE);
    EXPECT_EQ(finish(client), ZX_ERR_NO_SPACE);
    resize(paged, 0);
}

PAGER_TEST(a_dirty_request_does_not_count_a_page_that_is_dirty_already)
{
    open_supplied(4, ZX_VMO_TRAP_DIRTY);
    struct client *client = start(WRITE, paged, 0, 4);
    expect_packet(ZX_PAGER_VMO_DIRTY, 0, 4);
    allow_dirty(0, 2);
    allow_dirty(1, 2);
    EXPECT_EQ(waiting_threads(), 1);
    expect_no_packet();
    allow_dirty(3, 1);
    EXPECT_OK(finish(client));
}

PAGER_TEST(zeroing_keeps_what_it_did_before_its_last_page_was_refused)
{
    open_paged(4, 0);
    supply(0, 1);
    write_byte(paged, 0, WRITTEN);
    EXPECT_OK(zx_pager_detach_vmo(pager, paged));
    EXPECT_EQ(try_vmo_op(paged, ZX_VMO_OP_ZERO, PAGE / 2, 3 * PAGE), ZX_ERR_BAD_STATE);
    EXPECT_DIRTY("DZZ.");
    EXPECT_EQ(read_byte(paged, PAGE / 2 - 1), 1);
    EXPECT_EQ(read_byte(paged, PAGE / 2), 0);
}

PAGER_TEST(a_dirty_request_has_the_limit_of_its_operation)
{
    open_paged(258, ZX_VMO_TRAP_DIRTY);
    supply_holes(0, 258);
    struct client *writer = start(WRITE, paged, 0, 258);
    struct client *storer = start(STORE, map_anywhere(paged, PERM_RW, 258), 256, 1);
    expect_packet(ZX_PAGER_VMO_DIRTY, 0, 256);
    expect_packet(ZX_PAGER_VMO_DIRTY, 256, 1);
    fail_pages(0, 257, ZX_ERR_IO);
    EXPECT_EQ(finish(writer), ZX_ERR_IO);
    EXPECT_EQ(finish(storer), ZX_ERR_IO);
    EXPECT_DIRTY("....");
}

PAGER_TEST(a_commit_or_a_read_pin_asks_only_for_zero_ranges_and_dirties_them)
{
    static const enum action actions[] = {COMMIT, READ_PIN};
    for (size_t i = 0; i < COUNT_OF(actions); i++) {
        open_paged(2, ZX_VMO_TRAP_DIRTY | ZX_VMO_RESIZABLE);
        supply(0, 1);
        supply_holes(1, 1);
        resize(paged, 4);
        struct client *client = start(actions[i], paged, 0, 4);
        expect_packet(ZX_PAGER_VMO_DIRTY, 2, 2);
        allow_dirty(2, 2);
        EXPECT_OK(finish(client));
        EXPECT_DIRTY("..DD");
    }
    open_paged(0, ZX_VMO_RESIZABLE);
    resize(paged, 2);
    EXPECT_OK(try_vmo_op(paged, ZX_VMO_OP_COMMIT, 0, PAGE));
    EXPECT_DIRTY("DZ");
}

PAGER_TEST(op_dirty_makes_its_checks_in_order)
{
    open_paged(1, 0);
    EXPECT_EQ(try_op(ZX_PAGER_OP_DIRTY, 0, 2, 1), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_op(ZX_PAGER_OP_DIRTY, 0, 2, 0), ZX_ERR_NOT_SUPPORTED);
    open_paged(1, ZX_VMO_TRAP_DIRTY);
    EXPECT_EQ(try_op(ZX_PAGER_OP_DIRTY, 0, 1, 0), ZX_ERR_NOT_FOUND);
    EXPECT_OK(zx_pager_detach_vmo(pager, paged));
    EXPECT_EQ(try_op(ZX_PAGER_OP_DIRTY, 0, 2, 0), ZX_ERR_OUT_OF_RANGE);
    EXPECT_EQ(zx_pager_op_range(pager, ZX_PAGER_OP_DIRTY, paged, 0 - PAGE, 2 * PAGE, 0),
              ZX_ERR_OUT_OF_RANGE);
    EXPECT_EQ(try_op(ZX_PAGER_OP_DIRTY, 0, 1, 0), ZX_ERR_BAD_STATE);
}

PAGER_TEST(op_dirty_needs_no_request_and_dirties_all_or_nothing)
{
    use_memory(4 * PAGE, 0);
    open_paged(6, ZX_VMO_TRAP_DIRTY);
    supply(0, 1);
    supply_holes(1, 4);
    EXPECT_EQ(try_op(ZX_PAGER_OP_DIRTY, 0, 6, 0), ZX_ERR_NOT_FOUND);
    EXPECT_EQ(try_op(ZX_PAGER_OP_DIRTY, 0, 5, 0), ZX_ERR_NO_MEMORY);
    EXPECT_DIRTY("......");
    EXPECT_RESIDENT("M.....");
    allow_dirty(0, 3);
    EXPECT_DIRTY("DDD...");
    EXPECT_RESIDENT("MMM...");
}

PAGER_TEST(writers_ask_again_if_op_dirty_finds_an_absent_page_or_an_overlong_range)
{
    use_memory(8 * PAGE, 0);
    open_supplied(1, ZX_VMO_TRAP_DIRTY);
    struct client *client = start(WRITE, paged, 0, 1);
    expect_packet(ZX_PAGER_VMO_DIRTY, 0, 1);
    EXPECT_EQ(try_op(ZX_PAGER_OP_DIRTY, 0, 2, 0), ZX_ERR_OUT_OF_RANGE);
    expect_packet(ZX_PAGER_VMO_DIRTY, 0, 1);
    press_out(1);
    EXPECT_EQ(try_op(ZX_PAGER_OP_DIRTY, 0, 1, 0), ZX_ERR_NOT_FOUND);
    expect_packet(ZX_PAGER_VMO_READ, 0, 1);
    supply(0, 1);
    expect_packet(ZX_PAGER_VMO_DIRTY, 0, 1);
    allow_dirty(0, 1);
    EXPECT_OK(finish(client));
}

/* Writeback. */

PAGER_TEST(writeback_checks_its_data_and_then_its_range)
{
    open_paged(1, 0);
    EXPECT_EQ(try_op(ZX_PAGER_OP_WRITEBACK_BEGIN, 0, 2, 2), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_op(ZX_PAGER_OP_WRITEBACK_BEGIN, 0, 2, 1), ZX_ERR_OUT_OF_RANGE);
    EXPECT_EQ(try_op(ZX_PAGER_OP_WRITEBACK_END, 0, 2, 1), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_op(ZX_PAGER_OP_WRITEBACK_END, 0, 2, 0), ZX_ERR_OUT_OF_RANGE);
}

PAGER_TEST(pages_are_listed_until_writeback_ends_where_it_began)
{
    open_supplied(4, ZX_VMO_TRAP_DIRTY);
    allow_dirty(0, 4);
    end_writeback(0, 4);
    begin_writeback(1, 2);
    EXPECT_DIRTY("DDDD");
    end_writeback(0, 2);
    EXPECT_DIRTY("D.DD");
    end_writeback(0, 4);
    EXPECT_DIRTY("D..D");
    EXPECT_RESIDENT("MMMM");
}

PAGER_TEST(a_page_written_since_writeback_began_stays_dirty_even_through_a_mapping)
{
    open_supplied(3, 0);
    const zx_vaddr_t base = map_anywhere(paged, PERM_RW, 3);
    for (uint64_t page = 0; page < 3; page++) {
        store(base + page * PAGE, WRITTEN);
    }
    begin_writeback(0, 3);
    store(base, 0);
    write_byte(paged, 2 * PAGE, 0);
    end_writeback(0, 3);
    EXPECT_DIRTY("D.D");
}

PAGER_TEST(a_pinned_page_stays_dirty_through_writeback)
{
    zx_handle_t pmt;
    open_supplied(3, ZX_VMO_TRAP_DIRTY);
    allow_dirty(0, 3);
    EXPECT_OK(try_pin(paged, ZX_BTI_PERM_WRITE, 1, 1, &pmt));
    begin_writeback(0, 3);
    EXPECT_OK(zx_pmt_unpin(pmt));
    end_writeback(0, 3);
    EXPECT_DIRTY(".D.");
}

PAGER_TEST(writeback_of_zeros_passes_over_pages)
{
    open_paged(0, ZX_VMO_RESIZABLE);
    resize(paged, 3);
    write_byte(paged, PAGE, WRITTEN);
    EXPECT_OK(try_op(ZX_PAGER_OP_WRITEBACK_BEGIN, 0, 3, ZX_VMO_DIRTY_RANGE_IS_ZERO));
    end_writeback(0, 3);
    EXPECT_DIRTY(".D.");
}

PAGER_TEST(a_zero_range_is_cleaned_only_from_its_start)
{
    open_paged(1, ZX_VMO_RESIZABLE);
    resize(paged, 5);
    begin_writeback(2, 3);
    end_writeback(0, 5);
    EXPECT_DIRTY(".ZZZZ");
    begin_writeback(0, 3);
    end_writeback(2, 3);
    EXPECT_DIRTY(".ZZZZ");
    end_writeback(1, 4);
    EXPECT_DIRTY("...ZZ");
}

PAGER_TEST(a_zero_range_that_was_written_back_is_absent_even_to_mappings)
{
    open_paged(0, ZX_VMO_RESIZABLE);
    resize(paged, 2);
    const zx_vaddr_t base = map_anywhere(paged, ZX_VM_PERM_READ, 2);
    EXPECT_EQ(load(base), 0);
    begin_writeback(0, 2);
    write_byte(paged, PAGE, WRITTEN);
    end_writeback(0, 2);
    EXPECT_DIRTY(".D");
    struct client *client = start(LOAD, base, 0, 1);
    supply(0, 1);
    EXPECT_OK(finish(client));
}

/* Sizes. */

PAGER_TEST(growth_adds_a_dirty_zero_range_that_holds_no_memory)
{
    zx_vmo_dirty_range_t range;
    open_supplied(2, ZX_VMO_RESIZABLE);
    resize(paged, 1);
    EXPECT_OK(zx_vmo_set_size(paged, LARGEST_VMO));
    EXPECT_EQ(read_byte(paged, PAGE) + read_byte(paged, LARGEST_VMO - 1), 0);
    EXPECT_EQ(info_of(paged).committed_bytes, PAGE);
    EXPECT_OK(zx_pager_query_dirty_ranges(pager, paged, 0, LARGEST_VMO, &range, sizeof range, NULL,
                                          NULL));
    EXPECT(range.offset == PAGE && range.length == LARGEST_VMO - PAGE && range.options == 1);
}

static void *shrink_into_a_page(void *unused)
{
    EXPECT_OK(zx_vmo_set_size(paged, PAGE / 2));
    return unused;
}

static void *shrink_stream_into_a_page(void *unused)
{
    EXPECT_OK(zx_vmo_set_stream_size(paged, PAGE / 2));
    return unused;
}

PAGER_TEST(a_size_within_a_page_fetches_that_page_to_zero_its_rest)
{
    for (int stream = 0; stream < 2; stream++) {
        pthread_t thread;
        open_paged(2, ZX_VMO_RESIZABLE);
        EXPECT_OK(pthread_create(&thread, NULL,
                                 stream ? shrink_stream_into_a_page : shrink_into_a_page, NULL));
        expect_packet(ZX_PAGER_VMO_READ, 0, 1);
        supply(0, 1);
        EXPECT_OK(pthread_join(thread, NULL));
        EXPECT_EQ(read_byte(paged, PAGE / 2 - 1) + read_byte(paged, PAGE / 2), 1);
        EXPECT_DIRTY("D");
    }
}

PAGER_TEST(a_new_size_neither_waits_for_its_last_page_nor_fails_with_it)
{
    pthread_t thread;
    open_paged(2, ZX_VMO_RESIZABLE);
    EXPECT_OK(pthread_create(&thread, NULL, shrink_into_a_page, NULL));
    expect_packet(ZX_PAGER_VMO_READ, 0, 1);
    EXPECT_EQ(size_of(paged), PAGE);
    fail_pages(0, 1, ZX_ERR_IO);
    EXPECT_OK(pthread_join(thread, NULL));
    EXPECT_OK(zx_pager_detach_vmo(pager, paged));
    EXPECT_OK(zx_vmo_set_size(paged, 1));
    EXPECT_EQ(stream_size_of(paged), 1);
}

PAGER_TEST(an_unbounded_object_has_untracked_zeros_past_its_stream_size)
{
    open_paged(0, 0);
    EXPECT_OK(zx_pager_create_vmo(pager, ZX_VMO_UNBOUNDED, port, KEY, PAGE + 1, &paged));
    EXPECT_EQ(size_of(paged), LARGEST_VMO);
    EXPECT_EQ(stream_size_of(paged), PAGE + 1);
    EXPECT_EQ(read_byte(paged, 2 * PAGE) + read_byte(paged, LARGEST_VMO - 1), 0);
    write_byte(paged, 3 * PAGE, WRITTEN);
    EXPECT_DIRTY("...D.");
    struct client *client = start(COMMIT, paged, 0, 2);
    expect_packet(ZX_PAGER_VMO_READ, 0, 2);
    supply(0, 2);
    EXPECT_OK(finish(client));
}

PAGER_TEST(a_smaller_stream_size_leaves_untracked_zeros_and_a_larger_one_dirty_zeros)
{
    open_paged(5, 0);
    supply(0, 3);
    write_byte(paged, 2 * PAGE, WRITTEN);
    struct client *client = start(READ, paged, 4, 1);
    EXPECT_OK(zx_vmo_set_stream_size(paged, PAGE));
    EXPECT_OK(finish_with_bytes(client, 0));
    EXPECT_DIRTY(".....");
    EXPECT_RESIDENT("M....");
    EXPECT_OK(zx_vmo_set_stream_size(paged, 2 * PAGE + 1));
    EXPECT_DIRTY(".ZZ..");
}

PAGER_TEST(a_resize_leaves_untracked_zeros_as_they_are)
{
    open_paged(3, ZX_VMO_RESIZABLE);
    EXPECT_OK(zx_vmo_set_stream_size(paged, PAGE));
    resize(paged, 4);
    EXPECT_DIRTY("...Z");
}

PAGER_TEST(a_pinned_page_past_the_new_stream_size_is_refused)
{
    open_supplied(2, 0);
    EXPECT_OK(try_pin(paged, ZX_BTI_PERM_READ, 1, 1, NULL));
    EXPECT_EQ(zx_vmo_set_stream_size(paged, PAGE), ZX_ERR_BAD_STATE);
    EXPECT_EQ(read_byte(paged, PAGE), 2);
}

/* The queries. */

PAGER_TEST(dirty_ranges_round_outward_and_are_clipped_with_zeros_apart)
{
    zx_vmo_dirty_range_t ranges[4];
    size_t actual;
    open_supplied(3, ZX_VMO_RESIZABLE | ZX_VMO_TRAP_DIRTY);
    allow_dirty(0, 3);
    begin_writeback(2, 1);
    resize(paged, 8);
    EXPECT_OK(zx_pager_query_dirty_ranges(pager, paged, 2 * PAGE - 1, 2 * PAGE + 2, ranges,
                                          sizeof ranges, &actual, NULL));
    const zx_vmo_dirty_range_t expected[] = {{PAGE, 2 * PAGE, 0}, {3 * PAGE, 2 * PAGE, 1}};
    EXPECT_EQ(actual, 2);
    EXPECT_EQ(memcmp(ranges, expected, sizeof expected), 0);
}

PAGER_TEST(a_short_buffer_truncates_the_dirty_ranges)
{
    zx_vmo_dirty_range_t ranges[2] = {{0}};
    size_t actual;
    size_t avail;
    open_supplied(5, 0);
    for (uint64_t page = 0; page < 5; page += 2) {
        write_byte(paged, page * PAGE, WRITTEN);
    }
    EXPECT_OK(zx_pager_query_dirty_ranges(pager, paged, 0, 5 * PAGE, ranges, sizeof ranges - 1,
                                          &actual, &avail));
    EXPECT(actual == 1 && avail == 3 && ranges[0].length == PAGE && ranges[1].length == 0);
    EXPECT_OK(zx_pager_query_dirty_ranges(pager, paged, 0, 5 * PAGE, NULL, 0, &actual, &avail));
    EXPECT(actual == 0 && avail == 3);
}

PAGER_TEST(the_query_of_dirty_ranges_checks_its_range_and_then_its_pointers)
{
    open_supplied(1, 0);
    write_byte(paged, 0, WRITTEN);
    for (int kind = 0; kind < BAD_POINTERS; kind++) {
        void *bad = bad_pointer(kind);
        EXPECT_EQ(zx_pager_query_dirty_ranges(pager, paged, 1, PAGE, bad, 24, NULL, NULL),
                  ZX_ERR_OUT_OF_RANGE);
        EXPECT_EQ(zx_pager_query_dirty_ranges(pager, paged, 0, PAGE, bad, 24, NULL, NULL),
                  ZX_ERR_INVALID_ARGS);
        EXPECT_EQ(zx_pager_query_dirty_ranges(pager, paged, 0, PAGE, NULL, 0, NULL, bad),
                  bad ? ZX_ERR_INVALID_ARGS : ZX_OK);
    }
}

static bool is_modified(uint32_t options)
{
    zx_pager_vmo_stats_t stats;
    EXPECT_OK(zx_pager_query_vmo_stats(pager, paged, options, &stats, sizeof stats));
    return stats.modified == ZX_PAGER_VMO_STATS_MODIFIED;
}

PAGER_TEST(the_query_of_stats_checks_its_size_then_its_options_then_its_pointer)
{
    zx_pager_vmo_stats_t stats;
    open_paged(1, 0);
    EXPECT_EQ(zx_pager_query_vmo_stats(pager, paged, 2, &stats, 3), ZX_ERR_BUFFER_TOO_SMALL);
    EXPECT_EQ(zx_pager_query_vmo_stats(pager, paged, 2, &stats, 4), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(zx_pager_query_vmo_stats(pager, paged, 0, NULL, 4), ZX_ERR_INVALID_ARGS);
}

PAGER_TEST(modified_starts_clear_and_stays_so_without_a_change)
{
    open_supplied(1, ZX_VMO_UNBOUNDED);
    load(map_anywhere(paged, PERM_RW, 1));
    EXPECT_OK(try_vmo_op(paged, ZX_VMO_OP_COMMIT, 0, PAGE));
    EXPECT_OK(try_pin(paged, ZX_BTI_PERM_READ, 0, 1, NULL));
    write_byte(make_child(paged, ON_WRITE, 0, PAGE), 0, WRITTEN);
    EXPECT(!is_modified(0));
}

static void expect_modified_and_reset(void)
{
    EXPECT(is_modified(0));
    EXPECT(is_modified(ZX_PAGER_RESET_VMO_STATS));
    EXPECT(!is_modified(0));
}

PAGER_TEST(zeroing_a_part_of_a_supplied_hole_is_no_change)
{
    zx_pager_vmo_stats_t stats;
    open_paged(1, 0);
    supply_holes(0, 1);
    EXPECT_OK(try_vmo_op(paged, ZX_VMO_OP_ZERO, 1, 1));
    EXPECT_OK(zx_pager_query_vmo_stats(pager, paged, 0, &stats, sizeof stats));
    EXPECT_EQ(stats.modified, 0);
    EXPECT_DIRTY(".");
}

PAGER_TEST(each_kind_of_change_sets_modified_and_a_reset_reports_before_it_clears)
{
    open_supplied(3, ZX_VMO_RESIZABLE);
    for (int again = 0; again < 2; again++) {
        write_byte(paged, 0, WRITTEN);
        expect_modified_and_reset();
    }
    store(map_anywhere(paged, PERM_RW, 1), WRITTEN);
    expect_modified_and_reset();
    EXPECT_OK(try_vmo_op(paged, ZX_VMO_OP_ZERO, PAGE, PAGE));
    expect_modified_and_reset();
    resize(paged, 2);
    expect_modified_and_reset();
    EXPECT_OK(try_pin(paged, ZX_BTI_PERM_WRITE, 0, 1, NULL));
    expect_modified_and_reset();
}
