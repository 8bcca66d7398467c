/* What each lock mode does to physical memory, and how much an area may ask for. */
#include "tests/compat/haiku/support.h"

static void expect_run(struct area area, uint64_t limit)
{
    const uint64_t first = physical_address(area.base);
    const size_t size = info_of(area.id).size;
    for (size_t offset = 0; offset < size; offset += PAGE) {
        EXPECT_EQ(physical_address(area.base + offset), first + offset);
    }
    EXPECT(first + size <= limit);
}

AREA_TEST(locked_areas_are_resident_at_once_and_never_swapped)
{
    use_small_machine();
    for (uint32 lock = B_FULL_LOCK; lock <= B_32_BIT_CONTIGUOUS; lock++) {
        const struct area area = make_area(8, lock);
        EXPECT_EQ(info_of(area.id).ram_size, 8 * PAGE);
        number_pages(area.base, 8);
        press_on_memory();
        EXPECT_EQ(info_of(area.id).ram_size, 8 * PAGE);
        EXPECT_EQ(info_of(area.id).out_count, 0);
        expect_numbered(area.base, 8);
    }
}

AREA_TEST(a_locked_area_and_its_clone_are_mapped_at_once)
{
    make_clone(make_area(8, B_FULL_LOCK).id, B_READ_AREA);
    vmsim_process_info_t info;
    EXPECT_OK(vmsim_process_info(vmsim_default_process(), &info));
    EXPECT_EQ(info.resident_bytes, 16 * PAGE);
}

AREA_TEST(a_locked_area_is_resident_after_growing)
{
    const struct area area = make_area(2, B_FULL_LOCK);
    EXPECT_OK(resize_area(area.id, 5 * PAGE));
    EXPECT_EQ(info_of(area.id).ram_size, 5 * PAGE);
}

AREA_TEST(a_lazy_lock_holds_each_page_from_its_first_touch)
{
    use_small_machine();
    const struct area area = make_area(8, B_LAZY_LOCK);
    EXPECT_EQ(info_of(area.id).ram_size, 0);
    number_pages(make_clone(area.id, READ_WRITE).base, 3);
    press_on_memory();
    EXPECT_EQ(info_of(area.id).ram_size, 3 * PAGE);
    EXPECT_EQ(info_of(area.id).out_count, 0);
}

AREA_TEST(an_unlocked_area_swaps_and_counts_it)
{
    use_small_machine();
    const struct area area = make_area(8, B_NO_LOCK);
    EXPECT_EQ(info_of(area.id).ram_size, 0);
    number_pages(area.base, 8);
    EXPECT_EQ(info_of(area.id).ram_size, 8 * PAGE);
    press_on_memory();
    const area_info pressed = info_of(area.id);
    EXPECT(pressed.out_count > 0);
    EXPECT_EQ(pressed.ram_size, (8 - pressed.out_count) * PAGE);
    EXPECT_EQ(pressed.in_count, 0);
    expect_numbered(area.base, 8);
    EXPECT_EQ(info_of(area.id).in_count, pressed.out_count);
    EXPECT_EQ(info_of(area.id).ram_size, 8 * PAGE);
}

AREA_TEST(a_contiguous_area_is_one_run_in_fragmented_memory_and_stays_one)
{
    area_id singles[32];
    for (size_t i = 0; i < COUNT_OF(singles); i++) {
        singles[i] = make_area(1, B_FULL_LOCK).id;
    }
    for (size_t i = 0; i < COUNT_OF(singles); i += 2) {
        EXPECT_OK(delete_area(singles[i]));
    }
    const struct area area = make_area(8, B_CONTIGUOUS);
    expect_run(area, UINT64_MAX);
    EXPECT_OK(resize_area(area.id, 12 * PAGE));
    expect_run(area, UINT64_MAX);
}

AREA_TEST(low_memory_is_a_run_in_the_first_16_mib)
{
    expect_run(make_area(12 * MIB / PAGE, B_LOMEM), 16 * MIB);
    EXPECT_EQ(try_create(NULL, B_ANY_ADDRESS, 8 * MIB, B_LOMEM), B_NO_MEMORY);
    EXPECT(try_create(NULL, B_ANY_ADDRESS, 8 * MIB, B_CONTIGUOUS) > 0);
}

AREA_TEST(the_32_bit_modes_are_runs_below_4_gib_on_a_large_machine)
{
    EXPECT_OK(vmsim_set_memory(8 * GIB));
    for (uint32 lock = B_32_BIT_FULL_LOCK; lock <= B_32_BIT_CONTIGUOUS; lock++) {
        expect_run(make_area(4, lock), 4 * GIB);
        EXPECT_EQ(info_of(make_area(1, lock).id).lock, B_CONTIGUOUS);
        EXPECT_EQ(try_create(NULL, B_ANY_ADDRESS, 5 * GIB, lock), B_NO_MEMORY);
    }
}

AREA_TEST(haiku_reports_a_reduced_lock_mode)
{
    use_small_machine();
    EXPECT_EQ(info_of(make_area(1, B_LOMEM).id).lock, by_dialect(B_LOMEM, B_CONTIGUOUS));
    EXPECT_EQ(info_of(make_area(1, B_CONTIGUOUS).id).lock, by_dialect(B_CONTIGUOUS, B_FULL_LOCK));
    EXPECT_EQ(info_of(make_area(2, B_32_BIT_FULL_LOCK).id).lock, B_FULL_LOCK);
    EXPECT_EQ(info_of(make_area(2, B_32_BIT_CONTIGUOUS).id).lock, B_CONTIGUOUS);
}

AREA_TEST(locked_areas_are_limited_by_memory)
{
    use_small_machine();
    const area_id first = make_area(MEMORY_PAGES / 2 + 1, B_LAZY_LOCK).id;
    for (uint32 lock = B_LAZY_LOCK; lock <= B_LOMEM; lock++) {
        EXPECT_EQ(try_create(NULL, B_ANY_ADDRESS, MEMORY_PAGES / 2 * PAGE, lock), B_NO_MEMORY);
    }
    EXPECT_OK(delete_area(first));
    EXPECT(try_create(NULL, B_ANY_ADDRESS, MEMORY_PAGES / 2 * PAGE, B_FULL_LOCK) > 0);
}

AREA_TEST(unlocked_areas_are_limited_by_memory_and_swap)
{
    use_small_machine();
    const area_id all = make_area(MEMORY_PAGES + SWAP_PAGES, B_NO_LOCK).id;
    EXPECT_EQ(try_create(NULL, B_ANY_ADDRESS, PAGE, B_NO_LOCK), B_NO_MEMORY);
    EXPECT_OK(delete_area(make_clone(all, READ_WRITE).id));
    EXPECT_OK(resize_area(all, PAGE));
    EXPECT(try_create(NULL, B_ANY_ADDRESS, PAGE, B_NO_LOCK) > 0);
}

AREA_TEST(stacks_and_closed_areas_are_not_charged)
{
    use_small_machine();
    make_protected(GIB, READ_WRITE | B_STACK_AREA);
    make_protected(GIB, READ_WRITE | B_OVERCOMMITTING_AREA);
    const area_id closed = make_protected(GIB, 0).id;
    EXPECT_EQ(set_area_protection(closed, READ_WRITE), B_NO_MEMORY);
    EXPECT_EQ(info_of(closed).protection, 0);
}
