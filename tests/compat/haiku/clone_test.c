/* clone_area, within a team and between teams. */
#include "tests/compat/haiku/support.h"

AREA_TEST(a_clone_maps_the_same_physical_memory)
{
    const struct area source = make_area(3, B_NO_LOCK);
    const struct area clone = make_clone(source.id, READ_WRITE);
    number_pages(clone.base, 3);
    expect_numbered(source.base, 3);
    EXPECT(clone.id != source.id && clone.base != source.base);
    EXPECT_EQ(physical_address(clone.base), physical_address(source.base));
}

AREA_TEST(a_clone_has_its_own_name_and_the_sources_size_and_lock)
{
    for (uint32 lock = B_NO_LOCK; lock <= B_CONTIGUOUS; lock++) {
        const area_info info = info_of(make_clone(make_area(2, lock).id, B_READ_AREA).id);
        ck_assert_str_eq(info.name, "clone");
        EXPECT_EQ(info.size, 2 * PAGE);
        EXPECT_EQ(info.lock, lock);
        EXPECT_EQ(info.protection, B_READ_AREA);
    }
}

AREA_TEST(protection_belongs_to_one_area)
{
    const struct area source = make_protected(PAGE, B_READ_AREA);
    const struct area clone = make_clone(source.id, READ_WRITE);
    store(clone.base, 5);
    EXPECT_EQ(vmsim_probe(source.base, VMSIM_PROT_WRITE), VMSIM_ACCESS_DENIED);
    EXPECT_OK(set_area_protection(source.id, 0));
    EXPECT_OK(vmsim_probe(clone.base, VMSIM_PROT_WRITE));
}

AREA_TEST(memory_lives_until_its_last_area_goes)
{
    const uint64_t before = used_frames();
    const struct area source = make_area(4, B_NO_LOCK);
    const struct area clone = make_clone(source.id, B_READ_AREA);
    number_pages(source.base, 4);
    EXPECT_OK(delete_area(source.id));
    expect_numbered(clone.base, 4);
    EXPECT_OK(delete_area(clone.id));
    EXPECT_EQ(used_frames(), before);
}

AREA_TEST(a_clone_takes_the_usual_address_specifications)
{
    const area_id source = make_area_at(SPOT, 1).id;
    char *address = SPOT + 2 * PAGE;
    EXPECT(clone_area("c", &address, B_EXACT_ADDRESS, B_READ_AREA, source) > 0);
    EXPECT_EQ(address, SPOT + 2 * PAGE);
    EXPECT(clone_area("c", &address, B_BASE_ADDRESS, B_READ_AREA, source) > 0);
    EXPECT_EQ(address, SPOT + 3 * PAGE);
    address++;
    EXPECT(clone_area("c", &address, B_ANY_ADDRESS, B_READ_AREA, source) > 0);
    EXPECT_EQ(address, current_space().start);
}

AREA_TEST(an_unaligned_clone_address_is_refused_or_rounded_up)
{
    const area_id source = make_area(1, B_NO_LOCK).id;
    const area_id id = try_clone(SPOT + 1, B_EXACT_ADDRESS, READ_WRITE, source);
    EXPECT_EQ(id, by_dialect(B_BAD_VALUE, source + 1));
    expect_layout(SPOT, id < 0 ? ".." : ".a");
}

AREA_TEST(clone_refuses_bad_values)
{
    const area_id source = make_area_at(SPOT, 1).id;
    EXPECT_EQ(try_clone(NULL, B_ANY_ADDRESS, READ_WRITE, deleted_area()), B_BAD_VALUE);
    EXPECT_EQ(try_clone(NULL, B_ANY_ADDRESS, READ_WRITE, B_NAME_NOT_FOUND), B_BAD_VALUE);
    EXPECT_EQ(try_clone(NULL, B_ANY_KERNEL_ADDRESS, READ_WRITE, source), B_BAD_VALUE);
    EXPECT_EQ(try_clone(NULL, 8, READ_WRITE, source), B_BAD_VALUE);
    EXPECT_EQ(try_clone(NULL, B_ANY_ADDRESS, 0x10, source), B_BAD_VALUE);
    EXPECT_EQ(try_clone(SPOT, B_EXACT_ADDRESS, READ_WRITE, source), B_BAD_VALUE);
    EXPECT_EQ(try_clone(NULL, B_CLONE_ADDRESS, READ_WRITE, source), B_BAD_VALUE);
    EXPECT_EQ(try_clone(NULL, B_EXACT_ADDRESS, READ_WRITE, source),
              by_dialect(B_BAD_VALUE, B_BAD_ADDRESS));
    EXPECT_EQ(count_areas(B_CURRENT_TEAM), 1);
}

AREA_TEST(clone_refuses_bad_pointers)
{
    const area_id source = make_area(1, B_NO_LOCK).id;
    for (int kind = 0; kind < BAD_POINTERS; kind++) {
        void *address = NULL;
        void *bad = bad_pointer(kind);
        EXPECT_EQ(clone_area(bad, &address, B_ANY_ADDRESS, 0, source), B_BAD_ADDRESS);
        EXPECT_EQ(clone_area("c", bad, B_ANY_ADDRESS, 0, source), B_BAD_ADDRESS);
    }
}

AREA_TEST(a_clone_with_no_room_is_no_memory)
{
    const area_id vast = make_protected(bit_u64(45), 0).id;
    EXPECT_EQ(try_clone(NULL, B_ANY_ADDRESS, 0, vast), B_NO_MEMORY);
}

MANUAL_TEST(a_cloned_address_lets_teams_pass_pointers)
{
    const struct area source = make_area_at(SPOT, 2);
    const char *pointer = source.base + PAGE;
    memcpy(source.base, &pointer, sizeof pointer);
    store(source.base + PAGE, 9);
    enter_new_team();
    void *address = (void *)1;
    EXPECT(clone_area("c", &address, B_CLONE_ADDRESS, B_READ_AREA, source.id) > 0);
    EXPECT_EQ(address, SPOT);
    EXPECT_EQ(load(*(char **)address), 9);
}

AREA_TEST(a_cloned_address_must_be_free)
{
    const area_id source = make_area_at(SPOT, 2).id;
    enter_new_team();
    make_area_at(SPOT + PAGE, 1);
    EXPECT_EQ(try_clone(NULL, B_CLONE_ADDRESS, B_READ_AREA, source), B_BAD_VALUE);
}

KERNEL_TEST(haiku_has_no_clone_address)
{
    const area_id source = make_area_at(SPOT, 1).id;
    enter_new_team();
    EXPECT_EQ(try_clone(NULL, B_CLONE_ADDRESS, B_READ_AREA, source), B_BAD_VALUE);
}

AREA_TEST(teams_see_each_others_writes)
{
    const team_id first = vmsim_team_current();
    const struct area source = make_area_at(SPOT, 2);
    const team_id second = enter_new_team();
    const struct area clone = make_clone(source.id, READ_WRITE);
    EXPECT_EQ(info_of(clone.id).team, second);
    number_pages(clone.base, 2);
    EXPECT_OK(vmsim_team_switch(first));
    expect_numbered(source.base, 2);
}

MANUAL_TEST(any_team_may_clone_any_area)
{
    const area_id source = make_protected(PAGE, B_READ_AREA).id;
    enter_new_team();
    EXPECT_OK(vmsim_probe(make_clone(source, READ_WRITE).base, VMSIM_PROT_WRITE));
}

KERNEL_TEST(another_team_needs_the_cloneable_bit)
{
    const area_id plain = make_protected(PAGE, READ_WRITE).id;
    const area_id clone = make_clone(make_area(1, B_NO_LOCK).id, READ_WRITE).id;
    const area_id granted = make_protected(PAGE, READ_WRITE).id;
    const area_id revoked = make_protected(PAGE, SHAREABLE).id;
    EXPECT_OK(set_area_protection(granted, SHAREABLE));
    EXPECT_OK(set_area_protection(revoked, READ_WRITE));
    enter_new_team();
    EXPECT_EQ(try_clone(NULL, B_ANY_ADDRESS, B_READ_AREA, plain), B_NOT_ALLOWED);
    EXPECT_EQ(try_clone(NULL, B_ANY_ADDRESS, B_READ_AREA, clone), B_NOT_ALLOWED);
    EXPECT_EQ(try_clone(NULL, B_ANY_ADDRESS, B_READ_AREA, revoked), B_NOT_ALLOWED);
    EXPECT(try_clone(NULL, B_ANY_ADDRESS, B_READ_AREA, granted) > 0);
}

KERNEL_TEST(another_team_cannot_gain_write_access)
{
    const area_id source = make_protected(PAGE, B_READ_AREA | B_CLONEABLE_AREA).id;
    enter_new_team();
    EXPECT_EQ(try_clone(NULL, B_ANY_ADDRESS, READ_WRITE, source), B_NOT_ALLOWED);
    const area_id clone = make_clone(source, B_READ_AREA).id;
    EXPECT_EQ(set_area_protection(clone, READ_WRITE), B_NOT_ALLOWED);
    EXPECT_EQ(try_clone(NULL, B_ANY_ADDRESS, READ_WRITE, clone), B_NOT_ALLOWED);
}
