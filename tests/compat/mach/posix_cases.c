/* POSIX's calls on Mach memory must leave its pins, pages and attributes as Mach's own would. */
#include "tests/compat/mach/support.h"

#include <errno.h>
#include <mach/mach.h>
#include <sys/mman.h>

static unsigned wirings_at(uint64_t address)
{
    return region_at(SELF, address).info.user_wired_count;
}

/* Removes a page with munmap, or else by mapping zeros over it. */
static void replace_page(uint64_t address, bool with_hole)
{
    void *const page = (void *)address;
    const int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED;
    EXPECT(with_hole ? munmap(page, PAGE) == 0 : mmap(page, PAGE, PROT_READ, flags, -1, 0) == page);
    EXPECT_EQ(is_mapped(SELF, address), !with_hole);
}

MACH_TEST(munmap_and_fixed_mmap_unpin_and_free_the_pages_that_they_remove)
{
    const uint64_t base = new_pages(3);
    fill(base, 3 * PAGE);
    wire_pages(SELF, base, 3, VM_PROT_READ);
    const uint64_t before = default_machine_info().used_frames;
    replace_page(base, true);
    replace_page(base + PAGE, false);
    EXPECT_EQ(pinned_pages(base + 2 * PAGE), 1);
    EXPECT_EQ(default_machine_info().used_frames, before - 2);
    const vm_region_basic_info_data_64_t info = region_at(SELF, base + PAGE).info;
    EXPECT(info.protection == VM_PROT_READ && info.max_protection == VM_PROT_ALL &&
           info.user_wired_count == 0);
    EXPECT(*bytes_at(base + PAGE) == 0 && holds_pattern(base + 2 * PAGE, PAGE, 2 * PAGE));
}

MACH_TEST(munmap_and_fixed_mmap_leave_shared_pages_to_the_other_views)
{
    const uint64_t base = new_pages(2);
    fill(base, 2 * PAGE);
    const uint64_t alias = alias_of(base, 2);
    replace_page(base, true);
    replace_page(base + PAGE, false);
    EXPECT(holds_pattern(alias, 2 * PAGE, 0));
}

MACH_TEST(mprotect_keeps_the_attributes_and_stays_within_the_maximum)
{
    vm_address_t base = SPARE;
    EXPECT_OK(vm_allocate(SELF, &base, 2 * PAGE, VM_MAKE_TAG(9)));
    EXPECT_OK(vm_inherit(SELF, base, 2 * PAGE, VM_INHERIT_SHARE));
    wire_pages(SELF, base, 2, VM_PROT_READ);
    limit_pages(base + PAGE, 1, VM_PROT_READ);
    EXPECT_OK(mprotect((void *)base, 2 * PAGE, PROT_NONE));
    EXPECT(mprotect((void *)base, 2 * PAGE, PROT_READ | PROT_WRITE) == -1 && errno == EACCES);
    const vm_region_basic_info_data_64_t info = region_at(SELF, base).info;
    EXPECT(info.protection == VM_PROT_NONE && info.inheritance == VM_INHERIT_SHARE);
    EXPECT(info.user_wired_count == 1 && usage_at(base).user_tag == 9);
}

MACH_TEST(madvise_frees_private_pages_even_once_they_have_an_object)
{
    const uint64_t base = new_pages(3);
    fill(base, 3 * PAGE);
    alias_of(base + PAGE, 1);
    wire_pages(SELF, base + 2 * PAGE, 1, VM_PROT_READ);
    EXPECT_OK(madvise((void *)base, 2 * PAGE, MADV_DONTNEED));
    EXPECT(madvise((void *)(base + 2 * PAGE), PAGE, MADV_DONTNEED) == -1 && errno == EINVAL);
    EXPECT(*bytes_at(base) == 0 && holds_pattern(base + PAGE, 2 * PAGE, PAGE));
}

/* A sanitizer puts calls that do nothing in the place of mlock and munlock, but not of mlock2. */
MACH_TEST(mlock_is_a_wiring)
{
    const uint64_t base = new_pages(2);
    EXPECT_OK(mlock2((void *)(base + 1), PAGE, 0));
    EXPECT_OK(mlock2((void *)base, 1, 0));
    EXPECT(wirings_at(base) == 2 && wirings_at(base + PAGE) == 1 && pinned_pages(base) == 2);
#ifdef __SANITIZE_ADDRESS__
    wire_pages(SELF, base, 2, VM_PROT_NONE);
#else
    EXPECT_OK(munlock((void *)base, 2 * PAGE));
#endif
    EXPECT(wirings_at(base) == 1 && pinned_pages(base) == 1);
    wire_pages(SELF, base, 1, VM_PROT_NONE);
    EXPECT_EQ(pinned_pages(base), 0);
}

MACH_TEST(mlock_of_the_memory_of_another_interface_is_no_wiring)
{
    const uint64_t foreign = foreign_page(VMSIM_PROT_READ);
    EXPECT(is_mapped(SELF, foreign));
    EXPECT_OK(mlock2((void *)foreign, PAGE, 0));
    EXPECT_EQ(wirings_at(foreign), 0);
}
