/*
 * The vm_allocate manual page, sentence by sentence, and the other classic signatures. The support
 * file uses Apple's, so this program also shows that the two link together.
 */
#include "tests/compat/mach/support.h"

#include <mach.h>
#include <stdlib.h>
#include <sys/mman.h>

static vm_address_t anywhere(task_t task, vm_size_t size)
{
    vm_address_t address = 0;
    EXPECT_OK(vm_allocate(task, &address, size, TRUE));
    return address;
}

static kern_return_t try_fixed(vm_address_t address, vm_size_t size)
{
    vm_address_t result = address;
    const kern_return_t status = vm_allocate(SELF, &result, size, FALSE);
    EXPECT_EQ(result, status == KERN_SUCCESS ? trunc_page(address) : address);
    return status;
}

MACH_TEST(region_goes_to_the_target_task)
{
    const task_t task = new_empty_task();
    const vm_address_t address = anywhere(task, PAGE);
    EXPECT(is_mapped(task, address));
    EXPECT(!is_mapped(SELF, address));
}

MACH_TEST(anywhere_takes_the_next_sufficient_space)
{
    const vm_address_t base = anywhere(SELF, 6 * PAGE);
    free_pages(base + PAGE, 1);
    free_pages(base + 3 * PAGE, 2);
    EXPECT_EQ(anywhere(SELF, 3 * PAGE), base + 6 * PAGE);
    EXPECT_EQ(anywhere(SELF, 2 * PAGE), base + 3 * PAGE);
    EXPECT_EQ(anywhere(SELF, PAGE), base + PAGE);
}

MACH_TEST(anywhere_ignores_the_address_and_returns_a_page_boundary)
{
    vm_address_t address = UINT64_MAX;
    EXPECT_OK(vm_allocate(SELF, &address, 1, TRUE));
    EXPECT_EQ(address, own_limits().start);
    EXPECT_EQ(address % PAGE, 0);
}

MACH_TEST(any_nonzero_value_means_anywhere)
{
    vm_address_t address = 0;
    EXPECT_OK(vm_allocate(SELF, &address, PAGE, 2));
    EXPECT_OK(vm_allocate(SELF, &address, PAGE, 0x100));
}

MACH_TEST(fixed_region_starts_at_the_page_of_the_address)
{
    EXPECT_OK(try_fixed(SPARE + 123, PAGE));
    EXPECT_EQ(region_at(SELF, SPARE).start, SPARE);
}

MACH_TEST(address_and_size_are_rounded_separately)
{
    EXPECT_OK(try_fixed(SPARE + PAGE - 1, 2));
    EXPECT_EQ(region_at(SELF, SPARE).size, PAGE);
}

MACH_TEST(size_rounds_up_to_whole_pages)
{
    const vm_address_t address = anywhere(SELF, PAGE + 1);
    EXPECT_EQ(region_at(SELF, address).size, 2 * PAGE);
    EXPECT_OK(probe(address + 2 * PAGE - 1, VMSIM_PROT_WRITE));
}

MACH_TEST(allocated_space_is_not_allocated_again)
{
    EXPECT_OK(try_fixed(SPARE, 2 * PAGE));
    *bytes_at(SPARE) = 7;
    EXPECT_EQ(try_fixed(SPARE, PAGE), KERN_NO_SPACE);
    EXPECT_EQ(try_fixed(SPARE - PAGE, 2 * PAGE), KERN_NO_SPACE);
    EXPECT_EQ(try_fixed(SPARE + PAGE, 2 * PAGE), KERN_NO_SPACE);
    EXPECT_EQ(region_at(SELF, SPARE).size, 2 * PAGE);
    EXPECT_EQ(*bytes_at(SPARE), 7);
}

MACH_TEST(new_region_is_always_zero_filled)
{
    static const uint8_t zeros[2 * PAGE];
    EXPECT_OK(try_fixed(SPARE, sizeof zeros));
    fill(SPARE, sizeof zeros);
    free_pages(SPARE, 2);
    EXPECT_OK(try_fixed(SPARE, sizeof zeros));
    EXPECT_EQ(memcmp((const void *)SPARE, zeros, sizeof zeros), 0);
}

MACH_TEST(host_page_size_gives_the_page_size)
{
    vm_size_t size = 0;
    EXPECT_OK(host_page_size(mach_host_self(), &size));
    EXPECT_EQ(size, region_at(SELF, anywhere(SELF, 1)).size);
    EXPECT_OK(host_page_size(HOST_NULL, &size));
    EXPECT_EQ(host_page_size(HOST_NULL, NULL), KERN_INVALID_ARGUMENT);
}

TEST(manual_dialect_puts_no_restriction_on_new_pages)
{
    EXPECT_OK(vmsim_set_dialect(VMSIM_DIALECT_MANUAL));
    const vm_address_t address = anywhere(SELF, PAGE);
    EXPECT_EQ(region_at(SELF, address).info.protection, 7);
    EXPECT_EQ(region_at(SELF, address).info.max_protection, 7);
    EXPECT_OK(probe(address, VMSIM_PROT_EXECUTE));
}

TEST(kernel_dialect_makes_new_pages_readable_and_writable)
{
    EXPECT_OK(vmsim_set_dialect(VMSIM_DIALECT_KERNEL));
    const vm_address_t address = anywhere(SELF, PAGE);
    EXPECT_EQ(region_at(SELF, address).info.protection, 3);
    EXPECT_EQ(region_at(SELF, address).info.max_protection, 7);
    EXPECT_EQ(probe(address, VMSIM_PROT_EXECUTE), VMSIM_ACCESS_DENIED);
}

MACH_TEST(child_inherits_a_new_region_as_a_copy)
{
    const vm_address_t address = anywhere(SELF, PAGE);
    *bytes_at(address) = 1;
    task_t child;
    EXPECT_OK(task_create(SELF, TRUE, &child));
    *bytes_at(address) = 2;
    EXPECT_EQ(peek(child, address), 1);
    poke(child, address, 3);
    EXPECT_EQ(*bytes_at(address), 2);
}

MACH_TEST(protection_and_inheritance_can_be_changed)
{
    const vm_address_t address = anywhere(SELF, PAGE);
    EXPECT_OK(vm_protect(SELF, address, PAGE, FALSE, VM_PROT_READ));
    EXPECT_OK(vm_inherit(SELF, address, PAGE, VM_INHERIT_NONE));
    EXPECT_EQ(probe(address, VMSIM_PROT_WRITE), VMSIM_ACCESS_DENIED);
    EXPECT(!is_mapped(new_child(SELF), address));
}

MACH_TEST(data_from_the_kernel_arrives_in_whole_pages)
{
    vm_offset_t data;
    mach_msg_type_number_t count;
    EXPECT_OK(vm_read(SELF, new_pages(2), PAGE + 1, &data, &count));
    EXPECT_EQ(region_at(SELF, data).size, 2 * PAGE);
}

MACH_TEST(illegal_address_is_invalid)
{
    EXPECT_EQ(try_fixed(0, PAGE), KERN_INVALID_ADDRESS);
    EXPECT_EQ(try_fixed(own_limits().end, PAGE), KERN_INVALID_ADDRESS);
    EXPECT_EQ(try_fixed(own_limits().end - PAGE, 2 * PAGE), KERN_INVALID_ADDRESS);
    EXPECT_EQ(try_fixed(LAST_PAGE, PAGE), KERN_INVALID_ADDRESS);
    EXPECT_EQ(try_fixed(SPARE, LAST_PAGE), KERN_INVALID_ADDRESS);
}

MACH_TEST(address_reserved_for_the_host_is_invalid)
{
    void *const own = (void *)(64 * MIB);
    EXPECT(mmap(own, PAGE, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0) ==
           own);
    EXPECT_EQ(try_fixed((vm_address_t)&own, PAGE), KERN_INVALID_ADDRESS);
    EXPECT_EQ(try_fixed((vm_address_t)own - PAGE, 2 * PAGE), KERN_INVALID_ADDRESS);
}

MACH_TEST(region_that_fits_nowhere_is_no_space)
{
    vm_address_t address = 5;
    EXPECT_EQ(vm_allocate(SELF, &address, LAST_PAGE, TRUE), KERN_NO_SPACE);
    anywhere(SELF, PAGE);
    EXPECT_EQ(vm_allocate(SELF, &address, range_size(own_limits()), TRUE), KERN_NO_SPACE);
    EXPECT_EQ(address, 5);
}

MACH_TEST(size_zero_succeeds_with_address_zero)
{
    vm_address_t address = SPARE;
    EXPECT_OK(vm_allocate(SELF, &address, 0, FALSE));
    EXPECT_EQ(address, 0);
    EXPECT(!is_mapped(SELF, SPARE));
}

MACH_TEST(size_that_rounds_to_zero_is_invalid)
{
    EXPECT_EQ(try_fixed(SPARE, LAST_PAGE + 1), KERN_INVALID_ARGUMENT);
}

MACH_TEST(bad_address_pointer_allocates_nothing)
{
    const uint64_t read_only = new_pages(1);
    protect_pages(read_only, 1, VM_PROT_READ);
    EXPECT_EQ(vm_allocate(SELF, NULL, PAGE, TRUE), KERN_INVALID_ARGUMENT);
    EXPECT_EQ(vm_allocate(SELF, (vm_address_t *)SPARE, PAGE, TRUE), KERN_INVALID_ARGUMENT);
    EXPECT_EQ(vm_allocate(SELF, (vm_address_t *)read_only, PAGE, TRUE), KERN_INVALID_ARGUMENT);
    EXPECT(!is_mapped(SELF, own_limits().start));
}

MACH_TEST(classic_region_reports_the_entry_or_no_space)
{
    const uint64_t base = new_pages(3);
    EXPECT_OK(vm_inherit(SELF, base + PAGE, 2 * PAGE, VM_INHERIT_SHARE));
    const uint64_t alias = alias_of(base + PAGE, 2);
    protect_pages(base + 2 * PAGE, 1, VM_PROT_READ);
    free_pages(alias, 2);
    vm_address_t address = base + 2 * PAGE + 9;
    vm_size_t size;
    vm_prot_t protection;
    vm_prot_t maximum;
    vm_inherit_t inheritance;
    boolean_t shared;
    mach_port_t name;
    vm_offset_t offset;
    EXPECT_OK(vm_region(SELF, &address, &size, &protection, &maximum, &inheritance, &shared, &name,
                        &offset));
    EXPECT(address == base + 2 * PAGE && size == PAGE && offset == PAGE);
    EXPECT(protection == VM_PROT_READ && maximum == VM_PROT_ALL);
    EXPECT(inheritance == VM_INHERIT_SHARE && shared && name == MACH_PORT_NULL);
    EXPECT_EQ(
        vm_region(SELF, &address, &size, NULL, &maximum, &inheritance, &shared, &name, &offset),
        KERN_INVALID_ARGUMENT);
    address += size;
    EXPECT_EQ(vm_region(SELF, &address, &size, &protection, &maximum, &inheritance, &shared, &name,
                        &offset),
              KERN_NO_SPACE);
}

MACH_TEST(classic_map_takes_a_truth_value)
{
    vm_address_t address = SPARE;
    for (boolean_t is_anywhere = 0; is_anywhere < 3; is_anywhere++) {
        EXPECT_OK(vm_map(SELF, &address, PAGE, 0, is_anywhere, MEMORY_OBJECT_NULL, 0, FALSE,
                         VM_PROT_READ, VM_PROT_ALL, VM_INHERIT_COPY));
        EXPECT_EQ(address, SPARE + is_anywhere * PAGE);
    }
}

TEST(globals_are_right_before_the_machine_starts)
{
    EXPECT(vm_page_size == 4096 && vm_page_mask == 4095 && vm_page_shift == 12);
    EXPECT(trunc_page(8191u) == 4096 && round_page(4097u) == 8192);
    EXPECT(mach_vm_trunc_page(UINT64_MAX) == LAST_PAGE && mach_vm_round_page(1) == 4096);
    EXPECT(MACH_PORT_VALID(mach_task_self_) && (mach_task_self)() == mach_task_self_);
    EXPECT(mach_host_self() != mach_task_self());
    EXPECT_OK(vmsim_set_memory(MIB));
}

TEST(placement_follows_the_chosen_policy_in_every_task)
{
    use_policy("top-down");
    EXPECT_EQ(anywhere(SELF, PAGE), own_limits().end - PAGE);
    EXPECT_EQ(anywhere(new_empty_task(), PAGE), own_limits().end - PAGE);
}
