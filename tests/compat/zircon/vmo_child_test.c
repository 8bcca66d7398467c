/* Slices, references and snapshots: their checks, meaning and rights, and who is charged. */
#include "tests/compat/zircon/support.h"

#define SLICE ZX_VMO_CHILD_SLICE
#define REFERENCE ZX_VMO_CHILD_REFERENCE
#define SNAPSHOT ZX_VMO_CHILD_SNAPSHOT
#define RESIZABLE ZX_VMO_CHILD_RESIZABLE
#define NO_WRITE ZX_VMO_CHILD_NO_WRITE

/* Without a pager these all mean the same. */
static const uint32_t snapshots[] = {SNAPSHOT, ZX_VMO_CHILD_SNAPSHOT_AT_LEAST_ON_WRITE,
                                     ZX_VMO_CHILD_SNAPSHOT_MODIFIED};

/* A child of a parent of one page. */
static zx_handle_t make_whole_child(zx_handle_t parent, uint32_t options)
{
    return make_child(parent, options, 0, (options & REFERENCE) ? 0 : PAGE);
}

ZX_TEST(create_child_checks_in_order)
{
    const zx_handle_t vmo = make_vmo(PAGE, ZX_VMO_RESIZABLE);
    const zx_handle_t discardable = make_vmo(PAGE, ZX_VMO_DISCARDABLE);
    const uint32_t clash = SNAPSHOT | NO_WRITE | RESIZABLE;
    EXPECT_EQ(try_child(closed_handle(), clash, 0, UINT64_MAX), ZX_ERR_OUT_OF_RANGE);
    EXPECT_EQ(try_child(closed_handle(), clash, 0, LARGEST_VMO + PAGE), ZX_ERR_OUT_OF_RANGE);
    EXPECT_EQ(try_child(closed_handle(), clash, 0, PAGE), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_child(copy_without(discardable, ZX_RIGHT_DUPLICATE), 0, 0, 0),
              ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(try_child(copy_without(discardable, ZX_RIGHT_READ), 0, 0, 0), ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(try_child(copy_without(vmo, ZX_RIGHT_RESIZE), REFERENCE | RESIZABLE, 1, 0),
              ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(try_child(discardable, 0, 0, PAGE), ZX_ERR_NOT_SUPPORTED);
    EXPECT_EQ(try_child(discardable, SNAPSHOT, 0, PAGE), ZX_ERR_NOT_SUPPORTED);
    EXPECT_EQ(try_child(vmo, SLICE | RESIZABLE, 0, PAGE), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(zx_vmo_create_child(vmo, SLICE, 0, PAGE, NULL), ZX_ERR_NOT_SUPPORTED);
}

ZX_TEST(create_child_takes_exactly_one_kind_and_no_unknown_bit)
{
    const uint32_t kinds = SLICE | REFERENCE | snapshots[0] | snapshots[1] | snapshots[2];
    const zx_handle_t vmo = make_vmo(PAGE, 0);
    for (uint32_t options = 0; options < 256; options++) {
        if (__builtin_popcount(options & kinds) != 1 && !(options & RESIZABLE)) {
            EXPECT_EQ(try_child(vmo, options, 0, 0), ZX_ERR_INVALID_ARGS);
        }
    }
    for (unsigned bit = 0; bit < 32; bit++) {
        if (!((kinds | RESIZABLE | NO_WRITE) >> bit & 1)) {
            EXPECT_EQ(try_child(vmo, SNAPSHOT | 1u << bit, 0, PAGE), ZX_ERR_INVALID_ARGS);
        }
    }
}

ZX_TEST(a_slice_is_checked_in_order)
{
    const zx_handle_t vmo = make_vmo(2 * PAGE, ZX_VMO_RESIZABLE);
    EXPECT_EQ(try_child(vmo, SLICE, 1, PAGE), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_child(vmo, SLICE, PAGE, 2 * PAGE), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_child(vmo, SLICE, 0 - PAGE, 2 * PAGE), ZX_ERR_INVALID_ARGS);
    EXPECT_OK(zx_vmo_set_cache_policy(vmo, ZX_CACHE_POLICY_UNCACHED));
    EXPECT_EQ(try_child(vmo, SLICE, 0, PAGE), ZX_ERR_NOT_SUPPORTED);
    EXPECT_EQ(try_child(make_uncached_vmo(PAGE), SLICE, 0, PAGE), ZX_ERR_BAD_STATE);
}

ZX_TEST(a_slice_of_a_contiguous_vmo_has_stream_size_0)
{
    const zx_handle_t slice = make_child(make_contiguous_vmo(2 * PAGE), SLICE, PAGE, PAGE);
    EXPECT_EQ(size_of(slice), PAGE);
    EXPECT_EQ(stream_size_of(slice), 0);
    EXPECT_EQ(stream_size_of(make_child(slice, SLICE, 0, PAGE)), 0);
}

ZX_TEST(resizing_through_a_reference_that_is_not_resizable_is_denied)
{
    const zx_handle_t vmo = make_vmo(PAGE, ZX_VMO_RESIZABLE);
    EXPECT_EQ(zx_vmo_set_size(make_child(vmo, REFERENCE, 0, 0), 0), ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(size_of(vmo), PAGE);
    EXPECT_EQ(zx_vmo_set_size(make_child(make_vmo(PAGE, 0), REFERENCE, 0, 0), 0),
              ZX_ERR_UNAVAILABLE);
}

ZX_TEST(a_contiguous_vmo_can_be_sliced_even_if_uncached)
{
    const zx_handle_t vmo = make_contiguous_vmo(2 * PAGE);
    EXPECT_OK(zx_vmo_set_cache_policy(vmo, ZX_CACHE_POLICY_UNCACHED));
    const zx_handle_t slice = make_child(vmo, SLICE, PAGE, PAGE);
    store(map_anywhere(slice, PERM_RW, 1), 4);
    EXPECT_EQ(load(map_anywhere(vmo, PERM_RW, 2) + PAGE), 4);
}

ZX_TEST(a_slice_is_a_window_on_its_parents_pages)
{
    const zx_handle_t parent = make_numbered_vmo(4, 0);
    const zx_handle_t slice = make_child(parent, SLICE, PAGE, 2 * PAGE);
    const zx_handle_t nested = make_child(slice, SLICE, PAGE, PAGE);
    const zx_vaddr_t address = map_anywhere(slice, PERM_RW, 3);
    EXPECT_EQ(size_of(slice), 2 * PAGE);
    write_byte(parent, PAGE, 20);
    write_byte(nested, 0, 30);
    EXPECT_EQ(load(address), 20);
    EXPECT_EQ(load(address + PAGE), 30);
    EXPECT_EQ(read_byte(parent, 2 * PAGE), 30);

    uint8_t byte;
    EXPECT_EQ(zx_vmo_read(slice, &byte, 2 * PAGE, 1), ZX_ERR_OUT_OF_RANGE);
    EXPECT_EQ(probe_read(address + 2 * PAGE), VMSIM_OUT_OF_RANGE);
    EXPECT_EQ(try_child(slice, SLICE, PAGE, 2 * PAGE), ZX_ERR_INVALID_ARGS);
    EXPECT_OK(try_vmo_op(nested, ZX_VMO_OP_DECOMMIT, 0, PAGE));
    EXPECT_EQ(info_of(parent).committed_bytes, 3 * PAGE);
    EXPECT_EQ(load(address + PAGE), 0);
}

ZX_TEST(a_reference_is_checked_in_order)
{
    const zx_handle_t slice = make_whole_child(make_vmo(PAGE, 0), SLICE);
    EXPECT_EQ(try_child(slice, REFERENCE, PAGE, 0), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_child(slice, REFERENCE, 0, PAGE), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_child(slice, REFERENCE, 0, 0), ZX_ERR_NOT_SUPPORTED);
    EXPECT_EQ(try_child(make_contiguous_vmo(PAGE), REFERENCE, 0, 0), ZX_ERR_NOT_SUPPORTED);
    EXPECT_EQ(try_child(make_uncached_vmo(PAGE), REFERENCE, 0, 0), ZX_ERR_BAD_STATE);
}

ZX_TEST(a_reference_shares_pages_and_both_sizes)
{
    const zx_handle_t parent = make_vmo(100, ZX_VMO_RESIZABLE);
    const zx_handle_t follower = make_whole_child(parent, REFERENCE);
    const zx_handle_t resizer = make_whole_child(parent, REFERENCE | RESIZABLE);
    EXPECT(basic_info(follower).koid != basic_info(parent).koid);
    EXPECT_EQ(stream_size_of(follower), 100);
    write_byte(follower, 0, 7);
    EXPECT_EQ(read_byte(parent, 0), 7);
    EXPECT_OK(zx_vmo_set_size(resizer, 3 * PAGE));
    EXPECT_EQ(size_of(parent), 3 * PAGE);
    EXPECT_EQ(size_of(follower), 3 * PAGE);
    EXPECT_OK(zx_vmo_set_stream_size(follower, 50));
    EXPECT_EQ(stream_size_of(parent), 50);

    const zx_vaddr_t address = map_anywhere(follower, PERM_RW, 3);
    store(address + 2 * PAGE, 1);
    EXPECT_OK(zx_vmo_set_size(parent, PAGE));
    EXPECT_EQ(probe_read(address + 2 * PAGE), VMSIM_OUT_OF_RANGE);
}

ZX_TEST(a_snapshot_is_checked_in_order)
{
    const zx_handle_t contiguous = make_contiguous_vmo(PAGE);
    const zx_handle_t uncached = make_uncached_vmo(PAGE);
    const zx_handle_t pinned = make_vmo(PAGE, 0);
    pin_page(pinned, 0);
    for (size_t i = 0; i < COUNT_OF(snapshots); i++) {
        EXPECT_EQ(try_child(contiguous, snapshots[i], 0 - PAGE, 2 * PAGE), ZX_ERR_INVALID_ARGS);
        EXPECT_EQ(try_child(uncached, snapshots[i], UINT64_MAX, PAGE), ZX_ERR_INVALID_ARGS);
        EXPECT_EQ(try_child(uncached, snapshots[i], 0 - PAGE, 2 * PAGE), ZX_ERR_OUT_OF_RANGE);
        EXPECT_EQ(try_child(uncached, snapshots[i], 0, PAGE), ZX_ERR_BAD_STATE);
        EXPECT_EQ(try_child(pinned, snapshots[i], 0, PAGE), ZX_ERR_BAD_STATE);
    }
    const zx_handle_t slice = make_whole_child(pinned, SLICE);
    EXPECT_EQ(try_child(slice, SNAPSHOT, 0, PAGE), ZX_ERR_NOT_SUPPORTED);
    unpin_page(pinned, 0);
    EXPECT_OK(try_child(pinned, SNAPSHOT, 0, PAGE));
}

ZX_TEST(only_the_weakest_snapshot_can_be_taken_of_a_slice)
{
    const zx_handle_t parent = make_numbered_vmo(3, 0);
    const zx_handle_t slice = make_child(parent, SLICE, PAGE, 2 * PAGE);
    EXPECT_EQ(try_child(slice, SNAPSHOT, 0, PAGE), ZX_ERR_NOT_SUPPORTED);
    EXPECT_EQ(try_child(slice, ZX_VMO_CHILD_SNAPSHOT_MODIFIED, 0, PAGE), ZX_ERR_NOT_SUPPORTED);
    const zx_handle_t child =
        make_child(slice, ZX_VMO_CHILD_SNAPSHOT_AT_LEAST_ON_WRITE, PAGE, PAGE);
    EXPECT_EQ(read_byte(child, 0), 3);
    write_byte(child, 0, 9);
    EXPECT_EQ(read_byte(parent, 2 * PAGE), 3);
}

ZX_TEST(writes_after_a_snapshot_are_private)
{
    for (size_t i = 0; i < COUNT_OF(snapshots); i++) {
        const zx_handle_t parent = make_numbered_vmo(3, 0);
        const zx_vaddr_t original = map_anywhere(parent, PERM_RW, 3);
        store(original, 10);
        const zx_handle_t child = make_child(parent, snapshots[i], 0, 3 * PAGE);
        const zx_vaddr_t copy = map_anywhere(child, PERM_RW, 3);
        store(original, 11);
        EXPECT_EQ(load(copy), 10);
        EXPECT_EQ(load(copy + PAGE), 2);
        write_byte(child, PAGE, 22);
        EXPECT_EQ(load(copy + PAGE), 22);
        EXPECT_EQ(load(copy + PAGE + 1), 2);
        EXPECT_EQ(load(original + PAGE), 2);
        EXPECT_OK(try_vmo_op(parent, ZX_VMO_OP_ZERO, 2 * PAGE, PAGE));
        EXPECT_EQ(load(original + 2 * PAGE), 0);
        EXPECT_EQ(load(copy + 2 * PAGE), 3);
    }
}

ZX_TEST(a_snapshot_reads_zeros_past_its_parent_and_ignores_its_resizing)
{
    const zx_handle_t parent = make_numbered_vmo(2, ZX_VMO_RESIZABLE);
    const zx_handle_t child = make_child(parent, SNAPSHOT, PAGE, 2 * PAGE);
    EXPECT_EQ(read_byte(make_child(parent, SNAPSHOT, 8 * PAGE, PAGE), 0), 0);
    EXPECT_OK(zx_vmo_set_size(parent, 3 * PAGE));
    write_byte(parent, 2 * PAGE, 9);
    EXPECT_EQ(read_byte(child, PAGE), 0);
    EXPECT_OK(zx_vmo_set_size(parent, 0));
    EXPECT_EQ(size_of(child), 2 * PAGE);
    EXPECT_EQ(read_byte(child, 0), 2);
}

ZX_TEST(a_resizable_snapshot_regrows_as_zeros)
{
    const zx_handle_t parent = make_numbered_vmo(2, 0);
    const zx_handle_t child = make_child(parent, SNAPSHOT | RESIZABLE, 0, 2 * PAGE);
    EXPECT_OK(zx_vmo_set_size(child, PAGE));
    EXPECT_OK(zx_vmo_set_size(child, 2 * PAGE));
    EXPECT_EQ(read_byte(child, PAGE), 0);
    EXPECT_EQ(read_byte(parent, PAGE), 2);
    EXPECT_EQ(zx_vmo_set_size(make_whole_child(child, SNAPSHOT), 0), ZX_ERR_UNAVAILABLE);
}

ZX_TEST(a_snapshot_outlives_its_ancestors)
{
    zx_handle_t vmo = make_vmo(8 * PAGE, 0);
    for (uint8_t generation = 0; generation < 8; generation++) {
        write_byte(vmo, generation * PAGE, (uint8_t)(generation + 1));
        const zx_handle_t child = make_child(vmo, SNAPSHOT, 0, 8 * PAGE);
        write_byte(vmo, 0, 99);
        EXPECT_OK(zx_handle_close(vmo));
        vmo = child;
    }
    for (uint64_t page = 0; page < 8; page++) {
        EXPECT_EQ(read_byte(vmo, page * PAGE), page + 1);
    }
    EXPECT_EQ(info_of(vmo).committed_private_bytes, 8 * PAGE);
}

ZX_TEST(a_childs_rights_follow_from_its_parents_handle)
{
    enum { LEAST = ZX_RIGHT_DUPLICATE | ZX_RIGHT_READ, W = ZX_RIGHT_WRITE, X = ZX_RIGHT_EXECUTE };
    static const struct {
        uint32_t options;
        zx_rights_t parent; /* beyond the least that a parent needs */
        zx_rights_t child;  /* beyond those and the property rights */
    } cases[] = {
        {SNAPSHOT, 0, W},
        {SNAPSHOT, X | ZX_RIGHT_MAP, W | ZX_RIGHT_MAP},
        {SNAPSHOT, ZX_RIGHT_RESIZE, W},
        {SNAPSHOT | RESIZABLE, 0, W | ZX_RIGHT_RESIZE},
        {SNAPSHOT | NO_WRITE, W | X, X},
        {ZX_VMO_CHILD_SNAPSHOT_AT_LEAST_ON_WRITE, X, W},
        {ZX_VMO_CHILD_SNAPSHOT_MODIFIED, X, W},
        {SLICE, 0, 0},
        {SLICE, W | X, W | X},
        {SLICE | NO_WRITE, W | X, X},
        {REFERENCE, X | ZX_RIGHT_RESIZE, X},
        {REFERENCE | NO_WRITE, W, 0},
        {REFERENCE | RESIZABLE, W | ZX_RIGHT_RESIZE, W | ZX_RIGHT_RESIZE},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        zx_handle_t vmo =
            make_vmo(PAGE, (cases[i].parent & ZX_RIGHT_RESIZE) ? ZX_VMO_RESIZABLE : 0);
        EXPECT_OK(zx_vmo_replace_as_executable(vmo, ZX_HANDLE_INVALID, &vmo));
        const zx_handle_t child =
            make_whole_child(copy_with(vmo, LEAST | cases[i].parent), cases[i].options);
        EXPECT_EQ(basic_info(child).rights, LEAST | ZX_RIGHTS_PROPERTY | cases[i].child);
    }
}

static const uint32_t kinds_of_child[] = {SNAPSHOT, SLICE, REFERENCE};

ZX_TEST(a_child_gets_the_name_if_the_parents_handle_may_read_it)
{
    const zx_handle_t parent = make_vmo(PAGE, 0);
    const zx_handle_t blind = copy_without(parent, ZX_RIGHT_GET_PROPERTY);
    set_name(parent, "elder");
    for (size_t i = 0; i < COUNT_OF(kinds_of_child); i++) {
        const zx_info_vmo_t named = info_of(make_whole_child(parent, kinds_of_child[i]));
        const zx_info_vmo_t unnamed = info_of(make_whole_child(blind, kinds_of_child[i]));
        EXPECT_EQ(strcmp(named.name, "elder"), 0);
        EXPECT_EQ(unnamed.name[0], 0);
    }
}

ZX_TEST(flags_mark_snapshots_and_the_immutable)
{
    const uint32_t both = ZX_INFO_VMO_IS_COW_CLONE | ZX_INFO_VMO_IMMUTABLE;
    const zx_handle_t parent = make_vmo(PAGE, 0);
    EXPECT_EQ(info_of(make_whole_child(parent, SNAPSHOT | NO_WRITE)).flags & both, both);
    EXPECT_EQ(info_of(make_whole_child(parent, SNAPSHOT)).flags & both, ZX_INFO_VMO_IS_COW_CLONE);
    EXPECT_EQ(info_of(make_whole_child(parent, SLICE | NO_WRITE)).flags & ZX_INFO_VMO_IMMUTABLE, 0);
    EXPECT_EQ(info_of(parent).flags & both, 0);
}

ZX_TEST(a_child_counts_while_a_handle_or_mapping_survives)
{
    const zx_handle_t parent = make_vmo(PAGE, 0);
    for (size_t i = 0; i < COUNT_OF(kinds_of_child); i++) {
        const zx_handle_t child = make_whole_child(parent, kinds_of_child[i]);
        EXPECT_EQ(info_of(child).parent_koid, basic_info(parent).koid);
        const zx_vaddr_t address = map_anywhere(child, PERM_RW, 1);
        EXPECT_OK(zx_handle_close(child));
        EXPECT_EQ(info_of(parent).num_children, 1);
        EXPECT_OK(zx_vmar_unmap(zx_vmar_root_self(), address, PAGE));
        EXPECT_EQ(info_of(parent).num_children, 0);
    }
}

static void expect_charged(zx_handle_t vmo, uint64_t in_full, uint64_t unshared, uint64_t scaled)
{
    const zx_info_vmo_t info = info_of(vmo);
    EXPECT_EQ(info.committed_bytes, in_full);
    EXPECT_EQ(info.committed_private_bytes, unshared);
    EXPECT_EQ(info.committed_scaled_bytes, scaled);
    EXPECT_EQ(info.populated_bytes, in_full);
    EXPECT_EQ(info.populated_private_bytes, unshared);
    EXPECT_EQ(info.populated_scaled_bytes, scaled);
    EXPECT_EQ(info.populated_fractional_scaled_bytes, info.committed_fractional_scaled_bytes);
}

ZX_TEST(shared_pages_are_charged_to_every_sharer)
{
    const zx_handle_t parent = make_numbered_vmo(4, 0);
    expect_charged(parent, 4 * PAGE, 4 * PAGE, 4 * PAGE);
    const zx_handle_t child = make_child(parent, SNAPSHOT, 0, 2 * PAGE);
    expect_charged(parent, 4 * PAGE, 2 * PAGE, 3 * PAGE);
    expect_charged(child, 2 * PAGE, 0, PAGE);
    write_byte(child, 0, 9);
    expect_charged(parent, 4 * PAGE, 3 * PAGE, 3 * PAGE + PAGE / 2);
    expect_charged(child, 2 * PAGE, PAGE, PAGE + PAGE / 2);
    EXPECT_OK(zx_handle_close(parent));
    expect_charged(child, 2 * PAGE, 2 * PAGE, 2 * PAGE);
}

ZX_TEST(the_remainder_of_a_share_is_a_fraction_of_a_byte)
{
    const uint64_t third = (UINT64_C(1) << 63) / 3;
    const zx_handle_t parent = make_numbered_vmo(1, 0);
    const zx_handle_t sharers[] = {parent, make_whole_child(parent, SNAPSHOT),
                                   make_whole_child(parent, SNAPSHOT)};
    for (size_t i = 0; i < COUNT_OF(sharers); i++) {
        expect_charged(sharers[i], PAGE, 0, PAGE / 3);
        const uint64_t fraction = info_of(sharers[i]).committed_fractional_scaled_bytes;
        EXPECT(fraction >= third - 1 && fraction <= third + 1);
    }
}

ZX_TEST(commit_gives_a_snapshot_private_copies)
{
    const zx_handle_t parent = make_numbered_vmo(2, 0);
    const zx_handle_t child = make_child(parent, SNAPSHOT, 0, 2 * PAGE);
    EXPECT_OK(try_vmo_op(child, ZX_VMO_OP_COMMIT, 0, 2 * PAGE));
    expect_charged(child, 2 * PAGE, 2 * PAGE, 2 * PAGE);
    expect_charged(parent, 2 * PAGE, 2 * PAGE, 2 * PAGE);
    EXPECT_EQ(read_byte(child, PAGE), 2);
}

ZX_TEST(slices_and_references_are_never_charged)
{
    const zx_handle_t parent = make_vmo(PAGE, 0);
    const zx_handle_t slice = make_whole_child(parent, SLICE);
    const zx_handle_t reference = make_whole_child(parent, REFERENCE);
    write_byte(slice, 0, 5);
    expect_charged(parent, PAGE, PAGE, PAGE);
    expect_charged(slice, 0, 0, 0);
    expect_charged(reference, 0, 0, 0);
    EXPECT_OK(zx_handle_close(parent));
    expect_charged(slice, 0, 0, 0);
    expect_charged(reference, 0, 0, 0);
    EXPECT_EQ(read_byte(reference, 0), 5);
}
