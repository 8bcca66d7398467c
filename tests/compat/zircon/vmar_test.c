/* Zircon's region calls. Where a call is wrong in two ways, the test is of which check is first. */
#include "tests/compat/zircon/support.h"

#define BELOW ZX_VM_OFFSET_IS_UPPER_LIMIT
#define BEYOND_STREAM (ZX_VM_FAULT_BEYOND_STREAM_SIZE | ZX_VM_ALLOW_FAULTS)
#define UNUSED_BIT (1u << 16)

static zx_status_t try_op(zx_handle_t vmar, uint32_t op, zx_vaddr_t address, size_t size)
{
    return zx_vmar_op_range(vmar, op, address, size, NULL, 0);
}

/* For the checks that allocating and mapping have in common. */
static void expect_both(zx_handle_t parent, zx_vm_option_t options, size_t offset, size_t size,
                        zx_status_t status)
{
    EXPECT_EQ(try_allocate(parent, options, offset, size), status);
    EXPECT_EQ(try_map(parent, options, offset, make_vmo(PAGE, 0), 0, size), status);
}

ZX_TEST(common_checks_come_in_order)
{
    const zx_handle_t unplaced = make_region(zx_vmar_root_self(), CAN_MAP_RW, 0, 4 * PAGE).handle;
    expect_both(destroyed_region(), 0, 0, 0, ZX_ERR_BAD_STATE);
    expect_both(destroyed_region(), ZX_VM_SPECIFIC | BELOW, 1, PAGE, ZX_ERR_BAD_STATE);
    expect_both(unplaced, ZX_VM_SPECIFIC, 0, 0, ZX_ERR_INVALID_ARGS);
    expect_both(unplaced, ZX_VM_SPECIFIC | BELOW, PAGE, PAGE, ZX_ERR_INVALID_ARGS);
    expect_both(unplaced, 0, PAGE, PAGE, ZX_ERR_INVALID_ARGS);
    expect_both(unplaced, ZX_VM_SPECIFIC, 1, PAGE, ZX_ERR_INVALID_ARGS);
    expect_both(unplaced, ZX_VM_SPECIFIC, 8 * PAGE, PAGE, ZX_ERR_ACCESS_DENIED);
    expect_both(unplaced, BELOW, 8 * PAGE, PAGE, ZX_ERR_ACCESS_DENIED);

    const struct region full =
        make_region(zx_vmar_root_self(), CAN_MAP_ALL | ZX_VM_ALIGN_8KB, 0, 4 * PAGE);
    make_region_at(full, 0, 4);
    expect_both(full.handle, ZX_VM_SPECIFIC, 3 * PAGE, 2 * PAGE, ZX_ERR_INVALID_ARGS);
    expect_both(full.handle, 0, 0, 5 * PAGE, ZX_ERR_INVALID_ARGS);
    expect_both(full.handle, BELOW, 5 * PAGE, PAGE, ZX_ERR_INVALID_ARGS);
    expect_both(full.handle, BELOW, 0, PAGE, ZX_ERR_INVALID_ARGS);
    expect_both(full.handle, ZX_VM_SPECIFIC | ZX_VM_ALIGN_8KB, PAGE, PAGE, ZX_ERR_INVALID_ARGS);
    expect_both(full.handle, ZX_VM_SPECIFIC, PAGE, PAGE, overlap_status());
    expect_both(full.handle, BELOW, 4 * PAGE, PAGE, no_space_status());
    expect_both(full.handle, 0, 0, PAGE, no_space_status());
}

ZX_TEST(unused_bits_and_bad_alignments_are_refused_before_the_state_is_seen)
{
    const zx_handle_t dead = destroyed_region();
    for (unsigned bit = 16; bit < 24; bit++) {
        expect_both(dead, 1u << bit, 0, PAGE, ZX_ERR_INVALID_ARGS);
    }
    for (unsigned power = 1; power < 256; power++) {
        const bool legal = power >= 10 && power <= 32;
        expect_both(dead, ALIGN_TO(power), 0, PAGE, legal ? ZX_ERR_BAD_STATE : ZX_ERR_INVALID_ARGS);
    }
}

ZX_TEST(allocate_checks_the_handle_then_options_then_pointers)
{
    const zx_vm_option_t foreign[] = {ZX_VM_PERM_READ,    ZX_VM_PERM_WRITE,
                                      ZX_VM_PERM_EXECUTE, ZX_VM_SPECIFIC_OVERWRITE,
                                      ZX_VM_MAP_RANGE,    ZX_VM_REQUIRE_NON_RESIZABLE,
                                      ZX_VM_ALLOW_FAULTS, ZX_VM_FAULT_BEYOND_STREAM_SIZE};
    const zx_handle_t dead = destroyed_region();
    EXPECT_EQ(try_allocate(closed_handle(), UNUSED_BIT, 0, 1), ZX_ERR_BAD_HANDLE);
    EXPECT_EQ(try_allocate(make_vmo(0, 0), CAN_MAP_ALL, 0, 1), ZX_ERR_WRONG_TYPE);
    EXPECT_EQ(try_allocate(copy_with(dead, 0), CAN_MAP_RW | UNUSED_BIT, 0, 1),
              ZX_ERR_ACCESS_DENIED);
    for (size_t i = 0; i < COUNT_OF(foreign); i++) {
        EXPECT_EQ(try_allocate(dead, foreign[i], 0, PAGE), ZX_ERR_INVALID_ARGS);
    }
    EXPECT_EQ(try_allocate(dead, 0, 0, PAGE + 1), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(zx_vmar_allocate(dead, 0, 0, PAGE, NULL, NULL), ZX_ERR_BAD_STATE);
    EXPECT_OK(try_allocate(zx_vmar_root_self(), ZX_VM_PERM_READ_IF_XOM_UNSUPPORTED, 0, PAGE));
}

ZX_TEST(allocate_gives_a_right_for_each_capability)
{
    for (uint32_t set = 0; set < 8; set++) {
        const struct region child =
            make_region(zx_vmar_root_self(), set * ZX_VM_CAN_MAP_READ, 0, PAGE);
        EXPECT_EQ(basic_info(child.handle).rights, ZX_DEFAULT_VMAR_RIGHTS | set * ZX_RIGHT_READ);
    }
}

ZX_TEST(a_bad_address_pointer_leaves_nothing_behind)
{
    const struct region parent = make_arena(1);
    const zx_handle_t vmo = make_vmo(PAGE, 0);
    const uint64_t handles = own_process_info().handles;
    for (int kind = 0; kind < BAD_POINTERS; kind++) {
        zx_handle_t child;
        void *bad = bad_pointer(kind);
        EXPECT_EQ(zx_vmar_allocate(parent.handle, 0, 0, PAGE, &child, bad), ZX_ERR_INVALID_ARGS);
        EXPECT_EQ(zx_vmar_map(parent.handle, 0, 0, vmo, 0, PAGE, bad), ZX_ERR_INVALID_ARGS);
        EXPECT_EQ(count_contents(parent.handle), 0);
    }
    EXPECT_EQ(own_process_info().handles, handles);
}

ZX_TEST(the_root_allows_everything_and_cannot_be_destroyed)
{
    const zx_handle_t roots[] = {zx_vmar_root_self(), make_process().root.handle};
    EXPECT_EQ(zx_vmar_root_self(), roots[0]);
    for (size_t i = 0; i < COUNT_OF(roots); i++) {
        EXPECT_EQ(zx_vmar_destroy(copy_without(roots[i], ZX_RIGHT_OP_CHILDREN)),
                  ZX_ERR_ACCESS_DENIED);
        EXPECT_EQ(zx_vmar_destroy(roots[i]), ZX_ERR_NOT_SUPPORTED);
        const size_t offset = draw_address(roots[i], 0, 0, PAGE) - region_of(roots[i]).base;
        EXPECT_OK(try_allocate(roots[i], CAN_MAP_ALL | ZX_VM_SPECIFIC, offset, PAGE));
    }
}

ZX_TEST(map_checks_handles_and_permissions_in_order)
{
    const zx_handle_t dead = destroyed_region();
    const zx_handle_t vmo = make_vmo(PAGE, 0);
    const zx_handle_t unreadable = copy_without(vmo, ZX_RIGHT_READ);
    const zx_vm_option_t invalid[] = {ZX_VM_PERM_WRITE,
                                      ZX_VM_PERM_EXECUTE,
                                      PERM_RW | ZX_VM_MAP_RANGE | ZX_VM_SPECIFIC_OVERWRITE,
                                      PERM_RW | ZX_VM_CAN_MAP_READ,
                                      PERM_RW | ZX_VM_CAN_MAP_WRITE,
                                      PERM_RW | ZX_VM_CAN_MAP_EXECUTE};
    EXPECT_EQ(try_map(closed_handle(), 0, 0, dead, 0, PAGE), ZX_ERR_BAD_HANDLE);
    EXPECT_EQ(try_map(vmo, 0, 0, closed_handle(), 0, PAGE), ZX_ERR_WRONG_TYPE);
    EXPECT_EQ(try_map(copy_with(dead, 0), PERM_RW, 0, closed_handle(), 0, PAGE), ZX_ERR_BAD_HANDLE);
    EXPECT_EQ(try_map(dead, ZX_VM_PERM_WRITE, 0, dead, 0, PAGE), ZX_ERR_WRONG_TYPE);
    EXPECT_EQ(try_map(dead, BEYOND_STREAM, 0, copy_with(make_contiguous_vmo(PAGE), 0), 0, PAGE),
              ZX_ERR_NOT_SUPPORTED);
    EXPECT_EQ(try_map(dead, ZX_VM_PERM_WRITE, 0, copy_without(vmo, ZX_RIGHT_MAP), 0, PAGE),
              ZX_ERR_ACCESS_DENIED);
    for (size_t i = 0; i < COUNT_OF(invalid); i++) {
        EXPECT_EQ(try_map(dead, invalid[i], 0, copy_with(vmo, ZX_RIGHT_MAP), 0, PAGE),
                  ZX_ERR_INVALID_ARGS);
    }
    EXPECT_EQ(try_map(dead, PERM_RW | UNUSED_BIT, 0, unreadable, 0, PAGE), ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(try_map(dead, PERM_RX, 0, vmo, 0, PAGE), ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(try_map(dead, PERM_RW, 0, copy_without(vmo, ZX_RIGHT_WRITE), 0, PAGE),
              ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(try_map(copy_without(dead, ZX_RIGHT_WRITE), PERM_RW, 0, vmo, 0, PAGE),
              ZX_ERR_ACCESS_DENIED);
}

ZX_TEST(map_checks_options_and_offsets_in_order)
{
    const zx_handle_t dead = destroyed_region();
    const zx_handle_t vmo = make_vmo(PAGE, ZX_VMO_RESIZABLE);
    const zx_vm_option_t fixed = ZX_VM_REQUIRE_NON_RESIZABLE;
    EXPECT_EQ(try_map(dead, fixed | ZX_VM_FAULT_BEYOND_STREAM_SIZE, 0, vmo, 0, PAGE),
              ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_map(dead, fixed | UNUSED_BIT, 0, vmo, 0, PAGE), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_map(dead, fixed | ALIGN_TO(9), 0, vmo, 0, PAGE), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_map(dead, fixed | ZX_VM_COMPACT, 0, vmo, 0, PAGE), ZX_ERR_NOT_SUPPORTED);
    EXPECT_EQ(try_map(dead, ZX_VM_COMPACT, 0, make_vmo(PAGE, ZX_VMO_DISCARDABLE), 0, PAGE),
              ZX_ERR_NOT_SUPPORTED);
    EXPECT_EQ(try_map(dead, ZX_VM_COMPACT, 0, vmo, 0, SIZE_MAX), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_map(dead, ZX_VM_CAN_MAP_SPECIFIC, 0, vmo, 0, SIZE_MAX), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_map(dead, 0, 0, vmo, 1, SIZE_MAX), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_map(dead, 0, 0, vmo, 0, SIZE_MAX), ZX_ERR_OUT_OF_RANGE);
    EXPECT_EQ(try_map(dead, 0, 0, vmo, 0 - PAGE, 2 * PAGE), ZX_ERR_OUT_OF_RANGE);
    EXPECT_EQ(zx_vmar_map(dead, 0, 0, vmo, 0, PAGE, NULL), ZX_ERR_BAD_STATE);
    EXPECT_OK(try_map(zx_vmar_root_self(), fixed, 0, make_vmo(PAGE, 0), 0, PAGE));
}

ZX_TEST(a_mapping_shares_its_vmos_bytes_and_keeps_it_alive)
{
    const zx_handle_t vmo = make_numbered_vmo(4, 0);
    zx_vaddr_t address;
    EXPECT_OK(zx_vmar_map(zx_vmar_root_self(), PERM_RW | ZX_VM_ALIGN_2MB, 0, vmo, PAGE, 2 * PAGE,
                          &address));
    EXPECT_EQ(address % (2 * MIB), 0);
    store(address + 5, 50);
    write_byte(vmo, PAGE + 6, 60);
    EXPECT_EQ(read_byte(vmo, PAGE + 5), 50);
    EXPECT_EQ(load(map_anywhere(vmo, ZX_VM_PERM_READ, 2) + PAGE + 5), 50);
    EXPECT_OK(zx_handle_close(vmo));
    EXPECT_EQ(load(address + 6), 60);
    EXPECT_EQ(load(address + PAGE), 3);
}

ZX_TEST(map_below_a_limit_keeps_its_vmo_offset)
{
    const struct region arena = make_arena(64);
    EXPECT_OK(
        try_map(arena.handle, PERM_RW | BELOW, PAGE, make_numbered_vmo(4, 0), 2 * PAGE, PAGE));
    EXPECT_EQ(load(arena.base), 3);
}

ZX_TEST(all_calls_but_allocate_round_a_size_up)
{
    const struct region arena = make_arena(4);
    const zx_handle_t vmo = make_vmo(4 * PAGE, 0);
    EXPECT_OK(try_map(arena.handle, PERM_RW | ZX_VM_SPECIFIC, 0, vmo, 0, 2 * PAGE + 1));
    EXPECT_EQ(probe_read(arena.base + 3 * PAGE), VMSIM_NOT_FOUND);
    EXPECT_OK(try_op(arena.handle, ZX_VMAR_OP_COMMIT, arena.base, PAGE + 1));
    EXPECT_EQ(info_of(vmo).committed_bytes, 2 * PAGE);
    EXPECT_OK(zx_vmar_protect(arena.handle, ZX_VM_PERM_READ, arena.base, PAGE + 1));
    EXPECT_EQ(probe_write(arena.base + 2 * PAGE - 1), VMSIM_ACCESS_DENIED);
    EXPECT_OK(zx_vmar_unmap(arena.handle, arena.base, PAGE + 1));
    EXPECT_EQ(probe_read(arena.base + 2 * PAGE - 1), VMSIM_NOT_FOUND);
    EXPECT_OK(probe_write(arena.base + 3 * PAGE - 1));
}

/* Whether execute-only pages exist is the machine's affair, so only execution is certain. */
ZX_TEST(map_accepts_read_if_execute_only_is_unsupported)
{
    const zx_vm_option_t options = ZX_VM_PERM_EXECUTE | ZX_VM_PERM_READ_IF_XOM_UNSUPPORTED;
    const zx_vaddr_t address = map_anywhere(make_executable_vmo(PAGE), options, 1);
    EXPECT_OK(probe_execute(address));
    EXPECT_EQ(probe_write(address), VMSIM_ACCESS_DENIED);
}

ZX_TEST(overwrite_replaces_just_its_range)
{
    const struct region arena = make_arena(4);
    const zx_vm_option_t options = ZX_VM_PERM_READ | ZX_VM_SPECIFIC_OVERWRITE;
    map_at(arena, 0, make_numbered_vmo(3, 0), PERM_RW, 3);
    EXPECT_EQ(load(arena.base + PAGE), 2);
    EXPECT_OK(try_map(arena.handle, options, PAGE, make_vmo(PAGE, 0), 0, PAGE));
    EXPECT_OK(try_map(arena.handle, options, 3 * PAGE, make_numbered_vmo(1, 0), 0, PAGE));
    EXPECT_EQ(load(arena.base), 1);
    EXPECT_EQ(load(arena.base + PAGE), 0);
    EXPECT_EQ(load(arena.base + 2 * PAGE), 3);
    EXPECT_EQ(load(arena.base + 3 * PAGE), 1);
    EXPECT_EQ(probe_write(arena.base + PAGE), VMSIM_ACCESS_DENIED);
}

ZX_TEST(an_overwrite_that_fails_changes_nothing)
{
    const struct region arena = make_arena(4);
    const zx_handle_t vmo = make_vmo(4 * PAGE, 0);
    const zx_vm_option_t options = ZX_VM_SPECIFIC_OVERWRITE;
    map_at(arena, 0, make_numbered_vmo(1, 0), PERM_RW, 1);
    make_region_at(arena, 1, 2);
    EXPECT_EQ(try_map(arena.handle, options, 0, vmo, 0, 2 * PAGE), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_map(arena.handle, options, 0, vmo, 0, 4 * PAGE), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_map(arena.handle, options | BELOW, 3 * PAGE, vmo, 0, PAGE), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(load(arena.base), 1);
    EXPECT_EQ(count_contents(arena.handle), 2);

    const struct region unplaced = make_region(zx_vmar_root_self(), CAN_MAP_RW, 0, PAGE);
    EXPECT_EQ(try_map(unplaced.handle, options, 0, vmo, 0, PAGE), ZX_ERR_ACCESS_DENIED);
}

ZX_TEST(map_range_enters_the_pages_that_exist)
{
    const zx_handle_t vmo = make_vmo(8 * PAGE, 0);
    write_byte(vmo, PAGE, 1);
    write_byte(vmo, 5 * PAGE, 1);
    const uint64_t resident = own_process_info().resident_bytes;
    const zx_vaddr_t lazy = map_anywhere(vmo, PERM_RW, 8);
    EXPECT_EQ(own_process_info().resident_bytes, resident);
    map_anywhere(vmo, PERM_RW | ZX_VM_MAP_RANGE, 8);
    EXPECT_EQ(own_process_info().resident_bytes, resident + 2 * PAGE);
    EXPECT_OK(try_op(zx_vmar_root_self(), ZX_VMAR_OP_MAP_RANGE, lazy, 8 * PAGE));
    EXPECT_EQ(own_process_info().resident_bytes, resident + 4 * PAGE);
    EXPECT_EQ(info_of(vmo).committed_bytes, 2 * PAGE);
}

ZX_TEST(faults_tell_holes_permissions_and_ends_apart)
{
    const struct region arena = make_arena(4);
    const zx_handle_t vmo = make_vmo(PAGE, ZX_VMO_RESIZABLE);
    map_at(arena, 0, vmo, ZX_VM_PERM_READ, 2);
    map_at(arena, 2, vmo, 0, 1);
    EXPECT_OK(probe_read(arena.base));
    EXPECT_EQ(probe_write(arena.base), VMSIM_ACCESS_DENIED);
    EXPECT_EQ(probe_execute(arena.base), VMSIM_ACCESS_DENIED);
    EXPECT_EQ(probe_read(arena.base + PAGE), VMSIM_OUT_OF_RANGE);
    EXPECT_EQ(probe_write(arena.base + PAGE), VMSIM_ACCESS_DENIED);
    EXPECT_EQ(probe_read(arena.base + 2 * PAGE), VMSIM_ACCESS_DENIED);
    EXPECT_EQ(probe_read(arena.base + 3 * PAGE), VMSIM_NOT_FOUND);
    EXPECT_OK(zx_vmo_set_size(vmo, 2 * PAGE));
    EXPECT_EQ(load(arena.base + PAGE), 0);
}

ZX_TEST(fault_beyond_stream_size_follows_the_rounded_stream_size)
{
    const zx_handle_t vmo = make_vmo(4 * PAGE, 0);
    const zx_vaddr_t limited = map_anywhere(vmo, PERM_RW | BEYOND_STREAM, 4);
    const zx_vaddr_t plain = map_anywhere(vmo, PERM_RW, 4);
    store(limited + 2 * PAGE, 1);
    EXPECT_OK(zx_vmo_set_stream_size(vmo, PAGE + 1));
    EXPECT_OK(probe_read(limited + 2 * PAGE - 1));
    EXPECT_EQ(probe_read(limited + 2 * PAGE), VMSIM_OUT_OF_RANGE);
    EXPECT_OK(probe_read(plain + 2 * PAGE));
    EXPECT_EQ(try_op(zx_vmar_root_self(), ZX_VMAR_OP_COMMIT, limited, 3 * PAGE),
              ZX_ERR_OUT_OF_RANGE);
    EXPECT_OK(zx_vmo_set_stream_size(vmo, 3 * PAGE));
    EXPECT_EQ(load(limited + 2 * PAGE), 0);
}

ZX_TEST(neighbours_merge_whatever_their_permissions)
{
    const struct region arena = make_arena(3);
    const zx_handle_t vmo = make_vmo(3 * PAGE, 0);
    map_at(arena, 0, vmo, PERM_RW, 1);
    EXPECT_OK(try_map(arena.handle, PERM_RW | ZX_VM_SPECIFIC, 2 * PAGE, vmo, 2 * PAGE, PAGE));
    EXPECT_EQ(info_of(vmo).num_mappings, 2);
    EXPECT_OK(try_map(arena.handle, ZX_VM_PERM_READ | ZX_VM_SPECIFIC, PAGE, vmo, PAGE, PAGE));
    EXPECT_EQ(info_of(vmo).num_mappings, 1);
    EXPECT_EQ(count_contents(arena.handle), 3);
    EXPECT_OK(zx_vmar_protect(arena.handle, PERM_RW, arena.base, arena.size));
    EXPECT_EQ(count_contents(arena.handle), 1);
    EXPECT_OK(zx_vmar_protect(arena.handle, 0, arena.base + PAGE, PAGE));
    EXPECT_EQ(info_of(vmo).num_mappings, 1);
}

ZX_TEST(neighbours_that_differ_otherwise_stay_apart)
{
    enum { OFFSET, CEILING, STREAM, REGION, DIFFERENCES };
    for (int difference = 0; difference < DIFFERENCES; difference++) {
        const struct region arena = make_arena(2);
        const zx_handle_t vmo = make_vmo(4 * PAGE, 0);
        map_at(difference == REGION ? make_region_at(arena, 0, 1) : arena, 0, vmo, ZX_VM_PERM_READ,
               1);
        const zx_vm_option_t extra = difference == STREAM ? BEYOND_STREAM : 0;
        const zx_handle_t second = copy_without(vmo, difference == CEILING ? ZX_RIGHT_WRITE : 0);
        EXPECT_OK(try_map(arena.handle, ZX_VM_PERM_READ | ZX_VM_SPECIFIC | extra, PAGE, second,
                          difference == OFFSET ? 2 * PAGE : PAGE, PAGE));
        EXPECT_EQ(info_of(vmo).num_mappings, 2);
    }
}

ZX_TEST(unmap_checks_in_order)
{
    const struct region arena = make_arena(4);
    const zx_handle_t dead = destroyed_region();
    EXPECT_EQ(zx_vmar_unmap(closed_handle(), 1, 0), ZX_ERR_BAD_HANDLE);
    EXPECT_EQ(zx_vmar_unmap(make_vmo(0, 0), 1, 0), ZX_ERR_WRONG_TYPE);
    EXPECT_EQ(zx_vmar_unmap(dead, 1, PAGE), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(zx_vmar_unmap(dead, 0, 0), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(zx_vmar_unmap(dead, 0, SIZE_MAX), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(zx_vmar_unmap(dead, 0, PAGE), ZX_ERR_BAD_STATE);
    EXPECT_EQ(zx_vmar_unmap(arena.handle, arena.base - PAGE, 2 * PAGE), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(zx_vmar_unmap(arena.handle, arena.base, 5 * PAGE), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(zx_vmar_unmap(arena.handle, arena.base + PAGE, 0 - PAGE), ZX_ERR_INVALID_ARGS);
    EXPECT_OK(zx_vmar_unmap(copy_with(arena.handle, 0), arena.base, arena.size));
}

ZX_TEST(unmap_trims_splits_and_skips_holes)
{
    const struct region arena = make_arena(8);
    const zx_handle_t vmo = make_numbered_vmo(7, 0);
    map_at(arena, 0, vmo, PERM_RW, 7);
    EXPECT_EQ(load(arena.base + 3 * PAGE), 4);
    for (size_t page = 0; page < 7; page += 3) {
        EXPECT_OK(zx_vmar_unmap(arena.handle, arena.base + page * PAGE, PAGE));
        EXPECT_EQ(probe_read(arena.base + page * PAGE), VMSIM_NOT_FOUND);
    }
    EXPECT_EQ(info_of(vmo).num_mappings, 2);
    EXPECT_OK(zx_vmar_unmap(arena.handle, arena.base + 2 * PAGE, 3 * PAGE));
    EXPECT_EQ(load(arena.base + PAGE), 2);
    EXPECT_EQ(load(arena.base + 5 * PAGE), 6);
    EXPECT_OK(zx_vmar_unmap(arena.handle, arena.base, arena.size));
    EXPECT_EQ(count_contents(arena.handle), 0);
    EXPECT_EQ(read_byte(vmo, 3 * PAGE), 4);
}

ZX_TEST(unmap_takes_a_child_region_whole_or_not_at_all)
{
    const struct region arena = make_arena(4);
    const struct region child = make_region_at(arena, 1, 2);
    const zx_handle_t childless = copy_without(arena.handle, ZX_RIGHT_OP_CHILDREN);
    map_at(arena, 0, make_vmo(PAGE, 0), PERM_RW, 1);
    map_at(child, 0, make_vmo(PAGE, 0), PERM_RW, 1);
    EXPECT_EQ(zx_vmar_unmap(arena.handle, arena.base, 2 * PAGE), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(zx_vmar_unmap(arena.handle, child.base, PAGE), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(zx_vmar_unmap(arena.handle, child.base + PAGE, 2 * PAGE), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(zx_vmar_unmap(childless, arena.base, arena.size), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(count_contents(arena.handle), 3);
    EXPECT_OK(zx_vmar_unmap(arena.handle, child.base, child.size));
    EXPECT_EQ(try_allocate(child.handle, 0, 0, PAGE), ZX_ERR_BAD_STATE);
    EXPECT_EQ(probe_read(child.base), VMSIM_NOT_FOUND);
    EXPECT_EQ(make_region_at(arena, 1, 2).base, child.base);
}

ZX_TEST(protect_checks_in_order)
{
    const struct region arena = make_arena(4);
    const zx_handle_t dead = destroyed_region();
    const zx_vm_option_t invalid[] = {ZX_VM_PERM_WRITE,   ZX_VM_PERM_EXECUTE, ZX_VM_SPECIFIC,
                                      ZX_VM_CAN_MAP_READ, UNUSED_BIT,         ZX_VM_ALLOW_FAULTS};
    EXPECT_EQ(zx_vmar_protect(closed_handle(), 0, 1, 0), ZX_ERR_BAD_HANDLE);
    EXPECT_EQ(zx_vmar_protect(make_vmo(0, 0), PERM_RX, 1, 0), ZX_ERR_WRONG_TYPE);
    for (unsigned bit = 0; bit < 3; bit++) {
        const zx_handle_t lacking = copy_without(dead, ZX_RIGHT_READ << bit);
        EXPECT_EQ(zx_vmar_protect(lacking, ZX_VM_PERM_READ << bit, 1, 0), ZX_ERR_ACCESS_DENIED);
    }
    for (size_t i = 0; i < COUNT_OF(invalid); i++) {
        EXPECT_EQ(zx_vmar_protect(dead, invalid[i], 0, PAGE), ZX_ERR_INVALID_ARGS);
    }
    EXPECT_EQ(zx_vmar_protect(dead, 0, 1, PAGE), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(zx_vmar_protect(dead, 0, 0, 0), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(zx_vmar_protect(dead, 0, 0, SIZE_MAX), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(zx_vmar_protect(dead, 0, 0, PAGE), ZX_ERR_BAD_STATE);
    EXPECT_EQ(zx_vmar_protect(arena.handle, 0, arena.base, 5 * PAGE), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(zx_vmar_protect(arena.handle, 0, arena.base, PAGE), ZX_ERR_NOT_FOUND);
}

ZX_TEST(protect_changes_access_and_keeps_the_data)
{
    const zx_vaddr_t address = map_anywhere(make_executable_vmo(3 * PAGE), PERM_RW, 3);
    store(address + PAGE, 8);
    EXPECT_OK(zx_vmar_protect(zx_vmar_root_self(), 0, address + PAGE, PAGE));
    EXPECT_EQ(probe_read(address + PAGE), VMSIM_ACCESS_DENIED);
    EXPECT_OK(probe_write(address));
    EXPECT_OK(probe_write(address + 2 * PAGE));
    EXPECT_OK(zx_vmar_protect(zx_vmar_root_self(), PERM_RX, address, 3 * PAGE));
    EXPECT_OK(probe_execute(address + PAGE));
    EXPECT_EQ(load(address + PAGE), 8);
}

/* .WC.W.   W may become writable, and C has a ceiling that forbids it. */
ZX_TEST(protect_reports_the_lowest_problem_and_changes_nothing)
{
    const struct region arena = make_arena(6);
    const zx_handle_t vmo = make_vmo(PAGE, 0);
    const zx_vaddr_t first = map_at(arena, 1, vmo, ZX_VM_PERM_READ, 1);
    map_at(arena, 2, copy_without(vmo, ZX_RIGHT_WRITE), ZX_VM_PERM_READ, 1);
    const zx_vaddr_t last = map_at(arena, 4, vmo, ZX_VM_PERM_READ, 1);
    EXPECT_EQ(zx_vmar_protect(arena.handle, PERM_RW, arena.base, 3 * PAGE), ZX_ERR_NOT_FOUND);
    EXPECT_EQ(zx_vmar_protect(arena.handle, PERM_RW, first, 4 * PAGE), ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(zx_vmar_protect(arena.handle, 0, first, 4 * PAGE), ZX_ERR_NOT_FOUND);
    EXPECT_EQ(zx_vmar_protect(arena.handle, PERM_RW, last, 2 * PAGE), ZX_ERR_NOT_FOUND);
    EXPECT_OK(probe_read(first));
    EXPECT_EQ(probe_write(first), VMSIM_ACCESS_DENIED);
    EXPECT_EQ(probe_write(last), VMSIM_ACCESS_DENIED);
}

ZX_TEST(the_ceiling_includes_the_region_handles_rights_at_map_time)
{
    const struct region arena = make_arena(1);
    const zx_handle_t reader = copy_without(arena.handle, ZX_RIGHT_WRITE);
    EXPECT_OK(try_map(reader, 0, 0, make_executable_vmo(PAGE), 0, PAGE));
    EXPECT_EQ(zx_vmar_protect(arena.handle, PERM_RW, arena.base, PAGE), ZX_ERR_ACCESS_DENIED);
    EXPECT_OK(zx_vmar_protect(arena.handle, PERM_RX, arena.base, PAGE));
}

ZX_TEST(protect_only_takes_access_away_in_a_child_region)
{
    const struct region arena = make_arena(4);
    const struct region inner = make_region_at(make_region_at(arena, 0, 3), 0, 2);
    const zx_handle_t childless = copy_without(arena.handle, ZX_RIGHT_OP_CHILDREN);
    const zx_vaddr_t address = map_at(inner, 0, make_vmo(PAGE, 0), PERM_RW, 1);
    EXPECT_EQ(zx_vmar_protect(childless, PERM_RX, address, PAGE), ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(zx_vmar_protect(childless, ZX_VM_PERM_READ, address, PAGE), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(zx_vmar_protect(arena.handle, 0, address, 2 * PAGE), ZX_ERR_NOT_FOUND);
    EXPECT_OK(zx_vmar_protect(arena.handle, ZX_VM_PERM_READ, address, PAGE));
    EXPECT_EQ(zx_vmar_protect(childless, PERM_RW, address, PAGE), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(zx_vmar_protect(arena.handle, PERM_RW, address, PAGE), ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(probe_write(address), VMSIM_ACCESS_DENIED);
    EXPECT_OK(zx_vmar_protect(inner.handle, PERM_RW, address, PAGE));
    EXPECT_OK(probe_write(address));
}

ZX_TEST(destroy_checks_in_order)
{
    const zx_handle_t dead = destroyed_region();
    EXPECT_EQ(zx_vmar_destroy(closed_handle()), ZX_ERR_BAD_HANDLE);
    EXPECT_EQ(zx_vmar_destroy(make_vmo(0, 0)), ZX_ERR_WRONG_TYPE);
    EXPECT_EQ(zx_vmar_destroy(copy_without(dead, ZX_RIGHT_OP_CHILDREN)), ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(zx_vmar_destroy(dead), ZX_ERR_BAD_STATE);
}

ZX_TEST(destroy_is_recursive_and_leaves_handles_open)
{
    const struct region outer = make_arena(8);
    const struct region inner = make_region_at(make_region_at(outer, 1, 6), 1, 4);
    const zx_handle_t vmo = make_vmo(PAGE, 0);
    const zx_vaddr_t address = map_at(inner, 1, vmo, PERM_RW, 1);
    store(address, 5);
    EXPECT_OK(zx_vmar_destroy(outer.handle));
    EXPECT_EQ(probe_read(address), VMSIM_NOT_FOUND);
    EXPECT_EQ(info_of(vmo).num_mappings, 0);
    EXPECT_EQ(read_byte(vmo, 0), 5);
    EXPECT_EQ(zx_vmar_destroy(inner.handle), ZX_ERR_BAD_STATE);
    EXPECT_EQ(region_of(inner.handle).base, inner.base);
    EXPECT_EQ(region_of(inner.handle).size, inner.size);
    EXPECT_OK(zx_handle_close(inner.handle));
}

static const struct {
    uint32_t op;
    zx_rights_t right;
    bool enters_children;
    bool limited_by_ceiling;
} ops[] = {
    {ZX_VMAR_OP_COMMIT, ZX_RIGHT_WRITE, false, true},
    {ZX_VMAR_OP_DECOMMIT, ZX_RIGHT_WRITE, false, true},
    {ZX_VMAR_OP_ZERO, ZX_RIGHT_WRITE, true, true},
    {ZX_VMAR_OP_PREFETCH, ZX_RIGHT_READ, false, true},
    {ZX_VMAR_OP_MAP_RANGE, ZX_RIGHT_READ, true, false},
    {ZX_VMAR_OP_DONT_NEED, 0, true, false},
    {ZX_VMAR_OP_ALWAYS_NEED, 0, true, false},
};

ZX_TEST(op_range_checks_in_order)
{
    const struct region dead = region_of(destroyed_region());
    uint8_t buffer = 0;
    EXPECT_EQ(try_op(closed_handle(), 99, 0, 0), ZX_ERR_BAD_HANDLE);
    EXPECT_EQ(try_op(make_vmo(0, 0), 99, 0, 0), ZX_ERR_WRONG_TYPE);
    EXPECT_EQ(try_op(copy_with(dead.handle, 0), 0, dead.base, PAGE), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_op(dead.handle, ZX_VMO_OP_UNLOCK, dead.base, PAGE), ZX_ERR_INVALID_ARGS);
    for (size_t i = 0; i < COUNT_OF(ops); i++) {
        const uint32_t op = ops[i].op;
        const zx_handle_t vmar = copy_with(dead.handle, ops[i].right);
        EXPECT_EQ(try_op(copy_without(dead.handle, ops[i].right), op, 1, 0),
                  ops[i].right ? ZX_ERR_ACCESS_DENIED : ZX_ERR_INVALID_ARGS);
        EXPECT_EQ(zx_vmar_op_range(vmar, op, 0, PAGE, &buffer, 0), ZX_ERR_INVALID_ARGS);
        EXPECT_EQ(zx_vmar_op_range(vmar, op, 0, PAGE, NULL, 1), ZX_ERR_INVALID_ARGS);
        EXPECT_EQ(try_op(vmar, op, 0, 0), ZX_ERR_INVALID_ARGS);
        EXPECT_EQ(try_op(vmar, op, 0, SIZE_MAX), ZX_ERR_INVALID_ARGS);
        EXPECT_EQ(try_op(vmar, op, 1, PAGE), ZX_ERR_INVALID_ARGS);
        EXPECT_EQ(try_op(vmar, op, dead.base, dead.size + PAGE), ZX_ERR_OUT_OF_RANGE);
        EXPECT_EQ(try_op(vmar, op, dead.base, PAGE), ZX_ERR_BAD_STATE);
    }
}

/* .MRC   M is a mapping, R a region that holds one, and C a mapping with an empty ceiling. */
ZX_TEST(op_range_checks_each_mapping)
{
    const struct region arena = make_arena(4);
    const zx_handle_t childless = copy_without(arena.handle, ZX_RIGHT_OP_CHILDREN);
    const zx_handle_t vmo = make_vmo(PAGE, 0);
    const zx_vaddr_t plain = map_at(arena, 1, vmo, ZX_VM_PERM_READ, 1);
    const zx_vaddr_t nested = map_at(make_region_at(arena, 2, 1), 0, vmo, PERM_RW, 1);
    const zx_vaddr_t capped = map_at(arena, 3, copy_with(vmo, ZX_RIGHT_MAP), 0, 1);
    for (size_t i = 0; i < COUNT_OF(ops); i++) {
        const uint32_t op = ops[i].op;
        EXPECT_OK(try_op(childless, op, plain, PAGE));
        EXPECT_EQ(try_op(childless, op, arena.base, arena.size), ZX_ERR_BAD_STATE);
        EXPECT_EQ(try_op(childless, op, nested, 2 * PAGE), ZX_ERR_INVALID_ARGS);
        EXPECT_EQ(try_op(arena.handle, op, nested, PAGE),
                  ops[i].enters_children ? ZX_OK : ZX_ERR_INVALID_ARGS);
        if (ops[i].limited_by_ceiling) {
            EXPECT_EQ(try_op(arena.handle, op, capped, PAGE), ZX_ERR_ACCESS_DENIED);
        }
    }
}

ZX_TEST(op_range_acts_on_the_mapped_part_of_the_vmo)
{
    const struct region arena = make_arena(3);
    const zx_handle_t vmo = make_numbered_vmo(4, 0);
    EXPECT_OK(try_map(arena.handle, PERM_RW, 0, vmo, PAGE, 3 * PAGE));
    EXPECT_EQ(load(arena.base), 2);
    EXPECT_OK(try_op(arena.handle, ZX_VMAR_OP_DECOMMIT, arena.base, PAGE));
    EXPECT_EQ(info_of(vmo).committed_bytes, 3 * PAGE);
    EXPECT_OK(try_op(arena.handle, ZX_VMAR_OP_ZERO, arena.base + 2 * PAGE, PAGE));
    EXPECT_EQ(read_byte(vmo, 0), 1);
    EXPECT_EQ(load(arena.base), 0);
    EXPECT_EQ(load(arena.base + PAGE), 3);
    EXPECT_EQ(load(arena.base + 2 * PAGE), 0);

    pin_page(vmo, PAGE);
    EXPECT_EQ(try_op(arena.handle, ZX_VMAR_OP_DECOMMIT, arena.base, PAGE), ZX_ERR_BAD_STATE);
    unpin_page(vmo, PAGE);
    make_child(vmo, ZX_VMO_CHILD_SNAPSHOT, 0, 4 * PAGE);
    EXPECT_EQ(try_op(arena.handle, ZX_VMAR_OP_DECOMMIT, arena.base, PAGE), ZX_ERR_NOT_SUPPORTED);
}

ZX_TEST(op_range_keeps_what_it_did_before_a_hole)
{
    const struct region arena = make_arena(4);
    const zx_handle_t before = make_vmo(PAGE, 0);
    const zx_handle_t after = make_vmo(PAGE, 0);
    map_at(arena, 0, before, PERM_RW, 1);
    const zx_vaddr_t last = map_at(arena, 2, after, PERM_RW, 1);
    EXPECT_EQ(try_op(arena.handle, ZX_VMAR_OP_COMMIT, arena.base, 3 * PAGE), ZX_ERR_BAD_STATE);
    EXPECT_EQ(info_of(before).committed_bytes, PAGE);
    EXPECT_EQ(info_of(after).committed_bytes, 0);
    EXPECT_EQ(try_op(arena.handle, ZX_VMAR_OP_COMMIT, last, 2 * PAGE), ZX_ERR_BAD_STATE);
    EXPECT_EQ(info_of(after).committed_bytes, PAGE);
}
