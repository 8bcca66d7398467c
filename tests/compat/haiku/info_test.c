/* find_area, area_for, get_area_info and get_next_area_info. */
#include "tests/compat/haiku/support.h"

AREA_TEST(area_for_takes_any_byte_and_neighbours_stay_apart)
{
    const area_id lower = make_area_at(SPOT, 2).id;
    const area_id upper = make_clone_at(SPOT + 2 * PAGE, lower).id;
    EXPECT_EQ(area_for(SPOT), lower);
    EXPECT_EQ(area_for(SPOT + 2 * PAGE - 1), lower);
    EXPECT_EQ(area_for(SPOT + 2 * PAGE), upper);
    EXPECT_EQ(area_for(SPOT + 3 * PAGE + 17), upper);
}

AREA_TEST(area_for_fails_outside_areas)
{
    uint64_t other;
    EXPECT_OK(vmsim_vmar_map_anonymous(vmsim_default_process(), current_root(), PAGE,
                                       VMSIM_PROT_READ, NULL, &other));
    make_area_at(SPOT, 1);
    void *const addresses[] = {NULL,          SPOT - 1, SPOT + PAGE,
                               (void *)other, &other,   (void *)UINTPTR_MAX};
    for (size_t i = 0; i < COUNT_OF(addresses); i++) {
        EXPECT_EQ(area_for(addresses[i]), B_ERROR);
    }
}

AREA_TEST(area_for_is_local)
{
    const area_id source = make_area_at(SPOT, 1).id;
    enter_new_team();
    EXPECT_EQ(area_for(SPOT), B_ERROR);
    const area_id clone = make_clone_at(SPOT, source).id;
    EXPECT_EQ(area_for(SPOT), clone);
}

AREA_TEST(find_area_matches_whole_names_in_any_team)
{
    const area_id id = make_named("ledger").id;
    enter_new_team();
    EXPECT_EQ(find_area("ledger"), id);
    EXPECT_EQ(find_area("ledge"), B_NAME_NOT_FOUND);
    EXPECT_EQ(find_area("Ledger"), B_NAME_NOT_FOUND);
    EXPECT_EQ(find_area(""), B_NAME_NOT_FOUND);
}

AREA_TEST(names_may_repeat_and_the_lowest_id_wins)
{
    const area_id older = make_named("twin").id;
    const area_id newer = make_named("twin").id;
    EXPECT_EQ(find_area("twin"), older);
    EXPECT_OK(delete_area(older));
    EXPECT_EQ(find_area("twin"), newer);
    EXPECT_OK(delete_area(newer));
    EXPECT_EQ(find_area("twin"), B_NAME_NOT_FOUND);
}

/* The two words have one 32-bit FNV-1a hash. */
AREA_TEST(names_with_one_hash_are_told_apart)
{
    make_named("costarring");
    EXPECT_EQ(find_area("liquid"), B_NAME_NOT_FOUND);
    const area_id id = make_named("liquid").id;
    EXPECT_EQ(find_area("liquid"), id);
}

AREA_TEST(long_names_are_cut)
{
    const area_id id = make_named("0123456789012345678901234567890-and-more").id;
    const area_info info = info_of(id);
    ck_assert_str_eq(info.name, "0123456789012345678901234567890");
    EXPECT_EQ(find_area("0123456789012345678901234567890-or-less"), id);
}

AREA_TEST(a_name_may_end_at_the_last_readable_byte)
{
    char *last = make_area_at(SPOT, 1).base + PAGE - sizeof "area";
    memcpy(last, "area", sizeof "area");
    EXPECT_EQ(find_area(last), area_for(SPOT));
    store(SPOT + PAGE - 1, 'x');
    EXPECT_EQ(find_area(last), B_BAD_ADDRESS);
}

AREA_TEST(info_describes_an_area_of_any_team)
{
    const team_id owner = vmsim_team_current();
    const struct area area = make_area(3, B_LAZY_LOCK);
    store(area.base, 1);
    enter_new_team();
    area_info info;
    EXPECT_OK(_get_area_info(area.id, &info, sizeof info));
    EXPECT_EQ(info.area, area.id);
    ck_assert_str_eq(info.name, "area");
    EXPECT_EQ(info.size, 3 * PAGE);
    EXPECT_EQ(info.lock, B_LAZY_LOCK);
    EXPECT_EQ(info.protection, SHAREABLE);
    EXPECT_EQ(info.team, owner);
    EXPECT_EQ(info.address, area.base);
    EXPECT_EQ(info.ram_size, PAGE);
    EXPECT_EQ(info.copy_count | info.in_count | info.out_count, 0);
}

AREA_TEST(copy_count_counts_copies_that_the_system_makes)
{
    const struct area area = make_area(3, B_NO_LOCK);
    number_pages(area.base, 3);
    vmsim_process_t *self = vmsim_default_process();
    vmsim_handle_t process;
    vmsim_handle_t snapshot;
    vmsim_memory_t memory;
    EXPECT_OK(vmsim_process_open_self(self, &process));
    EXPECT_OK(vmsim_process_open_memory(self, process, (uintptr_t)area.base, 3 * PAGE,
                                        VMSIM_MEMORY_SHARE, &memory));
    EXPECT_OK(
        vmsim_vmo_create_child(self, memory.vmo, VMSIM_CHILD_SNAPSHOT, 0, 0, 3 * PAGE, &snapshot));
    number_pages(area.base, 2);
    EXPECT_EQ(info_of(area.id).copy_count, 2);
}

AREA_TEST(info_refuses_unknown_ids)
{
    const status_t unknown = by_dialect(B_BAD_VALUE, B_BAD_TEAM_ID);
    area_info info;
    int32 narrow = 0;
    ssize_t wide = 0;
    EXPECT_EQ(get_area_info(deleted_area(), &info), unknown);
    EXPECT_EQ(get_area_info(-1, &info), unknown);
    EXPECT_EQ(get_next_area_info(NO_SUCH_ID, &narrow, &info), unknown);
    EXPECT_EQ(get_next_area_info(-1, &wide, &info), unknown);
}

AREA_TEST(look_ups_refuse_bad_pointers)
{
    const area_id id = make_area(1, B_NO_LOCK).id;
    for (int kind = 0; kind < BAD_POINTERS; kind++) {
        void *bad = bad_pointer(kind);
        area_info info;
        int32 narrow = 0;
        ssize_t wide = 0;
        EXPECT_EQ(find_area(bad), B_BAD_ADDRESS);
        EXPECT_EQ(get_area_info(id, bad), B_BAD_ADDRESS);
        EXPECT_EQ(get_next_area_info(0, bad, &info), B_BAD_ADDRESS);
        EXPECT_EQ(_get_next_area_info(0, bad, &info, sizeof info), B_BAD_ADDRESS);
        EXPECT_EQ(get_next_area_info(0, &narrow, bad), B_BAD_ADDRESS);
        EXPECT_EQ(get_next_area_info(0, &wide, bad), B_BAD_ADDRESS);
        EXPECT(narrow == 0 && wide == 0);
    }
}

AREA_TEST(the_books_cookie_visits_each_area_of_the_calling_team)
{
    make_area(1, B_NO_LOCK);
    enter_new_team();
    const area_id first = make_area_at(SPOT + PAGE, 1).id;
    make_area_at(SPOT, 1);
    area_id expected = first;

    area_info info;
    int32 cookie = 0;
    while (get_next_area_info(0, &cookie, &info) == B_OK) {
        EXPECT_EQ(info.area, expected++);
    }
    EXPECT_EQ(expected, first + 2);
    EXPECT_EQ(get_next_area_info(0, &cookie, &info), by_dialect(B_BAD_VALUE, B_ENTRY_NOT_FOUND));
}

AREA_TEST(haikus_cookie_goes_by_address)
{
    const team_id team = vmsim_team_current();
    const area_id upper = make_area_at(SPOT + 2 * PAGE, 1).id;
    const area_id lower = make_area_at(SPOT, 1).id;
    reserve_at(SPOT + PAGE, 1);
    enter_new_team();
    area_info info;
    ssize_t cookie = 0;
    EXPECT_OK(get_next_area_info(team, &cookie, &info));
    EXPECT_EQ(info.area, lower);
    EXPECT_EQ(cookie, SPOT + 1);
    EXPECT_OK(get_next_area_info(team, &cookie, &info));
    EXPECT_EQ(info.area, upper);
    EXPECT_EQ(get_next_area_info(team, &cookie, &info), by_dialect(B_BAD_VALUE, B_ENTRY_NOT_FOUND));
}

AREA_TEST(extreme_cookies_are_past_the_end)
{
    make_area(1, B_NO_LOCK);
    const status_t end = by_dialect(B_BAD_VALUE, B_ENTRY_NOT_FOUND);
    area_info info;
    EXPECT_EQ(get_next_area_info(0, &(ssize_t){-1}, &info), end);
    EXPECT_EQ(get_next_area_info(0, &(ssize_t){INT64_MAX}, &info), end);
    EXPECT_EQ(get_next_area_info(B_SYSTEM_TEAM, &(ssize_t){INT64_MAX}, &info), end);
    EXPECT_EQ(get_next_area_info(0, &(int32){-1}, &info), end);
    EXPECT_EQ(get_next_area_info(0, &(int32){INT32_MAX}, &info), end);
}

AREA_TEST(areas_may_be_deleted_during_a_walk)
{
    enum { COUNT = 20000 };
    for (size_t i = 0; i < COUNT; i++) {
        make_area(1, B_NO_LOCK);
    }
    area_info info;
    for (int32 cookie = 0; get_next_area_info(0, &cookie, &info) == B_OK;) {
        EXPECT_OK(info.area % 2 ? delete_area(info.area) : B_OK);
    }
    EXPECT_EQ(count_areas(0), COUNT / 2);
    for (ssize_t cookie = 0; get_next_area_info(0, &cookie, &info) == B_OK;) {
        EXPECT_OK(delete_area(area_for(info.address)));
    }
    EXPECT_EQ(count_areas(0), 0);
}
