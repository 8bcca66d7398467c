/* Reserved address ranges. */
#include "tests/compat/haiku/support.h"

#include <syscalls.h>

static status_t try_reserve(void *address, uint32 spec, size_t size)
{
    addr_t base = (addr_t)address;
    return _kern_reserve_address_range(&base, spec, size);
}

AREA_TEST(a_reserved_range_occupies_the_tree_but_is_no_area)
{
    addr_t base = 0;
    EXPECT_OK(_kern_reserve_address_range(&base, B_ANY_ADDRESS, 4 * PAGE));
    expect_layout((char *)base, "rrrr.");
    EXPECT_EQ(area_for((void *)base), B_ERROR);
    EXPECT_EQ(count_areas(B_CURRENT_TEAM), 0);
    EXPECT_EQ(vmsim_probe((void *)base, VMSIM_PROT_READ), VMSIM_ACCESS_DENIED);
    EXPECT_EQ(make_area(1, B_NO_LOCK).base, base + 4 * PAGE);
}

AREA_TEST(an_exact_area_splits_a_reserved_range)
{
    reserve_at(SPOT, 6);
    const struct area area = make_area_at(SPOT + PAGE, 1);
    make_clone_at(SPOT + 4 * PAGE, area.id);
    expect_layout(SPOT, "rarrar");
    EXPECT_OK(delete_area(area.id));
    expect_layout(SPOT, "r.rrar");
}

AREA_TEST(an_exact_area_may_not_straddle_a_reserved_range)
{
    reserve_at(SPOT + PAGE, 2);
    reserve_at(SPOT + 3 * PAGE, 1);
    for (size_t page = 0; page < 4; page++) {
        EXPECT_EQ(try_create(SPOT + page * PAGE, B_EXACT_ADDRESS, 3 * PAGE, B_NO_LOCK),
                  B_BAD_VALUE);
    }
    expect_layout(SPOT, ".rrr..");
}

AREA_TEST(growth_takes_reserved_space_and_shrinking_returns_it)
{
    const area_id id = make_area_at(SPOT, 1).id;
    reserve_at(SPOT + 2 * PAGE, 4);
    EXPECT_OK(resize_area(id, 5 * PAGE));
    expect_layout(SPOT, "aaaaar");
    number_pages(SPOT, 5);
    EXPECT_OK(resize_area(id, 4 * PAGE));
    expect_layout(SPOT, "aaaarr");
    EXPECT_OK(resize_area(id, PAGE));
    expect_layout(SPOT, "a.rrrr");
    EXPECT_EQ(range_size(mapping_at(SPOT + 2 * PAGE).range), 4 * PAGE);
    EXPECT_OK(resize_area(id, 7 * PAGE));
    expect_layout(SPOT, "aaaaaaa");
}

MANUAL_TEST(the_top_of_a_reserved_range_is_the_last_resort)
{
    char *start = (char *)(current_space().end - 4 * PAGE);
    reserve_at(start, 4);
    EXPECT_EQ(try_create(start, B_BASE_ADDRESS, PAGE, B_NO_LOCK), 1);
    expect_layout(start, "rrra");
    EXPECT_EQ(try_create(start - PAGE, B_BASE_ADDRESS, 4 * PAGE, B_NO_LOCK), B_NO_MEMORY);
}

AREA_TEST(unreserving_frees_whole_remnants_and_spares_areas)
{
    reserve_at(SPOT, 6);
    make_area_at(SPOT + 2 * PAGE, 1);
    EXPECT_OK(_kern_unreserve_address_range((addr_t)SPOT, 5 * PAGE));
    expect_layout(SPOT, "..arrr");
    EXPECT_OK(_kern_unreserve_address_range(0, SIZE_MAX));
    expect_layout(SPOT, "..a...");
}

AREA_TEST(reserved_ranges_belong_to_one_team)
{
    reserve_at(SPOT, 1);
    const team_id other = enter_new_team();
    expect_layout(SPOT, ".");
    EXPECT_OK(_kern_unreserve_address_range((addr_t)SPOT, PAGE));
    EXPECT_OK(vmsim_team_end(other));
    expect_layout(SPOT, "r");
}

AREA_TEST(reserving_refuses_bad_arguments)
{
    reserve_at(SPOT, 2);
    EXPECT_EQ(try_reserve(SPOT, B_EXACT_ADDRESS, PAGE), B_BAD_VALUE);
    EXPECT_EQ(try_reserve(NULL, B_CLONE_ADDRESS, PAGE), B_BAD_VALUE);
    EXPECT_EQ(try_reserve(NULL, B_ANY_ADDRESS, 0), B_BAD_VALUE);
    EXPECT_EQ(try_reserve(NULL, B_ANY_ADDRESS, SIZE_MAX), B_BAD_VALUE);
    EXPECT_EQ(try_reserve(NULL, B_ANY_ADDRESS, LARGEST_SIZE), B_NO_MEMORY);
    EXPECT_EQ(_kern_unreserve_address_range((addr_t)SPOT, LARGEST_SIZE), B_BAD_VALUE);
    for (int kind = 0; kind < BAD_POINTERS; kind++) {
        EXPECT_EQ(_kern_reserve_address_range(bad_pointer(kind), B_ANY_ADDRESS, PAGE),
                  B_BAD_ADDRESS);
    }
    expect_layout(SPOT, "rr.");
}
