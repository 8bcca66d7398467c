/* resize_area. */
#include "tests/compat/haiku/support.h"

AREA_TEST(growing_adds_zeros_at_the_end)
{
    for (uint32 lock = B_NO_LOCK; lock <= B_LOMEM; lock++) {
        const area_id id = try_create(SPOT, B_EXACT_ADDRESS, 2 * PAGE, lock);
        number_pages(SPOT, 2);
        EXPECT_OK(resize_area(id, 4 * PAGE));
        EXPECT_EQ(info_of(id).address, SPOT);
        EXPECT_EQ(info_of(id).size, 4 * PAGE);
        EXPECT_EQ(range_size(mapping_at(SPOT).range), 4 * PAGE);
        expect_numbered(SPOT, 2);
        EXPECT_EQ(load(SPOT + 3 * PAGE), 0);
        EXPECT_EQ(area_for(SPOT + 3 * PAGE), id);
        EXPECT_OK(delete_area(id));
    }
}

AREA_TEST(shrinking_frees_the_end)
{
    for (uint32 lock = B_NO_LOCK; lock <= B_LOMEM; lock++) {
        const area_id id = try_create(SPOT, B_EXACT_ADDRESS, 4 * PAGE, lock);
        number_pages(SPOT, 4);
        const uint64_t before = used_frames();
        EXPECT_OK(resize_area(id, PAGE));
        expect_numbered(SPOT, 1);
        expect_layout(SPOT, "a...");
        EXPECT_EQ(used_frames(), before - 3);
        EXPECT_OK(resize_area(id, 2 * PAGE));
        EXPECT_EQ(load(SPOT + PAGE), 0);
        EXPECT_OK(delete_area(id));
    }
}

AREA_TEST(an_area_can_shrink_to_nothing_and_grow_again)
{
    for (uint32 lock = B_NO_LOCK; lock <= B_LOMEM; lock++) {
        const area_id id = try_create(SPOT, B_EXACT_ADDRESS, 2 * PAGE, lock);
        store(SPOT, 1);
        EXPECT_OK(resize_area(id, 0));
        EXPECT_EQ(info_of(id).size, 0);
        EXPECT_EQ(area_for(SPOT), B_ERROR);
        EXPECT(vmsim_probe(SPOT, VMSIM_PROT_READ) != VMSIM_OK);
        EXPECT_OK(resize_area(id, PAGE));
        EXPECT_EQ(load(SPOT), 0);
        EXPECT_OK(delete_area(id));
    }
}

AREA_TEST(clones_in_every_team_follow_with_their_own_protection)
{
    const team_id first = vmsim_team_current();
    for (uint32 lock = B_NO_LOCK; lock <= B_LOMEM; lock++) {
        const area_id source = try_create(SPOT, B_EXACT_ADDRESS, PAGE, lock);
        const team_id second = enter_new_team();
        const struct area clone = make_clone(source, B_READ_AREA);
        EXPECT_OK(vmsim_team_switch(first));
        EXPECT_OK(resize_area(source, 3 * PAGE));
        number_pages(SPOT, 3);

        EXPECT_OK(vmsim_team_switch(second));
        expect_numbered(clone.base, 3);
        EXPECT_EQ(vmsim_probe(clone.base + 2 * PAGE, VMSIM_PROT_WRITE), VMSIM_ACCESS_DENIED);
        EXPECT_OK(resize_area(clone.id, 2 * PAGE));
        EXPECT_OK(vmsim_team_end(second));
        EXPECT_EQ(info_of(source).size, 2 * PAGE);
        expect_layout(SPOT, "aa.");
        EXPECT_OK(delete_area(source));
    }
}

AREA_TEST(a_blocked_area_does_not_move)
{
    const struct area area = make_area_at(SPOT, 1);
    make_area_at(SPOT + 2 * PAGE, 1);
    EXPECT_EQ(resize_area(area.id, 4 * PAGE), B_ERROR);
    EXPECT_EQ(info_of(area.id).size, PAGE);
    expect_layout(SPOT, "a.a.");
    EXPECT_OK(resize_area(area.id, 2 * PAGE));
}

AREA_TEST(one_blocked_clone_stops_them_all)
{
    const team_id first = vmsim_team_current();
    const struct area source = make_area_at(SPOT, 1);
    reserve_at(SPOT + 2 * PAGE, 1);
    enter_new_team();
    const struct area clone = make_clone_at(SPOT, source.id);
    make_area_at(SPOT + 3 * PAGE, 1);
    EXPECT_EQ(resize_area(clone.id, 4 * PAGE), B_ERROR);
    expect_layout(SPOT, "a..a");
    EXPECT_OK(vmsim_team_switch(first));
    expect_layout(SPOT, "a.r.");
    EXPECT_EQ(info_of(source.id).size, PAGE);
}

AREA_TEST(an_area_is_blocked_by_its_own_clone)
{
    const struct area source = make_area_at(SPOT + 2 * PAGE, 1);
    make_clone_at(SPOT, source.id);
    EXPECT_EQ(resize_area(source.id, 3 * PAGE), B_ERROR);
    expect_layout(SPOT, "a.a..");
}

AREA_TEST(an_empty_region_and_the_end_of_the_space_block_growth)
{
    const vmsim_placement_t there = {.flags = VMSIM_PLACE_SPECIFIC,
                                     .offset = (uintptr_t)SPOT + PAGE - current_space().start};
    vmsim_handle_t region;
    uint64_t address;
    EXPECT_OK(vmsim_vmar_allocate(vmsim_default_process(), current_root(), PAGE, 0, &there, &region,
                                  &address));
    EXPECT_EQ(resize_area(make_area_at(SPOT, 1).id, 2 * PAGE), B_ERROR);
    EXPECT_EQ(resize_area(make_area_at((void *)(current_space().end - PAGE), 1).id, 2 * PAGE),
              B_ERROR);
}

AREA_TEST(growth_needs_memory)
{
    use_small_machine();
    for (uint32 lock = B_NO_LOCK; lock <= B_LOMEM; lock++) {
        const size_t limit = MEMORY_PAGES + (lock == B_NO_LOCK ? SWAP_PAGES : 0);
        const area_id id = try_create(SPOT, B_EXACT_ADDRESS, PAGE, lock);
        EXPECT_EQ(resize_area(id, (limit + 1) * PAGE), B_NO_MEMORY);
        EXPECT_EQ(info_of(id).size, PAGE);
        expect_layout(SPOT, "a.");
        EXPECT_OK(delete_area(id));
    }
}

AREA_TEST(a_run_that_cannot_grow_is_unchanged_and_can_still_shrink)
{
    use_small_machine();
    const size_t pages = MEMORY_PAGES * 3 / 4;
    const area_id id = try_create(SPOT, B_EXACT_ADDRESS, pages * PAGE, B_CONTIGUOUS);
    number_pages(SPOT, pages);
    EXPECT_EQ(resize_area(id, (pages + 1) * PAGE), B_NO_MEMORY);
    expect_layout(SPOT + (pages - 1) * PAGE, "a.");
    EXPECT_OK(resize_area(id, (pages - 1) * PAGE));
    EXPECT_EQ(info_of(id).ram_size, (pages - 1) * PAGE);
    expect_numbered(SPOT, pages - 1);
}

AREA_TEST(resize_refuses_bad_values)
{
    const area_id id = make_area_at(SPOT, 1).id;
    EXPECT_EQ(resize_area(id, PAGE + 1), B_BAD_VALUE);
    EXPECT_EQ(resize_area(id, SIZE_MAX), B_BAD_VALUE);
    EXPECT_EQ(resize_area(id, LARGEST_SIZE), by_dialect(B_NO_MEMORY, B_ERROR));
    EXPECT_EQ(resize_area(deleted_area(), PAGE), by_dialect(B_BAD_VALUE, B_BAD_TEAM_ID));
    EXPECT_EQ(resize_area(NO_SUCH_ID, 1), B_BAD_VALUE);
    EXPECT_OK(resize_area(id, PAGE));
    expect_layout(SPOT, "a.");
}

AREA_TEST(resizing_and_protecting_spare_what_has_been_mapped_into_the_area)
{
    const struct area area = make_area_at(SPOT, 4);
    const struct area clone = make_clone(area.id, READ_WRITE);
    EXPECT_OK(vmsim_vmar_unmap(vmsim_default_process(), current_root(), (uintptr_t)SPOT + 2 * PAGE,
                               2 * PAGE));
    const struct area guest = make_area_at(SPOT + 2 * PAGE, 2);
    EXPECT_EQ(resize_area(area.id, PAGE), B_ERROR);
    EXPECT_EQ(resize_area(clone.id, PAGE), B_ERROR);
    EXPECT_EQ(set_area_protection(area.id, B_READ_AREA), B_ERROR);
    number_pages(guest.base, 2);
    expect_numbered(guest.base, 2);
}
