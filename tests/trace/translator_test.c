/* Calls become the events that event.h describes. The calls are given directly, with no reader. */
#include "tests/support/harness.h"
#include "trace/events/translator.h"

#define BASE UINT64_C(0x7f1200000000)

enum { MAX_EVENTS = 256 };

static struct translator *translator;
static struct event events[MAX_EVENTS];
static size_t event_count;
static size_t next_event;
static uint64_t lines;

static bool keep_event(void *context, const struct event *event)
{
    (void)context;
    EXPECT(event_count < MAX_EVENTS);
    events[event_count++] = *event;
    return true;
}

static void feed(struct call call)
{
    static const struct notes no_notes;
    if (!translator) {
        translator = translator_create(&(struct event_sink){keep_event, NULL},
                                       (struct call_observer){0}, &no_notes);
    }
    call.pid = call.pid ? call.pid : 1;
    call.first_line = call.last_line = ++lines;
    EXPECT_EQ(translator_feed(translator, &call), TRANSLATED);
}

static uint64_t page(uint64_t number)
{
    return BASE + number * PAGE;
}

static void map_pages(uint64_t first, uint64_t count)
{
    feed((struct call){.kind = CALL_MMAP, .length = count * PAGE, .result = page(first)});
}

static struct call on_pages(enum call_kind kind, uint64_t first, uint64_t count)
{
    return (struct call){.kind = kind, .address = page(first), .length = count * PAGE};
}

static struct call fixed_map(uint64_t first, uint64_t count)
{
    struct call call = on_pages(CALL_MMAP, first, count);
    call.flags = CALL_FIXED;
    call.result = call.address;
    return call;
}

/* Ends the input. The events that are expected next are those from `line` on. */
static void finish(uint64_t line)
{
    EXPECT_EQ(translator_finish(translator), TRANSLATED);
    translator_destroy(translator);
    while (next_event < event_count && events[next_event].line < line) {
        next_event++;
    }
}

static const struct event *expect_event(enum event_kind kind)
{
    EXPECT(next_event < event_count);
    EXPECT_EQ(events[next_event].kind, kind);
    return &events[next_event++];
}

static const struct event *expect_part(enum event_kind kind, uint32_t block, uint64_t pages)
{
    const struct event *event = expect_event(kind);
    EXPECT_EQ(event->extent.block, block);
    EXPECT_EQ(event->extent.length, pages * PAGE);
    return event;
}

static void expect_anchor(const struct event *event, enum address_rule kind, uint32_t block,
                          int64_t distance)
{
    EXPECT_EQ(event->where.kind, kind);
    EXPECT_EQ(event->where.anchor, block);
    EXPECT_EQ(event->where.distance, distance);
}

static void expect_end(void)
{
    EXPECT_EQ(next_event, event_count);
}

TEST(limits_last_through_a_vfork_and_its_exec_but_locks_do_not)
{
    feed((struct call){.kind = CALL_SETTING, .setting = {GIB, SETTING_ADDRESS_LIMIT}});
    feed((struct call){.kind = CALL_SETTING, .setting = {LOCK_ALL_FUTURE, SETTING_LOCK_ALL}});
    feed((struct call){.kind = CALL_CLONE, .flags = CALL_SHARES_SPACE, .result = 2});
    feed((struct call){.kind = CALL_EXEC, .pid = 2});
    finish(4);
    const uint32_t space = expect_event(EVENT_START)->space;
    const struct event *event = expect_event(EVENT_SETTING);
    EXPECT(event->space == space && event->setting.kind == SETTING_ADDRESS_LIMIT);
    EXPECT_EQ(event->setting.value, GIB);
    expect_end();
}

TEST(a_block_of_exec_is_neither_an_overlay_nor_anchored)
{
    struct call call = fixed_map(0, 4);
    call.role = ROLE_LOADER;
    feed(call);
    call = fixed_map(1, 1);
    call.role = ROLE_VDSO;
    feed(call);
    finish(2);
    expect_part(EVENT_UNMAP, 0, 1);
    const struct event *event = expect_event(EVENT_MAP);
    EXPECT(event->where.kind == ADDRESS_FIXED && event->where.role == ROLE_VDSO);
}

TEST(growth_is_anchored_to_the_block_above)
{
    map_pages(0, 8);
    map_pages(10, 4);
    struct call growth = fixed_map(8, 2);
    growth.content.flags = CONTENT_GROWTH;
    feed(growth);
    finish(3);
    expect_anchor(expect_event(EVENT_MAP), ADDRESS_ANCHORED, 1, -2 * (int64_t)PAGE);
}

TEST(a_refused_call_says_what_it_asked_for_and_changes_nothing)
{
    map_pages(0, 4);
    feed((struct call){.kind = CALL_BRK, .result = 0x500000});
    struct call call = on_pages(CALL_MMAP, 1, 2);
    call.flags = CALL_FIXED | CALL_NO_REPLACE;
    call.error = CALL_TAKEN;
    feed(call);
    feed((struct call){.kind = CALL_BRK, .error = CALL_NO_MEMORY, .address = 0x600000});
    call = on_pages(CALL_MUNMAP, 1, 1);
    call.error = CALL_NO_MEMORY;
    feed(call);
    feed(on_pages(CALL_MUNMAP, 0, 4));
    finish(3);
    const struct event *event = expect_part(EVENT_REFUSED, 0, 2);
    expect_anchor(event, ADDRESS_ANCHORED, 0, PAGE);
    EXPECT(event->where.no_replace && event->failed && event->begins_call && event->line == 3);
    EXPECT(expect_part(EVENT_REFUSED, 0, 256)->heap);
    expect_part(EVENT_REFUSED, 0, 0);
    EXPECT(!expect_part(EVENT_UNMAP, 0, 4)->failed);
}

TEST_EACH(a_failed_change_keeps_what_the_kernel_got_through, 5)
{
    static const struct {
        enum call_kind kind;
        enum advice advice;
        enum call_error error;
        uint32_t parts;
    } cases[] = {
        {CALL_MPROTECT, ADVICE_NONE, CALL_NO_MEMORY, 1},
        {CALL_MPROTECT, ADVICE_NONE, CALL_DENIED, 1},
        {CALL_MADVISE, ADVICE_LOCK, CALL_NO_MEMORY, 1},
        {CALL_MADVISE, ADVICE_DONTFORK, CALL_NO_MEMORY, 2},
        {CALL_MADVISE, ADVICE_SEAL, CALL_NO_MEMORY, 0},
    };
    map_pages(0, 2);
    map_pages(3, 2);
    struct call call = on_pages(cases[_i].kind, 0, 5);
    call.content.advice = cases[_i].advice;
    call.error = cases[_i].error;
    feed(call);
    finish(3);
    for (uint32_t block = 0; block < cases[_i].parts; block++) {
        const struct event *event =
            expect_part(call.kind == CALL_MPROTECT ? EVENT_PROTECT : EVENT_ADVISE, block, 2);
        EXPECT_EQ(event->denied, call.error == CALL_DENIED);
    }
    expect_end();
}

TEST(a_protect_that_fails_with_no_hole_has_met_a_limit)
{
    map_pages(0, 4);
    struct call call = on_pages(CALL_MPROTECT, 1, 1);
    call.error = CALL_NO_MEMORY;
    feed(call);
    finish(2);
    expect_part(EVENT_REFUSED, 0, 0);
    expect_end();
}

TEST_EACH(a_remap_joins_the_later_blocks_of_its_range, 2)
{
    const bool keeps_source = _i == 1;
    map_pages(0, 1);
    map_pages(1, 2);
    map_pages(3, 3);
    struct call call = on_pages(CALL_MREMAP, 0, 6);
    call.flags = CALL_MAY_MOVE | (keeps_source ? CALL_KEEP_SOURCE : 0);
    call.new_length = call.length;
    call.result = page(100);
    feed(call);
    feed(on_pages(CALL_MPROTECT, 3, 3));
    finish(4);
    EXPECT_EQ(expect_part(EVENT_JOIN, 1, 2)->source.length, PAGE);
    expect_part(EVENT_JOIN, 2, 3);
    const struct event *event = expect_event(EVENT_REMAP);
    EXPECT(event->source.block == 0 && event->source.length == PAGE);
    EXPECT_EQ(event->keeps_source, keeps_source);
    expect_event(keeps_source ? EVENT_PROTECT : EVENT_UNKNOWN);
}

static void map_hinted(uint64_t hint)
{
    feed((struct call){.kind = CALL_MMAP, .address = hint, .length = 4 * PAGE, .result = hint});
}

TEST_EACH(a_hint_within_reach_of_a_block_is_near_it, 5)
{
    static const int64_t distances[] = {5 * PAGE, -4 * (int64_t)PAGE, -64 * (int64_t)MIB, GIB,
                                        0x1230000};
    map_pages(7, 5);
    map_hinted(page(7) + (uint64_t)distances[_i]);
    finish(2);
    expect_anchor(expect_event(EVENT_MAP), ADDRESS_NEAR, 0, distances[_i]);
}

TEST(constants_and_random_hints_stay_absolute)
{
    static const uint64_t hints[] = {0xc000000000, 0xc000004000, 0x378739700000, BASE};
    map_pages(1000, 4);
    for (size_t i = 0; i < COUNT_OF(hints); i++) {
        map_hinted(hints[i]);
    }
    finish(2);
    for (size_t i = 0; i < COUNT_OF(hints); i++) {
        const struct event *event = expect_event(EVENT_MAP);
        EXPECT(event->where.kind == ADDRESS_HINTED && event->where.address == hints[i]);
    }
}

TEST(an_unmapped_block_keeps_its_number_while_it_may_be_an_anchor)
{
    map_pages(0, 4);
    feed(on_pages(CALL_MUNMAP, 0, 4));
    map_pages(1000, 1);
    feed((struct call){.kind = CALL_CLONE, .result = 2});
    struct call call = fixed_map(0, 4);
    call.pid = 2;
    feed(call);
    map_hinted(page(0));
    finish(3);
    EXPECT(expect_event(EVENT_MAP)->extent.block != 0);
    expect_event(EVENT_FORK);
    expect_anchor(expect_event(EVENT_MAP), ADDRESS_ANCHORED, 0, 0);
    expect_anchor(expect_event(EVENT_MAP), ADDRESS_NEAR, 0, 0);
}

TEST(the_numbers_of_dead_anchors_are_reused_in_time)
{
    for (uint64_t i = 0; i < 100; i++) {
        feed((struct call){
            .kind = CALL_MMAP, .address = i > 0 ? page(i) : 0, .length = PAGE, .result = page(i)});
        feed(on_pages(CALL_MUNMAP, i, 1));
    }
    finish(0);
    for (size_t i = 0; i < event_count; i++) {
        EXPECT(events[i].extent.block <= RECENT_CAPACITY);
    }
}
