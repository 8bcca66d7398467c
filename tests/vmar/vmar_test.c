/* The rules of regions, through the public API. */
#include "tests/support/fixture.h"
#include "vmar/placer.h"

#include <pthread.h>

struct region {
    vmsim_handle_t handle;
    uint64_t base;
};

static vmsim_status_t try_allocate(const struct fixture *f, vmsim_handle_t parent, uint64_t size,
                                   uint32_t flags, vmsim_placement_t placement)
{
    struct region region;
    return vmsim_vmar_allocate(f->process, parent, size, flags, &placement, &region.handle,
                               &region.base);
}

static struct region allocate(const struct fixture *f, vmsim_handle_t parent, uint64_t size,
                              uint32_t flags)
{
    struct region region;
    EXPECT_OK(
        vmsim_vmar_allocate(f->process, parent, size, flags, NULL, &region.handle, &region.base));
    return region;
}

static uint64_t map_anonymous(const struct fixture *f, vmsim_handle_t vmar, uint64_t size,
                              vmsim_placement_t placement)
{
    uint64_t address;
    EXPECT_OK(vmsim_vmar_map_anonymous(f->process, vmar, size, RW,
                                       &(vmsim_map_options_t){.placement = placement}, &address));
    return address;
}

static const vmsim_placement_t anywhere;

/* The second read of a page takes the TLB's short cut to its bytes. */
static void expect_word(const struct fixture *f, uint64_t address, uint64_t expected)
{
    for (int pass = 0; pass < 2; pass++) {
        uint64_t word = ~expected;
        EXPECT_OK(vmsim_read(f->process, address, &word, sizeof word));
        EXPECT_EQ(word, expected);
    }
}

TEST(a_word_that_has_been_read_follows_later_changes)
{
    struct fixture f = fixture_open(NULL, NULL);
    const vmsim_handle_t vmo = new_vmo(&f, 2 * PAGE, 0);
    const uint64_t base = map_vmo(&f, vmo, 2 * PAGE, RW);
    const uint64_t last = base + PAGE - 8;
    uint64_t word = 0x1122334455667788;
    EXPECT_OK(vmsim_vmo_commit(f.process, vmo, 0, PAGE));
    expect_word(&f, last, 0);
    EXPECT_OK(vmsim_vmo_write(f.process, vmo, PAGE - 8, &word, sizeof word));
    expect_word(&f, last, word);
    EXPECT_OK(vmsim_write(f.process, last + 4, &word, sizeof word));
    expect_word(&f, last + 4, word);
    EXPECT_OK(vmsim_vmo_decommit(f.process, vmo, 0, PAGE));
    expect_word(&f, last, 0);
    EXPECT_OK(vmsim_write(f.process, last, &word, sizeof word));
    expect_word(&f, last, word);
    EXPECT_OK(vmsim_vmar_protect(f.process, f.root, base, PAGE, VMSIM_PROT_NONE));
    EXPECT_EQ(vmsim_read(f.process, last, &word, sizeof word), VMSIM_ACCESS_DENIED);
    EXPECT_EQ(word, 0x1122334455667788);
    fixture_close(&f);
}

TEST(allocate_checks_its_placement)
{
    enum { AT = VMSIM_PLACE_SPECIFIC, BELOW = VMSIM_PLACE_OFFSET_IS_UPPER_LIMIT };
    static const struct {
        uint64_t size;
        vmsim_placement_t placement;
        vmsim_status_t status;
    } cases[] = {
        {0, {0}, VMSIM_INVALID_ARGS},
        {PAGE + 1, {0}, VMSIM_INVALID_ARGS},
        {0 - PAGE, {0}, VMSIM_INVALID_ARGS},
        {PAGE, {.offset = PAGE}, VMSIM_INVALID_ARGS},
        {PAGE, {.flags = AT | BELOW, .offset = PAGE}, VMSIM_INVALID_ARGS},
        {PAGE, {.flags = AT, .offset = 1}, VMSIM_INVALID_ARGS},
        {PAGE, {.flags = AT, .offset = 0 - PAGE}, VMSIM_INVALID_ARGS},
        {2 * PAGE, {.flags = AT, .offset = 15 * PAGE}, VMSIM_INVALID_ARGS},
        {PAGE, {.flags = AT, .align_log2 = 13, .offset = PAGE}, VMSIM_INVALID_ARGS},
        {PAGE, {.flags = BELOW, .offset = 17 * PAGE}, VMSIM_INVALID_ARGS},
        {2 * PAGE, {.flags = BELOW, .offset = PAGE}, VMSIM_INVALID_ARGS},
        {PAGE, {.flags = VMSIM_PLACE_OVERWRITE}, VMSIM_INVALID_ARGS},
        {PAGE, {.flags = 8}, VMSIM_INVALID_ARGS},
        {PAGE, {.align_log2 = 64}, VMSIM_INVALID_ARGS},
        {PAGE, {.align_log2 = 32}, VMSIM_NO_SPACE},
        {PAGE, {.flags = AT, .offset = 15 * PAGE}, VMSIM_OK},
        {2 * PAGE, {.flags = AT, .offset = 14 * PAGE}, VMSIM_OVERLAP},
        {2 * PAGE, {.flags = BELOW, .offset = 2 * PAGE}, VMSIM_OK},
        {PAGE, {.flags = BELOW, .offset = 2 * PAGE}, VMSIM_NO_SPACE},
        {PAGE, {.lower_limit = 15 * PAGE}, VMSIM_NO_SPACE},
        {14 * PAGE, {0}, VMSIM_NO_SPACE},
        {13 * PAGE, {0}, VMSIM_OK},
    };
    struct fixture f = fixture_open(NULL, NULL);
    const struct region parent = allocate(&f, f.root, 16 * PAGE, CAN_MAP_ANY);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        ck_assert_msg(try_allocate(&f, parent.handle, cases[i].size, 0, cases[i].placement) ==
                          cases[i].status,
                      "case %zu", i);
    }
    fixture_close(&f);
}

TEST(a_region_bounds_what_may_be_mapped_in_it)
{
    struct fixture f = fixture_open(NULL, NULL);
    const struct region readable = allocate(&f, f.root, MIB, VMSIM_VMAR_CAN_MAP_READ);
    uint64_t address;
    EXPECT_EQ(try_allocate(&f, readable.handle, PAGE, RW, anywhere), VMSIM_ACCESS_DENIED);
    EXPECT_EQ(try_allocate(&f, readable.handle, PAGE, 0,
                           (vmsim_placement_t){.flags = VMSIM_PLACE_SPECIFIC}),
              VMSIM_ACCESS_DENIED);
    EXPECT_OK(try_allocate(&f, readable.handle, PAGE, VMSIM_VMAR_CAN_MAP_SPECIFIC, anywhere));
    EXPECT_EQ(vmsim_vmar_map_anonymous(f.process, readable.handle, PAGE, RW, NULL, &address),
              VMSIM_ACCESS_DENIED);
    EXPECT_OK(vmsim_vmar_map_anonymous(f.process, readable.handle, PAGE, VMSIM_PROT_READ, NULL,
                                       &address));
    EXPECT_EQ(vmsim_vmar_protect(f.process, f.root, address, PAGE, RW), VMSIM_ACCESS_DENIED);
    fixture_close(&f);
}

TEST(the_rights_at_map_time_are_a_ceiling)
{
    struct fixture f = fixture_open(NULL, NULL);
    const vmsim_handle_t vmo = new_vmo(&f, PAGE, VMSIM_VMO_EXECUTABLE);
    const vmsim_handle_t reader = with_rights(&f, vmo, VMSIM_RIGHT_READ | VMSIM_RIGHT_MAP);
    uint64_t address;
    uint8_t code;
    EXPECT_EQ(vmsim_vmar_map(f.process, f.root, reader, PAGE, RW, NULL, &address),
              VMSIM_ACCESS_DENIED);
    EXPECT_EQ(vmsim_vmar_map(f.process, f.root, with_rights(&f, vmo, VMSIM_RIGHT_READ), PAGE, 0,
                             NULL, &address),
              VMSIM_ACCESS_DENIED);
    address = map_vmo(&f, reader, PAGE, VMSIM_PROT_READ);
    EXPECT_EQ(vmsim_vmar_protect(f.process, f.root, address, PAGE, RW), VMSIM_ACCESS_DENIED);
    EXPECT_EQ(vmsim_fetch(f.process, address, &code, 1), VMSIM_ACCESS_DENIED);
    EXPECT_OK(vmsim_fetch(f.process, map_vmo(&f, vmo, PAGE, VMSIM_PROT_EXECUTE), &code, 1));
    fixture_close(&f);
}

TEST(a_parent_may_remove_a_child_region_whole_but_not_cut_it)
{
    struct fixture f = fixture_open(NULL, NULL);
    const struct region child = allocate(&f, f.root, 4 * PAGE, CAN_MAP_ANY);
    const vmsim_handle_t timid = with_rights(&f, f.root, VMSIM_RIGHT_READ | VMSIM_RIGHT_WRITE);
    const uint64_t inner = map_anonymous(&f, child.handle, PAGE, anywhere);
    const vmsim_map_options_t over = {.placement.flags = VMSIM_PLACE_OVERWRITE};
    uint64_t address;
    poke(&f, inner, 1);
    EXPECT_EQ(vmsim_vmar_unmap(f.process, f.root, child.base, PAGE), VMSIM_INVALID_ARGS);
    EXPECT_EQ(vmsim_vmar_unmap(f.process, timid, child.base, 4 * PAGE), VMSIM_INVALID_ARGS);
    EXPECT_EQ(vmsim_vmar_map_anonymous(f.process, f.root, 4 * PAGE, RW, &over, &address),
              VMSIM_INVALID_ARGS);
    EXPECT_EQ(vmsim_vmar_protect(f.process, timid, inner, PAGE, 0), VMSIM_INVALID_ARGS);
    EXPECT_OK(vmsim_vmar_protect(f.process, f.root, inner, PAGE, VMSIM_PROT_READ));
    EXPECT_EQ(vmsim_vmar_protect(f.process, f.root, inner, PAGE, RW), VMSIM_ACCESS_DENIED);
    EXPECT_EQ(peek(&f, inner), 1);
    EXPECT_OK(vmsim_vmar_unmap(f.process, f.root, child.base, 5 * PAGE));
    EXPECT_EQ(vmsim_touch(f.process, inner, 1, VMSIM_PROT_READ), VMSIM_NOT_FOUND);
    EXPECT_EQ(try_allocate(&f, child.handle, PAGE, 0, anywhere), VMSIM_BAD_STATE);
    fixture_close(&f);
}

TEST(closing_a_handle_frees_no_addresses_but_destroying_does)
{
    struct fixture f = fixture_open(NULL, NULL);
    const struct region first = allocate(&f, f.root, MIB, 0);
    EXPECT_OK(vmsim_handle_close(f.process, first.handle));
    const struct region second = allocate(&f, f.root, MIB, 0);
    EXPECT_EQ(second.base, first.base + MIB);
    EXPECT_OK(vmsim_vmar_destroy(f.process, second.handle));
    EXPECT_EQ(vmsim_vmar_destroy(f.process, second.handle), VMSIM_BAD_STATE);
    EXPECT_EQ(vmsim_vmar_destroy(f.process, f.root), VMSIM_NOT_SUPPORTED);
    EXPECT_EQ(allocate(&f, f.root, MIB, 0).base, second.base);
    fixture_close(&f);
}

TEST(a_huge_mapping_costs_only_what_is_touched)
{
    struct fixture f = fixture_open(NULL, NULL);
    const uint64_t size = range_size(f.range);
    const uint64_t base = map_anonymous(&f, f.root, size, anywhere);
    poke(&f, base, 1);
    poke(&f, f.range.end - 1, 2);
    EXPECT_EQ(process_info(&f).page_table_bytes, 6 * PAGE);
    EXPECT_EQ(vmsim_write(f.process, f.range.end - 1, "ab", 2), VMSIM_NOT_FOUND);
    EXPECT_EQ(vmsim_touch(f.process, UINT64_MAX, 2, VMSIM_PROT_READ), VMSIM_NOT_FOUND);
    EXPECT_OK(vmsim_vmar_protect(f.process, f.root, base, size, VMSIM_PROT_READ));
    EXPECT_EQ(vmsim_touch(f.process, base, 1, VMSIM_PROT_WRITE), VMSIM_ACCESS_DENIED);
    EXPECT_EQ(vmsim_vmar_unmap(f.process, f.root, base, 0 - base), VMSIM_INVALID_ARGS);
    EXPECT_EQ(vmsim_vmar_unmap(f.process, f.root, base, UINT64_MAX), VMSIM_INVALID_ARGS);
    EXPECT_OK(vmsim_vmar_unmap(f.process, f.root, base, size));
    EXPECT_EQ(process_info(&f).page_table_bytes, 0);
    fixture_close(&f);
}

TEST(lengths_near_two_to_the_64_are_out_of_range)
{
    struct fixture f = fixture_open(NULL, NULL);
    const vmsim_handle_t vmo = new_vmo(&f, PAGE, 0);
    const vmsim_map_options_t far = {.vmo_offset = 0 - PAGE};
    uint64_t address;
    EXPECT_EQ(vmsim_vmar_map(f.process, f.root, vmo, UINT64_MAX, RW, NULL, &address),
              VMSIM_OUT_OF_RANGE);
    EXPECT_EQ(vmsim_vmar_map(f.process, f.root, vmo, PAGE, RW, &far, &address), VMSIM_OUT_OF_RANGE);
    fixture_close(&f);
}

TEST(a_fork_copies_the_tree_and_the_policy_state)
{
    vmsim_policy_config_t next_fit;
    EXPECT_OK(vmsim_policy_parse("next-fit", &next_fit, NULL, 0));
    struct fixture f = fixture_open(NULL, &(vmsim_process_options_t){.policy = &next_fit});
    const struct region outer = allocate(&f, f.root, MIB, CAN_MAP_ANY);
    const uint64_t deep =
        map_anonymous(&f, allocate(&f, outer.handle, PAGE, RW).handle, PAGE, anywhere);
    const uint64_t last = map_anonymous(&f, f.root, 2 * PAGE, anywhere);
    EXPECT_OK(vmsim_vmar_unmap(f.process, f.root, last + PAGE, PAGE));
    struct space *original = f.process->space;
    struct space *copy;
    EXPECT_OK(space_fork(original, &copy));
    EXPECT_SOUND(space_check(copy));
    EXPECT_EQ(copy->mappings, 2);
    EXPECT(vmar_find_mapping(copy->root, deep)->child.parent->child.parent->child.parent ==
           copy->root);
    uint64_t address;
    EXPECT_OK(placer_choose(copy->root, NULL,
                            &(vmsim_request_t){.query = {PAGE, PAGE, 0, UINT64_MAX}}, &address));
    EXPECT_EQ(address, last + 2 * PAGE);
    space_destroy(copy);
    fixture_close(&f);
}

TEST(a_change_lowers_ceilings_and_sets_tags_across_holes)
{
    struct fixture f = fixture_open(NULL, NULL);
    const uint64_t base = map_anonymous(&f, f.root, 5 * PAGE, anywhere);
    vmsim_change_t change = {.never = VMSIM_PROT_WRITE, .tag_mask = 6, .tag = 3};
    vmsim_map_entry_t entry;
    poke(&f, base + PAGE, 1);
    EXPECT_OK(vmsim_vmar_unmap(f.process, f.root, base + 2 * PAGE, PAGE));
    EXPECT_EQ(vmsim_vmar_change(f.process, f.root, base + PAGE, 3 * PAGE, &change),
              VMSIM_NOT_FOUND);
    change.flags = VMSIM_CHANGE_SKIP_HOLES;
    EXPECT_OK(vmsim_vmar_change(f.process, f.root, base + PAGE, 3 * PAGE, &change));
    EXPECT_EQ(process_info(&f).mappings, 4);
    EXPECT_EQ(vmsim_write(f.process, base + PAGE, "x", 1), VMSIM_ACCESS_DENIED);
    EXPECT_EQ(vmsim_vmar_protect(f.process, f.root, base + PAGE, PAGE, RW), VMSIM_ACCESS_DENIED);
    EXPECT_OK(vmsim_vmar_find(f.process, f.root, base + 2 * PAGE, &entry));
    EXPECT(entry.range.start == base + 3 * PAGE && entry.tag == 2 && entry.prot == VMSIM_PROT_READ);
    EXPECT_EQ(vmsim_vmar_find(f.process, f.root, base + 5 * PAGE, &entry), VMSIM_NOT_FOUND);
    fixture_close(&f);
}

TEST(anonymous_memory_gets_an_object_when_it_is_to_be_shared)
{
    struct fixture f = fixture_open(NULL, NULL);
    const uint64_t base = map_anonymous(&f, f.root, 3 * PAGE, anywhere);
    vmsim_handle_t self;
    vmsim_memory_t memory;
    poke(&f, base + PAGE, 4);
    EXPECT_OK(vmsim_process_open_self(f.process, &self));
    EXPECT_OK(
        vmsim_process_open_memory(f.process, self, base + PAGE, PAGE, VMSIM_MEMORY_SHARE, &memory));
    const uint64_t alias = map_vmo(&f, memory.vmo, PAGE, RW);
    EXPECT_EQ(peek(&f, alias), 4);
    poke(&f, alias, 5);
    EXPECT_EQ(peek(&f, base + PAGE), 5);
    EXPECT_EQ(machine_info(&f).used_frames, 1);
    fixture_close(&f);
}

static void *churn(void *fixture)
{
    const struct fixture *f = fixture;
    for (uint32_t i = 0; i < 3000; i++) {
        const uint64_t address = map_anonymous(f, f->root, 2 * PAGE, anywhere);
        EXPECT_EQ(peek(f, address + PAGE), 0);
        poke(f, address + PAGE, (uint8_t)i);
        EXPECT_EQ(peek(f, address + PAGE), (uint8_t)i);
        EXPECT_OK(vmsim_vmar_unmap(f->process, f->root, address, 2 * PAGE));
    }
    return NULL;
}

TEST(threads_may_share_a_process)
{
    struct fixture f = fixture_open(NULL, NULL);
    pthread_t threads[4];
    for (size_t i = 0; i < COUNT_OF(threads); i++) {
        EXPECT_OK(pthread_create(&threads[i], NULL, churn, &f));
    }
    for (size_t i = 0; i < COUNT_OF(threads); i++) {
        EXPECT_OK(pthread_join(threads[i], NULL));
    }
    EXPECT_EQ(process_info(&f).mappings, 0);
    fixture_close(&f);
}

static void note_protection(void *context, const vmsim_event_t *event)
{
    vmsim_event_t **next = context;
    if (event->kind == VMSIM_EVENT_PROTECT) {
        *(*next)++ = *event;
    }
}

TEST(a_watcher_sees_the_protection_that_a_lower_ceiling_takes_away)
{
    struct fixture f = fixture_open(NULL, NULL);
    const uint64_t start = map_vmo(&f, new_vmo(&f, 3 * PAGE, 0), 3 * PAGE, RW);
    EXPECT_OK(vmsim_vmar_protect(f.process, f.root, start, PAGE, VMSIM_PROT_NONE));
    vmsim_event_t events[4];
    vmsim_event_t *next = events;
    EXPECT_OK(vmsim_machine_watch(f.machine, note_protection, &next));
    EXPECT_OK(vmsim_vmar_change(f.process, f.root, start, 2 * PAGE,
                                &(vmsim_change_t){.never = VMSIM_PROT_WRITE}));
    EXPECT_EQ(next - events, 2);
    EXPECT(events[0].range.end == start + PAGE && events[0].prot == VMSIM_PROT_NONE);
    EXPECT(events[1].range.end == start + 2 * PAGE && events[1].prot == VMSIM_PROT_READ);
    fixture_close(&f);
}
