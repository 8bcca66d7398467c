/* Pagers: children, eviction and the hints. */
#include "tests/compat/zircon/pager_support.h"

static zx_handle_t child_of(zx_handle_t parent, uint32_t options, uint64_t first, uint64_t count)
{
    return make_child(parent, options, first * PAGE, count * PAGE);
}

PAGER_TEST(all_descendants_are_pager_backed_and_refuse_a_snapshot)
{
    open_paged(1, 0);
    const zx_handle_t copy = child_of(paged, ON_WRITE, 0, 1);
    const zx_handle_t family[] = {paged,
                                  copy,
                                  child_of(paged, ZX_VMO_CHILD_SLICE, 0, 1),
                                  child_of(paged, ZX_VMO_CHILD_REFERENCE, 0, 0),
                                  child_of(copy, MODIFIED, 0, 1),
                                  child_of(copy, ZX_VMO_CHILD_SLICE, 0, 1)};
    for (size_t i = 0; i < COUNT_OF(family); i++) {
        EXPECT(info_of(family[i]).flags & ZX_INFO_VMO_PAGER_BACKED);
        EXPECT_EQ(try_child(family[i], ZX_VMO_CHILD_SNAPSHOT, 0, PAGE), ZX_ERR_NOT_SUPPORTED);
    }
    EXPECT(info_of(copy).flags & ZX_INFO_VMO_IS_COW_CLONE);
    EXPECT(
        !(info_of(child_of(make_vmo(PAGE, 0), ON_WRITE, 0, 1)).flags & ZX_INFO_VMO_PAGER_BACKED));
}

PAGER_TEST(a_childs_reads_have_the_roots_offsets_and_stop_at_private_pages)
{
    open_paged(8, 0);
    const zx_handle_t child = child_of(child_of(paged, ZX_VMO_CHILD_SLICE, 1, 6), ON_WRITE, 1, 9);
    EXPECT_OK(try_vmo_op(child, ZX_VMO_OP_ZERO, 2 * PAGE, PAGE));
    write_byte(child, 2 * PAGE, WRITTEN);
    struct client *client = start(PREFETCH, child, 0, 9);
    expect_packet(ZX_PAGER_VMO_READ, 2, 2);
    supply(2, 2);
    expect_packet(ZX_PAGER_VMO_READ, 5, 2);
    supply(5, 2);
    EXPECT_OK(finish(client));
    EXPECT_EQ(read_byte(child, 4 * PAGE), 7);
    EXPECT_EQ(read_byte(child, 5 * PAGE), 0);
    EXPECT_EQ(info_of(child).committed_bytes, PAGE);
}

PAGER_TEST(slices_and_references_share_the_roots_pages_and_dirty_tracking)
{
    open_supplied(3, ZX_VMO_TRAP_DIRTY);
    struct client *by_slice = start(WRITE, child_of(paged, ZX_VMO_CHILD_SLICE, 1, 2), 1, 1);
    struct client *by_reference = start(WRITE, child_of(paged, ZX_VMO_CHILD_REFERENCE, 0, 0), 0, 1);
    expect_packet(ZX_PAGER_VMO_DIRTY, 2, 1);
    expect_packet(ZX_PAGER_VMO_DIRTY, 0, 1);
    allow_dirty(0, 1);
    allow_dirty(2, 1);
    EXPECT_OK(finish(by_slice));
    EXPECT_OK(finish(by_reference));
    EXPECT_EQ(read_byte(paged, 2 * PAGE), WRITTEN);
}

PAGER_TEST(a_childs_write_or_commit_fetches_and_copies_without_a_dirty_request)
{
    open_paged(2, ZX_VMO_TRAP_DIRTY);
    const zx_handle_t child = child_of(paged, ON_WRITE, 0, 2);
    struct client *writer = start(WRITE, child, 0, 1);
    struct client *committer = start(COMMIT, child, 1, 1);
    supply(0, 2);
    EXPECT_OK(finish(writer));
    EXPECT_OK(finish(committer));
    expect_no_packet();
    EXPECT_DIRTY("..");
    EXPECT_EQ(read_byte(paged, 0), 1);
    EXPECT_EQ(read_byte(child, PAGE), 2);
    EXPECT_EQ(info_of(child).committed_bytes, 2 * PAGE);
}

PAGER_TEST(a_child_sees_its_parents_writes_to_a_page_until_it_writes_that_page)
{
    static const uint32_t kinds[] = {ON_WRITE, MODIFIED};
    for (size_t i = 0; i < 2 * COUNT_OF(kinds); i++) {
        open_paged(1, 0);
        supply_holes(0, 1);
        const zx_handle_t parent = i < 2 ? paged : child_of(paged, ZX_VMO_CHILD_SLICE, 0, 1);
        const zx_vaddr_t base = map_anywhere(child_of(parent, kinds[i % 2], 0, 1), PERM_RW, 1);
        EXPECT_EQ(load(base), 0);
        write_byte(paged, 0, 5);
        EXPECT_EQ(load(base), 5);
        store(base + 1, 6);
        write_byte(paged, 0, 7);
        EXPECT_EQ(load(base), 5);
        EXPECT_EQ(read_byte(paged, 1), 0);
    }
}

PAGER_TEST(a_childs_copies_survive_a_detach)
{
    open_supplied(2, 0);
    const zx_vaddr_t base = map_anywhere(child_of(paged, ON_WRITE, 0, 2), PERM_RW, 2);
    store(base, WRITTEN);
    EXPECT_EQ(load(base + PAGE), 2);
    EXPECT_OK(zx_pager_detach_vmo(pager, paged));
    EXPECT_EQ(load(base + 1), 1);
    EXPECT_EQ(probe_read(base + PAGE), VMSIM_BAD_STATE);
}

PAGER_TEST(shrinking_the_parent_hides_the_cut_part_for_good)
{
    open_paged(3, ZX_VMO_RESIZABLE);
    supply(0, 2);
    const zx_handle_t child = child_of(paged, ON_WRITE, 0, 3);
    const zx_vaddr_t base = map_anywhere(child, ZX_VM_PERM_READ, 3);
    struct client *client = start(READ, child, 2, 1);
    EXPECT_EQ(load(base + PAGE), 2);
    resize(paged, 1);
    EXPECT_OK(finish_with_bytes(client, 0));
    resize(paged, 3);
    write_byte(paged, PAGE, WRITTEN);
    EXPECT_EQ(load(base) + load(base + PAGE), 1);
}

PAGER_TEST(a_child_misses_later_writes_to_ancestors_that_had_nothing_in_its_range)
{
    open_supplied(3, 0);
    const zx_handle_t middle = child_of(paged, ON_WRITE, 0, 3);
    write_byte(middle, 0, WRITTEN);
    const zx_handle_t attached = child_of(middle, ON_WRITE, 0, 3);
    const zx_handle_t skipping = child_of(middle, ON_WRITE, 1, 2);
    write_byte(middle, PAGE, 8);
    write_byte(paged, 2 * PAGE, 9);
    EXPECT_EQ(read_byte(attached, PAGE), 8);
    EXPECT_EQ(read_byte(skipping, 0), 2);
    EXPECT_EQ(read_byte(skipping, PAGE), 9);
}

PAGER_TEST(a_closed_childs_pages_still_show_through_its_children)
{
    open_supplied(2, 0);
    const zx_handle_t middle = child_of(paged, ON_WRITE, 0, 2);
    write_byte(middle, 0, WRITTEN);
    const zx_handle_t leaves[] = {child_of(middle, ON_WRITE, 0, 2),
                                  child_of(middle, ON_WRITE, 0, 2)};
    EXPECT_OK(zx_handle_close(middle));
    EXPECT_EQ(info_of(paged).num_children, 2);
    EXPECT_EQ(read_byte(leaves[0], 0) + read_byte(leaves[1], PAGE), WRITTEN + 2);
    EXPECT_OK(zx_handle_close_many(leaves, 2));
    EXPECT_EQ(default_machine_info().used_frames, 2);
}

PAGER_TEST(a_modified_snapshot_of_a_child_freezes_only_its_private_pages)
{
    open_supplied(3, 0);
    const zx_handle_t child = child_of(paged, ON_WRITE, 0, 3);
    write_byte(child, 0, WRITTEN);
    const zx_handle_t snapshot = child_of(child, MODIFIED, 0, 3);
    write_byte(child, 0, 7);
    write_byte(child, PAGE, 8);
    write_byte(paged, 2 * PAGE, 9);
    EXPECT_EQ(read_byte(snapshot, 0), WRITTEN);
    EXPECT_EQ(read_byte(snapshot, PAGE), 2);
    EXPECT_EQ(read_byte(snapshot, 2 * PAGE), 9);
}

PAGER_TEST(a_modified_snapshot_is_refused_through_a_slice_over_pins_and_in_a_chain)
{
    zx_handle_t pmt;
    open_supplied(1, 0);
    const zx_handle_t child = child_of(paged, ON_WRITE, 0, 1);
    EXPECT_OK(try_pin(child, ZX_BTI_PERM_READ, 0, 1, &pmt));
    const zx_handle_t grandchild = child_of(child, ON_WRITE, 0, 1);
    EXPECT_EQ(try_child(child_of(child, ZX_VMO_CHILD_SLICE, 0, 1), MODIFIED, 0, PAGE),
              ZX_ERR_NOT_SUPPORTED);
    EXPECT_EQ(try_child(child, MODIFIED, 0, PAGE), ZX_ERR_BAD_STATE);
    EXPECT_OK(zx_pmt_unpin(pmt));
    EXPECT_EQ(try_child(child, MODIFIED, 0, PAGE), ZX_ERR_NOT_SUPPORTED);
    EXPECT_EQ(try_child(grandchild, MODIFIED, 0, PAGE), ZX_ERR_NOT_SUPPORTED);
    EXPECT_OK(zx_handle_close(grandchild));
    EXPECT_OK(try_child(child, MODIFIED, 0, PAGE));
}

PAGER_TEST(after_a_modified_snapshot_both_sides_give_only_such_snapshots)
{
    open_supplied(1, 0);
    const zx_handle_t child = child_of(paged, ON_WRITE, 0, 1);
    write_byte(child, 0, WRITTEN);
    const zx_handle_t sides[] = {child, child_of(child, MODIFIED, 0, 1)};
    for (size_t i = 0; i < COUNT_OF(sides); i++) {
        const zx_handle_t frozen = child_of(sides[i], ON_WRITE, 0, 1);
        write_byte(sides[i], 0, 7);
        EXPECT_EQ(read_byte(frozen, 0), WRITTEN);
    }
}

PAGER_TEST(a_debuggers_write_to_a_read_only_mapping_leaves_the_file_clean)
{
    size_t actual;
    open_supplied(1, 0);
    const zx_vaddr_t base = map_anywhere(copy_without(paged, ZX_RIGHT_WRITE), ZX_VM_PERM_READ, 1);
    EXPECT_OK(zx_process_write_memory(zx_process_self(), base, "x", 1, &actual));
    EXPECT_EQ(load(base) + load(base + 1), 'x' + 1);
    EXPECT_DIRTY(".");
}

/* Eviction. */

PAGER_TEST(only_clean_unpinned_pages_are_evicted_and_without_notice)
{
    use_memory(8 * PAGE, MIB);
    open_supplied(5, 0);
    write_byte(paged, PAGE, WRITTEN);
    write_byte(paged, 2 * PAGE, WRITTEN);
    begin_writeback(2, 1);
    EXPECT_OK(try_pin(paged, ZX_BTI_PERM_READ, 3, 1, NULL));
    press_out(2);
    EXPECT_RESIDENT(".MMM.");
    const zx_handle_t too_large = make_vmo(6 * PAGE, 0);
    EXPECT_EQ(try_pin(too_large, ZX_BTI_PERM_READ, 0, 6, NULL), ZX_ERR_NO_MEMORY);
    EXPECT_OK(zx_handle_close(too_large));
    end_writeback(2, 1);
    press_out(1);
    EXPECT_RESIDENT(".M.M.");
    expect_no_packet();
}

PAGER_TEST(the_next_access_to_an_evicted_page_reads_it_again_even_through_a_child)
{
    use_memory(8 * PAGE, 0);
    open_supplied(1, 0);
    const zx_vaddr_t bases[] = {map_anywhere(paged, ZX_VM_PERM_READ, 1),
                                map_anywhere(child_of(paged, ON_WRITE, 0, 1), ZX_VM_PERM_READ, 1)};
    for (size_t i = 0; i < COUNT_OF(bases); i++) {
        EXPECT_EQ(load(bases[i]), 1);
        press_out(1);
        struct client *client = start(LOAD, bases[i], 0, 1);
        expect_packet(ZX_PAGER_VMO_READ, 0, 1);
        supply(0, 1);
        EXPECT_OK(finish(client));
    }
}

PAGER_TEST(pages_are_evicted_by_age)
{
    use_memory(8 * PAGE, 0);
    open_supplied(4, 0);
    const zx_vaddr_t base = map_anywhere(child_of(paged, ON_WRITE, 0, 4), ZX_VM_PERM_READ, 4);
    EXPECT_EQ(load(base + 2 * PAGE), 3);
    press_out(1);
    EXPECT_RESIDENT(".MMM");
    EXPECT_EQ(read_byte(paged, PAGE) + load(base + 2 * PAGE), 5);
    press_out(1);
    EXPECT_RESIDENT(".MM.");
}

PAGER_TEST(a_copy_does_not_evict_its_own_original)
{
    use_memory(PAGE, 0);
    open_supplied(1, 0);
    EXPECT_EQ(zx_vmo_write(child_of(paged, ON_WRITE, 0, 1), "x", 0, 1), ZX_ERR_NO_MEMORY);
    EXPECT_RESIDENT("M");
}

PAGER_TEST(hints_check_their_range_only_with_a_pager)
{
    open_supplied(1, 0);
    for (uint32_t op = ZX_VMO_OP_DONT_NEED; op <= ZX_VMO_OP_ALWAYS_NEED; op++) {
        EXPECT_EQ(try_vmo_op(paged, op, 1, PAGE), ZX_ERR_OUT_OF_RANGE);
        EXPECT_OK(try_vmo_op(copy_with(paged, 0), op, 0, PAGE));
        EXPECT_OK(try_vmo_op(make_vmo(PAGE, 0), op, 1, PAGE));
    }
}

PAGER_TEST(dont_need_rounds_outward_and_moves_pages_to_the_front_until_they_are_used)
{
    use_memory(8 * PAGE, 0);
    open_supplied(5, 0);
    EXPECT_OK(try_vmo_op(paged, ZX_VMO_OP_DONT_NEED, 3 * PAGE - 1, PAGE + 2));
    EXPECT_EQ(read_byte(paged, 3 * PAGE), 4);
    press_out(2);
    EXPECT_RESIDENT("MM.M.");
}

PAGER_TEST(always_need_protects_pages_until_nothing_else_is_left_despite_dont_need)
{
    use_memory(8 * PAGE, 0);
    open_supplied(4, 0);
    EXPECT_OK(try_vmo_op(paged, ZX_VMO_OP_ALWAYS_NEED, PAGE - 1, 2));
    EXPECT_OK(try_vmo_op(paged, ZX_VMO_OP_DONT_NEED, 0, PAGE));
    press_out(2);
    EXPECT_RESIDENT("MM..");
    press_out(2);
    EXPECT_RESIDENT("....");
}

PAGER_TEST(hints_through_a_child_or_a_mapping_affect_only_the_roots_pages)
{
    use_memory(8 * PAGE, 0);
    open_supplied(5, 0);
    const zx_handle_t child = child_of(paged, ON_WRITE, 1, 4);
    const zx_vaddr_t base = map_anywhere(child, ZX_VM_PERM_READ, 4);
    write_byte(child, PAGE, WRITTEN);
    EXPECT_OK(try_vmo_op(child, ZX_VMO_OP_ALWAYS_NEED, 0, 2 * PAGE));
    EXPECT_OK(zx_vmar_op_range(zx_vmar_root_self(), ZX_VMAR_OP_DONT_NEED, base + 3 * PAGE, PAGE,
                               NULL, 0));
    press_out(1);
    EXPECT_RESIDENT("MMMM.");
    press_out(3);
    EXPECT_RESIDENT(".M...");
    EXPECT_EQ(info_of(child).committed_bytes, PAGE);
}

PAGER_TEST(always_need_fetches_and_ignores_failures)
{
    open_paged(3, 0);
    struct client *client = start(ALWAYS_NEED, paged, 0, 2);
    expect_packet(ZX_PAGER_VMO_READ, 0, 2);
    fail_pages(0, 2, ZX_ERR_IO);
    expect_packet(ZX_PAGER_VMO_READ, 1, 1);
    supply(1, 1);
    EXPECT_OK(finish(client));
    EXPECT_OK(zx_pager_detach_vmo(pager, paged));
    EXPECT_OK(try_vmo_op(paged, ZX_VMO_OP_ALWAYS_NEED, 0, 3 * PAGE));
}

PAGER_TEST(prefetch_protects_nothing)
{
    use_memory(8 * PAGE, 0);
    open_supplied(2, 0);
    EXPECT_OK(try_vmo_op(paged, ZX_VMO_OP_PREFETCH, 0, PAGE));
    press_out(1);
    EXPECT_RESIDENT(".M");
}

/* Supplies what is asked for, a page at a time, until the client is done. Returns how many. */
static uint64_t serve_until_done(const struct client *client)
{
    uint64_t supplied = 0;
    while (!atomic_load(&client->done)) {
        zx_port_packet_t packet;
        if (zx_port_wait(port, zx_deadline_after(ZX_MSEC(1)), &packet) != ZX_OK) {
            continue;
        }
        for (uint64_t done = 0; done < packet.page_request.length; done += PAGE, supplied++) {
            supply((packet.page_request.offset + done) / PAGE, 1);
        }
    }
    return supplied;
}

PAGER_TEST(a_range_that_is_larger_than_memory_is_supplied_at_most_twice)
{
    enum { PAGES = 40 };
    static const enum action actions[] = {PREFETCH, READ, COMMIT, ALWAYS_NEED};
    use_memory(8 * PAGE, MIB);
    for (size_t i = 0; i < COUNT_OF(actions); i++) {
        open_paged(PAGES, 0);
        struct client *client = start(actions[i], paged, 0, PAGES);
        EXPECT(serve_until_done(client) <= 2 * PAGES);
        EXPECT_OK(finish(client));
    }
}

/* These hold with a pager and without one. */

static zx_handle_t either_root(int with_pager)
{
    if (!with_pager) {
        return make_vmo(PAGE, 0);
    }
    open_supplied(1, 0);
    return paged;
}

PAGER_TEST(a_snapshots_offset_added_to_its_ancestors_may_not_overflow)
{
    const uint64_t half = UINT64_C(1) << 63;
    for (int with_pager = 0; with_pager < 2; with_pager++) {
        const zx_handle_t child = make_child(either_root(with_pager), ON_WRITE, half, PAGE);
        EXPECT_EQ(try_child(child, ON_WRITE, half, 0), ZX_ERR_INVALID_ARGS);
        EXPECT_EQ(try_child(child, ON_WRITE, half - PAGE, PAGE), ZX_ERR_INVALID_ARGS);
        const zx_handle_t last =
            make_child(child, ON_WRITE | ZX_VMO_CHILD_RESIZABLE, half - 2 * PAGE, 0);
        EXPECT_OK(zx_vmo_set_size(last, PAGE));
        EXPECT_EQ(zx_vmo_set_size(last, PAGE + 1), ZX_ERR_INVALID_ARGS);
        EXPECT_EQ(read_byte(last, PAGE - 1), 0);
    }
}

static bool has_zero_children(zx_handle_t vmo)
{
    return zx_object_wait_one(vmo, ZX_VMO_ZERO_CHILDREN, 0, NULL) == ZX_OK;
}

PAGER_TEST(a_dead_childs_children_pass_to_its_parent_and_keep_zero_children_clear)
{
    for (int with_pager = 0; with_pager < 2; with_pager++) {
        const zx_handle_t root = either_root(with_pager);
        const zx_handle_t middle = child_of(root, ON_WRITE, 0, 1);
        const zx_handle_t leaves[] = {child_of(middle, ON_WRITE, 0, 1),
                                      child_of(middle, ON_WRITE, 0, 1)};
        EXPECT_OK(zx_handle_close(middle));
        EXPECT_EQ(info_of(root).num_children, 2);
        EXPECT_EQ(info_of(leaves[1]).parent_koid, info_of(root).koid);
        EXPECT_OK(zx_handle_close(leaves[0]));
        EXPECT(!has_zero_children(root));
        EXPECT_OK(zx_handle_close(leaves[1]));
        EXPECT(has_zero_children(root));
    }
}

PAGER_TEST(metadata_bytes_is_what_the_page_list_takes_from_the_machine)
{
    const zx_handle_t vmo = make_vmo(GIB, 0);
    EXPECT_EQ(info_of(vmo).metadata_bytes, 0);
    write_byte(make_vmo(PAGE, 0), 0, 1);
    const uint64_t before = default_machine_info().bookkeeping_bytes;
    write_byte(vmo, 0, 1);
    write_byte(vmo, GIB - 1, 1);
    EXPECT(info_of(vmo).metadata_bytes > 0);
    EXPECT_EQ(info_of(vmo).metadata_bytes, default_machine_info().bookkeeping_bytes - before);
    EXPECT_OK(try_vmo_op(vmo, ZX_VMO_OP_DECOMMIT, 0, GIB));
    EXPECT_EQ(info_of(vmo).metadata_bytes, 0);
}
