/* Apple's vm_allocate, and vm_deallocate, vm_protect, vm_inherit and the vm_region calls. */
#include "tests/compat/mach/support.h"

#include <mach/mach.h>

struct query {
    vm_address_t address;
    vm_size_t size;
    mach_msg_type_number_t count;
    mach_port_t name;
    union {
        int words[16];
        vm_region_basic_info_data_64_t basic_64;
        vm_region_basic_info_data_t basic;
        vm_region_top_info_data_t top;
    };
};

static kern_return_t ask(struct query *query, vm_region_flavor_t flavor)
{
    return vm_region_64(SELF, &query->address, &query->size, flavor, query->words, &query->count,
                        &query->name);
}

static kern_return_t allocate_at(vm_address_t address, uint64_t pages, int flags)
{
    return vm_allocate(SELF, &address, pages * PAGE, flags);
}

/* Four pages at SPARE, as another interface would make them. Only the first is mapped, if any. */
static void make_subregion(bool with_mapping)
{
    vmsim_process_t *process = vmsim_default_process();
    const vmsim_placement_t placement = {.flags = VMSIM_PLACE_SPECIFIC,
                                         .offset = SPARE - own_limits().start};
    vmsim_handle_t region;
    uint64_t address;
    EXPECT_OK(vmsim_vmar_allocate(process, vmsim_default_root(), 4 * PAGE, VMSIM_PROT_ALL,
                                  &placement, &region, &address));
    if (with_mapping) {
        EXPECT_OK(vmsim_vmar_map_anonymous(process, region, PAGE,
                                           VMSIM_PROT_READ | VMSIM_PROT_WRITE, NULL, &address));
    }
}

MACH_TEST(allocate_checks_its_flags_first)
{
    for (uint32_t bit = 0; bit < 31; bit++) {
        const bool accepted = (UINT32_C(0xFF07509F) >> bit & 1) != 0;
        EXPECT_EQ(allocate_at(SPARE, 0, 1 << bit), accepted ? KERN_SUCCESS : KERN_INVALID_ARGUMENT);
    }
}

MACH_TEST(flag_two_means_fixed_and_purgeable)
{
    EXPECT_OK(allocate_at(SPARE, 1, 2));
    EXPECT(is_mapped(SELF, SPARE));
}

MACH_TEST(overwrite_replaces_what_is_there)
{
    new_pages_at(SELF, SPARE, 3);
    fill(SPARE, 3 * PAGE);
    EXPECT_OK(allocate_at(SPARE + PAGE, 1, VM_FLAGS_OVERWRITE));
    EXPECT_EQ(*bytes_at(SPARE + PAGE), 0);
    EXPECT(holds_pattern(SPARE, PAGE, 0) && holds_pattern(SPARE + 2 * PAGE, PAGE, 2 * PAGE));
}

MACH_TEST(random_address_is_not_the_first_fit)
{
    vm_address_t address = 0;
    EXPECT_OK(vm_allocate(SELF, &address, PAGE, VM_FLAGS_ANYWHERE | VM_FLAGS_RANDOM_ADDR));
    EXPECT(address != own_limits().start && is_mapped(SELF, address));
}

MACH_TEST(neighbours_coalesce_only_if_their_attributes_match)
{
    EXPECT_OK(allocate_at(SPARE, 1, 0));
    EXPECT_OK(allocate_at(SPARE + PAGE, 64, 0));
    EXPECT_OK(allocate_at(SPARE + 65 * PAGE, 1, VM_MAKE_TAG(240)));
    EXPECT_EQ(region_at(SELF, SPARE).size, 65 * PAGE);
    EXPECT_EQ(usage_at(SPARE + 65 * PAGE).user_tag, 240);
}

MACH_TEST(shared_wired_and_copied_entries_are_not_extended)
{
    const uint64_t entries[] = {new_pages(1), new_pages(1), new_pages(1)};
    alias_of(entries[0], 1);
    wire_pages(SELF, entries[1], 1, VM_PROT_READ);
    EXPECT_OK(vm_copy(SELF, entries[2], PAGE, entries[0]));
    for (size_t i = 0; i < COUNT_OF(entries); i++) {
        new_pages_at(SELF, entries[i] + PAGE, 1);
        EXPECT_EQ(region_at(SELF, entries[i]).size, PAGE);
    }
}

MACH_TEST(deallocate_removes_every_page_touched)
{
    const uint64_t base = new_pages(4);
    EXPECT_OK(vm_deallocate(SELF, base + 2 * PAGE - 1, 2));
    EXPECT_EQ(region_at(SELF, base).size, PAGE);
    EXPECT_EQ(probe(base + 2 * PAGE, VMSIM_PROT_READ), VMSIM_NOT_FOUND);
    EXPECT(is_mapped(SELF, base + 3 * PAGE));
}

MACH_TEST(deallocate_skips_holes)
{
    const uint64_t first = new_pages(1);
    const uint64_t second = new_pages(1);
    free_pages(first, 4);
    free_pages(first, 4);
    EXPECT(!is_mapped(SELF, first) && !is_mapped(SELF, second));
}

MACH_TEST(deallocate_leaves_all_for_an_empty_wrapping_or_outlying_range)
{
    const uint64_t base = new_pages(1);
    EXPECT_OK(vm_deallocate(SELF, base + 1, 0));
    EXPECT_EQ(vm_deallocate(SELF, base, UINT64_MAX), KERN_INVALID_ARGUMENT);
    EXPECT_EQ(vm_deallocate(SELF, base, UINT64_MAX - base), KERN_INVALID_ARGUMENT);
    EXPECT_OK(vm_deallocate(SELF, 0, base + PAGE));
    EXPECT_OK(vm_deallocate(SELF, base, own_limits().end));
    EXPECT(is_mapped(SELF, base));
}

MACH_TEST(deallocate_frees_the_frames_of_a_range_that_was_once_copied)
{
    const uint64_t base = new_pages(8);
    fill(base, 8 * PAGE);
    EXPECT_OK(task_terminate(new_child(SELF)));
    const uint64_t before = default_machine_info().used_frames;
    free_pages(base, 6);
    EXPECT_EQ(before - default_machine_info().used_frames, 6);
    EXPECT(holds_pattern(base + 6 * PAGE, 2 * PAGE, 6 * PAGE));
}

MACH_TEST(deallocate_steps_over_regions_with_nothing_mapped)
{
    make_subregion(false);
    const uint64_t base = new_pages(1);
    EXPECT_OK(vm_deallocate(SELF, own_limits().start, range_size(own_limits())));
    EXPECT(!is_mapped(SELF, base));
    EXPECT_EQ(allocate_at(SPARE, 1, VM_FLAGS_FIXED), KERN_NO_SPACE);
    EXPECT_EQ(allocate_at(SPARE, 4, VM_FLAGS_OVERWRITE), KERN_NO_SPACE);
}

MACH_TEST(memory_in_a_subregion_can_be_seen_and_restricted_but_not_removed)
{
    make_subregion(true);
    *bytes_at(SPARE) = 9;
    EXPECT_EQ(peek(new_child(SELF), SPARE), 9);
    EXPECT_EQ(vm_deallocate(SELF, SPARE, 4 * PAGE), KERN_PROTECTION_FAILURE);
    EXPECT_EQ(allocate_at(SPARE, 1, VM_FLAGS_OVERWRITE), KERN_PROTECTION_FAILURE);
    protect_pages(SPARE, 1, VM_PROT_READ);
    EXPECT_EQ(vm_protect(SELF, SPARE, PAGE, FALSE, VM_PROT_DEFAULT), KERN_PROTECTION_FAILURE);
    EXPECT_EQ(region_at(SELF, SPARE).info.protection, VM_PROT_READ);
}

MACH_TEST(protect_splits_and_rejoins)
{
    const uint64_t base = new_pages(4);
    EXPECT_OK(vm_protect(SELF, base + 2 * PAGE - 1, 2, FALSE, VM_PROT_NONE));
    EXPECT_EQ(region_at(SELF, base + PAGE).size, 2 * PAGE);
    EXPECT_EQ(probe(base + PAGE, VMSIM_PROT_READ), VMSIM_ACCESS_DENIED);
    protect_pages(base + PAGE, 2, VM_PROT_DEFAULT);
    EXPECT_EQ(region_at(SELF, base).size, 4 * PAGE);
}

MACH_TEST(protect_checks_size_then_arguments)
{
    const uint64_t base = new_pages(1);
    EXPECT_OK(vm_protect(SELF, base + 1, 0, FALSE, 0x100));
    EXPECT_EQ(vm_protect(SELF, SPARE, PAGE, FALSE, 8), KERN_INVALID_ARGUMENT);
    EXPECT_EQ(vm_protect(SELF, base, UINT64_MAX, FALSE, VM_PROT_READ), KERN_INVALID_ARGUMENT);
    EXPECT_EQ(vm_protect(SELF, 0, PAGE, FALSE, VM_PROT_READ), KERN_INVALID_ADDRESS);
    EXPECT_EQ(region_at(SELF, base).info.protection, VM_PROT_DEFAULT);
}

MACH_TEST(protect_reports_the_lowest_problem_and_changes_nothing)
{
    const uint64_t base = new_pages(2);
    limit_pages(base + PAGE, 1, VM_PROT_READ);
    EXPECT_EQ(vm_protect(SELF, base, 3 * PAGE, FALSE, VM_PROT_ALL), KERN_PROTECTION_FAILURE);
    EXPECT_EQ(vm_protect(SELF, base - PAGE, 3 * PAGE, FALSE, VM_PROT_ALL), KERN_INVALID_ADDRESS);
    EXPECT_EQ(vm_protect(SELF, base, 3 * PAGE, TRUE, VM_PROT_READ), KERN_INVALID_ADDRESS);
    EXPECT_EQ(region_at(SELF, base).info.protection, VM_PROT_DEFAULT);
    EXPECT_EQ(region_at(SELF, base).info.max_protection, VM_PROT_ALL);
}

MACH_TEST(maximum_cuts_the_protection_and_only_falls)
{
    const uint64_t base = new_pages(1);
    limit_pages(base, 1, VM_PROT_READ | VM_PROT_EXECUTE);
    EXPECT_EQ(region_at(SELF, base).info.protection, VM_PROT_READ);
    EXPECT_EQ(region_at(SELF, base).info.max_protection, VM_PROT_READ | VM_PROT_EXECUTE);
    EXPECT_EQ(vm_protect(SELF, base, PAGE, TRUE, VM_PROT_ALL), KERN_PROTECTION_FAILURE);
    EXPECT_EQ(vm_protect(SELF, base, PAGE, FALSE, VM_PROT_DEFAULT), KERN_PROTECTION_FAILURE);
}

MACH_TEST(protect_with_copy_makes_a_private_writable_copy)
{
    const uint64_t base = new_pages(1);
    fill(base, PAGE);
    const uint64_t alias = alias_of(base, 1);
    limit_pages(alias, 1, VM_PROT_READ);
    EXPECT_EQ(vm_protect(SELF, alias, PAGE, FALSE, VM_PROT_COPY | VM_PROT_ALL),
              KERN_PROTECTION_FAILURE);
    EXPECT(region_at(SELF, alias).info.shared);
    protect_pages(alias, 1, VM_PROT_COPY | VM_PROT_DEFAULT);
    EXPECT_EQ(region_at(SELF, alias).info.max_protection, VM_PROT_DEFAULT);
    *bytes_at(alias) = 0;
    EXPECT(holds_pattern(base, PAGE, 0) && holds_pattern(alias + 1, PAGE - 1, 1));
}

MACH_TEST(inherit_sets_the_pages_touched_and_skips_holes)
{
    const uint64_t first = new_pages(2);
    const uint64_t second = new_pages(1);
    EXPECT_OK(vm_inherit(SELF, first + PAGE + 1, own_limits().end, VM_INHERIT_SHARE));
    EXPECT_OK(vm_inherit(SELF, 0, PAGE, VM_INHERIT_NONE));
    EXPECT_EQ(region_at(SELF, first).info.inheritance, 1);
    EXPECT_EQ(region_at(SELF, first + PAGE).info.inheritance, 0);
    EXPECT_EQ(region_at(SELF, second).info.inheritance, 0);
}

MACH_TEST(inherit_checks_size_then_arguments)
{
    const uint64_t base = new_pages(1);
    EXPECT_OK(vm_inherit(SELF, base + 1, 0, VM_INHERIT_NONE));
    EXPECT_EQ(vm_inherit(SELF, base, PAGE, VM_INHERIT_DONATE_COPY), KERN_INVALID_ARGUMENT);
    EXPECT_EQ(vm_inherit(SELF, base, UINT64_MAX, VM_INHERIT_NONE), KERN_INVALID_ARGUMENT);
    EXPECT_EQ(region_at(SELF, base).info.inheritance, VM_INHERIT_COPY);
}

MACH_TEST(region_gives_the_whole_entry_or_the_next_above)
{
    const uint64_t base = new_pages(3);
    const uint64_t starts[] = {0, base + PAGE + 5};
    for (size_t i = 0; i < COUNT_OF(starts); i++) {
        struct query query = {.address = starts[i], .count = 16, .name = 1};
        EXPECT_OK(ask(&query, VM_REGION_BASIC_INFO_64));
        EXPECT(query.address == base && query.size == 3 * PAGE);
        EXPECT(query.count == 9 && query.name == MACH_PORT_NULL);
        EXPECT(!query.basic_64.shared && query.basic_64.behavior == VM_BEHAVIOR_DEFAULT);
    }
    EXPECT_EQ(ask(&(struct query){.address = base + 3 * PAGE, .count = 9}, 9),
              KERN_INVALID_ADDRESS);
    EXPECT_EQ(ask(&(struct query){.address = UINT64_MAX, .count = 9}, 9), KERN_INVALID_ADDRESS);
}

MACH_TEST(region_refuses_a_bad_flavour_a_short_count_or_a_null_pointer)
{
    struct query query = {.address = new_pages(1), .count = 9};
    EXPECT_EQ(ask(&query, 11), KERN_INVALID_ARGUMENT);
    EXPECT_EQ(ask(&query, -1), KERN_INVALID_ARGUMENT);
    EXPECT_EQ(vm_region_64(SELF, &query.address, &query.size, 9, NULL, &query.count, &query.name),
              KERN_INVALID_ARGUMENT);
    query.count = 8;
    EXPECT_EQ(ask(&query, VM_REGION_BASIC_INFO_64), KERN_INVALID_ARGUMENT);
    EXPECT_EQ(query.size, 0);
}

MACH_TEST(only_plain_vm_region_has_the_narrow_basic_structure)
{
    struct query query = {.address = new_pages(1), .count = 16};
    wire_pages(SELF, query.address, 1, VM_PROT_READ);
    EXPECT_OK(ask(&query, VM_REGION_BASIC_INFO));
    EXPECT(query.count == 9 && query.basic_64.user_wired_count == 1);
    EXPECT_OK(vm_region(SELF, &query.address, &query.size, VM_REGION_BASIC_INFO, query.words,
                        &query.count, &query.name));
    EXPECT(query.count == 8 && query.basic.user_wired_count == 1);
}

MACH_TEST(extended_and_top_info_count_pages_and_tell_the_share_mode)
{
    const uint64_t base = new_pages(4);
    EXPECT_EQ(usage_at(base).share_mode, SM_EMPTY);
    fill(base, 3 * PAGE);
    EXPECT(usage_at(base).share_mode == SM_PRIVATE && usage_at(base).pages_resident == 3);
    new_child(SELF);
    *bytes_at(base) = 0;
    struct query query = {.address = base, .count = 16};
    EXPECT_OK(ask(&query, VM_REGION_TOP_INFO));
    EXPECT(query.count == 5 && query.top.share_mode == SM_COW);
    EXPECT(query.top.private_pages_resident == 1 && query.top.shared_pages_resident == 2);
    alias_of(base, 4);
    EXPECT_EQ(usage_at(base).share_mode, SM_SHARED);
}

TEST(structures_have_their_documented_format)
{
    EXPECT_EQ(sizeof(vm_region_basic_info_data_64_t), 9 * sizeof(int));
    EXPECT_EQ(offsetof(struct vm_region_basic_info_64, offset), 20);
    EXPECT_EQ(sizeof(vm_region_basic_info_data_t), 8 * sizeof(int));
    EXPECT_EQ(sizeof(vm_region_top_info_data_t), 5 * sizeof(int));
    EXPECT_EQ(sizeof(vm_region_extended_info_data_t), 9 * sizeof(int));
}

TEST(statuses_have_their_numbers_and_distinct_texts)
{
    static const kern_return_t statuses[][2] = {
        {KERN_SUCCESS, 0},
        {KERN_INVALID_ADDRESS, 1},
        {KERN_PROTECTION_FAILURE, 2},
        {KERN_NO_SPACE, 3},
        {KERN_INVALID_ARGUMENT, 4},
        {KERN_FAILURE, 5},
        {KERN_RESOURCE_SHORTAGE, 6},
        {KERN_NO_ACCESS, 8},
        {KERN_MEMORY_FAILURE, 9},
        {KERN_MEMORY_ERROR, 10},
        {KERN_ABORTED, 14},
        {KERN_INVALID_NAME, 15},
        {KERN_INVALID_TASK, 16},
        {KERN_INVALID_RIGHT, 17},
        {KERN_INVALID_VALUE, 18},
        {KERN_INVALID_HOST, 22},
        {KERN_MEMORY_PRESENT, 23},
        {KERN_INVALID_OBJECT, 29},
        {KERN_NOT_SUPPORTED, 46},
        {MACH_SEND_INVALID_DEST, 0x10000003},
        {MACH_SEND_INVALID_MEMORY, 0x1000000c},
        {-1, -1},
    };
    for (size_t i = 0; i < COUNT_OF(statuses); i++) {
        EXPECT_EQ(statuses[i][0], statuses[i][1]);
        for (size_t j = 0; j < i; j++) {
            EXPECT(strcmp(mach_error_string(statuses[i][0]), mach_error_string(statuses[j][0])) !=
                   0);
        }
    }
}
