/* vm_behavior_set and vm_msync. */
#include "tests/compat/mach/support.h"

#include <mach/mach.h>

MACH_TEST(advice_that_gives_data_up_frees_only_whole_private_pages)
{
    static const vm_behavior_t kinds[] = {VM_BEHAVIOR_FREE, VM_BEHAVIOR_REUSABLE};
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        const uint64_t base = new_pages(5);
        fill(base, 5 * PAGE);
        alias_of(base + 2 * PAGE, 1);
        wire_pages(SELF, base + 3 * PAGE, 1, VM_PROT_READ);
        const uint64_t before = default_machine_info().used_frames;
        EXPECT_OK(vm_behavior_set(SELF, base + 1, 5 * PAGE - 2, kinds[i]));
        EXPECT_EQ(default_machine_info().used_frames, before - 1);
        EXPECT(holds_pattern(base, PAGE, 0) && holds_pattern(base + 2 * PAGE, 3 * PAGE, 2 * PAGE));
    }
}

MACH_TEST(advice_to_zero_needs_write_access_and_reaches_every_view)
{
    const uint64_t base = new_pages(2);
    fill(base, 2 * PAGE);
    const uint64_t alias = alias_of(base, 2);
    protect_pages(base + PAGE, 1, VM_PROT_READ);
    EXPECT_EQ(vm_behavior_set(SELF, base, 2 * PAGE, VM_BEHAVIOR_ZERO), KERN_PROTECTION_FAILURE);
    EXPECT(holds_pattern(alias, 2 * PAGE, 0));
    EXPECT_OK(vm_behavior_set(SELF, base, PAGE, VM_BEHAVIOR_ZERO));
    EXPECT(*bytes_at(alias) == 0 && holds_pattern(alias + PAGE, PAGE, PAGE));
}

MACH_TEST(advice_that_memory_is_needed_brings_it_back_from_swap)
{
    use_memory(8 * PAGE, MIB);
    const uint64_t base = new_pages(2);
    const uint64_t other = new_pages(32);
    fill(base, 2 * PAGE);
    fill(other, 32 * PAGE);
    free_pages(other, 32);
    EXPECT_EQ(usage_at(base).pages_swapped_out, 2);
    EXPECT_OK(mach_vm_behavior_set(SELF, base, 2 * PAGE, VM_BEHAVIOR_WILLNEED));
    EXPECT_EQ(usage_at(base).pages_resident, 2);
}

MACH_TEST(advice_and_msync_check_their_arguments)
{
    const uint64_t base = new_pages(1);
    fill(base, PAGE);
    EXPECT_EQ(vm_behavior_set(SELF, base, PAGE, VM_BEHAVIOR_ZERO + 1), KERN_INVALID_ARGUMENT);
    EXPECT_EQ(vm_behavior_set(SELF, base, UINT64_MAX, VM_BEHAVIOR_RANDOM), KERN_INVALID_ARGUMENT);
    EXPECT_EQ(vm_behavior_set(SELF, base, 2 * PAGE, VM_BEHAVIOR_FREE), KERN_INVALID_ADDRESS);
    EXPECT_EQ(vm_msync(SELF, base, PAGE, VM_SYNC_SYNCHRONOUS | VM_SYNC_ASYNCHRONOUS),
              KERN_INVALID_ARGUMENT);
    EXPECT_EQ(vm_msync(SELF, base, 2 * PAGE, VM_SYNC_CONTIGUOUS), KERN_INVALID_ADDRESS);
    EXPECT_OK(vm_msync(SELF, base, 2 * PAGE, VM_SYNC_SYNCHRONOUS));
    EXPECT(holds_pattern(base, PAGE, 0));
    EXPECT_OK(mach_vm_msync(SELF, base, 2 * PAGE, VM_SYNC_KILLPAGES));
    EXPECT_EQ(usage_at(base).pages_resident, 0);
}
