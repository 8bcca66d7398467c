/* vm_wire. */
#include "tests/compat/mach/support.h"

#include <mach/mach.h>

static kern_return_t try_wire(uint64_t address, uint64_t size, vm_prot_t access)
{
    return vm_wire(mach_host_self(), SELF, address, size, access);
}

static unsigned int wirings_at(task_t task, uint64_t address)
{
    return region_at(task, address).info.user_wired_count;
}

MACH_TEST(wire_checks_its_arguments)
{
    const uint64_t base = new_pages(1);
    EXPECT_EQ(vm_wire(HOST_NULL, SELF, base, PAGE, VM_PROT_READ), KERN_INVALID_HOST);
    EXPECT_OK(try_wire(SPARE, 0, VM_PROT_READ));
    EXPECT_EQ(try_wire(base, UINT64_MAX, VM_PROT_READ), KERN_INVALID_ARGUMENT);
    EXPECT_EQ(try_wire(base, 2 * PAGE, VM_PROT_READ), KERN_INVALID_ADDRESS);
    EXPECT_EQ(try_wire(base, PAGE, VM_PROT_ALL), KERN_PROTECTION_FAILURE);
    EXPECT_EQ(wirings_at(SELF, base), 0);
}

MACH_TEST(wired_pages_stay_resident_under_pressure)
{
    EXPECT_OK(vmsim_set_memory(32 * PAGE));
    const uint64_t wired = new_pages(8);
    const uint64_t other = new_pages(128);
    wire_pages(SELF, wired, 8, VM_PROT_DEFAULT);
    fill(other, 128 * PAGE);
    EXPECT_EQ(usage_at(wired).pages_resident, 8);
    EXPECT(usage_at(other).pages_swapped_out >= 128 - 24);
}

MACH_TEST(wirings_are_counted_and_unwiring_rejoins)
{
    const uint64_t base = new_pages(3);
    wire_pages(SELF, base + PAGE, 1, VM_PROT_READ);
    wire_pages(SELF, base, 2, VM_PROT_READ);
    EXPECT(wirings_at(SELF, base) == 1 && wirings_at(SELF, base + PAGE) == 2);
    wire_pages(SELF, base, 3, VM_PROT_NONE);
    EXPECT(wirings_at(SELF, base + PAGE) == 1 && pinned_pages(base) == 1);
    wire_pages(SELF, base, 3, VM_PROT_NONE);
    EXPECT_EQ(pinned_pages(base), 0);
    EXPECT_EQ(region_at(SELF, base).size, 3 * PAGE);
}

MACH_TEST(wiring_more_than_memory_is_a_shortage_and_wires_nothing)
{
    shrink_memory(16);
    const uint64_t base = new_pages(64);
    protect_pages(base, 2, VM_PROT_READ);
    EXPECT_EQ(try_wire(base, 64 * PAGE, VM_PROT_READ), KERN_RESOURCE_SHORTAGE);
    EXPECT(wirings_at(SELF, base) == 0 && pinned_pages(base) == 0);
}

MACH_TEST(count_of_wirings_does_not_wrap)
{
    const uint64_t base = new_pages(1);
    for (uint32_t i = 0; i < UINT16_MAX; i++) {
        wire_pages(SELF, base, 1, VM_PROT_READ);
    }
    EXPECT_EQ(try_wire(base, PAGE, VM_PROT_READ), KERN_RESOURCE_SHORTAGE);
    EXPECT_EQ(wirings_at(SELF, base), UINT16_MAX);
}

MACH_TEST(deallocate_overwrite_and_terminate_unpin)
{
    vm_address_t base = new_pages(3);
    EXPECT_OK(vm_inherit(SELF, base, 3 * PAGE, VM_INHERIT_SHARE));
    const uint64_t alias = alias_of(base, 3);
    const task_t child = new_child(SELF);
    wire_pages(SELF, base, 2, VM_PROT_READ);
    wire_pages(child, base + 2 * PAGE, 1, VM_PROT_READ);
    free_pages(base + PAGE, 1);
    EXPECT_EQ(pinned_pages(alias), 2);
    EXPECT_OK(vm_allocate(SELF, &base, PAGE, VM_FLAGS_OVERWRITE));
    EXPECT_EQ(pinned_pages(alias), 1);
    EXPECT_OK(task_terminate(child));
    EXPECT_EQ(pinned_pages(alias), 0);
}

MACH_TEST(child_gets_an_unwired_copy_of_wired_pages)
{
    const uint64_t base = new_pages(1);
    *bytes_at(base) = 1;
    wire_pages(SELF, base, 1, VM_PROT_DEFAULT);
    const task_t child = new_child(SELF);
    *bytes_at(base) = 2;
    EXPECT(peek(child, base) == 1 && wirings_at(child, base) == 0);
    EXPECT_EQ(pinned_pages(base), 1);
}

MACH_TEST(pages_pinned_through_another_view_are_the_only_ones_copied_at_once)
{
    const uint64_t base = new_pages(16);
    const uint64_t target = new_pages(16);
    fill(base, 16 * PAGE);
    wire_pages(SELF, alias_of(base + 5 * PAGE, 1), 1, VM_PROT_READ);
    const uint64_t before = default_machine_info().used_frames;
    EXPECT_OK(vm_copy(SELF, base, 16 * PAGE, target));
    EXPECT_EQ(default_machine_info().used_frames, before + 1);
    EXPECT(holds_pattern(target, 16 * PAGE, 0));
}

MACH_TEST(wired_range_can_lose_its_write_maximum_and_be_unwired)
{
    const uint64_t base = new_pages(2);
    wire_pages(SELF, base, 1, VM_PROT_READ);
    limit_pages(base, 2, VM_PROT_READ);
    EXPECT_EQ(region_at(SELF, base).info.max_protection, VM_PROT_READ);
    EXPECT_EQ(region_at(SELF, base).info.protection, VM_PROT_READ);
    EXPECT_EQ(probe(base, VMSIM_PROT_WRITE), VMSIM_ACCESS_DENIED);
    EXPECT_EQ(vm_protect(SELF, base, PAGE, FALSE, VM_PROT_DEFAULT), KERN_PROTECTION_FAILURE);
    EXPECT_EQ(pinned_pages(base), 1);
    wire_pages(SELF, base, 1, VM_PROT_NONE);
    EXPECT(pinned_pages(base) == 0 && region_at(SELF, base).size == 2 * PAGE);
    limit_pages(base, 2, VM_PROT_READ);
    wire_pages(SELF, base, 1, VM_PROT_READ);
    EXPECT_EQ(pinned_pages(base), 1);
}

MACH_TEST(range_that_can_never_be_written_can_be_wired)
{
    const uint64_t base = new_pages(2);
    fill(base, 2 * PAGE);
    const uint64_t alias = alias_of(base + PAGE, 1);
    limit_pages(base, 2, VM_PROT_READ);
    wire_pages(SELF, base, 2, VM_PROT_READ);
    EXPECT(pinned_pages(base) == 1 && holds_pattern(base, 2 * PAGE, 0));
    EXPECT_EQ(region_at(SELF, base).info.max_protection, VM_PROT_READ);
    *bytes_at(alias) = 0;
    EXPECT(wirings_at(SELF, base + PAGE) == 1 && *bytes_at(base + PAGE) == 0);
}
