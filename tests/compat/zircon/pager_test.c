/* Pagers: their calls, their requests, and the ways in which those end. */
#include "tests/compat/zircon/pager_support.h"

#include <sched.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

/* Making and supplying. */

PAGER_TEST(a_pager_has_its_type_and_rights_and_takes_no_option)
{
    zx_handle_t made;
    EXPECT_EQ(zx_pager_create(1, &made), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(zx_pager_create(0, NULL), ZX_ERR_INVALID_ARGS);
    open_paged(1, ZX_VMO_RESIZABLE);
    EXPECT_EQ(basic_info(pager).type, 28);
    EXPECT_EQ(basic_info(pager).rights, 0x1808002);
    EXPECT_EQ(basic_info(paged).rights, 0xD0EF | ZX_RIGHT_RESIZE);
}

/* A pager's handle cannot be duplicated. */
static void take_from_pager(zx_rights_t rights)
{
    EXPECT_OK(zx_handle_replace(pager, basic_info(pager).rights & ~rights, &pager));
}

PAGER_TEST(create_vmo_checks_its_handles_and_then_its_options)
{
    zx_handle_t made;
    open_paged(1, 0);
    EXPECT_EQ(zx_pager_create_vmo(port, ~0u, port, 0, PAGE, &made), ZX_ERR_WRONG_TYPE);
    EXPECT_EQ(zx_pager_create_vmo(pager, ~0u, copy_without(port, ZX_RIGHT_WRITE), 0, PAGE, &made),
              ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(zx_pager_create_vmo(pager, ZX_VMO_RESIZABLE | ZX_VMO_UNBOUNDED, port, 0, 0, &made),
              ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(zx_pager_create_vmo(pager, 0, port, 0, UINT64_MAX, &made), ZX_ERR_OUT_OF_RANGE);
    EXPECT_EQ(zx_pager_create_vmo(pager, ZX_VMO_DISCARDABLE, port, 0, PAGE, &made),
              ZX_ERR_INVALID_ARGS);
    take_from_pager(ZX_RIGHT_ATTACH_VMO);
    EXPECT_EQ(zx_pager_create_vmo(pager, 0, port, 0, PAGE, &made), ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(zx_pager_detach_vmo(pager, paged), ZX_ERR_ACCESS_DENIED);
    expect_no_packet();
}

/* Makes every call that names a pager and its object. The queries need only READ. */
static void expect_from_each_call(zx_handle_t vmo, zx_status_t to_change, zx_status_t to_query)
{
    zx_pager_vmo_stats_t stats;
    EXPECT_EQ(zx_pager_supply_pages(pager, vmo, 0, PAGE, make_vmo(PAGE, 0), 0), to_change);
    EXPECT_EQ(zx_pager_op_range(pager, ZX_PAGER_OP_WRITEBACK_END, vmo, 0, PAGE, 0), to_change);
    EXPECT_EQ(zx_pager_detach_vmo(pager, vmo), to_change);
    EXPECT_EQ(zx_pager_query_dirty_ranges(pager, vmo, 0, PAGE, NULL, 0, NULL, NULL), to_query);
    EXPECT_EQ(zx_pager_query_vmo_stats(pager, vmo, 0, &stats, sizeof stats), to_query);
}

PAGER_TEST(a_pagers_calls_need_their_rights)
{
    open_paged(1, 0);
    expect_from_each_call(copy_without(paged, ZX_RIGHT_WRITE), ZX_ERR_ACCESS_DENIED, ZX_OK);
    expect_from_each_call(copy_without(paged, ZX_RIGHT_READ), ZX_OK, ZX_ERR_ACCESS_DENIED);
    take_from_pager(ZX_RIGHT_MANAGE_VMO);
    expect_from_each_call(closed_handle(), ZX_ERR_ACCESS_DENIED, ZX_ERR_ACCESS_DENIED);
}

PAGER_TEST(a_pagers_calls_refuse_other_objects_and_every_child)
{
    open_paged(1, 0);
    const zx_handle_t of_another_pager = paged;
    EXPECT_OK(zx_pager_create(0, &pager));
    open_paged(1, 0);
    const zx_handle_t others[] = {of_another_pager, make_vmo(PAGE, 0),
                                  make_child(paged, ON_WRITE, 0, PAGE),
                                  make_child(paged, ZX_VMO_CHILD_SLICE, 0, PAGE),
                                  make_child(paged, ZX_VMO_CHILD_REFERENCE, 0, 0)};
    for (size_t i = 0; i < COUNT_OF(others); i++) {
        expect_from_each_call(others[i], ZX_ERR_INVALID_ARGS, ZX_ERR_INVALID_ARGS);
    }
}

PAGER_TEST(supplied_pages_are_clean_and_leave_the_aux_object)
{
    open_paged(3, 0);
    const zx_handle_t aux = make_numbered_vmo(4, 0);
    const zx_vaddr_t aux_base = map_anywhere(aux, ZX_VM_PERM_READ, 4);
    EXPECT_EQ(load(aux_base + 2 * PAGE), 3);
    EXPECT_OK(zx_pager_supply_pages(pager, paged, PAGE, 2 * PAGE, aux, 2 * PAGE));
    EXPECT_RESIDENT(".MM");
    EXPECT_DIRTY("...");
    EXPECT_EQ(read_byte(paged, PAGE), 3);
    EXPECT_EQ(load(aux_base + 2 * PAGE), 0);
    EXPECT_EQ(info_of(aux).committed_bytes, 2 * PAGE);
}

PAGER_TEST(existing_pages_win_over_supplied_ones)
{
    open_supplied(2, 0);
    write_byte(paged, 0, WRITTEN);
    const zx_handle_t aux = make_numbered_vmo(4, 0);
    EXPECT_OK(zx_pager_supply_pages(pager, paged, 0, 2 * PAGE, aux, 2 * PAGE));
    EXPECT_EQ(read_byte(paged, 0), WRITTEN);
    EXPECT_EQ(read_byte(paged, PAGE), 2);
    EXPECT_EQ(read_byte(aux, 2 * PAGE), 0);
}

PAGER_TEST(holes_in_aux_become_clean_zeros_and_commit_nothing)
{
    open_paged(3, 0);
    const zx_handle_t aux = make_vmo(3 * PAGE, 0);
    write_byte(aux, PAGE, 9);
    EXPECT_OK(zx_pager_supply_pages(pager, paged, 0, 3 * PAGE, aux, 0));
    EXPECT_EQ(read_byte(paged, 0) + read_byte(paged, PAGE) + read_byte(paged, 2 * PAGE), 9);
    EXPECT_EQ(info_of(paged).committed_bytes, PAGE);
    EXPECT_OK(try_vmo_op(paged, ZX_VMO_OP_COMMIT, 0, PAGE));
    EXPECT_RESIDENT("MM.");
    EXPECT_DIRTY("...");
}

PAGER_TEST(a_page_that_aux_shares_is_supplied_as_a_copy)
{
    open_paged(1, 0);
    const zx_handle_t aux = make_numbered_vmo(1, 0);
    const zx_handle_t snapshot = make_child(aux, ZX_VMO_CHILD_SNAPSHOT, 0, PAGE);
    EXPECT_OK(zx_pager_supply_pages(pager, paged, 0, PAGE, aux, 0));
    write_byte(paged, 0, WRITTEN);
    EXPECT_EQ(read_byte(paged, 1), 1);
    EXPECT_EQ(read_byte(snapshot, 0), 1);
}

PAGER_TEST(aux_is_checked_as_the_source_of_a_transfer)
{
    open_supplied(1, 0);
    const zx_handle_t pagers_own = paged;
    const zx_handle_t aux = make_numbered_vmo(2, 0);
    open_paged(1, 0);
    EXPECT_EQ(zx_pager_supply_pages(0, 0, 0, PAGE, 0, 1), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(zx_pager_supply_pages(pager, paged, 0, PAGE, copy_without(aux, ZX_RIGHT_READ), 0),
              ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(zx_pager_supply_pages(pager, paged, 0, PAGE, make_contiguous_vmo(PAGE), 0),
              ZX_ERR_NOT_SUPPORTED);
    EXPECT_EQ(zx_pager_supply_pages(pager, paged, 0, PAGE, aux, 2 * PAGE), ZX_ERR_OUT_OF_RANGE);
    EXPECT_EQ(zx_pager_supply_pages(pager, paged, 0, PAGE, pagers_own, 0), ZX_ERR_NOT_SUPPORTED);
    pin_page(aux, 0);
    EXPECT_EQ(zx_pager_supply_pages(pager, paged, 0, PAGE, aux, 0), ZX_ERR_BAD_STATE);
}

PAGER_TEST(aux_is_emptied_before_the_destination_is_checked)
{
    open_paged(1, 0);
    const zx_handle_t aux = make_numbered_vmo(1, 0);
    EXPECT_EQ(zx_pager_supply_pages(pager, paged, PAGE, PAGE, aux, 0), ZX_ERR_OUT_OF_RANGE);
    EXPECT_EQ(info_of(aux).committed_bytes, 0);
}

PAGER_TEST(only_a_supply_of_length_0_succeeds_after_a_detach)
{
    open_paged(1, 0);
    EXPECT_OK(zx_pager_detach_vmo(pager, paged));
    EXPECT_EQ(try_supply(0, 1), ZX_ERR_BAD_STATE);
    EXPECT_OK(try_supply(0, 0));
}

PAGER_TEST(a_pagers_pages_cannot_be_decommitted_moved_or_uncached)
{
    open_supplied(1, 0);
    const zx_handle_t plain = make_vmo(PAGE, 0);
    EXPECT_EQ(zx_vmo_set_cache_policy(paged, ZX_CACHE_POLICY_UNCACHED), ZX_ERR_BAD_STATE);
    EXPECT_EQ(try_vmo_op(paged, ZX_VMO_OP_DECOMMIT, 0, PAGE), ZX_ERR_NOT_SUPPORTED);
    EXPECT_EQ(zx_vmo_transfer_data(plain, 0, 0, PAGE, paged, 0), ZX_ERR_NOT_SUPPORTED);
    EXPECT_EQ(zx_vmo_transfer_data(paged, 0, 0, PAGE, plain, 0), ZX_ERR_NOT_SUPPORTED);
}

PAGER_TEST(op_range_checks_alignment_then_handles_then_the_op)
{
    open_paged(1, 0);
    EXPECT_EQ(zx_pager_op_range(0, 0, 0, 1, PAGE, 0), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(zx_pager_op_range(0, 0, 0, 0, 1, 0), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(zx_pager_op_range(pager, 0, 0, 0, PAGE, 0), ZX_ERR_BAD_HANDLE);
    EXPECT_EQ(zx_pager_op_range(pager, 0, make_vmo(PAGE, 0), 0, PAGE, 0), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_op(0, 0, 1, 0), ZX_ERR_NOT_SUPPORTED);
    EXPECT_EQ(try_op(5, 0, 1, 0), ZX_ERR_NOT_SUPPORTED);
}

/* Failure. */

PAGER_TEST(fail_checks_its_status_then_the_range_then_for_a_detach)
{
    open_paged(1, 0);
    EXPECT_EQ(try_op(ZX_PAGER_OP_FAIL, 0, 2, 0), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_op(ZX_PAGER_OP_FAIL, 0, 2, (uint64_t)ZX_ERR_NO_MEMORY), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(try_op(ZX_PAGER_OP_FAIL, 0, 2, (uint32_t)ZX_ERR_IO), ZX_ERR_INVALID_ARGS);
    EXPECT_OK(zx_pager_detach_vmo(pager, paged));
    EXPECT_EQ(try_op(ZX_PAGER_OP_FAIL, 0, 2, (uint64_t)ZX_ERR_IO), ZX_ERR_OUT_OF_RANGE);
    EXPECT_EQ(try_op(ZX_PAGER_OP_FAIL, 0, 1, (uint64_t)ZX_ERR_IO), ZX_ERR_BAD_STATE);
}

PAGER_TEST(each_call_returns_each_status_that_a_server_may_give)
{
    static const zx_status_t errors[] = {ZX_ERR_IO, ZX_ERR_IO_DATA_INTEGRITY, ZX_ERR_BAD_STATE,
                                         ZX_ERR_NO_SPACE, ZX_ERR_BUFFER_TOO_SMALL};
    static const enum action actions[] = {READ, WRITE, COMMIT, PREFETCH, READ_PIN};
    open_paged(1, 0);
    for (size_t i = 0; i < COUNT_OF(errors); i++) {
        struct client *client = start(actions[i], paged, 0, 1);
        fail_pages(0, 1, errors[i]);
        EXPECT_EQ(finish(client), errors[i]);
    }
}

PAGER_TEST(a_failure_is_not_remembered)
{
    open_paged(1, 0);
    fail_pages(0, 1, ZX_ERR_IO);
    struct client *client = start(READ, paged, 0, 1);
    fail_pages(0, 1, ZX_ERR_IO);
    EXPECT_EQ(finish(client), ZX_ERR_IO);
    client = start(READ, paged, 0, 1);
    supply(0, 1);
    EXPECT_OK(finish(client));
}

PAGER_TEST(a_waiter_takes_a_failure_only_for_its_first_page)
{
    open_paged(2, 0);
    struct client *first = start(COMMIT, paged, 0, 2);
    struct client *second = start(COMMIT, paged, 1, 1);
    expect_packet(ZX_PAGER_VMO_READ, 0, 2);
    fail_pages(1, 1, ZX_ERR_IO);
    EXPECT_EQ(waiting_threads(), 2);
    supply(0, 1);
    EXPECT_EQ(finish(second), ZX_ERR_IO);
    expect_packet(ZX_PAGER_VMO_READ, 1, 1);
    supply(1, 1);
    EXPECT_OK(finish(first));
}

static void await_done(const struct client *client)
{
    while (!atomic_load(&client->done)) {
        sched_yield();
    }
}

PAGER_TEST(a_read_takes_a_failure_of_its_next_page_and_keeps_its_progress)
{
    open_paged(2, 0);
    struct client *client = start(READ, paged, 0, 2);
    supply(0, 1);
    fail_pages(1, 1, ZX_ERR_IO);
    await_done(client);
    EXPECT_EQ(client->bytes[PAGE - 1], 1);
    EXPECT_EQ(finish(client), ZX_ERR_IO);
}

PAGER_TEST(a_read_ends_when_its_next_page_fails_though_the_rest_is_unanswered)
{
    open_paged(4, 0);
    struct client *reader = start(READ, paged, 0, 4);
    struct client *committer = start(COMMIT, paged, 1, 3);
    expect_packet(ZX_PAGER_VMO_READ, 0, 4);
    fail_pages(0, 1, ZX_ERR_IO);
    EXPECT_EQ(finish(reader), ZX_ERR_IO);
    supply(1, 3);
    EXPECT_OK(finish(committer));
}

PAGER_TEST(a_failed_write_keeps_its_progress_and_a_failed_pin_does_not)
{
    open_paged(2, ZX_VMO_RESIZABLE);
    supply(0, 1);
    struct client *writer = start(WRITE, paged, 0, 2);
    struct client *pinner = start(READ_PIN, paged, 0, 2);
    fail_pages(1, 1, ZX_ERR_IO);
    EXPECT_EQ(finish(writer), ZX_ERR_IO);
    EXPECT_EQ(finish(pinner), ZX_ERR_IO);
    EXPECT_EQ(read_byte(paged, 0), WRITTEN);
    resize(paged, 0);
}

static void *load_first_byte(void *base)
{
    load((zx_vaddr_t)base);
    return NULL;
}

static void exit_on_signal(int number)
{
    _exit(number);
}

TEST(a_fault_that_the_server_fails_is_fatal)
{
    int status;
    const pid_t child = fork();
    if (child == 0) {
        pthread_t thread;
        open_paged(1, 0);
        (void)signal(SIGSEGV, exit_on_signal);
        pthread_create(&thread, NULL, load_first_byte,
                       (void *)map_anywhere(paged, ZX_VM_PERM_READ, 1));
        expect_packet(ZX_PAGER_VMO_READ, 0, 1);
        fail_pages(0, 1, ZX_ERR_IO);
        pthread_join(thread, NULL);
        _exit(0);
    }
    EXPECT_EQ(waitpid(child, &status, 0), child);
    EXPECT(WIFEXITED(status) && WEXITSTATUS(status) == SIGSEGV);
}

/* The signal is sent only once the request shows that the thread is in its fault. */
static void *signal_the_waiter(void *thread)
{
    const pthread_t *waiter = thread;
    expect_packet(ZX_PAGER_VMO_READ, 0, 1);
    pthread_kill(*waiter, SIGALRM);
    return NULL;
}

TEST(a_thread_that_waits_in_a_fault_dies_of_a_fatal_signal)
{
    int status;
    const pid_t child = fork();
    if (child == 0) {
        pthread_t self = pthread_self();
        pthread_t other;
        (void)signal(SIGALRM, SIG_DFL);
        open_paged(1, 0);
        pthread_create(&other, NULL, signal_the_waiter, &self);
        _exit(load(map_anywhere(paged, ZX_VM_PERM_READ, 1)));
    }
    EXPECT_EQ(waitpid(child, &status, 0), child);
    EXPECT(WIFSIGNALED(status) && WTERMSIG(status) == SIGALRM);
}

/* What each operation asks for. */

PAGER_TEST(a_fault_asks_for_one_page)
{
    open_paged(4, 0);
    const zx_vaddr_t base = map_anywhere(paged, PERM_RW, 4);
    struct client *loader = start(LOAD, base, 1, 1);
    struct client *storer = start(STORE, base, 2, 1);
    expect_packet(ZX_PAGER_VMO_READ, 1, 1);
    expect_packet(ZX_PAGER_VMO_READ, 2, 1);
    supply(1, 2);
    EXPECT_OK(finish(loader));
    EXPECT_OK(finish(storer));
    EXPECT_DIRTY("..D.");
}

static void *touch_two_pages(void *base)
{
    EXPECT_OK(vmsim_touch(vmsim_default_process(), (zx_vaddr_t)base, 2 * PAGE, VMSIM_PROT_READ));
    return NULL;
}

PAGER_TEST(a_touch_waits_for_each_page_in_turn)
{
    pthread_t thread;
    open_paged(2, 0);
    EXPECT_OK(pthread_create(&thread, NULL, touch_two_pages,
                             (void *)map_anywhere(paged, ZX_VM_PERM_READ, 2)));
    for (uint64_t page = 0; page < 2; page++) {
        expect_packet(ZX_PAGER_VMO_READ, page, 1);
        supply(page, 1);
    }
    EXPECT_OK(pthread_join(thread, NULL));
}

PAGER_TEST(a_call_asks_for_each_run_of_absent_pages_up_to_the_end_of_its_range)
{
    static const enum action actions[] = {READ,        WRITE,          COMMIT,
                                          PREFETCH,    READ_PIN,       WRITE_PIN,
                                          ALWAYS_NEED, COMMIT_MAPPING, ALWAYS_NEED_MAPPING};
    for (size_t i = 0; i < COUNT_OF(actions); i++) {
        open_paged(8, 0);
        supply(3, 1);
        const zx_vaddr_t base = map_anywhere(paged, PERM_RW, 8);
        struct client *client =
            start(actions[i], actions[i] >= COMMIT_MAPPING ? base : paged, 1, 6);
        expect_packet(ZX_PAGER_VMO_READ, 1, 2);
        supply(1, 2);
        expect_packet(ZX_PAGER_VMO_READ, 4, 3);
        supply(4, 3);
        EXPECT_OK(finish(client));
        EXPECT_RESIDENT(".MMMMMM.");
    }
}

PAGER_TEST(a_write_asks_for_at_most_256_pages_even_if_it_overwrites_them)
{
    open_paged(260, 0);
    struct client *client = start(WRITE, paged, 0, 260);
    expect_packet(ZX_PAGER_VMO_READ, 0, 256);
    supply_holes(0, 256);
    expect_packet(ZX_PAGER_VMO_READ, 256, 4);
    supply_holes(256, 4);
    EXPECT_OK(finish(client));
}

PAGER_TEST(zeroing_a_part_of_a_page_is_a_write)
{
    open_paged(1, ZX_VMO_TRAP_DIRTY);
    struct client *client = start(ZERO_A_PART, paged, 0, 1);
    expect_packet(ZX_PAGER_VMO_READ, 0, 1);
    supply(0, 1);
    expect_packet(ZX_PAGER_VMO_DIRTY, 0, 1);
    allow_dirty(0, 1);
    EXPECT_OK(finish(client));
    EXPECT_EQ(read_byte(paged, PAGE / 2 - 1), 1);
    EXPECT_EQ(read_byte(paged, PAGE / 2), 0);
}

PAGER_TEST(zeroing_whole_pages_asks_for_nothing_and_satisfies_reads)
{
    open_paged(3, ZX_VMO_TRAP_DIRTY);
    supply(0, 1);
    struct client *client = start(READ, paged, 1, 1);
    EXPECT_OK(try_vmo_op(paged, ZX_VMO_OP_ZERO, 0, 2 * PAGE));
    EXPECT_OK(finish_with_bytes(client, 0));
    expect_no_packet();
    EXPECT_DIRTY("ZZ.");
    EXPECT_EQ(info_of(paged).committed_bytes, 0);
}

PAGER_TEST(zeroing_a_pinned_page_is_a_write)
{
    open_supplied(3, ZX_VMO_TRAP_DIRTY);
    EXPECT_OK(try_pin(paged, ZX_BTI_PERM_READ, 1, 1, NULL));
    struct client *client = start(ZERO, paged, 0, 3);
    expect_packet(ZX_PAGER_VMO_DIRTY, 1, 1);
    allow_dirty(1, 1);
    EXPECT_OK(finish(client));
    EXPECT_DIRTY("ZDZ");
    EXPECT_EQ(read_byte(paged, PAGE), 0);
}

PAGER_TEST(mapping_and_dont_need_never_ask)
{
    open_paged(2, ZX_VMO_TRAP_DIRTY);
    supply(0, 1);
    const zx_vaddr_t base = map_anywhere(paged, PERM_RW | ZX_VM_MAP_RANGE, 2);
    EXPECT_OK(zx_vmar_op_range(zx_vmar_root_self(), ZX_VMAR_OP_MAP_RANGE, base, 2 * PAGE, NULL, 0));
    EXPECT_OK(zx_vmar_op_range(zx_vmar_root_self(), ZX_VMAR_OP_DONT_NEED, base, 2 * PAGE, NULL, 0));
    EXPECT_OK(try_vmo_op(paged, ZX_VMO_OP_DONT_NEED, 0, 2 * PAGE));
    expect_no_packet();
}

/* Overlap. */

PAGER_TEST(a_request_that_starts_inside_another_joins_it_and_asks_for_the_rest_later)
{
    open_paged(4, 0);
    struct client *first = start(COMMIT, paged, 0, 2);
    struct client *second = start(COMMIT, paged, 1, 3);
    expect_packet(ZX_PAGER_VMO_READ, 0, 2);
    expect_no_packet();
    supply(0, 2);
    EXPECT_OK(finish(first));
    expect_packet(ZX_PAGER_VMO_READ, 2, 2);
    supply(2, 2);
    EXPECT_OK(finish(second));
}

PAGER_TEST(a_request_is_cut_where_the_next_starts_and_never_merges)
{
    open_paged(6, 0);
    struct client *clients[] = {start(COMMIT, paged, 4, 1), start(COMMIT, paged, 2, 1),
                                start(COMMIT, paged, 0, 6), start(COMMIT, paged, 3, 1)};
    expect_packet(ZX_PAGER_VMO_READ, 4, 1);
    expect_packet(ZX_PAGER_VMO_READ, 2, 1);
    expect_packet(ZX_PAGER_VMO_READ, 0, 2);
    expect_packet(ZX_PAGER_VMO_READ, 3, 1);
    supply(0, 6);
    for (size_t i = 0; i < COUNT_OF(clients); i++) {
        EXPECT_OK(finish(clients[i]));
    }
}

PAGER_TEST(read_and_dirty_requests_are_tracked_apart)
{
    open_paged(2, ZX_VMO_TRAP_DIRTY);
    struct client *reader = start(COMMIT, paged, 0, 2);
    supply(1, 1);
    struct client *writer = start(WRITE, paged, 1, 1);
    expect_packet(ZX_PAGER_VMO_READ, 0, 2);
    expect_packet(ZX_PAGER_VMO_DIRTY, 1, 1);
    allow_dirty(1, 1);
    EXPECT_OK(finish(writer));
    EXPECT_EQ(waiting_threads(), 1);
    supply(0, 1);
    EXPECT_OK(finish(reader));
}

PAGER_TEST(a_request_counts_down_in_any_order_but_not_for_redundant_supplies)
{
    open_paged(3, 0);
    struct client *whole = start(COMMIT, paged, 0, 3);
    struct client *joined = start(LOAD, map_anywhere(paged, ZX_VM_PERM_READ, 3), 2, 1);
    supply(2, 1);
    supply(2, 1);
    supply(0, 1);
    supply(0, 1);
    EXPECT_EQ(waiting_threads(), 2);
    supply(1, 1);
    EXPECT_OK(finish(whole));
    EXPECT_OK(finish(joined));
}

/* The buffer is pager-backed too, so its requests show how far the reader has come. */
static void *read_into_mapping(void *argument)
{
    const uint64_t *source_and_base = argument;
    EXPECT_OK(
        zx_vmo_read((zx_handle_t)source_and_base[0], (void *)source_and_base[1], 0, 2 * PAGE));
    return NULL;
}

PAGER_TEST(a_read_wakes_early_for_its_next_page_and_asks_no_second_time)
{
    pthread_t thread;
    open_paged(4, 0);
    uint64_t source_and_base[] = {paged, map_anywhere(paged, PERM_RW, 4) + 2 * PAGE};
    EXPECT_OK(pthread_create(&thread, NULL, read_into_mapping, source_and_base));
    expect_packet(ZX_PAGER_VMO_READ, 0, 2);
    supply(0, 1);
    expect_packet(ZX_PAGER_VMO_READ, 2, 1);
    supply(2, 2);
    await_waiting_threads(1);
    expect_no_packet();
    supply(1, 1);
    EXPECT_OK(pthread_join(thread, NULL));
    EXPECT_EQ(read_byte(paged, 3 * PAGE), 2);
}

PAGER_TEST(an_object_has_one_packet_in_the_port_and_reading_it_queues_the_next)
{
    zx_port_packet_t packet = {.key = 1};
    open_paged(2, 0);
    struct client *first = start(READ, paged, 1, 1);
    struct client *second = start(READ, paged, 0, 1);
    EXPECT_OK(zx_port_queue(port, &packet));
    expect_packet(ZX_PAGER_VMO_READ, 1, 1);
    EXPECT_OK(zx_port_wait(port, 0, &packet));
    EXPECT_EQ(packet.type, ZX_PKT_TYPE_USER);
    expect_packet(ZX_PAGER_VMO_READ, 0, 1);
    supply(0, 2);
    EXPECT_OK(finish(first));
    EXPECT_OK(finish(second));
}

PAGER_TEST(a_request_that_is_resolved_before_it_is_read_is_withdrawn)
{
    open_paged(3, 0);
    struct client *clients[] = {start(READ, paged, 0, 1), start(READ, paged, 1, 1),
                                start(READ, paged, 2, 1)};
    supply(1, 1);
    supply(0, 1);
    expect_packet(ZX_PAGER_VMO_READ, 2, 1);
    supply(2, 1);
    expect_no_packet();
    for (size_t i = 0; i < COUNT_OF(clients); i++) {
        EXPECT_OK(finish(clients[i]));
    }
}

/* Endings. */

PAGER_TEST(a_detach_withdraws_requests_fails_waiters_and_sends_complete_once)
{
    open_paged(2, 0);
    struct client *reader = start(READ, paged, 0, 1);
    struct client *loader = start(LOAD, map_anywhere(paged, ZX_VM_PERM_READ, 2), 1, 1);
    EXPECT_OK(zx_pager_detach_vmo(pager, paged));
    EXPECT_EQ(finish(reader), ZX_ERR_BAD_STATE);
    EXPECT_EQ(finish(loader), ZX_ERR_BAD_STATE);
    expect_packet(ZX_PAGER_VMO_COMPLETE, 0, 0);
    EXPECT_OK(zx_pager_detach_vmo(pager, paged));
    EXPECT_EQ(try_vmo_op(paged, ZX_VMO_OP_COMMIT, 0, PAGE), ZX_ERR_BAD_STATE);
    expect_no_packet();
}

PAGER_TEST(a_detach_drops_clean_unpinned_pages_and_keeps_dirty_data)
{
    open_paged(5, 0);
    supply(0, 3);
    supply_holes(3, 1);
    const zx_vaddr_t base = map_anywhere(paged, PERM_RW, 5);
    EXPECT_EQ(load(base) + load(base + 3 * PAGE), 1);
    write_byte(paged, PAGE, WRITTEN);
    EXPECT_OK(try_pin(paged, ZX_BTI_PERM_READ, 2, 1, NULL));
    EXPECT_OK(try_vmo_op(paged, ZX_VMO_OP_ZERO, 4 * PAGE, PAGE));
    EXPECT_OK(zx_pager_detach_vmo(pager, paged));
    EXPECT_RESIDENT(".MM..");
    EXPECT_EQ(probe_read(base), VMSIM_BAD_STATE);
    EXPECT_EQ(probe_read(base + 3 * PAGE), VMSIM_BAD_STATE);
    EXPECT_EQ(load(base + PAGE) + load(base + 4 * PAGE), WRITTEN);
}

PAGER_TEST(queries_and_writeback_work_after_a_detach_but_a_trapped_write_does_not)
{
    open_supplied(1, ZX_VMO_TRAP_DIRTY);
    allow_dirty(0, 1);
    EXPECT_OK(zx_pager_detach_vmo(pager, paged));
    write_byte(paged, 0, WRITTEN);
    EXPECT_DIRTY("D");
    begin_writeback(0, 1);
    EXPECT_EQ(zx_vmo_write(paged, "x", 0, 1), ZX_ERR_BAD_STATE);
    end_writeback(0, 1);
    EXPECT_DIRTY(".");
}

PAGER_TEST(complete_comes_with_the_last_mapping_child_or_pin)
{
    zx_handle_t pmt;
    for (int last = 0; last < 3; last++) {
        open_supplied(1, 0);
        const zx_vaddr_t base = map_anywhere(paged, ZX_VM_PERM_READ, 1);
        const zx_handle_t child = make_child(paged, ON_WRITE, 0, PAGE);
        EXPECT_OK(try_pin(paged, ZX_BTI_PERM_READ, 0, 1, &pmt));
        EXPECT_OK(zx_handle_close(paged));
        for (int step = 1; step <= 3; step++) {
            const int which = (last + step) % 3;
            expect_no_packet();
            EXPECT_OK(which == 0 ? zx_vmar_unmap(zx_vmar_root_self(), base, PAGE) : ZX_OK);
            EXPECT_OK(which == 1 ? zx_handle_close(child) : ZX_OK);
            EXPECT_OK(which == 2 ? zx_pmt_unpin(pmt) : ZX_OK);
        }
        expect_packet(ZX_PAGER_VMO_COMPLETE, 0, 0);
    }
}

PAGER_TEST(an_object_that_was_detached_sends_no_second_complete_as_it_goes)
{
    open_paged(1, 0);
    EXPECT_OK(zx_pager_detach_vmo(pager, paged));
    EXPECT_OK(zx_handle_close(paged));
    expect_packet(ZX_PAGER_VMO_COMPLETE, 0, 0);
    expect_no_packet();
}

PAGER_TEST(closing_the_pager_fails_waiters_keeps_pages_and_leaves_no_packet)
{
    use_memory(8 * PAGE, 0);
    open_paged(1, 0);
    EXPECT_OK(zx_handle_close(paged));
    open_paged(2, 0);
    supply(0, 1);
    struct client *client = start(READ, paged, 1, 1);
    EXPECT_OK(zx_handle_close(pager));
    EXPECT_EQ(finish(client), ZX_ERR_BAD_STATE);
    EXPECT_EQ(try_vmo_op(make_vmo(8 * PAGE, 0), ZX_VMO_OP_COMMIT, 0, 8 * PAGE), ZX_ERR_NO_MEMORY);
    EXPECT_EQ(read_byte(paged, 0), 1);
    EXPECT_OK(zx_handle_close(paged));
    expect_no_packet();
}

PAGER_TEST(closing_the_port_leaves_waiters_for_a_supply_or_a_detach)
{
    open_paged(2, 0);
    struct client *before = start(READ, paged, 0, 1);
    EXPECT_OK(zx_handle_close(port));
    struct client *after = start(READ, paged, 1, 1);
    EXPECT_EQ(waiting_threads(), 2);
    supply(0, 1);
    EXPECT_OK(finish(before));
    EXPECT_OK(zx_pager_detach_vmo(pager, paged));
    EXPECT_EQ(finish(after), ZX_ERR_BAD_STATE);
}

PAGER_TEST(after_a_shrink_only_a_commit_of_the_cut_pages_succeeds)
{
    open_paged(2, ZX_VMO_RESIZABLE);
    struct client *committer = start(COMMIT, paged, 1, 1);
    struct client *others[] = {start(READ, paged, 1, 1), start(WRITE, paged, 1, 1),
                               start(READ_PIN, paged, 1, 1),
                               start(LOAD, map_anywhere(paged, ZX_VM_PERM_READ, 2), 1, 1)};
    resize(paged, 1);
    EXPECT_OK(finish(committer));
    for (size_t i = 0; i < COUNT_OF(others); i++) {
        EXPECT_EQ(finish(others[i]), ZX_ERR_OUT_OF_RANGE);
    }
    expect_no_packet();
}

PAGER_TEST(a_shrink_ends_the_wait_for_consent_too)
{
    open_supplied(2, ZX_VMO_RESIZABLE | ZX_VMO_TRAP_DIRTY);
    struct client *client = start(WRITE, paged, 1, 1);
    resize(paged, 1);
    EXPECT_EQ(finish(client), ZX_ERR_OUT_OF_RANGE);
}

PAGER_TEST(a_thread_whose_mapping_goes_stays_blocked_and_then_meets_the_new_layout)
{
    open_paged(2, 0);
    const struct region arena = make_arena(2);
    const zx_vaddr_t base = map_at(arena, 0, paged, ZX_VM_PERM_READ, 2);
    struct client *replaced = start(LOAD, base, 0, 1);
    struct client *removed = start(LOAD, base, 1, 1);
    EXPECT_OK(zx_vmar_unmap(arena.handle, base, 2 * PAGE));
    map_at(arena, 0, make_vmo(PAGE, 0), ZX_VM_PERM_READ, 1);
    EXPECT_EQ(waiting_threads(), 2);
    supply(0, 2);
    EXPECT_OK(finish_with_bytes(replaced, 0));
    EXPECT_EQ(finish(removed), ZX_ERR_NOT_FOUND);
}

PAGER_TEST(a_call_outlives_its_handle_and_its_mapping)
{
    open_paged(1, 0);
    const zx_handle_t copy = copy_with(paged, ZX_RIGHT_SAME_RIGHTS);
    const zx_vaddr_t base = map_anywhere(paged, PERM_RW, 1);
    struct client *reader = start(READ, copy, 0, 1);
    struct client *committer = start(COMMIT_MAPPING, base, 0, 1);
    EXPECT_OK(zx_handle_close(copy));
    EXPECT_OK(zx_vmar_unmap(zx_vmar_root_self(), base, PAGE));
    supply(0, 1);
    EXPECT_OK(finish(reader));
    EXPECT_OK(finish(committer));
}

PAGER_TEST(the_child_of_a_fork_has_none_of_its_parents_waiters)
{
    int status;
    open_paged(1, 0);
    struct client *client = start(READ, paged, 0, 1);
    const pid_t child = fork();
    if (child == 0) {
        zx_port_packet_t packet;
        _exit(waiting_threads() != 0 || zx_port_wait(port, 0, &packet) != ZX_ERR_TIMED_OUT);
    }
    EXPECT_EQ(waitpid(child, &status, 0), child);
    EXPECT_EQ(status, 0);
    supply(0, 1);
    EXPECT_OK(finish(client));
}
