/* vm_read, vm_read_overwrite, vm_write and vm_copy. */
#include "tests/compat/mach/support.h"

#include <mach/mach.h>

static kern_return_t try_read(uint64_t address, uint64_t size)
{
    vm_offset_t data;
    mach_msg_type_number_t count;
    return vm_read(SELF, address, size, &data, &count);
}

static vm_offset_t read_from(task_t task, uint64_t address, uint64_t size)
{
    vm_offset_t data;
    mach_msg_type_number_t count;
    EXPECT_OK(vm_read(task, address, size, &data, &count));
    EXPECT_EQ(count, size);
    return data;
}

static uint64_t filled_pages(uint64_t count)
{
    const uint64_t address = new_pages(count);
    fill(address, count * PAGE);
    return address;
}

MACH_TEST(read_gives_a_private_copy_that_the_caller_deallocates)
{
    const uint64_t base = filled_pages(2);
    const vm_offset_t data = read_from(new_child(SELF), base, 2 * PAGE);
    EXPECT(holds_pattern(data, 2 * PAGE, 0));
    *bytes_at(data) = 0;
    EXPECT(holds_pattern(base, 2 * PAGE, 0));
    EXPECT_OK(vm_deallocate(SELF, data, 2 * PAGE));
    EXPECT(!is_mapped(SELF, data));
}

MACH_TEST(read_keeps_the_offset_in_the_page_and_shows_nothing_else)
{
    const vm_offset_t data = read_from(SELF, filled_pages(9) + 100, 8 * PAGE);
    EXPECT_EQ(data % PAGE, 100);
    EXPECT(holds_pattern(data, 8 * PAGE, 100));
    EXPECT(*bytes_at(data - 1) == 0 && *bytes_at(data + 8 * PAGE) == 0);
}

MACH_TEST(read_checks_its_size_and_its_source)
{
    const uint64_t base = new_pages(8);
    EXPECT_EQ(read_from(SELF, SPARE, 0), 0);
    EXPECT_EQ(try_read(base, 4 * GIB), KERN_INVALID_ARGUMENT);
    EXPECT_EQ(try_read(base, 8 * PAGE + 1), KERN_INVALID_ADDRESS);
    EXPECT_EQ(try_read(LAST_PAGE, 2 * PAGE), KERN_INVALID_ADDRESS);
    EXPECT_EQ(try_read(0, 1), KERN_INVALID_ADDRESS);
    EXPECT_EQ(vm_read(SELF, base, 1, NULL, NULL), KERN_INVALID_ARGUMENT);
    protect_pages(base + PAGE, 1, VM_PROT_NONE);
    EXPECT_EQ(try_read(base, 8 * PAGE), KERN_PROTECTION_FAILURE);
    EXPECT(!is_mapped(SELF, own_limits().start));
}

MACH_TEST(read_copies_a_page_only_when_it_is_written)
{
    const uint64_t base = filled_pages(64);
    const uint64_t before = default_machine_info().used_frames;
    const vm_offset_t data = read_from(SELF, base, 64 * PAGE);
    EXPECT(holds_pattern(data, 64 * PAGE, 0));
    EXPECT_EQ(default_machine_info().used_frames, before);
    *bytes_at(base) = 0;
    EXPECT_EQ(default_machine_info().used_frames, before + 1);
    EXPECT(holds_pattern(data, PAGE, 0));
}

MACH_TEST(read_leaves_the_source_as_one_entry)
{
    const uint64_t base = filled_pages(8);
    read_from(SELF, base + 2 * PAGE, 2 * PAGE);
    EXPECT_EQ(region_at(SELF, base).size, 8 * PAGE);
    EXPECT(!region_at(SELF, base).info.shared);
}

MACH_TEST(copy_shares_whole_pages_until_they_are_written)
{
    const uint64_t source = filled_pages(64);
    const uint64_t target = new_pages(64);
    protect_pages(source + 9 * PAGE, 3, VM_PROT_READ);
    const uint64_t before = default_machine_info().used_frames;
    EXPECT_OK(vm_copy(SELF, source + 10, 64 * PAGE - 20, target + 10));
    EXPECT_EQ(default_machine_info().used_frames, before + 2);
    *bytes_at(source + PAGE) = 0;
    EXPECT(holds_pattern(target + 10, 64 * PAGE - 20, 10));
    EXPECT(*bytes_at(target + 9) == 0 && *bytes_at(target + 64 * PAGE - 10) == 0);
}

MACH_TEST(copy_of_a_vast_sparse_range_costs_only_its_pages)
{
    const uint64_t size = 64 * GIB;
    vm_address_t base = 0;
    EXPECT_OK(vm_allocate(SELF, &base, 2 * size, VM_FLAGS_ANYWHERE));
    *bytes_at(base + size - 1) = 5;
    *bytes_at(base + size) = 6;
    EXPECT_OK(vm_copy(SELF, base, size, base + size));
    EXPECT(*bytes_at(base + 2 * size - 1) == 5 && *bytes_at(base + size) == 0);
}

MACH_TEST(copy_agrees_with_memmove_at_any_alignment_and_overlap)
{
    static uint8_t model[12 * PAGE];
    const uint64_t base = filled_pages(12);
    fill((uintptr_t)model, sizeof model);
    wire_pages(SELF, base + 5 * PAGE, 1, VM_PROT_READ);
    struct rng rng = {1};
    for (int round = 0; round < 200; round++) {
        const uint64_t from = rng_below(&rng, 6 * PAGE);
        const uint64_t in_page = one_in(&rng, 2) ? from % PAGE : rng_below(&rng, PAGE);
        const uint64_t to = rng_below(&rng, 6) * PAGE + in_page;
        const uint64_t size = rng_below(&rng, 6 * PAGE);
        EXPECT_OK(vm_copy(SELF, base + from, size, base + to));
        memmove(model + to, model + from, size);
        *bytes_at(base + from) = ++model[from];
        EXPECT_EQ(memcmp((const void *)base, model, sizeof model), 0);
    }
}

MACH_TEST(copy_into_shared_memory_reaches_every_view)
{
    const uint64_t target = new_pages(4);
    const uint64_t alias = alias_of(target, 4);
    EXPECT_EQ(*bytes_at(alias), 0);
    EXPECT_OK(vm_copy(SELF, filled_pages(4), 4 * PAGE, target));
    EXPECT(holds_pattern(alias, 4 * PAGE, 0));
}

MACH_TEST(copy_reports_the_source_first_and_writes_nothing)
{
    const uint64_t source = filled_pages(8);
    const uint64_t target = new_pages(8);
    EXPECT_OK(vm_copy(SELF, SPARE, 0, SPARE));
    EXPECT_EQ(vm_copy(SELF, source, 8 * PAGE, target + 1), KERN_INVALID_ADDRESS);
    EXPECT_EQ(vm_copy(SELF, source, UINT64_MAX, target), KERN_INVALID_ADDRESS);
    protect_pages(target + 7 * PAGE, 1, VM_PROT_READ);
    EXPECT_EQ(vm_copy(SELF, source, 8 * PAGE, target), KERN_PROTECTION_FAILURE);
    EXPECT_EQ(vm_copy(SELF, SPARE, 8 * PAGE, target), KERN_INVALID_ADDRESS);
    EXPECT_EQ(usage_at(target).pages_resident, 0);
}

MACH_TEST(copy_that_runs_out_of_memory_writes_nothing)
{
    shrink_memory(16);
    const uint64_t source = filled_pages(12);
    const uint64_t target = new_pages(13);
    EXPECT_EQ(vm_copy(SELF, source, 12 * PAGE, target + 1), KERN_RESOURCE_SHORTAGE);
    EXPECT_EQ(*bytes_at(target + 1), 0);
}

MACH_TEST(write_and_read_overwrite_carry_host_memory_to_and_from_a_task)
{
    static uint8_t sent[3 * PAGE];
    static uint8_t received[3 * PAGE];
    const task_t task = new_empty_task();
    new_pages_at(task, SPARE, 4);
    fill((uintptr_t)sent, sizeof sent);
    EXPECT_OK(vm_write(task, SPARE + 7, (vm_offset_t)sent, sizeof sent));
    vm_size_t copied = 0;
    EXPECT_OK(vm_read_overwrite(task, SPARE + 7, sizeof received, (vm_address_t)received, &copied));
    EXPECT_EQ(copied, sizeof received);
    EXPECT_EQ(memcmp(sent, received, sizeof sent), 0);
}

MACH_TEST(write_checks_its_data_and_then_its_target)
{
    const uint64_t data = filled_pages(8);
    const uint64_t target = new_pages(8);
    EXPECT_OK(vm_write(SELF, SPARE, 0, 0));
    EXPECT_EQ(vm_write(SELF, SPARE, 0, 1), MACH_SEND_INVALID_MEMORY);
    EXPECT_EQ(vm_write(SELF, target, data + 1, 8 * PAGE), MACH_SEND_INVALID_MEMORY);
    EXPECT_EQ(vm_write(SELF, target + 1, data, 8 * PAGE), KERN_INVALID_ADDRESS);
    protect_pages(target + PAGE, 1, VM_PROT_READ);
    EXPECT_EQ(vm_write(SELF, target, data, 8 * PAGE), KERN_PROTECTION_FAILURE);
    EXPECT_EQ(*bytes_at(target + 1), 0);
}

MACH_TEST(read_overwrite_checks_its_target)
{
    static const char constant[] = "read-only";
    const uint64_t source = filled_pages(1);
    vm_size_t copied = 99;
    EXPECT_EQ(vm_read_overwrite(SELF, source, 4, SPARE, &copied), KERN_INVALID_ADDRESS);
    EXPECT_EQ(vm_read_overwrite(SELF, source, 4, 0, &copied), KERN_INVALID_ADDRESS);
    EXPECT_EQ(vm_read_overwrite(SELF, source, 4, (vm_address_t)constant, &copied),
              by_dialect(KERN_PROTECTION_FAILURE, KERN_INVALID_ADDRESS));
    EXPECT_EQ(vm_read_overwrite(SELF, source, 4, source, NULL), KERN_INVALID_ARGUMENT);
    EXPECT_EQ(copied, 99);
}

MACH_TEST(only_the_caller_has_the_host_memory)
{
    uint8_t local = 4;
    EXPECT_EQ(peek(SELF, (uintptr_t)&local), 4);
    EXPECT_EQ(vm_write(new_child(SELF), (vm_address_t)&local, (vm_offset_t)&local, 1),
              KERN_INVALID_ADDRESS);
}

MACH_TEST(in_the_kernel_dialect_a_small_copy_takes_forbidden_memory_for_a_hole)
{
    const uint64_t open = new_pages(5);
    const uint64_t shut = new_pages(5);
    protect_pages(shut + PAGE, 1, VM_PROT_NONE);
    for (mach_msg_type_number_t size = 16 * KIB; size <= 16 * KIB + 1; size++) {
        const kern_return_t expected =
            by_dialect(KERN_PROTECTION_FAILURE,
                       size == 16 * KIB ? KERN_INVALID_ADDRESS : KERN_PROTECTION_FAILURE);
        vm_size_t copied;
        EXPECT_EQ(try_read(shut, size), expected);
        EXPECT_EQ(vm_read_overwrite(SELF, shut, size, open, &copied), expected);
        EXPECT_EQ(vm_read_overwrite(SELF, open, size, shut, &copied), expected);
        EXPECT_EQ(vm_write(SELF, shut, open, size), expected);
        EXPECT_EQ(vm_copy(SELF, shut, size, open), expected);
        EXPECT_EQ(vm_copy(SELF, open, size, shut), expected);
    }
}

MACH_TEST(in_the_kernel_dialect_a_small_read_starts_on_a_page)
{
    const vm_offset_t data = read_from(SELF, filled_pages(5) + 100, 16 * KIB);
    EXPECT_EQ(data % PAGE, by_dialect(100, 0));
    EXPECT(holds_pattern(data, 16 * KIB, 100));
}
