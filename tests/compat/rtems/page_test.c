/* The Region Manager's page, directive by directive, except for what it says of waiting. */
#include "tests/compat/rtems/support.h"

#include <string.h>

static rtems_status_code try_create(void *start, uintptr_t length, uintptr_t page_size)
{
    rtems_id id;
    return rtems_region_create(NAME, start, length, page_size, RTEMS_FIFO, &id);
}

/* A region's area is never touched, so any addresses will do. This one is a multiple of 48. */
static uintptr_t page_size_from(uintptr_t asked)
{
    rtems_id region;
    EXPECT_OK(rtems_region_create(NAME, (void *)0x30000, 4096, asked, RTEMS_FIFO, &region));
    return size_of(region, get(region, 1));
}

RTEMS_TEST(constants_and_structures_are_those_of_rtems)
{
    EXPECT_EQ(rtems_build_name('A', 'B', -1, 'D'), 0x4142ff44);
    EXPECT_EQ(rtems_build_id(2, 6, 1, 1), 0x32010001);
    EXPECT_EQ(RTEMS_DEFAULT_ATTRIBUTES, 0);
    EXPECT_EQ(RTEMS_FIFO, 0);
    EXPECT_EQ(RTEMS_PRIORITY, 4);
    EXPECT_EQ(RTEMS_WAIT, 0);
    EXPECT_EQ(RTEMS_NO_WAIT, 1);
    EXPECT_EQ(RTEMS_NO_TIMEOUT, 0);
    EXPECT_EQ(RTEMS_NO_PREEMPT, 0x100);
    EXPECT_EQ(sizeof(Heap_Information_block), 128);
    EXPECT_EQ(offsetof(Heap_Information_block, Stats.free_blocks), 88);
}

RTEMS_TEST(statuses_have_their_numbers_and_names)
{
    static const char *const names[] = {
        [0] = "RTEMS_SUCCESSFUL",       [3] = "RTEMS_INVALID_NAME",
        [4] = "RTEMS_INVALID_ID",       [5] = "RTEMS_TOO_MANY",
        [6] = "RTEMS_TIMEOUT",          [7] = "RTEMS_OBJECT_WAS_DELETED",
        [8] = "RTEMS_INVALID_SIZE",     [9] = "RTEMS_INVALID_ADDRESS",
        [12] = "RTEMS_RESOURCE_IN_USE", [13] = "RTEMS_UNSATISFIED",
        [14] = "RTEMS_INCORRECT_STATE", [19] = "RTEMS_INVALID_PRIORITY",
        [29] = "RTEMS_PROXY_BLOCKING",  [30] = "?",
    };
    for (rtems_status_code code = 0; code < COUNT_OF(names); code++) {
        if (names[code]) {
            ck_assert_str_eq(rtems_status_text(code), names[code]);
        }
    }
}

RTEMS_TEST(create_gives_ids_in_sequence)
{
    EXPECT_EQ(make_region(1, RTEMS_FIFO), 0x32010001);
    EXPECT_EQ(make_region(1, RTEMS_FIFO), 0x32010002);
}

RTEMS_TEST(create_refuses_name_zero_before_all_else)
{
    EXPECT_EQ(rtems_region_create(0, NULL, 0, UNIT, RTEMS_FIFO, NULL), RTEMS_INVALID_NAME);
}

RTEMS_TEST(create_refuses_a_bad_id_pointer_and_makes_nothing)
{
    EXPECT_EQ(rtems_region_create(NAME, page_at(0), UNIT, UNIT, RTEMS_FIFO, NULL),
              RTEMS_INVALID_ADDRESS);
    EXPECT_EQ(rtems_region_create(NAME, page_at(0), UNIT, UNIT, RTEMS_FIFO, read_only_pointer()),
              RTEMS_INVALID_ADDRESS);
    EXPECT_EQ(make_region(1, RTEMS_FIFO), 0x32010001);
}

RTEMS_TEST(create_refuses_a_null_area)
{
    EXPECT_EQ(try_create(NULL, 4096, UNIT), RTEMS_INVALID_ADDRESS);
}

RTEMS_TEST(create_counts_regions_after_pointers_and_before_sizes)
{
    limit_objects(1, 0);
    make_region(1, RTEMS_FIFO);
    EXPECT_EQ(try_create(page_at(1), UNIT, UNIT), RTEMS_TOO_MANY);
    EXPECT_EQ(try_create(page_at(1), 0, UNIT), RTEMS_TOO_MANY);
    EXPECT_EQ(try_create(NULL, UNIT, UNIT), RTEMS_INVALID_ADDRESS);
}

RTEMS_TEST(create_refuses_an_invalid_page_size)
{
    EXPECT_EQ(try_create(page_at(0), 4096, UINTPTR_MAX), RTEMS_INVALID_SIZE);
    EXPECT_EQ(try_create(page_at(0), 4096, UINTPTR_MAX - 15), RTEMS_INVALID_SIZE);
}

RTEMS_TEST(create_refuses_an_area_without_a_whole_page)
{
    EXPECT_EQ(try_create(page_at(0), 0, UNIT), RTEMS_INVALID_SIZE);
    EXPECT_EQ(try_create(page_at(0), UNIT - 1, UNIT), RTEMS_INVALID_SIZE);
    EXPECT_EQ(try_create(page_at(0) + 1, 2 * UNIT - 2, UNIT), RTEMS_INVALID_SIZE);
    EXPECT_EQ(make_region(1, RTEMS_FIFO), 0x32010001);
}

RTEMS_TEST(create_refuses_an_area_that_wraps_or_is_vast)
{
    EXPECT_EQ(try_create(page_at(0), UINTPTR_MAX, UNIT), RTEMS_INVALID_SIZE);
    EXPECT_EQ(try_create(page_at(0), bit_u64(63), UNIT), RTEMS_INVALID_SIZE);
    EXPECT_EQ(try_create(page_at(0), bit_u64(45), UNIT), RTEMS_INVALID_SIZE);
}

RTEMS_TEST(create_aligns_the_page_size)
{
    EXPECT_EQ(page_size_from(0), 16);
    EXPECT_EQ(page_size_from(1), 16);
    EXPECT_EQ(page_size_from(16), 16);
    EXPECT_EQ(page_size_from(40), 48);
}

RTEMS_TEST(create_keeps_nothing_in_the_area)
{
    char expected[UNIT];
    memset(expected, 0x5a, UNIT);
    memcpy(page_at(0), expected, UNIT);
    const rtems_id region = make_region(1, RTEMS_FIFO);
    EXPECT_OK(rtems_region_return_segment(region, get(region, UNIT)));
    EXPECT_OK(rtems_region_delete(region));
    EXPECT_EQ(memcmp(page_at(0), expected, UNIT), 0);
}

RTEMS_TEST(ident_finds_a_region_by_name)
{
    const rtems_name other = rtems_build_name('E', 'L', 'S', 'E');
    rtems_id made;
    rtems_id found;
    make_region(1, RTEMS_FIFO);
    EXPECT_OK(rtems_region_create(other, page_at(8), UNIT, UNIT, RTEMS_FIFO, &made));
    EXPECT_OK(rtems_region_ident(other, &found));
    EXPECT_EQ(found, made);
    EXPECT_EQ(get(found, 1), page_at(8));
}

RTEMS_TEST(ident_refuses_a_null_id)
{
    EXPECT_EQ(rtems_region_ident(NAME, NULL), RTEMS_INVALID_ADDRESS);
}

RTEMS_TEST(ident_refuses_an_unknown_name)
{
    rtems_id found = 7;
    EXPECT_OK(rtems_region_delete(make_region(1, RTEMS_FIFO)));
    EXPECT_EQ(rtems_region_ident(NAME, &found), RTEMS_INVALID_NAME);
    EXPECT_EQ(rtems_region_ident(0, &found), RTEMS_INVALID_NAME);
    EXPECT_EQ(found, 7);
}

RTEMS_TEST(ident_takes_the_lowest_of_equal_names)
{
    const rtems_id first = make_region(1, RTEMS_FIFO);
    make_region(1, RTEMS_FIFO);
    rtems_id found;
    EXPECT_OK(rtems_region_ident(NAME, &found));
    EXPECT_EQ(found, first);
}

RTEMS_TEST(every_directive_refuses_a_bad_id)
{
    const rtems_id live = make_full_region(1, RTEMS_FIFO);
    const rtems_id deleted = make_region(1, RTEMS_FIFO);
    EXPECT_OK(rtems_region_delete(deleted));
    const rtems_id ids[] = {0,        UINT32_MAX,     UNKNOWN_REGION, deleted,
                            live - 1, live + 0x10000, 0x0a010001};
    for (size_t i = 0; i < COUNT_OF(ids); i++) {
        uintptr_t size;
        Heap_Information_block info;
        EXPECT_EQ(rtems_region_delete(ids[i]), RTEMS_INVALID_ID);
        EXPECT_EQ(rtems_region_extend(ids[i], page_at(4), UNIT), RTEMS_INVALID_ID);
        EXPECT_EQ(try_get(ids[i], 1), RTEMS_INVALID_ID);
        EXPECT_EQ(rtems_region_return_segment(ids[i], page_at(0)), RTEMS_INVALID_ID);
        EXPECT_EQ(rtems_region_get_segment_size(ids[i], page_at(0), &size), RTEMS_INVALID_ID);
        EXPECT_EQ(try_resize(ids[i], page_at(0), 1), RTEMS_INVALID_ID);
        EXPECT_EQ(rtems_region_get_information(ids[i], &info), RTEMS_INVALID_ID);
        EXPECT_EQ(rtems_region_get_free_information(ids[i], &info), RTEMS_INVALID_ID);
    }
}

RTEMS_TEST(delete_refuses_while_a_segment_is_out)
{
    const rtems_id region = make_full_region(1, RTEMS_FIFO);
    EXPECT_EQ(rtems_region_delete(region), RTEMS_RESOURCE_IN_USE);
    EXPECT_OK(rtems_region_return_segment(region, page_at(0)));
    EXPECT_OK(rtems_region_delete(region));
}

RTEMS_TEST(delete_frees_ids_for_reuse_after_unused_ones_oldest_first)
{
    limit_objects(3, 0);
    const rtems_id first = make_region(1, RTEMS_FIFO);
    const rtems_id second = make_region(1, RTEMS_FIFO);
    EXPECT_OK(rtems_region_delete(second));
    EXPECT_OK(rtems_region_delete(first));
    EXPECT_EQ(make_region(1, RTEMS_FIFO), 0x32010003);
    EXPECT_EQ(make_region(1, RTEMS_FIFO), second);
    EXPECT_EQ(make_region(1, RTEMS_FIFO), first);
    EXPECT_EQ(try_create(page_at(0), UNIT, UNIT), RTEMS_TOO_MANY);
}

static rtems_task extend_and_delete(rtems_task_argument region)
{
    EXPECT_OK(rtems_region_extend((rtems_id)region, page_at(1), UNIT));
    EXPECT_OK(rtems_region_delete((rtems_id)region));
}

TASK_TEST(any_task_may_extend_and_delete)
{
    const rtems_id region = make_region(1, RTEMS_FIFO);
    start_task(URGENT, extend_and_delete, region);
    EXPECT_EQ(try_get(region, 1), RTEMS_INVALID_ID);
}

RTEMS_TEST(extend_refuses_a_null_area_before_a_bad_id)
{
    EXPECT_EQ(rtems_region_extend(UNKNOWN_REGION, NULL, UNIT), RTEMS_INVALID_ADDRESS);
}

RTEMS_TEST(extend_refuses_a_small_wrapping_or_vast_area)
{
    const rtems_id region = make_region(2, RTEMS_FIFO);
    const uintptr_t lengths[] = {0, UNIT - 1, bit_u64(45), bit_u64(63), UINTPTR_MAX};
    for (size_t i = 0; i < COUNT_OF(lengths); i++) {
        EXPECT_EQ(rtems_region_extend(region, page_at(2), lengths[i]), RTEMS_INVALID_ADDRESS);
    }
    EXPECT_BLOCKS(info_of(region).Free, 1, 2 * UNIT, 2 * UNIT);
}

RTEMS_TEST(extend_refuses_any_overlap)
{
    const rtems_id region = make_region(4, RTEMS_FIFO);
    EXPECT_OK(rtems_region_extend(region, page_at(16), 4 * UNIT));
    EXPECT_EQ(rtems_region_extend(region, page_at(1), UNIT), RTEMS_INVALID_ADDRESS);
    EXPECT_EQ(rtems_region_extend(region, page_at(4) - 1, 4 * UNIT), RTEMS_INVALID_ADDRESS);
    EXPECT_EQ(rtems_region_extend(region, page_at(12), 4 * UNIT + 1), RTEMS_INVALID_ADDRESS);
    EXPECT_EQ(rtems_region_extend(region, page_at(12), 12 * UNIT), RTEMS_INVALID_ADDRESS);
    EXPECT_BLOCKS(info_of(region).Free, 2, 4 * UNIT, 8 * UNIT);
}

RTEMS_TEST(extend_merges_above)
{
    const rtems_id region = make_region(2, RTEMS_FIFO);
    EXPECT_OK(rtems_region_extend(region, page_at(2), 3 * UNIT));
    EXPECT_EQ(get(region, 5 * UNIT), page_at(0));
}

RTEMS_TEST(extend_merges_below_and_keeps_segments)
{
    rtems_id region;
    EXPECT_OK(rtems_region_create(NAME, page_at(4), 2 * UNIT, UNIT, RTEMS_FIFO, &region));
    void *kept = get(region, UNIT);
    EXPECT_OK(rtems_region_extend(region, page_at(1), 3 * UNIT));
    EXPECT_EQ(size_of(region, kept), UNIT);
    EXPECT_OK(rtems_region_return_segment(region, kept));
    EXPECT_EQ(get(region, 5 * UNIT), page_at(1));
}

RTEMS_TEST(extend_needs_no_alignment_and_joins_odd_ends)
{
    rtems_id region;
    EXPECT_OK(rtems_region_create(NAME, page_at(0) + 3, 2 * UNIT, UNIT, RTEMS_FIFO, &region));
    EXPECT_OK(rtems_region_extend(region, page_at(2) + 3, 2 * UNIT));
    EXPECT_BLOCKS(info_of(region).Free, 1, 3 * UNIT, 3 * UNIT);
    EXPECT_EQ(get(region, 3 * UNIT), page_at(1));
}

RTEMS_TEST(extend_covers_a_gap_with_a_used_block)
{
    const rtems_id region = make_region(2, RTEMS_FIFO);
    EXPECT_OK(rtems_region_extend(region, page_at(7), 3 * UNIT));
    const Heap_Information_block info = info_of(region);
    EXPECT_BLOCKS(info.Free, 2, 3 * UNIT, 5 * UNIT);
    EXPECT_BLOCKS(info.Used, 1, 5 * UNIT, 5 * UNIT);
    EXPECT_EQ(info.Stats.used_blocks, 0);
    EXPECT_EQ(rtems_region_return_segment(region, page_at(2)), RTEMS_INVALID_ADDRESS);
    EXPECT_OK(rtems_region_delete(region));
}

RTEMS_TEST(extend_bridges_two_areas)
{
    const rtems_id region = make_region(2, RTEMS_FIFO);
    EXPECT_OK(rtems_region_extend(region, page_at(7), 3 * UNIT));
    EXPECT_OK(rtems_region_extend(region, page_at(2), 5 * UNIT));
    EXPECT_BLOCKS(info_of(region).Used, 0, 0, 0);
    EXPECT_EQ(get(region, 10 * UNIT), page_at(0));
}

RTEMS_TEST(get_rounds_up_to_pages)
{
    const rtems_id region = make_region(8, RTEMS_FIFO);
    EXPECT_EQ(size_of(region, get(region, 1)), UNIT);
    EXPECT_EQ(size_of(region, get(region, UNIT)), UNIT);
    EXPECT_EQ(size_of(region, get(region, UNIT + 1)), 2 * UNIT);
}

RTEMS_TEST(get_returns_at_once_with_either_option_if_there_is_room)
{
    const rtems_id region = make_region(2, RTEMS_FIFO);
    void *segment;
    EXPECT_OK(rtems_region_get_segment(region, 1, RTEMS_WAIT, RTEMS_NO_TIMEOUT, &segment));
    EXPECT_EQ(segment, page_at(0));
    EXPECT_EQ(get(region, 1), page_at(1));
}

RTEMS_TEST(get_refuses_a_bad_output_before_all_else)
{
    EXPECT_EQ(rtems_region_get_segment(UNKNOWN_REGION, 0, RTEMS_WAIT, 0, NULL),
              RTEMS_INVALID_ADDRESS);
    const rtems_id region = make_region(1, RTEMS_FIFO);
    EXPECT_EQ(rtems_region_get_segment(region, 1, RTEMS_WAIT, 0, read_only_pointer()),
              RTEMS_INVALID_ADDRESS);
    EXPECT_EQ(info_of(region).Used.number, 0);
}

RTEMS_TEST(get_refuses_zero_bytes_before_a_bad_id)
{
    EXPECT_EQ(try_get(UNKNOWN_REGION, 0), RTEMS_INVALID_SIZE);
}

RTEMS_TEST(get_refuses_more_than_the_region_could_give)
{
    const rtems_id region = make_region(4, RTEMS_FIFO);
    EXPECT_EQ(try_get(region, 4 * UNIT + 1), RTEMS_INVALID_SIZE);
    EXPECT_EQ(try_get(region, UINTPTR_MAX), RTEMS_INVALID_SIZE);
    EXPECT_OK(try_get(region, 4 * UNIT));
}

RTEMS_TEST(get_without_waiting_is_unsatisfied_and_stores_null)
{
    const rtems_id region = make_full_region(1, RTEMS_FIFO);
    void *segment = page_at(9);
    EXPECT_EQ(rtems_region_get_segment(region, 1, RTEMS_NO_WAIT | 0xf0, 5, &segment),
              RTEMS_UNSATISFIED);
    EXPECT_EQ(segment, NULL);
}

RTEMS_TEST(return_merges_with_both_neighbours)
{
    const rtems_id region = make_full_region(3, RTEMS_FIFO);
    EXPECT_OK(rtems_region_return_segment(region, page_at(0)));
    EXPECT_OK(rtems_region_return_segment(region, page_at(2)));
    EXPECT_EQ(try_get(region, 2 * UNIT), RTEMS_UNSATISFIED);
    EXPECT_OK(rtems_region_return_segment(region, page_at(1)));
    EXPECT_EQ(get(region, 3 * UNIT), page_at(0));
}

RTEMS_TEST(only_the_start_of_a_live_segment_names_it)
{
    const rtems_id region = make_region(8, RTEMS_FIFO);
    void *returned = get(region, UNIT);
    void *live = get(region, 2 * UNIT);
    EXPECT_OK(rtems_region_return_segment(region, returned));
    void *const pointers[] = {NULL,       returned,   page_at(1) + 1,     page_at(2),
                              page_at(3), page_at(8), (void *)UINTPTR_MAX};
    for (size_t i = 0; i < COUNT_OF(pointers); i++) {
        uintptr_t size;
        EXPECT_EQ(rtems_region_return_segment(region, pointers[i]), RTEMS_INVALID_ADDRESS);
        EXPECT_EQ(rtems_region_get_segment_size(region, pointers[i], &size), RTEMS_INVALID_ADDRESS);
        EXPECT_EQ(try_resize(region, pointers[i], 1), RTEMS_INVALID_ADDRESS);
    }
    EXPECT_EQ(size_of(region, live), 2 * UNIT);
    EXPECT_BLOCKS(info_of(region).Free, 2, 5 * UNIT, 6 * UNIT);
}

RTEMS_TEST(segment_size_refuses_null_pointers_before_a_bad_id)
{
    uintptr_t size;
    EXPECT_EQ(rtems_region_get_segment_size(UNKNOWN_REGION, NULL, &size), RTEMS_INVALID_ADDRESS);
    EXPECT_EQ(rtems_region_get_segment_size(UNKNOWN_REGION, page_at(0), NULL),
              RTEMS_INVALID_ADDRESS);
}

RTEMS_TEST(resize_grows_and_shrinks_in_place)
{
    const rtems_id region = make_region(4, RTEMS_FIFO);
    void *segment = get(region, UNIT);
    uintptr_t old_size;
    EXPECT_OK(rtems_region_resize_segment(region, segment, 3 * UNIT + 1, &old_size));
    EXPECT_EQ(old_size, UNIT);
    EXPECT_OK(rtems_region_resize_segment(region, segment, 2 * UNIT, &old_size));
    EXPECT_EQ(old_size, 4 * UNIT);
    EXPECT_EQ(get(region, 2 * UNIT), page_at(2));
    EXPECT_OK(try_resize(region, segment, 0));
    EXPECT_EQ(size_of(region, segment), UNIT);
}

RTEMS_TEST(resize_is_unsatisfied_without_room_right_above)
{
    const rtems_id region = make_full_region(4, RTEMS_FIFO);
    EXPECT_OK(rtems_region_extend(region, page_at(8), 4 * UNIT));
    EXPECT_OK(rtems_region_return_segment(region, page_at(0)));
    uintptr_t old_size = 0;
    EXPECT_EQ(rtems_region_resize_segment(region, page_at(1), 2 * UNIT, &old_size),
              RTEMS_UNSATISFIED);
    EXPECT_EQ(old_size, UNIT);
    EXPECT_EQ(try_resize(region, page_at(3), 2 * UNIT), RTEMS_UNSATISFIED);
    EXPECT_EQ(try_resize(region, page_at(3), UINTPTR_MAX), RTEMS_UNSATISFIED);
    EXPECT_EQ(size_of(region, page_at(1)), UNIT);
    EXPECT_EQ(get(region, 2 * UNIT), page_at(8));
}

RTEMS_TEST(resize_refuses_a_null_old_size)
{
    const rtems_id region = make_region(2, RTEMS_FIFO);
    void *segment = get(region, UNIT);
    EXPECT_EQ(rtems_region_resize_segment(region, segment, 2 * UNIT, NULL), RTEMS_INVALID_ADDRESS);
    EXPECT_EQ(size_of(region, segment), UNIT);
}

RTEMS_TEST(resize_gives_old_size_zero_for_a_stranger)
{
    uintptr_t old_size = 1;
    EXPECT_EQ(rtems_region_resize_segment(make_region(1, RTEMS_FIFO), page_at(9), 1, &old_size),
              RTEMS_INVALID_ADDRESS);
    EXPECT_EQ(old_size, 0);
}

RTEMS_TEST(information_refuses_a_null_block_before_a_bad_id)
{
    EXPECT_EQ(rtems_region_get_information(UNKNOWN_REGION, NULL), RTEMS_INVALID_ADDRESS);
    EXPECT_EQ(rtems_region_get_free_information(UNKNOWN_REGION, NULL), RTEMS_INVALID_ADDRESS);
}

RTEMS_TEST(information_describes_free_and_used_blocks)
{
    const rtems_id region = make_region(10, RTEMS_FIFO);
    get(region, UNIT);
    void *middle = get(region, 2 * UNIT);
    get(region, 3 * UNIT);
    EXPECT_OK(rtems_region_return_segment(region, middle));
    EXPECT_BLOCKS(info_of(region).Free, 2, 4 * UNIT, 6 * UNIT);
    EXPECT_BLOCKS(info_of(region).Used, 2, 3 * UNIT, 4 * UNIT);
}

RTEMS_TEST(information_keeps_statistics)
{
    const rtems_id region = make_full_region(4, RTEMS_FIFO);
    EXPECT_EQ(try_get(region, 1), RTEMS_UNSATISFIED);
    EXPECT_OK(rtems_region_return_segment(region, page_at(1)));
    EXPECT_OK(rtems_region_return_segment(region, page_at(3)));
    EXPECT_OK(try_resize(region, page_at(0), 2 * UNIT));
    EXPECT_OK(rtems_region_extend(region, page_at(4), 3 * UNIT));
    const Heap_Statistics stats = info_of(region).Stats;
    EXPECT_EQ(stats.lifetime_allocated, 4 * UNIT);
    EXPECT_EQ(stats.lifetime_freed, 5 * UNIT);
    EXPECT_EQ(stats.size, 7 * UNIT);
    EXPECT_EQ(stats.free_size, 4 * UNIT);
    EXPECT_EQ(stats.min_free_size, 0);
    EXPECT_EQ(stats.free_blocks, 1);
    EXPECT_EQ(stats.max_free_blocks, 2);
    EXPECT_EQ(stats.used_blocks, 2);
    EXPECT_EQ(stats.allocs, 4);
    EXPECT_EQ(stats.failed_allocs, 1);
    EXPECT_EQ(stats.frees, 2);
    EXPECT_EQ(stats.resizes, 1);
}

RTEMS_TEST(dialects_differ_on_used_in_free_information)
{
    const rtems_id region = make_region(4, RTEMS_FIFO);
    get(region, UNIT);
    Heap_Information_block info = {.Used = {7, 8, 9}, .Stats.size = 6};
    EXPECT_OK(rtems_region_get_free_information(region, &info));
    EXPECT_BLOCKS(info.Free, 1, 3 * UNIT, 3 * UNIT);
    EXPECT_BLOCKS(info.Used, 7, 8, 9);
    use_kernel_dialect();
    EXPECT_OK(rtems_region_get_free_information(region, &info));
    EXPECT_BLOCKS(info.Free, 1, 3 * UNIT, 3 * UNIT);
    EXPECT_BLOCKS(info.Used, 0, 0, 0);
    EXPECT_EQ(info.Stats.size, 6);
}

RTEMS_TEST(dialects_differ_on_returning_null)
{
    const rtems_id region = make_region(1, RTEMS_FIFO);
    EXPECT_EQ(rtems_region_return_segment(region, NULL), RTEMS_INVALID_ADDRESS);
    use_kernel_dialect();
    EXPECT_OK(rtems_region_return_segment(region, NULL));
    EXPECT_EQ(try_resize(region, NULL, 1), RTEMS_INVALID_ADDRESS);
}

RTEMS_TEST(dialects_differ_on_a_null_segment_with_a_bad_id)
{
    EXPECT_EQ(rtems_region_return_segment(UNKNOWN_REGION, NULL), RTEMS_INVALID_ADDRESS);
    EXPECT_EQ(try_resize(UNKNOWN_REGION, NULL, 1), RTEMS_INVALID_ADDRESS);
    use_kernel_dialect();
    EXPECT_EQ(rtems_region_return_segment(UNKNOWN_REGION, NULL), RTEMS_INVALID_ID);
    EXPECT_EQ(try_resize(UNKNOWN_REGION, NULL, 1), RTEMS_INVALID_ID);
}

RTEMS_TEST(dialects_differ_on_a_size_that_fits_no_single_area)
{
    const rtems_id region = make_region(2, RTEMS_FIFO);
    EXPECT_OK(rtems_region_extend(region, page_at(8), 2 * UNIT));
    EXPECT_EQ(try_get(region, 3 * UNIT), RTEMS_INVALID_SIZE);
    use_kernel_dialect();
    EXPECT_EQ(try_get(region, 4 * UNIT), RTEMS_UNSATISFIED);
    EXPECT_EQ(try_get(region, 5 * UNIT), RTEMS_INVALID_SIZE);
}
