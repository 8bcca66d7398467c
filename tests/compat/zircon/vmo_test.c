/* Zircon's VMO calls. Where a call is wrong in two ways, the test is of which check is first. */
#include "tests/compat/zircon/support.h"

static zx_status_t try_create(uint64_t size, uint32_t options)
{
    zx_handle_t vmo;
    return zx_vmo_create(size, options, &vmo);
}

static zx_status_t try_contiguous(zx_handle_t bti, size_t size, uint32_t alignment_log2)
{
    zx_handle_t vmo;
    return zx_vmo_create_contiguous(bti, size, alignment_log2, &vmo);
}

static zx_status_t try_lock(zx_handle_t vmo, uint32_t op, uint64_t offset, uint64_t size)
{
    zx_vmo_lock_state_t state;
    return zx_vmo_op_range(vmo, op, offset, size, &state, sizeof state);
}

/* One digit for each page, which its first and last byte must hold. */
static void expect_pages(zx_handle_t vmo, const char *digits)
{
    for (size_t page = 0; digits[page]; page++) {
        EXPECT_EQ('0' + read_byte(vmo, page * PAGE), digits[page]);
        EXPECT_EQ('0' + read_byte(vmo, page * PAGE + PAGE - 1), digits[page]);
    }
}

ZX_TEST(create_checks_in_order)
{
    const uint32_t known = ZX_VMO_RESIZABLE | ZX_VMO_DISCARDABLE | ZX_VMO_UNBOUNDED;
    EXPECT_EQ(try_create(UINT64_MAX, ZX_VMO_RESIZABLE | ZX_VMO_UNBOUNDED), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_create(UINT64_MAX, ZX_VMO_TRAP_DIRTY), ZX_ERR_OUT_OF_RANGE);
    EXPECT_EQ(zx_vmo_create(LARGEST_VMO + PAGE, 0, NULL), ZX_ERR_OUT_OF_RANGE);
    for (unsigned bit = 0; bit < 32; bit++) {
        EXPECT_EQ(try_create(PAGE, 1u << bit), (known >> bit & 1) ? ZX_OK : ZX_ERR_INVALID_ARGS);
    }
}

ZX_TEST(create_rounds_the_size_but_not_the_stream_size)
{
    const uint64_t sizes[][2] = {{0, 0}, {1, PAGE}, {PAGE, PAGE}, {PAGE + 1, 2 * PAGE}};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        const zx_handle_t vmo = make_vmo(sizes[i][0], 0);
        EXPECT_EQ(size_of(vmo), sizes[i][1]);
        EXPECT_EQ(stream_size_of(vmo), sizes[i][0]);
    }
    const zx_handle_t unbounded = make_vmo(5, ZX_VMO_UNBOUNDED);
    EXPECT_EQ(size_of(unbounded), LARGEST_VMO);
    EXPECT_EQ(stream_size_of(unbounded), 5);
}

ZX_TEST(create_sets_rights_and_flags)
{
    static const struct {
        uint32_t options;
        zx_rights_t rights;
        uint32_t flags;
    } cases[] = {
        {0, 0, 0},
        {ZX_VMO_RESIZABLE, ZX_RIGHT_RESIZE, ZX_INFO_VMO_RESIZABLE},
        {ZX_VMO_DISCARDABLE, 0, ZX_INFO_VMO_DISCARDABLE},
        {ZX_VMO_UNBOUNDED, 0, 0},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const zx_handle_t vmo = make_vmo(PAGE, cases[i].options);
        EXPECT_EQ(basic_info(vmo).rights, ZX_DEFAULT_VMO_RIGHTS | cases[i].rights);
        EXPECT_EQ(info_of(vmo).flags & ~ZX_INFO_VMO_VIA_HANDLE,
                  ZX_INFO_VMO_TYPE_PAGED | cases[i].flags);
    }
}

ZX_TEST(bad_out_pointers_are_invalid_and_leak_no_handle)
{
    const zx_handle_t vmo = make_vmo(PAGE, 0);
    const uint64_t handles = own_process_info().handles;
    for (int kind = 0; kind < BAD_POINTERS; kind++) {
        void *bad = bad_pointer(kind);
        EXPECT_EQ(zx_vmo_create(PAGE, 0, bad), ZX_ERR_INVALID_ARGS);
        EXPECT_EQ(zx_vmo_create_contiguous(ZX_HANDLE_INVALID, PAGE, 0, bad), ZX_ERR_INVALID_ARGS);
        EXPECT_EQ(zx_vmo_create_child(vmo, ZX_VMO_CHILD_SLICE, 0, PAGE, bad), ZX_ERR_INVALID_ARGS);
        EXPECT_EQ(zx_vmo_replace_as_executable(make_vmo(0, 0), 0, bad), ZX_ERR_INVALID_ARGS);
        EXPECT_EQ(zx_vmo_get_size(vmo, bad), ZX_ERR_INVALID_ARGS);
        EXPECT_EQ(zx_vmo_get_stream_size(vmo, bad), ZX_ERR_INVALID_ARGS);
    }
    EXPECT_EQ(own_process_info().handles, handles);
    EXPECT_EQ(info_of(vmo).num_children, 0);
}

ZX_TEST(out_pointers_may_lie_in_writable_simulated_memory)
{
    const zx_handle_t vmo = make_vmo(3 * PAGE, 0);
    uint64_t *writable = (uint64_t *)map_anywhere(vmo, PERM_RW, 1);
    uint64_t *read_only = (uint64_t *)map_anywhere(vmo, ZX_VM_PERM_READ, 1);
    EXPECT_EQ(zx_vmo_get_size(vmo, read_only), ZX_ERR_INVALID_ARGS);
    EXPECT_OK(zx_vmo_get_size(vmo, writable));
    EXPECT_EQ(*read_only, 3 * PAGE);
}

static void expect_every_call_refuses(zx_handle_t handle, zx_status_t status)
{
    uint8_t byte = 0;
    EXPECT_EQ(zx_vmo_read(handle, NULL, UINT64_MAX, 2), status);
    EXPECT_EQ(zx_vmo_write(handle, &byte, UINT64_MAX, 1), status);
    EXPECT_EQ(zx_vmo_get_size(handle, NULL), status);
    EXPECT_EQ(zx_vmo_get_stream_size(handle, NULL), status);
    EXPECT_EQ(zx_vmo_set_size(handle, UINT64_MAX), status);
    EXPECT_EQ(zx_vmo_set_stream_size(handle, UINT64_MAX), status);
    EXPECT_EQ(zx_vmo_set_cache_policy(handle, 0), status);
    EXPECT_EQ(try_vmo_op(handle, 99, 0, 0), status);
    EXPECT_EQ(try_child(handle, 0, 0, 0), status);
}

ZX_TEST(calls_check_the_handle_and_then_its_type)
{
    expect_every_call_refuses(ZX_HANDLE_INVALID, ZX_ERR_BAD_HANDLE);
    expect_every_call_refuses(closed_handle(), ZX_ERR_BAD_HANDLE);
    expect_every_call_refuses(copy_with(zx_vmar_root_self(), 0), ZX_ERR_WRONG_TYPE);
}

ZX_TEST(the_sizes_can_be_read_without_rights)
{
    const zx_handle_t vmo = copy_with(make_vmo(10, 0), 0);
    EXPECT_EQ(size_of(vmo), PAGE);
    EXPECT_EQ(stream_size_of(vmo), 10);
}

ZX_TEST(create_contiguous_checks_in_order)
{
    use_small_machine();
    const zx_handle_t closed = closed_handle();
    EXPECT_EQ(try_contiguous(closed, 0, 0), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_contiguous(closed, PAGE + 1, 0), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_contiguous(closed, PAGE, 11), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_contiguous(closed, PAGE, 64), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_contiguous(closed, 2 * SMALL_MEMORY, 63), ZX_ERR_BAD_HANDLE);
    EXPECT_EQ(try_contiguous(make_vmo(0, 0), PAGE, 12), ZX_ERR_WRONG_TYPE);
    EXPECT_EQ(try_contiguous(ZX_HANDLE_INVALID, 2 * SMALL_MEMORY, 0), ZX_ERR_NO_MEMORY);
}

ZX_TEST(a_contiguous_vmo_is_one_committed_aligned_run)
{
    make_numbered_vmo(3, 0);
    zx_handle_t vmo;
    EXPECT_OK(zx_vmo_create_contiguous(ZX_HANDLE_INVALID, 5 * PAGE, 20, &vmo));
    EXPECT_EQ(info_of(vmo).committed_bytes, 5 * PAGE);
    EXPECT(info_of(vmo).flags & ZX_INFO_VMO_CONTIGUOUS);
    EXPECT_EQ(stream_size_of(vmo), 0);
    expect_pages(vmo, "00000");
    uint64_t start;
    EXPECT_OK(vmsim_vmo_physical_address(vmsim_default_process(), vmo, 0, &start));
    EXPECT_EQ(start % MIB, 0);
    for (uint64_t offset = PAGE; offset < 5 * PAGE; offset += PAGE) {
        uint64_t address;
        EXPECT_OK(vmsim_vmo_physical_address(vmsim_default_process(), vmo, offset, &address));
        EXPECT_EQ(address, start + offset);
    }
}

static void expect_read_and_write(zx_handle_t vmo, void *buffer, uint64_t offset, size_t size,
                                  zx_status_t status)
{
    EXPECT_EQ(zx_vmo_read(vmo, buffer, offset, size), status);
    EXPECT_EQ(zx_vmo_write(vmo, buffer, offset, size), status);
}

ZX_TEST(read_and_write_check_in_order)
{
    const zx_handle_t vmo = make_numbered_vmo(1, 0);
    const zx_handle_t uncached = make_uncached_vmo(PAGE);
    uint8_t bytes[2] = {7, 7};
    EXPECT_EQ(zx_vmo_read(copy_without(vmo, ZX_RIGHT_READ), bytes, UINT64_MAX, 2),
              ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(zx_vmo_write(copy_without(vmo, ZX_RIGHT_WRITE), bytes, UINT64_MAX, 2),
              ZX_ERR_ACCESS_DENIED);
    expect_read_and_write(uncached, bytes, UINT64_MAX, 2, ZX_ERR_OUT_OF_RANGE);
    expect_read_and_write(uncached, bytes, PAGE, 2, ZX_ERR_BAD_STATE);
    expect_read_and_write(vmo, NULL, PAGE, 1, ZX_ERR_OUT_OF_RANGE);
    expect_read_and_write(vmo, bytes, PAGE - 1, 2, ZX_ERR_OUT_OF_RANGE);
    expect_read_and_write(vmo, bytes, PAGE + 1, 0, ZX_ERR_OUT_OF_RANGE);
    expect_read_and_write(vmo, bytes, PAGE, 0, ZX_OK);
    for (int kind = 0; kind < BAD_POINTERS; kind++) {
        expect_read_and_write(vmo, bad_pointer(kind), 0, 1, ZX_ERR_NOT_FOUND);
    }
    EXPECT_EQ(bytes[0], 7);
    expect_pages(vmo, "1");
}

ZX_TEST(read_and_write_cross_pages_and_ignore_the_stream_size)
{
    const zx_handle_t vmo = make_vmo(4 * PAGE, 0);
    EXPECT_OK(zx_vmo_set_stream_size(vmo, 1));
    uint8_t written[2 * PAGE + 100];
    uint8_t seen[sizeof written];
    for (size_t i = 0; i < sizeof written; i++) {
        written[i] = (uint8_t)(i % 251 + 1);
    }
    EXPECT_OK(zx_vmo_write(copy_with(vmo, ZX_RIGHT_WRITE), written, PAGE - 3, sizeof written));
    EXPECT_OK(zx_vmo_read(copy_with(vmo, ZX_RIGHT_READ), seen, PAGE - 3, sizeof seen));
    EXPECT_EQ(memcmp(seen, written, sizeof seen), 0);
    EXPECT_EQ(read_byte(vmo, PAGE - 4), 0);
    EXPECT_EQ(read_byte(vmo, PAGE - 3 + sizeof written), 0);
    EXPECT_EQ(stream_size_of(vmo), 1);
}

ZX_TEST(read_and_write_take_buffers_in_simulated_memory)
{
    const zx_handle_t vmo = make_numbered_vmo(3, 0);
    const zx_handle_t backing = make_vmo(2 * PAGE, 0);
    EXPECT_OK(zx_vmo_read(vmo, (void *)map_anywhere(backing, PERM_RW, 2), PAGE, 2 * PAGE));
    expect_pages(backing, "23");
    EXPECT_OK(zx_vmo_write(vmo, (void *)map_anywhere(vmo, ZX_VM_PERM_READ, 1), 2 * PAGE, PAGE));
    expect_pages(vmo, "121");
}

ZX_TEST(reading_untouched_pages_commits_nothing)
{
    const zx_handle_t vmo = make_vmo(2 * PAGE, 0);
    expect_pages(vmo, "00");
    EXPECT_EQ(info_of(vmo).committed_bytes, 0);
    EXPECT_EQ(load(map_anywhere(vmo, PERM_RW, 2)), 0);
    EXPECT_EQ(info_of(vmo).committed_bytes, 0);
}

ZX_TEST(set_size_checks_in_order)
{
    const zx_handle_t fixed = make_vmo(PAGE, 0);
    const zx_handle_t vmo = make_vmo(3 * PAGE, ZX_VMO_RESIZABLE);
    EXPECT_EQ(zx_vmo_set_size(copy_without(vmo, ZX_RIGHT_WRITE), UINT64_MAX), ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(zx_vmo_set_size(copy_without(vmo, ZX_RIGHT_RESIZE), UINT64_MAX),
              ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(zx_vmo_set_size(fixed, UINT64_MAX), ZX_ERR_OUT_OF_RANGE);
    EXPECT_EQ(zx_vmo_set_size(fixed, LARGEST_VMO + PAGE), ZX_ERR_UNAVAILABLE);
    EXPECT_EQ(zx_vmo_set_size(fixed, PAGE), ZX_ERR_UNAVAILABLE);
    EXPECT_EQ(zx_vmo_set_size(vmo, LARGEST_VMO + PAGE), ZX_ERR_OUT_OF_RANGE);
    pin_page(vmo, PAGE);
    EXPECT_EQ(zx_vmo_set_size(vmo, PAGE), ZX_ERR_BAD_STATE);
    EXPECT_EQ(size_of(vmo), 3 * PAGE);
    EXPECT_OK(zx_vmo_set_size(vmo, 2 * PAGE));
    EXPECT_OK(zx_vmo_set_size(vmo, LARGEST_VMO));
}

ZX_TEST(set_size_zeroes_and_unmaps_what_it_cuts)
{
    const zx_handle_t vmo = make_numbered_vmo(3, ZX_VMO_RESIZABLE);
    const zx_vaddr_t address = map_anywhere(vmo, PERM_RW, 3);
    EXPECT_EQ(load(address + 2 * PAGE), 3);
    EXPECT_OK(zx_vmo_set_size(vmo, PAGE + 10));
    EXPECT_EQ(size_of(vmo), 2 * PAGE);
    EXPECT_EQ(stream_size_of(vmo), PAGE + 10);
    EXPECT_EQ(info_of(vmo).committed_bytes, 2 * PAGE);
    EXPECT_EQ(load(address + PAGE + 9), 2);
    EXPECT_EQ(load(address + PAGE + 10), 0);
    EXPECT_EQ(probe_read(address + 2 * PAGE), VMSIM_OUT_OF_RANGE);
    EXPECT_OK(zx_vmo_set_size(vmo, 3 * PAGE));
    EXPECT_EQ(load(address + 2 * PAGE), 0);
}

ZX_TEST(set_stream_size_checks_in_order)
{
    const zx_handle_t contiguous = make_contiguous_vmo(PAGE);
    const zx_handle_t vmo = make_vmo(10, ZX_VMO_RESIZABLE);
    EXPECT_EQ(zx_vmo_set_stream_size(copy_without(contiguous, ZX_RIGHT_WRITE), 0),
              ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(zx_vmo_set_stream_size(contiguous, 0), ZX_ERR_NOT_SUPPORTED);
    EXPECT_EQ(zx_vmo_set_stream_size(vmo, PAGE + 1), ZX_ERR_OUT_OF_RANGE);
    write_byte(vmo, 20, 5);
    EXPECT_OK(zx_vmo_set_stream_size(vmo, 10));
    EXPECT_EQ(read_byte(vmo, 20), 5);
}

ZX_TEST(set_stream_size_zeroes_from_the_smaller_size_to_the_end)
{
    const zx_handle_t vmo = make_numbered_vmo(3, 0);
    EXPECT_OK(zx_vmo_set_stream_size(vmo, 100));
    EXPECT_EQ(size_of(vmo), 3 * PAGE);
    EXPECT_EQ(read_byte(vmo, 100), 0);
    EXPECT_EQ(read_byte(vmo, 3 * PAGE - 1), 0);
    write_byte(vmo, 100, 9);
    write_byte(vmo, 2 * PAGE, 9);
    EXPECT_OK(zx_vmo_set_stream_size(vmo, 200));
    EXPECT_EQ(stream_size_of(vmo), 200);
    EXPECT_EQ(read_byte(vmo, 99), 1);
    EXPECT_EQ(read_byte(vmo, 100), 0);
    EXPECT_EQ(read_byte(vmo, 2 * PAGE), 0);
}

ZX_TEST(set_cache_policy_checks_its_arguments_and_is_reported)
{
    const zx_handle_t vmo = make_vmo(PAGE, 0);
    EXPECT_EQ(zx_vmo_set_cache_policy(closed_handle(), 4), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(zx_vmo_set_cache_policy(copy_without(vmo, ZX_RIGHT_MAP), 0), ZX_ERR_ACCESS_DENIED);
    for (uint32_t policy = 1; policy <= 4; policy++) {
        EXPECT_OK(zx_vmo_set_cache_policy(copy_with(vmo, ZX_RIGHT_MAP), policy % 4));
        EXPECT_EQ(info_of(vmo).cache_policy, policy % 4);
    }
    EXPECT_EQ(read_byte(vmo, 0), 0);
}

ZX_TEST(set_cache_policy_needs_a_vmo_that_is_not_in_use)
{
    const uint32_t uncached = ZX_CACHE_POLICY_UNCACHED;
    const zx_handle_t vmo = make_vmo(PAGE, 0);
    pin_page(vmo, 0);
    EXPECT_EQ(zx_vmo_set_cache_policy(vmo, uncached), ZX_ERR_BAD_STATE);
    unpin_page(vmo, 0);
    const zx_vaddr_t address = map_anywhere(vmo, PERM_RW, 1);
    EXPECT_EQ(zx_vmo_set_cache_policy(vmo, uncached), ZX_ERR_BAD_STATE);
    EXPECT_OK(zx_vmar_unmap(zx_vmar_root_self(), address, PAGE));
    const zx_handle_t child = make_child(vmo, ZX_VMO_CHILD_SLICE, 0, PAGE);
    EXPECT_EQ(zx_vmo_set_cache_policy(vmo, uncached), ZX_ERR_BAD_STATE);
    EXPECT_EQ(zx_vmo_set_cache_policy(child, uncached), ZX_ERR_BAD_STATE);
    EXPECT_OK(zx_handle_close(child));
    EXPECT_OK(zx_vmo_set_cache_policy(vmo, uncached));

    const zx_handle_t discardable = make_vmo(PAGE, ZX_VMO_DISCARDABLE);
    EXPECT_EQ(zx_vmo_set_cache_policy(discardable, uncached), ZX_ERR_BAD_STATE);
    EXPECT_OK(zx_vmo_set_cache_policy(discardable, ZX_CACHE_POLICY_CACHED));
}

ZX_TEST(replace_as_executable_adds_one_right)
{
    const zx_handle_t vmo = copy_with(make_vmo(PAGE, 0), ZX_RIGHT_READ);
    const zx_koid_t koid = basic_info(vmo).koid;
    zx_handle_t executable;
    EXPECT_OK(zx_vmo_replace_as_executable(vmo, ZX_HANDLE_INVALID, &executable));
    EXPECT(!is_open(vmo));
    EXPECT_EQ(basic_info(executable).koid, koid);
    EXPECT_EQ(basic_info(executable).rights, ZX_RIGHT_READ | ZX_RIGHT_EXECUTE);
}

static void expect_consumed(zx_handle_t handle, zx_handle_t vmex, zx_status_t status)
{
    zx_handle_t executable;
    EXPECT_EQ(zx_vmo_replace_as_executable(handle, vmex, &executable), status);
    EXPECT(!is_open(handle));
}

ZX_TEST(replace_as_executable_consumes_the_handle_even_on_failure)
{
    const zx_handle_t no_resource = make_vmo(0, 0);
    expect_consumed(closed_handle(), no_resource, ZX_ERR_BAD_HANDLE);
    expect_consumed(make_arena(1).handle, no_resource, ZX_ERR_BAD_HANDLE);
    expect_consumed(make_vmo(0, 0), closed_handle(), ZX_ERR_BAD_HANDLE);
    expect_consumed(make_vmo(0, 0), no_resource, ZX_ERR_WRONG_TYPE);
    EXPECT(is_open(no_resource));
}

/* One page, with offsets in pages. */
static zx_status_t try_transfer(zx_handle_t target, uint64_t to, zx_handle_t source, uint64_t from)
{
    return zx_vmo_transfer_data(target, 0, to * PAGE, PAGE, source, from * PAGE);
}

ZX_TEST(transfer_data_checks_arguments_and_handles_in_order)
{
    const zx_handle_t closed = closed_handle();
    const zx_handle_t vmo = make_numbered_vmo(1, 0);
    const zx_handle_t unwritable = copy_without(vmo, ZX_RIGHT_WRITE);
    EXPECT_EQ(zx_vmo_transfer_data(closed, 1, 0, PAGE, closed, 0), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(zx_vmo_transfer_data(closed, 0, 1, PAGE, closed, 0), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(zx_vmo_transfer_data(closed, 0, 0, 1, closed, 0), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(zx_vmo_transfer_data(closed, 0, 0, PAGE, closed, 1), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_transfer(closed, 0, zx_vmar_root_self(), 0), ZX_ERR_BAD_HANDLE);
    EXPECT_EQ(try_transfer(zx_vmar_root_self(), 0, closed, 0), ZX_ERR_WRONG_TYPE);
    EXPECT_EQ(try_transfer(unwritable, 0, closed, 0), ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(try_transfer(vmo, 0, closed, 0), ZX_ERR_BAD_HANDLE);
    EXPECT_EQ(try_transfer(vmo, 0, zx_vmar_root_self(), 0), ZX_ERR_WRONG_TYPE);
    EXPECT_EQ(try_transfer(vmo, 0, unwritable, 0), ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(try_transfer(vmo, 0, copy_without(vmo, ZX_RIGHT_READ), 0), ZX_ERR_ACCESS_DENIED);
    EXPECT_OK(try_transfer(copy_with(vmo, ZX_RIGHT_WRITE), 0, vmo, 0));
    EXPECT_OK(try_transfer(vmo, 9, vmo, 9));
    expect_pages(vmo, "1");
}

ZX_TEST(transfer_data_checks_the_source_then_the_target_and_changes_nothing)
{
    const zx_handle_t contiguous = make_contiguous_vmo(PAGE);
    const zx_handle_t pinned = make_numbered_vmo(1, 0);
    const zx_handle_t vmo = make_numbered_vmo(1, 0);
    pin_page(pinned, 0);
    EXPECT_EQ(try_transfer(pinned, 0, contiguous, 1), ZX_ERR_NOT_SUPPORTED);
    EXPECT_EQ(zx_vmo_transfer_data(contiguous, 0, 0, 2 * PAGE, pinned, 0), ZX_ERR_OUT_OF_RANGE);
    EXPECT_EQ(try_transfer(contiguous, 1, pinned, 0), ZX_ERR_BAD_STATE);
    EXPECT_EQ(try_transfer(contiguous, 1, vmo, 0), ZX_ERR_NOT_SUPPORTED);
    EXPECT_EQ(try_transfer(pinned, 1, vmo, 0), ZX_ERR_OUT_OF_RANGE);
    EXPECT_EQ(try_transfer(pinned, UINT64_MAX / PAGE, vmo, 0), ZX_ERR_OUT_OF_RANGE);
    EXPECT_EQ(try_transfer(pinned, 0, vmo, 0), ZX_ERR_BAD_STATE);
    expect_pages(vmo, "1");
    expect_pages(pinned, "1");
}

ZX_TEST(transfer_data_moves_pages_and_holes)
{
    const zx_handle_t source = make_numbered_vmo(4, 0);
    const zx_handle_t target = make_numbered_vmo(4, 0);
    const zx_vaddr_t from = map_anywhere(source, PERM_RW, 4);
    const zx_vaddr_t to = map_anywhere(target, PERM_RW, 4);
    EXPECT_OK(try_vmo_op(source, ZX_VMO_OP_DECOMMIT, 3 * PAGE, PAGE));
    EXPECT_EQ(load(from + 2 * PAGE), 3);
    EXPECT_EQ(load(to + PAGE), 2);
    EXPECT_OK(zx_vmo_transfer_data(target, 0, PAGE, 2 * PAGE, source, 2 * PAGE));
    expect_pages(source, "1200");
    expect_pages(target, "1304");
    EXPECT_EQ(load(from + 2 * PAGE), 0);
    EXPECT_EQ(load(to + PAGE), 3);
}

ZX_TEST(transfer_data_copes_with_overlap)
{
    const zx_handle_t up = make_numbered_vmo(5, 0);
    const zx_handle_t down = make_numbered_vmo(5, 0);
    EXPECT_OK(zx_vmo_transfer_data(up, 0, PAGE, 3 * PAGE, up, 0));
    EXPECT_OK(zx_vmo_transfer_data(down, 0, 0, 3 * PAGE, down, PAGE));
    expect_pages(up, "01235");
    expect_pages(down, "23405");
}

ZX_TEST(op_range_checks_the_op_and_then_its_right)
{
    static const uint32_t needs[][2] = {
        {ZX_VMO_OP_COMMIT, ZX_RIGHT_WRITE},     {ZX_VMO_OP_DECOMMIT, ZX_RIGHT_WRITE},
        {ZX_VMO_OP_ZERO, ZX_RIGHT_WRITE},       {ZX_VMO_OP_CACHE_SYNC, ZX_RIGHT_READ},
        {ZX_VMO_OP_CACHE_CLEAN, ZX_RIGHT_READ}, {ZX_VMO_OP_CACHE_CLEAN_INVALIDATE, ZX_RIGHT_READ},
        {ZX_VMO_OP_PREFETCH, ZX_RIGHT_READ},
    };
    const zx_handle_t vmo = make_vmo(PAGE, 0);
    EXPECT_EQ(try_vmo_op(copy_with(vmo, 0), 0, 0, PAGE), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_vmo_op(copy_with(vmo, 0), 5, 0, PAGE), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_vmo_op(copy_with(vmo, 0), 15, 0, PAGE), ZX_ERR_INVALID_ARGS);
    for (size_t i = 0; i < COUNT_OF(needs); i++) {
        const uint32_t op = needs[i][0];
        const zx_handle_t enough = copy_with(vmo, needs[i][1]);
        EXPECT_EQ(try_vmo_op(copy_without(vmo, needs[i][1]), op, 0, 2 * PAGE),
                  ZX_ERR_ACCESS_DENIED);
        EXPECT_EQ(try_vmo_op(enough, op, 0, 2 * PAGE), ZX_ERR_OUT_OF_RANGE);
        EXPECT_EQ(try_vmo_op(enough, op, 0 - PAGE, 2 * PAGE), ZX_ERR_OUT_OF_RANGE);
        EXPECT_OK(try_vmo_op(enough, op, 0, PAGE));
    }
}

ZX_TEST(commit_and_prefetch_round_outward)
{
    const zx_handle_t vmo = make_vmo(4 * PAGE, 0);
    EXPECT_OK(try_vmo_op(vmo, ZX_VMO_OP_COMMIT, PAGE - 1, 2));
    EXPECT_EQ(info_of(vmo).committed_bytes, 2 * PAGE);
    write_byte(vmo, 0, 3);
    EXPECT_OK(try_vmo_op(vmo, ZX_VMO_OP_COMMIT, 0, 4 * PAGE));
    EXPECT_OK(try_vmo_op(vmo, ZX_VMO_OP_PREFETCH, 1, 4 * PAGE - 2));
    EXPECT_EQ(try_vmo_op(vmo, ZX_VMO_OP_PREFETCH, 1, 4 * PAGE), ZX_ERR_OUT_OF_RANGE);
    EXPECT_EQ(info_of(vmo).committed_bytes, 4 * PAGE);
    EXPECT_EQ(read_byte(vmo, 0), 3);
}

ZX_TEST(commit_runs_out_of_memory)
{
    use_small_machine();
    const zx_handle_t vmo = make_vmo(2 * SMALL_MEMORY, 0);
    EXPECT_EQ(try_vmo_op(vmo, ZX_VMO_OP_COMMIT, 0, 2 * SMALL_MEMORY), ZX_ERR_NO_MEMORY);
    EXPECT_OK(zx_handle_close(vmo));
    EXPECT_OK(try_vmo_op(make_vmo(MIB, 0), ZX_VMO_OP_COMMIT, 0, MIB));
}

ZX_TEST(decommit_checks_in_order)
{
    const uint32_t op = ZX_VMO_OP_DECOMMIT;
    const zx_handle_t vmo = make_numbered_vmo(2, 0);
    const zx_handle_t snapshot = make_child(vmo, ZX_VMO_CHILD_SNAPSHOT, 0, 2 * PAGE);
    EXPECT_EQ(try_vmo_op(make_contiguous_vmo(PAGE), op, 0, 2 * PAGE), ZX_ERR_NOT_SUPPORTED);
    EXPECT_EQ(try_vmo_op(vmo, op, 3 * PAGE, 0), ZX_ERR_OUT_OF_RANGE);
    EXPECT_OK(try_vmo_op(vmo, op, 1, 0));
    EXPECT_EQ(try_vmo_op(vmo, op, 1, PAGE), ZX_ERR_NOT_SUPPORTED);
    EXPECT_EQ(try_vmo_op(snapshot, op, 0, PAGE), ZX_ERR_NOT_SUPPORTED);
    EXPECT_OK(zx_handle_close(snapshot));
    pin_page(vmo, PAGE);
    EXPECT_EQ(try_vmo_op(vmo, op, 1, PAGE), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_vmo_op(vmo, op, PAGE, 1), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_vmo_op(vmo, op, 0, 2 * PAGE), ZX_ERR_BAD_STATE);
    expect_pages(vmo, "12");
}

ZX_TEST(decommit_frees_pages_under_a_mapping)
{
    const zx_handle_t vmo = make_numbered_vmo(3, 0);
    const zx_vaddr_t address = map_anywhere(vmo, PERM_RW, 3);
    EXPECT_EQ(load(address + PAGE), 2);
    EXPECT_OK(try_vmo_op(vmo, ZX_VMO_OP_DECOMMIT, PAGE, PAGE));
    EXPECT_EQ(info_of(vmo).committed_bytes, 2 * PAGE);
    EXPECT_EQ(load(address + PAGE), 0);
    expect_pages(vmo, "103");
}

ZX_TEST(zero_is_exact_and_frees_whole_pages)
{
    const zx_handle_t vmo = make_numbered_vmo(3, 0);
    EXPECT_OK(try_vmo_op(vmo, ZX_VMO_OP_ZERO, 9 * PAGE, 0));
    EXPECT_OK(try_vmo_op(vmo, ZX_VMO_OP_ZERO, PAGE - 5, PAGE + 10));
    EXPECT_EQ(info_of(vmo).committed_bytes, 2 * PAGE);
    EXPECT_EQ(read_byte(vmo, PAGE - 6), 1);
    EXPECT_EQ(read_byte(vmo, PAGE - 5), 0);
    EXPECT_EQ(read_byte(vmo, PAGE), 0);
    EXPECT_EQ(read_byte(vmo, 2 * PAGE + 4), 0);
    EXPECT_EQ(read_byte(vmo, 2 * PAGE + 5), 3);

    pin_page(vmo, 0);
    EXPECT_OK(try_vmo_op(vmo, ZX_VMO_OP_ZERO, 0, 3 * PAGE));
    EXPECT_EQ(info_of(vmo).committed_bytes, PAGE);
    expect_pages(vmo, "000");
}

ZX_TEST(cache_ops_and_hints_leave_the_data_alone)
{
    const uint32_t ops[] = {ZX_VMO_OP_CACHE_SYNC, ZX_VMO_OP_CACHE_CLEAN,
                            ZX_VMO_OP_CACHE_CLEAN_INVALIDATE, ZX_VMO_OP_CACHE_INVALIDATE};
    const zx_handle_t vmo = make_numbered_vmo(1, 0);
    for (size_t i = 0; i < COUNT_OF(ops); i++) {
        EXPECT_EQ(try_vmo_op(vmo, ops[i], 2 * PAGE, 0), ZX_ERR_INVALID_ARGS);
        EXPECT_OK(try_vmo_op(vmo, ops[i], 3, 10));
    }
    EXPECT_OK(try_vmo_op(copy_with(vmo, 0), ZX_VMO_OP_DONT_NEED, 0, 9 * PAGE));
    EXPECT_OK(try_vmo_op(copy_with(vmo, 0), ZX_VMO_OP_ALWAYS_NEED, 1, 9 * PAGE));
    expect_pages(vmo, "1");
}

ZX_TEST(cache_invalidate_needs_write_and_checks_its_range)
{
    const uint32_t op = ZX_VMO_OP_CACHE_INVALIDATE;
    const zx_handle_t vmo = make_vmo(PAGE, 0);
    EXPECT_EQ(try_vmo_op(copy_without(vmo, ZX_RIGHT_WRITE), op, 0, 0), ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(try_vmo_op(vmo, op, 1, PAGE), ZX_ERR_OUT_OF_RANGE);
    EXPECT_EQ(try_vmo_op(vmo, op, UINT64_MAX, 2), ZX_ERR_OUT_OF_RANGE);
    EXPECT_OK(try_vmo_op(copy_with(vmo, ZX_RIGHT_WRITE), op, 0, PAGE));
}

ZX_TEST(lock_ops_check_in_order)
{
    const uint32_t ops[] = {ZX_VMO_OP_LOCK, ZX_VMO_OP_TRY_LOCK, ZX_VMO_OP_UNLOCK};
    const zx_handle_t plain = make_vmo(2 * PAGE, 0);
    const zx_handle_t vmo = make_vmo(2 * PAGE, ZX_VMO_DISCARDABLE);
    EXPECT_EQ(try_vmo_op(vmo, ZX_VMO_OP_UNLOCK, 0, 2 * PAGE), ZX_ERR_BAD_STATE);
    for (size_t i = 0; i < COUNT_OF(ops); i++) {
        EXPECT_EQ(try_lock(copy_without(plain, ZX_RIGHTS_IO), ops[i], 0, PAGE),
                  ZX_ERR_ACCESS_DENIED);
        EXPECT_EQ(try_lock(plain, ops[i], 0, PAGE), ZX_ERR_NOT_SUPPORTED);
        EXPECT_EQ(try_vmo_op(vmo, ops[i], 0, PAGE), ZX_ERR_OUT_OF_RANGE);
        EXPECT_EQ(try_lock(vmo, ops[i], PAGE, 2 * PAGE), ZX_ERR_OUT_OF_RANGE);
        EXPECT_OK(try_lock(copy_with(vmo, ZX_RIGHT_READ), ops[i], 0, 2 * PAGE));
        EXPECT_OK(try_lock(copy_with(vmo, ZX_RIGHT_WRITE), ops[i], 0, 2 * PAGE));
    }
    zx_vmo_lock_state_t state;
    EXPECT_EQ(zx_vmo_op_range(vmo, ZX_VMO_OP_LOCK, 0, 2 * PAGE, &state, sizeof state - 1),
              ZX_ERR_INVALID_ARGS);
    for (int kind = 0; kind < BAD_POINTERS; kind++) {
        EXPECT_EQ(
            zx_vmo_op_range(vmo, ZX_VMO_OP_LOCK, 0, 2 * PAGE, bad_pointer(kind), sizeof state),
            ZX_ERR_INVALID_ARGS);
    }
}

#define HALF_OF_MEMORY (SMALL_MEMORY / 2)

/* Asks for more than there is room for while half of memory is in use, and gives it back. */
static zx_status_t press_on_memory(void)
{
    const uint64_t size = SMALL_MEMORY / 4 * 3;
    const zx_handle_t vmo = make_vmo(size, 0);
    const zx_status_t status = try_vmo_op(vmo, ZX_VMO_OP_COMMIT, 0, size);
    EXPECT_OK(zx_handle_close(vmo));
    return status;
}

static void expect_lock(zx_handle_t vmo, uint64_t discarded_size)
{
    zx_vmo_lock_state_t state = {1, 1, 1, 1};
    EXPECT_OK(zx_vmo_op_range(vmo, ZX_VMO_OP_LOCK, 0, HALF_OF_MEMORY, &state, sizeof state));
    EXPECT_EQ(state.offset, 0);
    EXPECT_EQ(state.size, HALF_OF_MEMORY);
    EXPECT_EQ(state.discarded_offset, 0);
    EXPECT_EQ(state.discarded_size, discarded_size);
}

ZX_TEST(pressure_discards_a_vmo_once_its_last_lock_is_gone)
{
    use_small_machine();
    const zx_handle_t vmo = make_vmo(HALF_OF_MEMORY, ZX_VMO_DISCARDABLE);
    const zx_vaddr_t address = map_anywhere(vmo, PERM_RW | ZX_VM_ALLOW_FAULTS, 1);
    EXPECT_OK(try_lock(vmo, ZX_VMO_OP_LOCK, 0, HALF_OF_MEMORY));
    EXPECT_OK(try_vmo_op(vmo, ZX_VMO_OP_COMMIT, 0, HALF_OF_MEMORY));
    store(address, 6);
    expect_lock(vmo, 0);
    EXPECT_OK(try_vmo_op(vmo, ZX_VMO_OP_UNLOCK, 0, HALF_OF_MEMORY));
    EXPECT_EQ(press_on_memory(), ZX_ERR_NO_MEMORY);
    EXPECT_EQ(load(address), 6);

    EXPECT_OK(try_vmo_op(vmo, ZX_VMO_OP_UNLOCK, 0, HALF_OF_MEMORY));
    EXPECT_OK(press_on_memory());
    EXPECT_EQ(info_of(vmo).committed_bytes, 0);
    EXPECT_EQ(probe_read(address), VMSIM_NOT_FOUND);
    EXPECT_EQ(try_vmo_op(vmo, ZX_VMO_OP_TRY_LOCK, 0, HALF_OF_MEMORY), ZX_ERR_UNAVAILABLE);
    expect_lock(vmo, HALF_OF_MEMORY);
    EXPECT_EQ(load(address), 0);
}
