/* The manual page of zx_vmar_allocate: a test for each statement, in the page's order. */
#include "tests/compat/zircon/support.h"

#define BELOW ZX_VM_OFFSET_IS_UPPER_LIMIT

ZX_TEST(description_the_child_is_a_region_inside_the_parent)
{
    const struct region parent = make_arena(64);
    const struct region child = make_region(parent.handle, ZX_VM_CAN_MAP_READ, 0, 4 * PAGE);
    EXPECT_EQ(basic_info(child.handle).type, ZX_OBJ_TYPE_VMAR);
    EXPECT(basic_info(child.handle).koid != basic_info(parent.handle).koid);
    EXPECT(child.base >= parent.base);
    EXPECT(child.base + child.size <= parent.base + parent.size);
    EXPECT_EQ(count_contents(parent.handle), 1);
}

ZX_TEST(description_options_combine)
{
    const zx_vm_option_t bits[] = {ZX_VM_COMPACT,      ZX_VM_SPECIFIC,      ZX_VM_CAN_MAP_SPECIFIC,
                                   ZX_VM_CAN_MAP_READ, ZX_VM_CAN_MAP_WRITE, ZX_VM_CAN_MAP_EXECUTE};
    const struct region parent = make_arena(1);
    for (size_t set = 1; set < (size_t)1 << COUNT_OF(bits); set++) {
        zx_vm_option_t options = 0;
        for (size_t i = 0; i < COUNT_OF(bits); i++) {
            options |= (set >> i & 1) ? bits[i] : 0;
        }
        EXPECT_EQ(draw_address(parent.handle, options, 0, PAGE), parent.base);
    }
}

ZX_TEST(description_compact_keeps_the_contents_close)
{
    const struct region compact =
        make_region(zx_vmar_root_self(), ZX_VM_COMPACT | CAN_MAP_RW, 0, GIB);
    const zx_handle_t vmo = make_vmo(PAGE, 0);
    for (int i = 0; i < 32; i++) {
        zx_vaddr_t address;
        EXPECT_OK(zx_vmar_map(compact.handle, PERM_RW, 0, vmo, 0, PAGE, &address));
        EXPECT(address - compact.base < 2 * MIB);
        EXPECT(make_region(compact.handle, 0, 0, PAGE).base - compact.base < 2 * MIB);
    }
}

ZX_TEST(description_specific_places_at_the_offset)
{
    const struct region parent = make_arena(8);
    for (size_t offset = 0; offset < parent.size; offset += PAGE) {
        EXPECT_EQ(make_region(parent.handle, ZX_VM_SPECIFIC, offset, PAGE).base,
                  parent.base + offset);
    }
}

ZX_TEST(description_specific_needs_the_parents_permission)
{
    const struct region parent = make_region(zx_vmar_root_self(), CAN_MAP_RWX, 0, 8 * PAGE);
    EXPECT_EQ(try_allocate(parent.handle, ZX_VM_SPECIFIC, 0, PAGE), ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(try_allocate(parent.handle, ZX_VM_SPECIFIC, PAGE, PAGE), ZX_ERR_ACCESS_DENIED);
}

ZX_TEST(description_specific_counts_from_the_parents_base)
{
    const struct region outer = make_arena(32);
    const struct region inner = make_region_at(outer, 8, 16);
    EXPECT_EQ(make_region_at(inner, 3, 1).base, outer.base + 11 * PAGE);
    EXPECT_EQ(try_allocate(inner.handle, ZX_VM_SPECIFIC, inner.base, PAGE), ZX_ERR_INVALID_ARGS);
}

/* Pages 4 to 7 of the parent are taken. */
static void expect_overlaps_refused(zx_handle_t parent)
{
    static const size_t ranges[][2] = {{4, 4}, {3, 2}, {7, 2}, {5, 1}, {2, 8}};
    for (size_t i = 0; i < COUNT_OF(ranges); i++) {
        EXPECT_EQ(try_allocate(parent, ZX_VM_SPECIFIC, ranges[i][0] * PAGE, ranges[i][1] * PAGE),
                  overlap_status());
    }
    EXPECT_OK(try_allocate(parent, ZX_VM_SPECIFIC, 3 * PAGE, PAGE));
    EXPECT_OK(try_allocate(parent, ZX_VM_SPECIFIC, 8 * PAGE, PAGE));
}

ZX_TEST(description_specific_may_not_overlap_a_region)
{
    const struct region parent = make_arena(16);
    make_region_at(parent, 4, 4);
    expect_overlaps_refused(parent.handle);
}

ZX_TEST(description_specific_may_not_overlap_a_mapping)
{
    const struct region parent = make_arena(16);
    map_at(parent, 4, make_vmo(4 * PAGE, 0), PERM_RW, 4);
    expect_overlaps_refused(parent.handle);
}

ZX_TEST(description_upper_limit_constrains_the_choice)
{
    const struct region parent = make_arena(1024);
    for (int i = 0; i < 8; i++) {
        EXPECT(make_region(parent.handle, BELOW, 8 * PAGE, PAGE).base < parent.base + 8 * PAGE);
    }
    EXPECT_EQ(try_allocate(parent.handle, BELOW, 8 * PAGE, PAGE), no_space_status());
}

ZX_TEST(description_upper_limit_needs_the_parents_permission)
{
    const struct region parent = make_region(zx_vmar_root_self(), CAN_MAP_RWX, 0, 8 * PAGE);
    EXPECT_EQ(try_allocate(parent.handle, BELOW, 4 * PAGE, PAGE), ZX_ERR_ACCESS_DENIED);
}

ZX_TEST(description_upper_limit_bounds_the_end_inclusively)
{
    const struct region parent = make_arena(64);
    bool reached = false;
    for (int i = 0; i < 200; i++) {
        const zx_vaddr_t end = draw_address(parent.handle, BELOW, 6 * PAGE, 3 * PAGE) + 3 * PAGE;
        EXPECT(end <= parent.base + 6 * PAGE);
        reached = reached || end == parent.base + 6 * PAGE;
    }
    EXPECT(reached);
}

ZX_TEST(description_upper_limit_excludes_specific)
{
    const struct region parent = make_arena(8);
    EXPECT(try_allocate(parent.handle, BELOW | ZX_VM_SPECIFIC, 4 * PAGE, PAGE) < 0);
    EXPECT_EQ(count_contents(parent.handle), 0);
}

ZX_TEST(description_can_map_specific_allows_placed_contents)
{
    const zx_handle_t vmo = make_vmo(PAGE, 0);
    const struct region with =
        make_region(zx_vmar_root_self(), CAN_MAP_RW | ZX_VM_CAN_MAP_SPECIFIC, 0, 4 * PAGE);
    EXPECT_OK(try_allocate(with.handle, ZX_VM_SPECIFIC, PAGE, PAGE));
    EXPECT_OK(try_map(with.handle, ZX_VM_SPECIFIC, 2 * PAGE, vmo, 0, PAGE));

    const struct region without = make_region(zx_vmar_root_self(), CAN_MAP_RW, 0, 4 * PAGE);
    EXPECT_EQ(try_map(without.handle, ZX_VM_SPECIFIC, 2 * PAGE, vmo, 0, PAGE),
              ZX_ERR_ACCESS_DENIED);
}

ZX_TEST(description_can_map_specific_is_not_limited_by_the_parent)
{
    const struct region parent = make_region(zx_vmar_root_self(), CAN_MAP_RW, 0, 8 * PAGE);
    const struct region child = make_region(parent.handle, ZX_VM_CAN_MAP_SPECIFIC, 0, 4 * PAGE);
    EXPECT_EQ(make_region(child.handle, ZX_VM_SPECIFIC, PAGE, PAGE).base, child.base + PAGE);
}

/* Maps a page in a region that has the capability, and fails to in one that has all the others. */
static zx_vaddr_t map_by_capability(zx_vm_option_t capability, zx_vm_option_t perms)
{
    const zx_handle_t root = zx_vmar_root_self();
    const zx_handle_t vmo = make_executable_vmo(PAGE);
    const struct region without = make_region(root, CAN_MAP_ALL & ~capability, 0, PAGE);
    EXPECT_EQ(try_map(without.handle, perms, 0, vmo, 0, PAGE), ZX_ERR_ACCESS_DENIED);
    const struct region with = make_region(root, ZX_VM_CAN_MAP_READ | capability, 0, PAGE);
    EXPECT_OK(try_map(with.handle, perms, 0, vmo, 0, PAGE));
    return with.base;
}

static void expect_limited_by_parent(zx_vm_option_t capability)
{
    const zx_vm_option_t others = CAN_MAP_ALL & ~capability;
    const struct region parent = make_region(zx_vmar_root_self(), others, 0, 4 * PAGE);
    EXPECT_EQ(try_allocate(parent.handle, capability, 0, PAGE), ZX_ERR_ACCESS_DENIED);
    EXPECT_OK(try_allocate(parent.handle, others, 0, PAGE));
}

ZX_TEST(description_can_map_read_allows_readable_mappings)
{
    EXPECT_EQ(load(map_by_capability(ZX_VM_CAN_MAP_READ, ZX_VM_PERM_READ)), 0);
}

ZX_TEST(description_can_map_read_is_limited_by_the_parent)
{
    expect_limited_by_parent(ZX_VM_CAN_MAP_READ);
}

ZX_TEST(description_can_map_write_allows_writable_mappings)
{
    const zx_vaddr_t address = map_by_capability(ZX_VM_CAN_MAP_WRITE, PERM_RW);
    store(address, 7);
    EXPECT_EQ(load(address), 7);
}

ZX_TEST(description_can_map_write_is_limited_by_the_parent)
{
    expect_limited_by_parent(ZX_VM_CAN_MAP_WRITE);
}

ZX_TEST(description_can_map_execute_allows_executable_mappings)
{
    EXPECT_OK(probe_execute(map_by_capability(ZX_VM_CAN_MAP_EXECUTE, PERM_RX)));
}

ZX_TEST(description_can_map_execute_is_limited_by_the_parent)
{
    expect_limited_by_parent(ZX_VM_CAN_MAP_EXECUTE);
}

ZX_TEST(description_offset_is_zero_unless_an_option_uses_it)
{
    const struct region parent = make_arena(8);
    EXPECT(try_allocate(parent.handle, CAN_MAP_ALL, PAGE, PAGE) < 0);
    EXPECT_OK(try_allocate(parent.handle, CAN_MAP_ALL, 0, PAGE));
}

static void expect_aligned(zx_handle_t parent, zx_vm_option_t option, uint64_t alignment)
{
    for (int i = 0; i < 16; i++) {
        const zx_vaddr_t base = draw_address(parent, option, 0, PAGE);
        EXPECT_EQ(base % alignment, 0);
        EXPECT_EQ(base % PAGE, 0);
    }
}

ZX_TEST(description_align_1kb)
{
    expect_aligned(zx_vmar_root_self(), ZX_VM_ALIGN_1KB, 1024);
}

ZX_TEST(description_align_2kb)
{
    expect_aligned(zx_vmar_root_self(), ZX_VM_ALIGN_2KB, 2048);
}

ZX_TEST(description_align_4kb)
{
    expect_aligned(zx_vmar_root_self(), ZX_VM_ALIGN_4KB, 4096);
}

ZX_TEST(description_align_8kb)
{
    expect_aligned(zx_vmar_root_self(), ZX_VM_ALIGN_8KB, 8192);
}

ZX_TEST(description_align_each_power_between)
{
    for (unsigned power = 14; power < 32; power++) {
        expect_aligned(zx_vmar_root_self(), ALIGN_TO(power), UINT64_C(1) << power);
    }
}

ZX_TEST(description_align_4gb)
{
    expect_aligned(zx_vmar_root_self(), ZX_VM_ALIGN_4GB, 4 * GIB);
}

ZX_TEST(description_align_with_specific_tests_base_plus_offset)
{
    const zx_vm_option_t options = ZX_VM_SPECIFIC | ZX_VM_ALIGN_64KB;
    const struct region outer =
        make_region(zx_vmar_root_self(), CAN_MAP_ALL | ZX_VM_ALIGN_64KB, 0, 64 * PAGE);
    const struct region skewed = make_region_at(outer, 1, 63);
    EXPECT_EQ(try_allocate(skewed.handle, options, 0, PAGE), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_allocate(skewed.handle, options, 16 * PAGE, PAGE), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(make_region(skewed.handle, options, 15 * PAGE, PAGE).base, outer.base + 16 * PAGE);
}

static void expect_right_needed(zx_vm_option_t capability, zx_rights_t right)
{
    const struct region parent = make_arena(8);
    const zx_handle_t lacking = copy_without(parent.handle, right);
    EXPECT_EQ(try_allocate(make_executable_vmo(PAGE), capability, 0, PAGE), ZX_ERR_WRONG_TYPE);
    EXPECT_EQ(try_allocate(lacking, capability, 0, PAGE), ZX_ERR_ACCESS_DENIED);
    EXPECT_OK(try_allocate(lacking, CAN_MAP_ALL & ~capability, 0, PAGE));
    EXPECT_OK(try_allocate(copy_with(parent.handle, right), capability, 0, PAGE));
}

ZX_TEST(rights_can_map_read_needs_read)
{
    expect_right_needed(ZX_VM_CAN_MAP_READ, ZX_RIGHT_READ);
}

ZX_TEST(rights_can_map_write_needs_write)
{
    expect_right_needed(ZX_VM_CAN_MAP_WRITE, ZX_RIGHT_WRITE);
}

ZX_TEST(rights_can_map_execute_needs_execute)
{
    expect_right_needed(ZX_VM_CAN_MAP_EXECUTE, ZX_RIGHT_EXECUTE);
}

ZX_TEST(return_ok_an_absolute_address_and_a_handle)
{
    const struct region parent = make_arena(8);
    zx_handle_t child = ZX_HANDLE_INVALID;
    zx_vaddr_t base = 0;
    EXPECT_EQ(zx_vmar_allocate(parent.handle, ZX_VM_SPECIFIC, 2 * PAGE, 3 * PAGE, &child, &base),
              ZX_OK);
    EXPECT_EQ(base, parent.base + 2 * PAGE);
    EXPECT_EQ(region_of(child).base, base);
    EXPECT_EQ(region_of(child).size, 3 * PAGE);
}

ZX_TEST(return_a_base_that_is_page_aligned_and_not_zero)
{
    EXPECT(make_region_at(make_process().root, 0, 1).base != 0);
    for (size_t pages = 1; pages <= 100; pages++) {
        const zx_vaddr_t base = make_arena(pages).base;
        EXPECT(base != 0);
        EXPECT_EQ(base % PAGE, 0);
    }
}

ZX_TEST(return_a_negative_value_on_failure)
{
    const struct region parent = make_arena(1);
    EXPECT(try_allocate(ZX_HANDLE_INVALID, 0, 0, PAGE) < 0);
    EXPECT(try_allocate(parent.handle, 0, 0, 0) < 0);
    EXPECT(try_allocate(parent.handle, 0, 0, 2 * PAGE) < 0);
}

ZX_TEST(errors_bad_handle)
{
    EXPECT_EQ(try_allocate(ZX_HANDLE_INVALID, 0, 0, PAGE), ZX_ERR_BAD_HANDLE);
    EXPECT_EQ(try_allocate(closed_handle(), 0, 0, PAGE), ZX_ERR_BAD_HANDLE);
}

ZX_TEST(errors_wrong_type)
{
    EXPECT_EQ(try_allocate(make_vmo(PAGE, 0), 0, 0, PAGE), ZX_ERR_WRONG_TYPE);
    EXPECT_EQ(try_allocate(zx_process_self(), 0, 0, PAGE), ZX_ERR_WRONG_TYPE);
    EXPECT_EQ(try_allocate(zx_job_default(), 0, 0, PAGE), ZX_ERR_WRONG_TYPE);
}

ZX_TEST(errors_bad_state)
{
    EXPECT_EQ(try_allocate(destroyed_region(), 0, 0, PAGE), ZX_ERR_BAD_STATE);
}

ZX_TEST(errors_invalid_args_for_a_bad_child_vmar_pointer)
{
    const struct region parent = make_arena(8);
    for (int kind = 0; kind < BAD_POINTERS; kind++) {
        zx_vaddr_t base;
        EXPECT_EQ(zx_vmar_allocate(parent.handle, 0, 0, PAGE, bad_pointer(kind), &base),
                  ZX_ERR_INVALID_ARGS);
    }
}

ZX_TEST(errors_invalid_args_for_a_bad_child_addr_pointer)
{
    const struct region parent = make_arena(8);
    for (int kind = 0; kind < BAD_POINTERS; kind++) {
        zx_handle_t child;
        EXPECT_EQ(zx_vmar_allocate(parent.handle, 0, 0, PAGE, &child, bad_pointer(kind)),
                  ZX_ERR_INVALID_ARGS);
    }
}

ZX_TEST(errors_invalid_args_for_an_offset_that_nothing_uses)
{
    EXPECT_EQ(try_allocate(make_arena(8).handle, 0, PAGE, PAGE), ZX_ERR_INVALID_ARGS);
}

ZX_TEST(errors_invalid_args_for_upper_limit_with_specific)
{
    EXPECT_EQ(try_allocate(make_arena(8).handle, BELOW | ZX_VM_SPECIFIC, 4 * PAGE, PAGE),
              ZX_ERR_INVALID_ARGS);
}

ZX_TEST(errors_invalid_args_for_a_range_beyond_the_parent)
{
    const zx_handle_t parent = make_arena(8).handle;
    EXPECT_EQ(try_allocate(parent, 0, 0, 9 * PAGE), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_allocate(parent, 0, 0, 0 - PAGE), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_allocate(parent, ZX_VM_SPECIFIC, 8 * PAGE, PAGE), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_allocate(parent, ZX_VM_SPECIFIC, 7 * PAGE, 2 * PAGE), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_allocate(parent, ZX_VM_SPECIFIC, 0 - PAGE, 2 * PAGE), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_allocate(parent, ZX_VM_SPECIFIC, 2 * PAGE, 0 - PAGE), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_allocate(parent, BELOW, 2 * PAGE, 3 * PAGE), ZX_ERR_INVALID_ARGS);
    EXPECT_OK(try_allocate(parent, 0, 0, 8 * PAGE));
}

ZX_TEST(errors_invalid_args_for_an_unaligned_offset)
{
    const zx_handle_t parent = make_arena(8).handle;
    EXPECT_EQ(try_allocate(parent, ZX_VM_SPECIFIC, 1, PAGE), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_allocate(parent, ZX_VM_SPECIFIC | ZX_VM_ALIGN_1KB, 1024, PAGE),
              ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_allocate(parent, BELOW, 4 * PAGE + 1, PAGE), ZX_ERR_INVALID_ARGS);
}

ZX_TEST(errors_invalid_args_for_an_unaligned_size)
{
    const size_t sizes[] = {1, PAGE - 1, PAGE + 1, SIZE_MAX};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        EXPECT_EQ(try_allocate(zx_vmar_root_self(), 0, 0, sizes[i]), ZX_ERR_INVALID_ARGS);
    }
}

ZX_TEST(errors_invalid_args_for_size_zero)
{
    EXPECT_EQ(try_allocate(zx_vmar_root_self(), 0, 0, 0), ZX_ERR_INVALID_ARGS);
}

ZX_TEST(errors_no_memory_for_want_of_a_free_range)
{
    /* Four pages stay free, but no three are in a row. */
    const struct region parent = make_arena(5);
    make_region_at(parent, 2, 1);
    EXPECT_EQ(try_allocate(parent.handle, 0, 0, 3 * PAGE), no_space_status());
    EXPECT_OK(try_allocate(parent.handle, 0, 0, 2 * PAGE));
    EXPECT_OK(try_allocate(parent.handle, 0, 0, 2 * PAGE));
    EXPECT_EQ(try_allocate(parent.handle, 0, 0, PAGE), no_space_status());
}

/* A region takes no frames, so the resource that a caller can exhaust is the handles. */
ZX_TEST(errors_no_memory_for_want_of_resources)
{
    const struct region parent = make_arena(1);
    zx_handle_t last = ZX_HANDLE_INVALID;
    zx_handle_t copy;
    for (int i = 0; i < 1 << 20 && zx_handle_duplicate(parent.handle, 0, &copy) == ZX_OK; i++) {
        last = copy;
    }
    EXPECT_EQ(try_allocate(parent.handle, 0, 0, PAGE), ZX_ERR_NO_MEMORY);
    EXPECT_OK(zx_handle_close(last));
    EXPECT_OK(try_allocate(parent.handle, 0, 0, PAGE));
}

ZX_TEST(errors_access_denied)
{
    const struct region parent = make_region(zx_vmar_root_self(), ZX_VM_CAN_MAP_READ, 0, 8 * PAGE);
    EXPECT_EQ(try_allocate(parent.handle, CAN_MAP_RW, 0, PAGE), ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(try_allocate(copy_with(parent.handle, 0), ZX_VM_CAN_MAP_READ, 0, PAGE),
              ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(count_contents(parent.handle), 0);
}

ZX_TEST(notes_the_range_is_held_until_destroy)
{
    const struct region parent = make_arena(4);
    const struct region child = make_region_at(parent, 0, 4);
    EXPECT_EQ(try_allocate(parent.handle, 0, 0, PAGE), no_space_status());
    EXPECT_OK(zx_vmar_destroy(child.handle));
    EXPECT_EQ(make_region(parent.handle, 0, 0, 4 * PAGE).base, child.base);
}

ZX_TEST(notes_closing_the_handle_frees_nothing)
{
    const struct region parent = make_arena(4);
    const struct region child = make_region_at(parent, 0, 4);
    const zx_vaddr_t address = map_at(child, 1, make_numbered_vmo(1, 0), PERM_RW, 1);
    EXPECT_OK(zx_handle_close(child.handle));
    EXPECT_EQ(try_allocate(parent.handle, 0, 0, PAGE), no_space_status());
    EXPECT_EQ(try_allocate(parent.handle, ZX_VM_SPECIFIC, 0, PAGE), overlap_status());
    EXPECT_EQ(load(address), 1);
}

struct footprint {
    uint64_t span;
    uint64_t page_table_bytes;
};

/* Maps and touches 128 single pages in a new region of 4 GiB. */
static struct footprint scatter_pages(zx_vm_option_t options)
{
    const struct region region = make_region(zx_vmar_root_self(), CAN_MAP_RW | options, 0, 4 * GIB);
    const uint64_t tables_before = own_process_info().page_table_bytes;
    zx_vaddr_t lowest = UINTPTR_MAX;
    zx_vaddr_t highest = 0;
    for (int i = 0; i < 128; i++) {
        zx_vaddr_t address;
        EXPECT_OK(zx_vmar_map(region.handle, PERM_RW, 0, make_vmo(PAGE, 0), 0, PAGE, &address));
        store(address, 1);
        lowest = address < lowest ? address : lowest;
        highest = address > highest ? address : highest;
    }
    return (struct footprint){highest - lowest,
                              own_process_info().page_table_bytes - tables_before};
}

ZX_TEST(notes_compact_reduces_sprawl)
{
    EXPECT(scatter_pages(ZX_VM_COMPACT).span < 2 * MIB);
    EXPECT(scatter_pages(0).span > 2 * GIB);
}

ZX_TEST(notes_compact_addresses_stay_random_but_correlated)
{
    zx_vaddr_t lowest = UINTPTR_MAX;
    zx_vaddr_t highest = 0;
    for (int i = 0; i < 32; i++) {
        const struct region region = make_region(zx_vmar_root_self(), ZX_VM_COMPACT, 0, 64 * MIB);
        const zx_vaddr_t first = make_region(region.handle, 0, 0, PAGE).base;
        const zx_vaddr_t second = make_region(region.handle, 0, 0, PAGE).base;
        EXPECT((first < second ? second - first : first - second) <= MIB);
        lowest = first < lowest ? first : lowest;
        highest = first > highest ? first : highest;
        EXPECT_OK(zx_vmar_destroy(region.handle));
    }
    EXPECT(highest - lowest > GIB);
}

ZX_TEST(notes_compact_needs_fewer_page_tables)
{
    const uint64_t compact = scatter_pages(ZX_VM_COMPACT).page_table_bytes;
    const uint64_t plain = scatter_pages(0).page_table_bytes;
    EXPECT(compact > 0);
    EXPECT(plain >= 8 * compact);
}
