/* Zircon's ports, events, signals, waits and time. */
#include "sim/sleep.h"
#include "tests/compat/zircon/support.h"

#include <sched.h>
#include <sys/wait.h>
#include <unistd.h>

/* The dialects agree on all of these calls. */
#define WAIT_TEST(name) DIALECT_TEST(name, VMSIM_DIALECT_MANUAL, 1)

#define SIGNALED ZX_EVENT_SIGNALED
#define USER_0 ZX_USER_SIGNAL_0
#define USER_1 ZX_USER_SIGNAL_1

enum { KEY = 7 };

static zx_handle_t make_port(void)
{
    zx_handle_t port;
    EXPECT_OK(zx_port_create(0, &port));
    return port;
}

static zx_handle_t make_event(zx_signals_t asserted)
{
    zx_handle_t event;
    EXPECT_OK(zx_event_create(0, &event));
    EXPECT_OK(zx_object_signal(event, 0, asserted));
    return event;
}

static zx_signals_t signals_of(zx_handle_t handle)
{
    zx_signals_t observed;
    EXPECT_EQ(zx_object_wait_one(handle, 0, 0, &observed), ZX_ERR_TIMED_OUT);
    return observed;
}

static zx_status_t send_key(zx_handle_t port, uint64_t key)
{
    return zx_port_queue(port, &(zx_port_packet_t){.key = key});
}

static zx_port_packet_t next_packet(zx_handle_t port)
{
    zx_port_packet_t packet;
    EXPECT_OK(zx_port_wait(port, 0, &packet));
    return packet;
}

static void expect_no_packet(zx_handle_t port)
{
    zx_port_packet_t packet;
    EXPECT_EQ(zx_port_wait(port, 0, &packet), ZX_ERR_TIMED_OUT);
}

/* Returns once that many threads are blocked in the machine, so that no test need sleep. */
static void await_sleepers(size_t expected)
{
    vmsim_machine_t *machine = vmsim_default_machine();
    for (size_t count = SIZE_MAX; count != expected; sched_yield()) {
        machine_lock(machine);
        count = 0;
        for (const struct link *at = machine->sleepers.next; at != &machine->sleepers;
             at = at->next) {
            count++;
        }
        machine_unlock(machine);
    }
}

/* A thread that makes one wait: on a port if `signals` is 0, and otherwise for those. */
struct blocked {
    zx_handle_t handle;
    zx_signals_t signals;
    pthread_t thread;
    zx_status_t status;
    zx_signals_t observed;
    zx_port_packet_t packet;
};

static void *run_wait(void *argument)
{
    struct blocked *wait = argument;
    wait->status = wait->signals ? zx_object_wait_one(wait->handle, wait->signals, ZX_TIME_INFINITE,
                                                      &wait->observed)
                                 : zx_port_wait(wait->handle, ZX_TIME_INFINITE, &wait->packet);
    return NULL;
}

static void block(struct blocked *wait, size_t sleepers_then)
{
    EXPECT_OK(pthread_create(&wait->thread, NULL, run_wait, wait));
    await_sleepers(sleepers_then);
}

static zx_status_t finish(struct blocked *wait)
{
    EXPECT_OK(pthread_join(wait->thread, NULL));
    return wait->status;
}

TEST(packets_and_constants_are_laid_out_as_in_zircon)
{
    EXPECT_EQ(sizeof(zx_port_packet_t), 48);
    EXPECT_EQ(offsetof(zx_port_packet_t, status), 12);
    EXPECT_EQ(offsetof(zx_port_packet_t, signal.count), 24);
    EXPECT_EQ(offsetof(zx_port_packet_t, signal.timestamp), 32);
    EXPECT_EQ(offsetof(zx_port_packet_t, page_request.offset), 24);
    EXPECT_EQ(offsetof(zx_port_packet_t, page_request.length), 32);
    EXPECT_EQ(ZX_PKT_TYPE_PAGE_REQUEST, 9);
    EXPECT_EQ(ZX_EVENTPAIR_PEER_CLOSED, 4);
    EXPECT_EQ(ZX_SIGNAL_HANDLE_CLOSED, 0x800000);
    EXPECT_EQ(ZX_USER_SIGNAL_7, 0x80000000);
}

WAIT_TEST(port_create_takes_only_the_interrupt_option)
{
    zx_handle_t port;
    EXPECT_EQ(zx_port_create(2, &port), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(zx_port_create(0, NULL), ZX_ERR_INVALID_ARGS);
    EXPECT_OK(zx_port_create(ZX_PORT_BIND_TO_INTERRUPT, &port));
    EXPECT_EQ(basic_info(port).type, 6);
    EXPECT_EQ(basic_info(port).rights, 0x800F);
}

WAIT_TEST(port_queue_checks_the_handle_and_then_the_pointer)
{
    const zx_handle_t port = make_port();
    EXPECT_EQ(zx_port_queue(closed_handle(), NULL), ZX_ERR_BAD_HANDLE);
    EXPECT_EQ(zx_port_queue(make_event(0), NULL), ZX_ERR_WRONG_TYPE);
    EXPECT_EQ(zx_port_queue(copy_without(port, ZX_RIGHT_WRITE), NULL), ZX_ERR_ACCESS_DENIED);
    for (int kind = 0; kind < BAD_POINTERS; kind++) {
        EXPECT_EQ(zx_port_queue(port, bad_pointer(kind)), ZX_ERR_INVALID_ARGS);
    }
    expect_no_packet(port);
}

WAIT_TEST(a_queued_packet_becomes_a_user_packet_and_keeps_the_rest)
{
    const zx_handle_t port = make_port();
    zx_port_packet_t sent = {KEY, ZX_PKT_TYPE_PAGE_REQUEST, -99, .user.u64 = {1, 2, 3, UINT64_MAX}};
    EXPECT_OK(zx_port_queue(port, &sent));
    const zx_port_packet_t received = next_packet(port);
    EXPECT_EQ(received.key, KEY);
    EXPECT_EQ(received.type, ZX_PKT_TYPE_USER);
    EXPECT_EQ(received.status, -99);
    EXPECT_OK(memcmp(received.user.u64, sent.user.u64, sizeof sent.user.u64));
}

WAIT_TEST(a_port_holds_4096_user_packets_in_order_and_signal_packets_beyond_those)
{
    const zx_handle_t port = make_port();
    for (uint64_t key = 0; key < 4096; key++) {
        EXPECT_OK(send_key(port, key));
    }
    EXPECT_EQ(send_key(port, 0), ZX_ERR_SHOULD_WAIT);
    EXPECT_OK(zx_object_wait_async(make_event(SIGNALED), port, 4096, SIGNALED, 0));
    EXPECT_EQ(next_packet(port).key, 0);
    EXPECT_OK(send_key(port, 4097));
    for (uint64_t key = 1; key <= 4097; key++) {
        EXPECT_EQ(next_packet(port).key, key);
    }
}

WAIT_TEST(port_wait_needs_read_and_times_out_no_earlier_than_its_deadline)
{
    const zx_handle_t port = make_port();
    const zx_time_t deadline = zx_deadline_after(ZX_MSEC(2));
    zx_port_packet_t packet;
    EXPECT_EQ(zx_port_wait(copy_without(port, ZX_RIGHT_READ), 0, &packet), ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(zx_port_wait(port, ZX_TIME_INFINITE_PAST, NULL), ZX_ERR_TIMED_OUT);
    EXPECT_EQ(zx_port_wait(port, deadline, &packet), ZX_ERR_TIMED_OUT);
    EXPECT(zx_clock_get_monotonic() >= deadline);
}

WAIT_TEST(port_wait_with_a_bad_pointer_loses_the_packet)
{
    const zx_handle_t port = make_port();
    for (int kind = 0; kind < BAD_POINTERS; kind++) {
        EXPECT_OK(send_key(port, KEY));
        EXPECT_EQ(zx_port_wait(port, 0, bad_pointer(kind)), ZX_ERR_INVALID_ARGS);
        expect_no_packet(port);
    }
}

WAIT_TEST(each_packet_wakes_one_waiter_and_the_oldest_first)
{
    const zx_handle_t port = make_port();
    struct blocked first = {.handle = port};
    struct blocked second = {.handle = port};
    block(&first, 1);
    block(&second, 2);
    EXPECT_OK(send_key(port, 1));
    EXPECT_OK(finish(&first));
    EXPECT_EQ(first.packet.key, 1);
    await_sleepers(1);
    EXPECT_OK(send_key(port, 2));
    EXPECT_OK(finish(&second));
    EXPECT_EQ(second.packet.key, 2);
}

WAIT_TEST(closing_a_port_wakes_nobody)
{
    /* The thread can never be woken, so it outlives the test. */
    static struct blocked reader;
    reader.handle = make_port();
    block(&reader, 1);
    EXPECT_OK(pthread_detach(reader.thread));
    EXPECT_OK(zx_handle_close(reader.handle));
    vmsim_machine_t *machine = vmsim_default_machine();
    machine_lock(machine);
    EXPECT(!list_is_empty(&machine->sleepers));
    EXPECT(!CONTAINER_OF(machine->sleepers.next, struct waiter, sleeper)->woken);
    machine_unlock(machine);
}

WAIT_TEST(closing_a_port_frees_its_packets_and_waits)
{
    const zx_handle_t event = make_event(SIGNALED);
    const uint64_t bytes = default_machine_info().bookkeeping_bytes;
    const zx_handle_t port = make_port();
    EXPECT_OK(send_key(port, KEY));
    EXPECT_OK(zx_object_wait_async(event, port, KEY, SIGNALED, 0));
    EXPECT_OK(zx_object_wait_async(event, port, KEY, USER_0, 0));
    EXPECT_OK(zx_handle_close(port));
    EXPECT_EQ(default_machine_info().bookkeeping_bytes, bytes);
    EXPECT_OK(zx_object_signal(event, 0, USER_0));
}

WAIT_TEST(port_cancel_checks_the_port_and_then_the_source)
{
    const zx_handle_t port = make_port();
    const zx_handle_t event = make_event(0);
    EXPECT_EQ(zx_port_cancel(event, ZX_HANDLE_INVALID, KEY), ZX_ERR_WRONG_TYPE);
    EXPECT_EQ(zx_port_cancel(copy_without(port, ZX_RIGHT_WRITE), closed_handle(), KEY),
              ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(zx_port_cancel(port, ZX_HANDLE_INVALID, KEY), ZX_ERR_BAD_HANDLE);
    EXPECT_EQ(zx_port_cancel(port, copy_without(event, ZX_RIGHT_WAIT), KEY), ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(zx_port_cancel(port, event, KEY), ZX_ERR_NOT_FOUND);
}

WAIT_TEST(port_cancel_removes_the_waits_and_packets_of_one_handle_and_key)
{
    const zx_handle_t port = make_port();
    const zx_handle_t event = make_event(SIGNALED);
    EXPECT_OK(zx_object_wait_async(event, port, KEY, SIGNALED, 0));
    EXPECT_OK(zx_object_wait_async(event, port, KEY, USER_0, 0));
    EXPECT_OK(send_key(port, KEY));
    EXPECT_OK(zx_object_wait_async(event, port, KEY + 1, SIGNALED, 0));
    EXPECT_OK(zx_object_wait_async(copy_without(event, 0), port, KEY, USER_1, 0));
    EXPECT_OK(zx_port_cancel(port, event, KEY));
    EXPECT_EQ(zx_port_cancel(port, event, KEY), ZX_ERR_NOT_FOUND);
    EXPECT_OK(zx_object_signal(event, 0, USER_0 | USER_1));
    EXPECT_EQ(next_packet(port).type, ZX_PKT_TYPE_USER);
    EXPECT_EQ(next_packet(port).key, KEY + 1);
    EXPECT_EQ(next_packet(port).signal.trigger, USER_1);
    expect_no_packet(port);
}

WAIT_TEST(port_cancel_key_removes_waits_through_any_handle_and_user_packets)
{
    const zx_handle_t port = make_port();
    const zx_handle_t later = make_event(0);
    EXPECT_OK(zx_object_wait_async(make_event(SIGNALED), port, KEY, SIGNALED, 0));
    EXPECT_OK(zx_object_wait_async(later, port, KEY, SIGNALED, 0));
    EXPECT_OK(send_key(port, KEY));
    EXPECT_OK(send_key(port, KEY + 1));
    EXPECT_EQ(zx_port_cancel_key(port, 1, KEY), ZX_ERR_INVALID_ARGS);
    EXPECT_OK(zx_port_cancel_key(port, 0, KEY));
    EXPECT_EQ(zx_port_cancel_key(port, 0, KEY), ZX_ERR_NOT_FOUND);
    EXPECT_OK(zx_object_signal(later, 0, SIGNALED));
    EXPECT_EQ(next_packet(port).key, KEY + 1);
    expect_no_packet(port);
}

WAIT_TEST(wait_one_needs_the_wait_right_and_then_leaves_observed_alone)
{
    zx_signals_t observed = 5;
    EXPECT_EQ(zx_object_wait_one(closed_handle(), SIGNALED, 0, &observed), ZX_ERR_BAD_HANDLE);
    EXPECT_EQ(zx_object_wait_one(make_port(), SIGNALED, 0, &observed), ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(observed, 5);
}

WAIT_TEST(wait_one_succeeds_on_any_asserted_signal_even_past_the_deadline)
{
    const zx_handle_t event = make_event(SIGNALED | USER_1);
    zx_signals_t observed;
    EXPECT_OK(zx_object_wait_one(event, SIGNALED | USER_0, ZX_TIME_INFINITE_PAST, &observed));
    EXPECT_EQ(observed, SIGNALED | USER_1);
    EXPECT_OK(zx_object_wait_one(event, SIGNALED, ZX_TIME_INFINITE, NULL));
    EXPECT_EQ(zx_object_wait_one(event, SIGNALED, 0, bad_pointer(WILD_HOST_POINTER)),
              ZX_ERR_INVALID_ARGS);
}

WAIT_TEST(wait_one_reports_the_other_signals_when_it_times_out)
{
    const zx_time_t deadline = zx_deadline_after(ZX_MSEC(2));
    zx_signals_t observed;
    EXPECT_EQ(zx_object_wait_one(make_event(USER_1), USER_0, deadline, &observed),
              ZX_ERR_TIMED_OUT);
    EXPECT_EQ(observed, USER_1);
    EXPECT(zx_clock_get_monotonic() >= deadline);
}

WAIT_TEST(a_signal_wakes_all_who_wait_for_it_even_if_it_is_cleared_at_once)
{
    const zx_handle_t event = make_event(0);
    struct blocked waits[] = {
        {event, .signals = USER_0}, {event, .signals = USER_1}, {event, .signals = USER_0}};
    for (size_t i = 0; i < COUNT_OF(waits); i++) {
        block(&waits[i], i + 1);
    }
    EXPECT_OK(zx_object_signal(event, 0, USER_0));
    EXPECT_OK(zx_object_signal(event, USER_0, 0));
    EXPECT_OK(finish(&waits[0]));
    EXPECT_OK(finish(&waits[2]));
    EXPECT_EQ(waits[2].observed, USER_0);
    EXPECT_OK(zx_object_signal(event, 0, USER_1));
    EXPECT_OK(finish(&waits[1]));
    EXPECT_EQ(waits[1].observed, USER_1);
}

WAIT_TEST(closing_a_handle_cancels_the_waits_through_that_handle_alone)
{
    const zx_handle_t event = make_event(USER_1);
    struct blocked canceled = {event, .signals = SIGNALED};
    struct blocked other = {copy_without(event, 0), .signals = SIGNALED};
    block(&canceled, 1);
    block(&other, 2);
    EXPECT_OK(zx_handle_close(event));
    EXPECT_EQ(finish(&canceled), ZX_ERR_CANCELED);
    EXPECT_EQ(canceled.observed, USER_1 | ZX_SIGNAL_HANDLE_CLOSED);
    EXPECT_OK(zx_object_signal(other.handle, 0, SIGNALED));
    EXPECT_OK(finish(&other));
}

WAIT_TEST(wait_many_reports_every_item)
{
    zx_wait_item_t items[ZX_WAIT_MANY_MAX_ITEMS + 1] = {
        {make_event(USER_1), USER_0, 5}, {make_event(0), SIGNALED, 5}, {closed_handle(), 0, 5}};
    EXPECT_EQ(zx_object_wait_many(items, COUNT_OF(items), 0), ZX_ERR_OUT_OF_RANGE);
    EXPECT_EQ(zx_object_wait_many(NULL, 1, 0), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(zx_object_wait_many(items, 3, 0), ZX_ERR_BAD_HANDLE);
    EXPECT_EQ(items[0].pending, 5);
    EXPECT_EQ(zx_object_wait_many(NULL, 0, 0), ZX_ERR_TIMED_OUT);
    EXPECT_EQ(zx_object_wait_many(items, 2, 0), ZX_ERR_TIMED_OUT);
    EXPECT_EQ(items[1].pending, 0);
    EXPECT_OK(zx_object_signal(items[1].handle, 0, SIGNALED));
    EXPECT_OK(zx_object_wait_many(items, 2, ZX_TIME_INFINITE));
    EXPECT_EQ(items[0].pending, USER_1);
    EXPECT_EQ(items[1].pending, SIGNALED);
}

WAIT_TEST(wait_async_checks_the_options_then_the_port_then_the_object)
{
    const zx_handle_t port = make_port();
    const zx_handle_t closed = closed_handle();
    const uint32_t both = ZX_WAIT_ASYNC_TIMESTAMP | ZX_WAIT_ASYNC_BOOT_TIMESTAMP;
    EXPECT_EQ(zx_object_wait_async(closed, closed, KEY, 0, 8), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(zx_object_wait_async(closed, closed, KEY, 0, both), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(zx_object_wait_async(closed, make_event(0), KEY, 0, 0), ZX_ERR_WRONG_TYPE);
    EXPECT_EQ(zx_object_wait_async(closed, copy_without(port, ZX_RIGHT_WRITE), KEY, 0, 0),
              ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(zx_object_wait_async(closed, port, KEY, 0, 0), ZX_ERR_BAD_HANDLE);
    EXPECT_EQ(zx_object_wait_async(port, port, KEY, 0, 0), ZX_ERR_ACCESS_DENIED);
}

WAIT_TEST(wait_async_sends_one_packet_with_all_that_was_asserted)
{
    const zx_handle_t port = make_port();
    const zx_handle_t event = make_event(USER_1);
    EXPECT_OK(zx_object_wait_async(event, port, KEY, SIGNALED | USER_0, ZX_WAIT_ASYNC_ONCE));
    expect_no_packet(port);
    EXPECT_OK(zx_object_signal(event, 0, SIGNALED));
    EXPECT_OK(zx_object_signal(event, SIGNALED, USER_0));
    const zx_port_packet_t packet = next_packet(port);
    EXPECT_EQ(packet.key, KEY);
    EXPECT_EQ(packet.type, 1);
    EXPECT_EQ(packet.status, ZX_OK);
    EXPECT_EQ(packet.signal.trigger, SIGNALED | USER_0);
    EXPECT_EQ(packet.signal.observed, SIGNALED | USER_1);
    EXPECT_EQ(packet.signal.count, 1);
    EXPECT_EQ(packet.signal.timestamp, 0);
    expect_no_packet(port);
}

WAIT_TEST(a_timestamp_is_the_time_of_the_signal)
{
    const uint32_t options[] = {ZX_WAIT_ASYNC_TIMESTAMP, ZX_WAIT_ASYNC_BOOT_TIMESTAMP};
    const zx_handle_t port = make_port();
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        const zx_handle_t event = make_event(0);
        EXPECT_OK(zx_object_wait_async(event, port, KEY, SIGNALED, options[i]));
        const zx_time_t before = zx_clock_get_monotonic();
        EXPECT_OK(zx_object_signal(event, 0, SIGNALED));
        const zx_time_t after = zx_clock_get_boot();
        const zx_time_t stamp = next_packet(port).signal.timestamp;
        EXPECT(before <= stamp && stamp <= after);
    }
}

WAIT_TEST(an_edge_wait_ignores_a_signal_that_is_already_asserted)
{
    const zx_handle_t port = make_port();
    const zx_handle_t event = make_event(SIGNALED);
    EXPECT_OK(zx_object_wait_async(event, port, KEY, SIGNALED, ZX_WAIT_ASYNC_EDGE));
    EXPECT_OK(zx_object_signal(event, 0, SIGNALED));
    EXPECT_OK(zx_object_signal(event, SIGNALED, 0));
    expect_no_packet(port);
    EXPECT_OK(zx_object_signal(event, 0, SIGNALED));
    EXPECT_EQ(next_packet(port).key, KEY);
}

WAIT_TEST(closing_the_handle_ends_an_async_wait_but_leaves_its_queued_packet)
{
    const zx_handle_t port = make_port();
    const zx_handle_t event = make_event(SIGNALED);
    const zx_handle_t copy = copy_without(event, 0);
    EXPECT_OK(zx_object_wait_async(copy, port, 1, SIGNALED, 0));
    EXPECT_OK(zx_object_wait_async(copy, port, 2, USER_0, 0));
    EXPECT_OK(zx_handle_close(copy));
    EXPECT_OK(zx_object_signal(event, 0, USER_0));
    EXPECT_OK(zx_handle_close(event));
    EXPECT_EQ(next_packet(port).key, 1);
    expect_no_packet(port);
}

WAIT_TEST(signal_allows_user_signals_and_on_events_also_signaled)
{
    const zx_handle_t event = make_event(0);
    const zx_handle_t vmo = make_vmo(0, 0);
    EXPECT_EQ(zx_object_signal(copy_without(event, ZX_RIGHT_SIGNAL), 0, 1), ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(zx_object_signal(event, 0, USER_0 | 1), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(zx_object_signal(event, ZX_SIGNAL_HANDLE_CLOSED, 0), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(zx_object_signal(vmo, ZX_VMO_ZERO_CHILDREN, 0), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(zx_object_signal(zx_process_self(), 0, ZX_TASK_TERMINATED), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(signals_of(event), 0);
    EXPECT_OK(zx_object_signal(vmo, 0, ZX_USER_SIGNAL_ALL));
    EXPECT_EQ(signals_of(vmo), 0xFF000008);
}

WAIT_TEST(signal_clears_and_then_sets)
{
    const zx_handle_t event = make_event(USER_0 | USER_1);
    EXPECT_OK(zx_object_signal(event, USER_0 | USER_1, USER_1 | SIGNALED));
    EXPECT_EQ(signals_of(event), USER_1 | SIGNALED);
}

WAIT_TEST(event_create_takes_no_option)
{
    zx_handle_t event;
    EXPECT_EQ(zx_event_create(1, &event), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(basic_info(make_event(0)).type, 5);
    EXPECT_EQ(basic_info(make_event(0)).rights, 0xD003);
}

WAIT_TEST(eventpair_create_takes_no_option_and_relates_its_ends)
{
    zx_handle_t ends[2];
    EXPECT_EQ(zx_eventpair_create(1, &ends[0], &ends[1]), ZX_ERR_NOT_SUPPORTED);
    EXPECT_OK(zx_eventpair_create(0, &ends[0], &ends[1]));
    for (size_t i = 0; i < 2; i++) {
        EXPECT_EQ(basic_info(ends[i]).type, 16);
        EXPECT_EQ(basic_info(ends[i]).rights, 0xF003);
        EXPECT_EQ(basic_info(ends[i]).related_koid, basic_info(ends[1 - i]).koid);
    }
    const uint64_t handles = own_process_info().handles;
    EXPECT_EQ(zx_eventpair_create(0, &ends[0], NULL), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(own_process_info().handles, handles);
}

WAIT_TEST(signal_peer_changes_the_other_end_by_the_same_rules)
{
    zx_handle_t ends[2];
    EXPECT_OK(zx_eventpair_create(0, &ends[0], &ends[1]));
    EXPECT_EQ(zx_object_signal_peer(make_event(0), 0, USER_0), ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(zx_object_signal_peer(copy_without(ends[0], ZX_RIGHT_SIGNAL_PEER), 0, 1),
              ZX_ERR_ACCESS_DENIED);
    EXPECT_EQ(zx_object_signal_peer(ends[0], 0, ZX_EVENTPAIR_PEER_CLOSED), ZX_ERR_INVALID_ARGS);
    EXPECT_OK(zx_object_signal(ends[1], 0, USER_0));
    EXPECT_OK(zx_object_signal_peer(ends[0], USER_0, ZX_EVENTPAIR_SIGNALED));
    EXPECT_EQ(signals_of(ends[0]), 0);
    EXPECT_EQ(signals_of(ends[1]), ZX_EVENTPAIR_SIGNALED);
}

WAIT_TEST(closing_the_last_handle_of_one_end_tells_the_other)
{
    zx_handle_t ends[2];
    EXPECT_OK(zx_eventpair_create(0, &ends[0], &ends[1]));
    const zx_koid_t koid = basic_info(ends[0]).koid;
    const zx_handle_t copy = copy_with(ends[0], 0);
    EXPECT_OK(zx_handle_close(ends[0]));
    struct blocked wait = {ends[1], .signals = ZX_EVENTPAIR_PEER_CLOSED};
    block(&wait, 1);
    EXPECT_OK(zx_handle_close(copy));
    EXPECT_OK(finish(&wait));
    EXPECT_EQ(zx_object_signal_peer(ends[1], 0, 1), ZX_ERR_INVALID_ARGS);
    EXPECT_EQ(zx_object_signal_peer(ends[1], 0, USER_0), ZX_ERR_PEER_CLOSED);
    EXPECT_EQ(basic_info(ends[1]).related_koid, koid);
}

WAIT_TEST(zero_children_starts_asserted_and_any_kind_of_child_clears_it)
{
    const uint32_t kinds[] = {ZX_VMO_CHILD_SNAPSHOT, ZX_VMO_CHILD_SNAPSHOT_AT_LEAST_ON_WRITE,
                              ZX_VMO_CHILD_SNAPSHOT_MODIFIED, ZX_VMO_CHILD_SLICE,
                              ZX_VMO_CHILD_REFERENCE};
    const zx_handle_t vmo = make_vmo(PAGE, 0);
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        EXPECT_EQ(signals_of(vmo), ZX_VMO_ZERO_CHILDREN);
        const zx_handle_t children[] = {make_child(vmo, kinds[i], 0, 0),
                                        make_child(vmo, kinds[i], 0, 0)};
        EXPECT_EQ(signals_of(children[0]), ZX_VMO_ZERO_CHILDREN);
        EXPECT_OK(zx_handle_close(children[0]));
        EXPECT_EQ(signals_of(vmo), 0);
        EXPECT_OK(zx_handle_close(children[1]));
    }
}

WAIT_TEST(a_child_that_is_only_mapped_keeps_zero_children_clear)
{
    const zx_handle_t port = make_port();
    const zx_handle_t vmo = make_vmo(PAGE, 0);
    const zx_handle_t child = make_child(vmo, ZX_VMO_CHILD_SNAPSHOT, 0, PAGE);
    const zx_vaddr_t address = map_anywhere(child, PERM_RW, 1);
    EXPECT_OK(zx_object_wait_async(vmo, port, KEY, ZX_VMO_ZERO_CHILDREN, 0));
    EXPECT_OK(zx_handle_close(child));
    expect_no_packet(port);
    EXPECT_OK(zx_vmar_unmap(zx_vmar_root_self(), address, PAGE));
    EXPECT_EQ(next_packet(port).signal.observed, ZX_VMO_ZERO_CHILDREN);
}

WAIT_TEST(a_dead_childs_children_keep_zero_children_clear)
{
    const zx_handle_t port = make_port();
    const zx_handle_t vmo = make_vmo(PAGE, 0);
    const zx_handle_t child = make_child(vmo, ZX_VMO_CHILD_SNAPSHOT, 0, PAGE);
    const zx_handle_t grandchild = make_child(child, ZX_VMO_CHILD_SNAPSHOT, 0, PAGE);
    EXPECT_OK(zx_object_wait_async(vmo, port, KEY, ZX_VMO_ZERO_CHILDREN, 0));
    EXPECT_OK(zx_handle_close(child));
    expect_no_packet(port);
    EXPECT_OK(zx_handle_close(grandchild));
    EXPECT_EQ(next_packet(port).key, KEY);
}

WAIT_TEST(a_killed_process_asserts_terminated)
{
    struct blocked wait = {make_process().handle, .signals = ZX_TASK_TERMINATED};
    block(&wait, 1);
    EXPECT_OK(zx_task_kill(wait.handle));
    EXPECT_OK(finish(&wait));
    EXPECT_EQ(signals_of(wait.handle), 8);
}

TEST(units_are_nanoseconds_and_arithmetic_saturates)
{
    static const zx_duration_t units[] = {ZX_NSEC(1), ZX_USEC(1), ZX_MSEC(1),
                                          ZX_SEC(1),  ZX_MIN(1),  ZX_HOUR(1)};
    static const int64_t ratios[] = {1, 1000, 1000, 1000, 60, 60};
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        EXPECT_EQ(units[i], ratios[i] * (i > 0 ? units[i - 1] : 1));
    }
    EXPECT_EQ(zx_deadline_after(ZX_TIME_INFINITE - 1), INT64_MAX);
    EXPECT_EQ(zx_time_add_duration(-2, ZX_TIME_INFINITE_PAST), INT64_MIN);
    EXPECT_EQ(zx_time_sub_duration(2, ZX_TIME_INFINITE_PAST), INT64_MAX);
    EXPECT_EQ(zx_time_sub_time(-2, ZX_TIME_INFINITE), INT64_MIN);
    EXPECT_EQ(zx_duration_from_hour(-(INT64_C(1) << 40)), INT64_MIN);
    EXPECT_EQ(zx_duration_mul_int64(ZX_TIME_INFINITE_PAST, -1), INT64_MAX);
}

WAIT_TEST(nanosleep_lasts_until_an_absolute_time_and_yields_for_zero_or_less)
{
    const zx_time_t start = zx_clock_get_monotonic();
    const zx_time_t deadline = zx_deadline_after(ZX_MSEC(2));
    EXPECT(deadline >= start + ZX_MSEC(2));
    EXPECT_OK(zx_nanosleep(deadline));
    EXPECT(zx_clock_get_monotonic() >= deadline);
    EXPECT_OK(zx_nanosleep(start));
    EXPECT_OK(zx_nanosleep(0));
    EXPECT_OK(zx_nanosleep(ZX_TIME_INFINITE_PAST));
}

/* Those threads do not exist in the child, so nothing there may wake them or write to their stacks.
 */
WAIT_TEST(a_forked_child_forgets_the_threads_that_were_waiting)
{
    struct blocked reader = {.handle = make_port()};
    struct blocked waiter = {make_event(0), .signals = SIGNALED};
    block(&reader, 1);
    block(&waiter, 2);
    const struct link *sleepers = &vmsim_default_machine()->sleepers;
    const struct waiter *first = CONTAINER_OF(sleepers->next, struct waiter, sleeper);
    const struct waiter *second = CONTAINER_OF(sleepers->prev, struct waiter, sleeper);
    const pid_t child = fork();
    if (child == 0) {
        _exit(send_key(reader.handle, KEY) != ZX_OK ||
              zx_object_signal(waiter.handle, 0, SIGNALED) != ZX_OK || first->woken ||
              second->woken);
    }
    int status;
    EXPECT_EQ(waitpid(child, &status, 0), child);
    EXPECT_EQ(status, 0);
    EXPECT_OK(send_key(reader.handle, KEY));
    EXPECT_OK(zx_object_signal(waiter.handle, 0, SIGNALED));
    EXPECT_OK(finish(&reader));
    EXPECT_OK(finish(&waiter));
}

enum { THREADS = 3, ROUNDS = 200, STOP = THREADS * ROUNDS };

/* Each key is the index of an event pair. Its reader answers on that pair. */
static struct {
    zx_handle_t port;
    zx_handle_t readers_ends[STOP];
    atomic_uint next_key;
    atomic_uint times_read[STOP];
} traffic;

/* Short deadlines make timeouts race with the packets. */
static void *answer_requests(void *unused)
{
    for (zx_port_packet_t packet = {0}; packet.key != STOP;) {
        const zx_status_t status =
            zx_port_wait(traffic.port, zx_deadline_after(ZX_USEC(200)), &packet);
        EXPECT(status == ZX_OK || status == ZX_ERR_TIMED_OUT);
        if (status == ZX_OK && packet.key != STOP) {
            traffic.times_read[packet.key]++;
            EXPECT_OK(zx_handle_close(traffic.readers_ends[packet.key]));
        }
    }
    return unused;
}

static void *make_requests(void *unused)
{
    for (int round = 0; round < ROUNDS; round++) {
        const uint64_t key = traffic.next_key++;
        zx_handle_t own_end;
        EXPECT_OK(zx_eventpair_create(0, &own_end, &traffic.readers_ends[key]));
        EXPECT_OK(zx_object_wait_async(traffic.readers_ends[key], traffic.port, key, USER_0, 0));
        EXPECT_OK(key % 2 ? send_key(traffic.port, key)
                          : zx_object_signal_peer(own_end, 0, USER_0));
        EXPECT_OK(zx_object_wait_one(own_end, ZX_EVENTPAIR_PEER_CLOSED, ZX_TIME_INFINITE, NULL));
        EXPECT_OK(zx_handle_close(own_end));
    }
    return unused;
}

WAIT_TEST(busy_threads_lose_no_packet_and_no_wake_up)
{
    pthread_t readers[THREADS];
    pthread_t senders[THREADS];
    traffic.port = make_port();
    const uint64_t objects = default_machine_info().objects;
    for (size_t i = 0; i < THREADS; i++) {
        EXPECT_OK(pthread_create(&readers[i], NULL, answer_requests, NULL));
        EXPECT_OK(pthread_create(&senders[i], NULL, make_requests, NULL));
    }
    for (size_t i = 0; i < THREADS; i++) {
        EXPECT_OK(pthread_join(senders[i], NULL));
    }
    for (size_t i = 0; i < THREADS; i++) {
        EXPECT_OK(send_key(traffic.port, STOP));
    }
    for (size_t i = 0; i < THREADS; i++) {
        EXPECT_OK(pthread_join(readers[i], NULL));
    }
    for (size_t key = 0; key < STOP; key++) {
        EXPECT_EQ(traffic.times_read[key], 1);
    }
    EXPECT_EQ(default_machine_info().objects, objects);
}
