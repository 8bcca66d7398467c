/* create_area, delete_area and set_area_protection. Lock modes have a file of their own. */
#include "tests/compat/haiku/support.h"

TEST(constants_have_haikus_values)
{
    const int64_t values[][2] = {
        {B_PAGE_SIZE, 4096},
        {B_OS_NAME_LENGTH, 32},
        {B_CURRENT_TEAM, 0},
        {B_SYSTEM_TEAM, 1},
        {B_ANY_ADDRESS, 0},
        {B_EXACT_ADDRESS, 1},
        {B_BASE_ADDRESS, 2},
        {B_CLONE_ADDRESS, 3},
        {B_ANY_KERNEL_ADDRESS, 4},
        {B_RANDOMIZED_ANY_ADDRESS, 6},
        {B_RANDOMIZED_BASE_ADDRESS, 7},
        {B_NO_LOCK, 0},
        {B_LAZY_LOCK, 1},
        {B_FULL_LOCK, 2},
        {B_CONTIGUOUS, 3},
        {B_LOMEM, 4},
        {B_32_BIT_FULL_LOCK, 5},
        {B_32_BIT_CONTIGUOUS, 6},
        {B_READ_AREA, 1},
        {B_WRITE_AREA, 2},
        {B_EXECUTE_AREA, 4},
        {B_STACK_AREA, 8},
        {B_CLONEABLE_AREA, 0x100},
        {B_OK, 0},
        {B_ERROR, -1},
        {(uint32)B_NO_MEMORY, 0x80000000},
        {(uint32)B_BAD_VALUE, 0x80000005},
        {(uint32)B_NAME_NOT_FOUND, 0x80000007},
        {(uint32)B_NOT_ALLOWED, 0x8000000F},
        {(uint32)B_BAD_TEAM_ID, 0x80001103},
        {(uint32)B_BAD_ADDRESS, 0x80001301},
        {(uint32)B_ENTRY_NOT_FOUND, 0x80006003},
    };
    for (size_t i = 0; i < COUNT_OF(values); i++) {
        EXPECT_EQ(values[i][0], values[i][1]);
    }
}

AREA_TEST(the_books_exact_address_works)
{
    char *addr = (char *)(B_PAGE_SIZE * 100);
    EXPECT_EQ(create_area("my area", &addr, B_EXACT_ADDRESS, B_PAGE_SIZE, B_NO_LOCK, READ_WRITE),
              1);
    EXPECT_EQ(addr, 409600);
    store(addr, 7);
    EXPECT_EQ(load(addr), 7);
}

AREA_TEST(an_area_is_a_named_mapping_of_zeros)
{
    const struct area area = make_named("ledger");
    const vmsim_map_entry_t mapping = mapping_at(area.base);
    ck_assert_str_eq(mapping.name, "ledger");
    EXPECT_EQ(mapping.range.start, area.base);
    EXPECT_EQ(range_size(mapping.range), PAGE);
    EXPECT_EQ(mapping.tag, 0);
    EXPECT_EQ(load(area.base) | load(area.base + PAGE - 1), 0);
}

AREA_TEST(ids_count_up_and_are_not_reused)
{
    EXPECT_EQ(deleted_area(), 1);
    EXPECT_EQ(make_area(1, B_NO_LOCK).id, 2);
}

AREA_TEST(any_address_ignores_the_variable_and_places_first_fit)
{
    void *address = SPOT + 1;
    EXPECT(create_area("a", &address, B_ANY_ADDRESS, PAGE, B_NO_LOCK, READ_WRITE) > 0);
    EXPECT_EQ(address, current_space().start);
    EXPECT(create_area("b", &address, B_RANDOMIZED_ANY_ADDRESS, PAGE, B_NO_LOCK, READ_WRITE) > 0);
    EXPECT_EQ(address, current_space().start + PAGE);
}

AREA_TEST(every_team_follows_the_chosen_policy)
{
    use_policy("top-down");
    EXPECT_EQ(make_area(1, B_NO_LOCK).base, current_space().end - PAGE);
    enter_new_team();
    EXPECT_EQ(make_area(2, B_NO_LOCK).base, current_space().end - 2 * PAGE);
}

AREA_TEST(an_exact_address_must_be_free)
{
    make_area_at(SPOT + PAGE, 2);
    EXPECT_EQ(try_create(SPOT, B_EXACT_ADDRESS, 2 * PAGE, B_NO_LOCK), B_BAD_VALUE);
    EXPECT_EQ(try_create(SPOT + 2 * PAGE, B_EXACT_ADDRESS, 2 * PAGE, B_NO_LOCK), B_BAD_VALUE);
    expect_layout(SPOT, ".aa.");
}

AREA_TEST(an_exact_address_must_be_in_user_space)
{
    const status_t outside = by_dialect(B_BAD_VALUE, B_BAD_ADDRESS);
    EXPECT_EQ(try_create(NULL, B_EXACT_ADDRESS, PAGE, B_NO_LOCK), outside);
    EXPECT_EQ(
        try_create((void *)(current_space().end - PAGE), B_EXACT_ADDRESS, 2 * PAGE, B_NO_LOCK),
        outside);
    EXPECT_EQ(try_create((void *)LARGEST_SIZE, B_EXACT_ADDRESS, PAGE, B_NO_LOCK), B_BAD_VALUE);
}

AREA_TEST(a_base_address_is_a_lower_limit)
{
    EXPECT_EQ(info_of(try_create(SPOT, B_BASE_ADDRESS, PAGE, B_NO_LOCK)).address, SPOT);
    EXPECT_EQ(info_of(try_create(SPOT, B_BASE_ADDRESS, PAGE, B_NO_LOCK)).address, SPOT + PAGE);
    EXPECT_EQ(info_of(try_create(SPOT, B_RANDOMIZED_BASE_ADDRESS, PAGE, B_NO_LOCK)).address,
              SPOT + 2 * PAGE);
    EXPECT_EQ(info_of(try_create(NULL, B_BASE_ADDRESS, PAGE, B_NO_LOCK)).address,
              current_space().start);
    EXPECT_EQ(try_create((void *)LARGEST_SIZE, B_BASE_ADDRESS, PAGE, B_NO_LOCK), B_BAD_ADDRESS);
}

AREA_TEST(only_haiku_goes_below_a_base)
{
    const struct area top = make_area_at((void *)(current_space().end - PAGE), 1);
    const area_id id = try_create(top.base, B_BASE_ADDRESS, PAGE, B_NO_LOCK);
    EXPECT_EQ(id, by_dialect(B_NO_MEMORY, top.id + 1));
    EXPECT(id < 0 || (char *)info_of(id).address < top.base);
}

MANUAL_TEST(unaligned_values_are_refused)
{
    EXPECT_EQ(try_create(SPOT + 1, B_EXACT_ADDRESS, PAGE, B_NO_LOCK), B_BAD_VALUE);
    EXPECT_EQ(try_create(SPOT + 1, B_BASE_ADDRESS, PAGE, B_NO_LOCK), B_BAD_VALUE);
    EXPECT_EQ(try_create(NULL, B_ANY_ADDRESS, PAGE + 1, B_NO_LOCK), B_BAD_VALUE);
}

KERNEL_TEST(unaligned_values_are_rounded_up)
{
    const area_info exact = info_of(try_create(SPOT + 1, B_EXACT_ADDRESS, PAGE + 1, B_NO_LOCK));
    EXPECT_EQ(exact.address, SPOT + PAGE);
    EXPECT_EQ(exact.size, 2 * PAGE);
    EXPECT_EQ(info_of(try_create(SPOT + 1, B_BASE_ADDRESS, 1, B_NO_LOCK)).address, SPOT + 3 * PAGE);
}

AREA_TEST(unknown_constants_are_refused)
{
    const uint32 specs[] = {B_CLONE_ADDRESS, 5, 8, UINT32_MAX};
    for (size_t i = 0; i < COUNT_OF(specs); i++) {
        EXPECT_EQ(try_create(SPOT, specs[i], PAGE, B_NO_LOCK), B_BAD_VALUE);
    }
    EXPECT_EQ(try_create(NULL, B_ANY_ADDRESS, PAGE, 7), B_BAD_VALUE);
    EXPECT_EQ(try_create(NULL, B_ANY_ADDRESS, PAGE, UINT32_MAX), B_BAD_VALUE);
    for (unsigned bit = 0; bit < 32; bit++) {
        void *address = NULL;
        const area_id id = create_area("a", &address, B_ANY_ADDRESS, PAGE, B_NO_LOCK, 1u << bit);
        EXPECT_EQ(id > 0 ? B_OK : id, (0x110Fu >> bit & 1) ? B_OK : B_BAD_VALUE);
    }
}

AREA_TEST(extreme_sizes_are_refused)
{
    for (uint32 lock = B_NO_LOCK; lock <= B_32_BIT_CONTIGUOUS; lock++) {
        EXPECT_EQ(try_create(NULL, B_ANY_ADDRESS, 0, lock), B_BAD_VALUE);
        EXPECT_EQ(try_create(NULL, B_ANY_ADDRESS, SIZE_MAX, lock), B_BAD_VALUE);
        EXPECT_EQ(try_create(NULL, B_ANY_ADDRESS, LARGEST_SIZE, lock), B_NO_MEMORY);
    }
    void *address = NULL;
    EXPECT_EQ(create_area("a", &address, B_ANY_ADDRESS, LARGEST_SIZE, B_NO_LOCK, 0), B_NO_MEMORY);
    EXPECT_EQ(create_area("a", &address, B_ANY_ADDRESS, bit_u64(60), B_NO_LOCK, 0), B_NO_MEMORY);
    EXPECT_EQ(count_areas(B_CURRENT_TEAM), 0);
}

AREA_TEST(bad_pointers_are_refused)
{
    for (int kind = 0; kind < BAD_POINTERS; kind++) {
        void *address = NULL;
        void *bad = bad_pointer(kind);
        EXPECT_EQ(create_area(bad, &address, B_ANY_ADDRESS, PAGE, B_NO_LOCK, 0), B_BAD_ADDRESS);
        EXPECT_EQ(create_area("a", bad, B_ANY_ADDRESS, PAGE, B_NO_LOCK, 0), B_BAD_ADDRESS);
    }
    void *read_only = make_protected(PAGE, B_READ_AREA).base;
    EXPECT_EQ(create_area("a", read_only, B_ANY_ADDRESS, PAGE, B_NO_LOCK, 0), B_BAD_ADDRESS);
    EXPECT_EQ(count_areas(B_CURRENT_TEAM), 1);
}

AREA_TEST(a_failed_call_keeps_the_variable_and_frees_its_memory)
{
    void *address = make_area_at(SPOT, 2).base + PAGE;
    const uint64_t before = used_frames();
    EXPECT_EQ(create_area("a", &address, B_EXACT_ADDRESS, 8 * PAGE, B_FULL_LOCK, 0), B_BAD_VALUE);
    EXPECT_EQ(address, SPOT + PAGE);
    EXPECT_EQ(used_frames(), before);
}

static vmsim_status_t fail_to_choose(void *state, const vmsim_view_t *view,
                                     const vmsim_request_t *request, uint64_t *address)
{
    (void)state;
    (void)view;
    (void)request;
    *address = 1;
    return VMSIM_OK;
}

AREA_TEST(a_broken_policy_is_some_other_system_error)
{
    static const vmsim_policy_t broken = {
        .version = VMSIM_POLICY_VERSION, .name = "broken", .summary = "", .choose = fail_to_choose};
    vmsim_policy_config_t policy;
    EXPECT_OK(vmsim_policy_configure(&broken, &policy));
    EXPECT_OK(vmsim_set_policy(&policy));
    EXPECT_EQ(try_create(NULL, B_ANY_ADDRESS, PAGE, B_NO_LOCK), B_ERROR);
    EXPECT_EQ(try_clone(NULL, B_ANY_ADDRESS, READ_WRITE, make_area_at(SPOT, 1).id), B_ERROR);
}

AREA_TEST(protection_governs_real_accesses)
{
    const char *closed = make_protected(PAGE, 0).base;
    const char *readable = make_protected(PAGE, B_READ_AREA).base;
    const char *writable = make_protected(PAGE, READ_WRITE).base;
    const char *code = make_protected(PAGE, B_READ_AREA | B_EXECUTE_AREA).base;
    EXPECT_EQ(vmsim_probe(closed, VMSIM_PROT_READ), VMSIM_ACCESS_DENIED);
    EXPECT_OK(vmsim_probe(readable, VMSIM_PROT_READ));
    EXPECT_EQ(vmsim_probe(readable, VMSIM_PROT_WRITE), VMSIM_ACCESS_DENIED);
    EXPECT_OK(vmsim_probe(writable, VMSIM_PROT_WRITE));
    EXPECT_EQ(vmsim_probe(writable, VMSIM_PROT_EXECUTE), VMSIM_ACCESS_DENIED);
    EXPECT_OK(vmsim_probe(code, VMSIM_PROT_EXECUTE));
}

AREA_TEST(protection_can_be_lowered_and_raised)
{
    struct area area = make_area(2, B_NO_LOCK);
    number_pages(area.base, 2);
    EXPECT_OK(set_area_protection(area.id, B_READ_AREA));
    EXPECT_EQ(info_of(area.id).protection, B_READ_AREA);
    EXPECT_EQ(vmsim_checked_copy(area.base + PAGE, "x", 1), VMSIM_ACCESS_DENIED);
    expect_numbered(area.base, 2);
    EXPECT_OK(set_area_protection(area.id, READ_WRITE));
    EXPECT_OK(vmsim_checked_copy(area.base + PAGE, "x", 1));
}

AREA_TEST(protect_refuses_unknown_ids_and_bits)
{
    EXPECT_EQ(set_area_protection(deleted_area(), B_READ_AREA),
              by_dialect(B_BAD_VALUE, B_BAD_TEAM_ID));
    const area_id id = make_area(1, B_NO_LOCK).id;
    EXPECT_EQ(set_area_protection(id, B_OVERCOMMITTING_AREA), B_BAD_VALUE);
    EXPECT_EQ(set_area_protection(NO_SUCH_ID, 0x10), B_BAD_VALUE);
    EXPECT_EQ(info_of(id).protection, SHAREABLE);
}

AREA_TEST(delete_frees_the_memory_the_addresses_and_the_id)
{
    const uint64_t before = used_frames();
    const struct area area = make_area_at(SPOT, 3);
    number_pages(area.base, 3);
    EXPECT_OK(delete_area(area.id));
    EXPECT_EQ(used_frames(), before);
    expect_layout(SPOT, "...");
    EXPECT(!exists(area.id));
}

AREA_TEST(delete_refuses_unknown_ids)
{
    const area_id ids[] = {deleted_area(), 0, -1, INT32_MIN, INT32_MAX};
    for (size_t i = 0; i < COUNT_OF(ids); i++) {
        EXPECT_EQ(delete_area(ids[i]), by_dialect(B_ERROR, B_BAD_VALUE));
    }
}

AREA_TEST(delete_spares_what_another_interface_has_mapped_over_the_area)
{
    const struct area area = make_area_at(SPOT, 3);
    const vmsim_map_options_t over = {
        .placement = {.flags = VMSIM_PLACE_OVERWRITE,
                      .offset = (uintptr_t)SPOT + PAGE - current_space().start}};
    uint64_t address;
    EXPECT_OK(vmsim_vmar_map_anonymous(vmsim_default_process(), current_root(), PAGE,
                                       VMSIM_PROT_READ, &over, &address));
    EXPECT_OK(delete_area(area.id));
    expect_layout(SPOT, ".a.");
}
