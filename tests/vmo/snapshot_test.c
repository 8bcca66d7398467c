/* Copy-on-write, swap, pinning and discarding, through the library's own API. */
#include "tests/support/fixture.h"

#include <stdlib.h>

static struct fixture bounded(uint64_t frames, uint64_t slots)
{
    return fixture_open(
        &(vmsim_machine_options_t){.memory_bytes = frames * PAGE, .swap_bytes = slots * PAGE},
        NULL);
}

static vmsim_handle_t snapshot(const struct fixture *f, vmsim_handle_t parent, uint64_t size)
{
    vmsim_handle_t child;
    EXPECT_OK(vmsim_vmo_create_child(f->process, parent, VMSIM_CHILD_SNAPSHOT, 0, 0, size, &child));
    return child;
}

static vmsim_status_t store(const struct fixture *f, vmsim_handle_t vmo, uint64_t page,
                            uint64_t value)
{
    return vmsim_vmo_write(f->process, vmo, page * PAGE, &value, sizeof value);
}

static uint64_t load(const struct fixture *f, vmsim_handle_t vmo, uint64_t page)
{
    uint64_t value;
    EXPECT_OK(vmsim_vmo_read(f->process, vmo, page * PAGE, &value, sizeof value));
    return value;
}

/*
 * Each link overwrites page 0 and inherits page 1. They close oldest first, newest first, or at
 * random.
 */
TEST_EACH(a_chain_of_100000_snapshots_closes_in_any_order_and_keeps_only_visible_pages, 3)
{
    enum { LINKS = 100000, SURVIVOR = 54321 };
    static vmsim_handle_t chain[LINKS];
    struct fixture f = fixture_open(NULL, NULL);
    struct rng rng = {1};
    chain[0] = new_vmo(&f, 2 * PAGE, 0);
    EXPECT_OK(store(&f, chain[0], 1, 77));
    for (uint64_t i = 1; i < LINKS; i++) {
        const uint64_t frames = machine_info(&f).used_frames;
        chain[i] = snapshot(&f, chain[i - 1], 2 * PAGE);
        EXPECT_EQ(machine_info(&f).used_frames, frames);
        EXPECT_OK(i % 100 == 21 ? store(&f, chain[i], 0, i) : VMSIM_OK);
    }
    const vmsim_handle_t survivor = with_rights(&f, chain[SURVIVOR + 1], VMSIM_RIGHT_SAME);
    for (size_t left = LINKS; left > 0; left--) {
        const size_t oldest = LINKS - left;
        const size_t pick = _i == 2 ? rng_below(&rng, left) : left - 1;
        EXPECT_OK(vmsim_handle_close(f.process, chain[_i == 0 ? oldest : pick]));
        chain[pick] = _i == 0 ? chain[pick] : chain[left - 1];
    }
    EXPECT_EQ(load(&f, survivor, 0), SURVIVOR);
    EXPECT_EQ(load(&f, survivor, 1), 77);
    EXPECT_EQ(machine_info(&f).used_frames, 2);
    EXPECT_OK(store(&f, survivor, 1, 78));
    EXPECT_EQ(vmo_info(&f, survivor).pages_copied, 0);
    fixture_close(&f);
}

TEST(when_memory_and_swap_are_full_nothing_is_lost)
{
    struct fixture f = bounded(4, 6);
    const vmsim_handle_t vmo = new_vmo(&f, 11 * PAGE, 0);
    for (uint64_t page = 0; page < 10; page++) {
        EXPECT_OK(store(&f, vmo, page, page + 1));
    }
    EXPECT_EQ(vmo_info(&f, vmo).pages_out, 6);
    EXPECT_EQ(vmo_info(&f, vmo).committed_bytes, 4 * PAGE);
    EXPECT_EQ(store(&f, vmo, 10, 1), VMSIM_NO_MEMORY);
    const vmsim_handle_t child = snapshot(&f, vmo, 11 * PAGE);
    EXPECT_EQ(store(&f, child, 0, 99), VMSIM_NO_MEMORY);
    for (uint64_t i = 0; i < 40; i++) {
        EXPECT_EQ(load(&f, i % 3 ? vmo : child, i * 7 % 10), i * 7 % 10 + 1);
    }
    const vmsim_vmo_info_t info = vmo_info(&f, vmo);
    EXPECT_EQ((info.pages_out - info.pages_in) * PAGE, info.swapped_bytes);
    EXPECT_OK(vmsim_handle_close(f.process, child));
    EXPECT_OK(store(&f, vmo, 0, 99));
    fixture_close(&f);
}

TEST(the_clock_spares_a_page_that_keeps_being_accessed)
{
    struct fixture f = bounded(16, 1000);
    const vmsim_handle_t hot = new_vmo(&f, PAGE, 0);
    const vmsim_handle_t cold = new_vmo(&f, 500 * PAGE, 0);
    const uint64_t address = map_vmo(&f, hot, PAGE, RW);
    for (uint64_t page = 0; page < 500; page++) {
        poke(&f, address, 1);
        EXPECT_OK(store(&f, cold, page, page));
    }
    /*
     * The first sweep finds every page accessed, and may take any. Going in turn would take it 30
     * times.
     */
    EXPECT(vmo_info(&f, hot).pages_out <= 1);
    EXPECT(vmo_info(&f, cold).pages_out >= 500 - 15);
    for (uint64_t page = 0; page < 500; page++) {
        EXPECT_EQ(load(&f, cold, page), page);
    }
    EXPECT_EQ(vmo_info(&f, hot).swapped_bytes, PAGE);
    fixture_close(&f);
}

TEST(a_pinned_page_keeps_its_frame_until_it_is_unpinned_as_often)
{
    struct fixture f = bounded(4, 100);
    const vmsim_handle_t pinned = new_vmo(&f, 5 * PAGE, 0);
    const vmsim_handle_t other = new_vmo(&f, 50 * PAGE, 0);
    uint64_t before;
    uint64_t after;
    EXPECT_EQ(vmsim_vmo_pin(f.process, pinned, 0, 5 * PAGE), VMSIM_NO_MEMORY);
    EXPECT_OK(vmsim_vmo_pin(f.process, pinned, 0, 2 * PAGE));
    EXPECT_OK(vmsim_vmo_pin(f.process, pinned, 1, 1));
    EXPECT_EQ(vmsim_vmo_pin(f.process, other, 0, 3 * PAGE), VMSIM_NO_MEMORY);
    EXPECT_EQ(vmo_info(&f, other).pinned_bytes, 0);
    EXPECT_OK(vmsim_vmo_physical_address(f.process, pinned, 0, &before));
    EXPECT_EQ(vmsim_vmo_unpin(f.process, pinned, 0, 3 * PAGE), VMSIM_BAD_STATE);
    EXPECT_OK(vmsim_vmo_unpin(f.process, pinned, 0, 2 * PAGE));
    EXPECT_OK(vmsim_vmo_commit(f.process, other, 0, 50 * PAGE));
    EXPECT_OK(vmsim_vmo_physical_address(f.process, pinned, 0, &after));
    EXPECT_EQ(after, before);
    EXPECT_EQ(vmsim_vmo_physical_address(f.process, pinned, PAGE, &after), VMSIM_NOT_FOUND);
    fixture_close(&f);
}

TEST(a_contiguous_object_evicts_what_is_in_its_way)
{
    struct fixture f = bounded(64, 100);
    const vmsim_handle_t filler = new_vmo(&f, 64 * PAGE, 0);
    for (uint64_t page = 0; page < 64; page++) {
        EXPECT_OK(store(&f, filler, page, page));
    }
    vmsim_handle_t run;
    uint64_t first;
    uint64_t last;
    EXPECT_OK(vmsim_vmo_create_contiguous(f.process, 8 * PAGE, 16, 32 * PAGE, &run));
    for (uint64_t page = 0; page < 64; page++) {
        EXPECT_EQ(load(&f, filler, page), page);
    }
    EXPECT_OK(vmsim_vmo_physical_address(f.process, run, 0, &first));
    EXPECT_OK(vmsim_vmo_physical_address(f.process, run, 7 * PAGE, &last));
    EXPECT(first % (16 * PAGE) == 0 && last == first + 7 * PAGE && last < 32 * PAGE);
    EXPECT_EQ(load(&f, run, 3), 0);
    fixture_close(&f);
}

TEST(a_forked_space_keeps_its_private_memory_apart)
{
    struct fixture f = fixture_open(NULL, NULL);
    uint64_t address;
    struct space *child;
    uint8_t seen;
    EXPECT_OK(vmsim_vmar_map_anonymous(f.process, f.root, PAGE, RW, NULL, &address));
    poke(&f, address, 1);
    EXPECT_OK(space_fork(f.process->space, &child));
    poke(&f, address, 2);
    EXPECT_OK(mmu_read(&child->mmu, address, &seen, 1));
    EXPECT_EQ(seen, 1);
    space_destroy(child);
    fixture_close(&f);
}

TEST(a_killed_process_frees_its_memory_and_refuses_access)
{
    struct fixture f = fixture_open(NULL, NULL);
    vmsim_handle_t handle;
    vmsim_handle_t root;
    vmsim_process_t *other;
    uint64_t address;
    EXPECT_OK(vmsim_process_spawn(f.process, NULL, &handle, &root));
    EXPECT_OK(vmsim_process_get(f.process, handle, &other));
    EXPECT_OK(vmsim_vmar_map_anonymous(f.process, root, PAGE, RW, NULL, &address));
    EXPECT_OK(vmsim_write(other, address, "x", 1));
    EXPECT_OK(vmsim_process_kill(f.process, handle));
    EXPECT_EQ(machine_info(&f).used_frames, 0);
    EXPECT_EQ(vmsim_write(other, address, "x", 1), VMSIM_BAD_STATE);
    EXPECT_EQ(vmsim_window_bind(f.process), VMSIM_NOT_SUPPORTED);
    fixture_close(&f);
}

TEST(a_pin_that_would_overflow_its_count_pins_and_commits_nothing)
{
    struct fixture f = fixture_open(NULL, NULL);
    const vmsim_handle_t vmo = new_vmo(&f, 2 * PAGE, 0);
    for (uint32_t i = 0; i < UINT16_MAX; i++) {
        EXPECT_OK(vmsim_vmo_pin(f.process, vmo, PAGE, PAGE));
    }
    EXPECT_EQ(vmsim_vmo_pin(f.process, vmo, 0, 2 * PAGE), VMSIM_UNAVAILABLE);
    EXPECT_EQ(vmo_info(&f, vmo).pinned_bytes, PAGE);
    EXPECT_EQ(vmo_info(&f, vmo).committed_bytes, PAGE);
    fixture_close(&f);
}

TEST(an_unlocked_object_is_discarded_only_once_it_has_no_pins)
{
    struct fixture f = fixture_open(&(vmsim_machine_options_t){.memory_bytes = 2 * PAGE}, NULL);
    const vmsim_handle_t cache = new_vmo(&f, 2 * PAGE, VMSIM_VMO_DISCARDABLE);
    const vmsim_handle_t plain = new_vmo(&f, PAGE, 0);
    vmsim_handle_t child;
    bool was_discarded;
    EXPECT_EQ(vmsim_vmo_lock(f.process, plain, NULL), VMSIM_NOT_SUPPORTED);
    EXPECT_EQ(vmsim_vmo_unlock(f.process, plain), VMSIM_NOT_SUPPORTED);
    EXPECT_EQ(vmsim_vmo_create_child(f.process, cache, VMSIM_CHILD_SLICE, 0, 0, PAGE, &child),
              VMSIM_NOT_SUPPORTED);
    EXPECT_OK(vmsim_vmo_lock(f.process, cache, NULL));
    EXPECT_OK(store(&f, cache, 0, 5));
    EXPECT_OK(vmsim_vmo_pin(f.process, cache, PAGE, PAGE));
    EXPECT_OK(vmsim_vmo_unlock(f.process, cache));
    EXPECT_EQ(store(&f, plain, 0, 6), VMSIM_NO_MEMORY);
    EXPECT_EQ(load(&f, cache, 0), 5);
    EXPECT_OK(vmsim_vmo_unpin(f.process, cache, PAGE, PAGE));
    EXPECT_OK(store(&f, plain, 0, 6));
    EXPECT_EQ(vmsim_vmo_transfer(f.process, cache, 0, plain, 0, PAGE), VMSIM_NOT_FOUND);
    EXPECT_OK(vmsim_vmo_lock(f.process, cache, &was_discarded));
    EXPECT(was_discarded && load(&f, cache, 0) == 0);
    fixture_close(&f);
}

TEST(an_unswappable_object_must_fit_in_memory)
{
    struct fixture f =
        fixture_open(&(vmsim_machine_options_t){.memory_bytes = 2 * PAGE, .swap_bytes = MIB}, NULL);
    const vmsim_handle_t vmo = new_vmo(&f, 3 * PAGE, VMSIM_VMO_UNSWAPPABLE);
    EXPECT_EQ(vmsim_vmo_commit(f.process, vmo, 0, 3 * PAGE), VMSIM_NO_MEMORY);
    EXPECT_OK(vmsim_vmo_commit(f.process, vmo, 0, PAGE));
    EXPECT_OK(vmsim_vmo_commit(f.process, new_vmo(&f, 8 * PAGE, 0), 0, 8 * PAGE));
    EXPECT_EQ(vmo_info(&f, vmo).pages_out, 0);
    fixture_close(&f);
}

/* Two frames and a slot hold three pages, of which the snapshot's share is not a fourth. */
TEST(sharing_an_unswappable_page_leaves_the_others_readable)
{
    struct fixture f = bounded(2, 1);
    const vmsim_handle_t resident = new_vmo(&f, PAGE, VMSIM_VMO_UNSWAPPABLE);
    EXPECT_OK(store(&f, resident, 0, 1));
    const vmsim_handle_t copy = snapshot(&f, resident, PAGE);
    const vmsim_handle_t plain = new_vmo(&f, 2 * PAGE, 0);
    EXPECT_OK(store(&f, plain, 0, 2));
    EXPECT_OK(store(&f, plain, 1, 3));
    for (int round = 0; round < 3; round++) {
        EXPECT_EQ(load(&f, plain, 0), 2);
        EXPECT_EQ(load(&f, plain, 1), 3);
        EXPECT_EQ(load(&f, copy, 0), 1);
        expect_machine_sound(&f);
    }
    EXPECT_EQ(vmo_info(&f, resident).pages_out, 0);
    fixture_close(&f);
}

/* The first object is unswappable, and can fill all but one frame. Only a store may run out. */
TEST_EACH(every_page_stays_readable_whatever_an_unswappable_object_shares, 4)
{
    enum { OBJECTS = 4, PAGES = 2, STEPS = 3000 };
    struct rng rng = model_rng(_i);
    struct fixture f = bounded(PAGES + 1, 1 + (uint64_t)_i);
    vmsim_handle_t objects[OBJECTS];
    uint64_t values[OBJECTS][PAGES] = {{0}};
    for (size_t i = 0; i < OBJECTS; i++) {
        objects[i] = new_vmo(&f, PAGES * PAGE, i == 0 ? VMSIM_VMO_UNSWAPPABLE : 0);
    }
    for (uint64_t step = 1; step <= STEPS; step++) {
        const size_t from = rng_below(&rng, OBJECTS);
        const size_t to = (from + 1 + rng_below(&rng, OBJECTS - 1)) % OBJECTS;
        const uint64_t page = rng_below(&rng, PAGES);
        if (one_in(&rng, 2)) {
            values[to][page] =
                store(&f, objects[to], page, step) == VMSIM_OK ? step : values[to][page];
        } else if (to != 0 && one_in(&rng, 2)) {
            EXPECT_OK(vmsim_handle_close(f.process, objects[to]));
            objects[to] = snapshot(&f, objects[from], PAGES * PAGE);
            memcpy(values[to], values[from], sizeof values[to]);
        } else {
            EXPECT_OK(
                vmsim_vmo_transfer(f.process, objects[to], 0, objects[from], page * PAGE, PAGE));
            values[to][0] = values[from][page];
            values[from][page] = 0;
        }
        const size_t read = rng_below(&rng, OBJECTS);
        EXPECT_EQ(load(&f, objects[read], page), values[read][page]);
        expect_machine_sound(&f);
    }
    fixture_close(&f);
}

TEST(no_more_slots_are_in_use_than_there_are)
{
    struct fixture f = bounded(1, 1);
    const vmsim_handle_t vmo = new_vmo(&f, 2 * PAGE, 0);
    EXPECT_OK(store(&f, vmo, 0, 1));
    EXPECT_OK(store(&f, vmo, 1, 2));
    snapshot(&f, vmo, 2 * PAGE);
    EXPECT_EQ(load(&f, vmo, 0), 1);
    EXPECT_EQ(machine_info(&f).used_swap_slots, 1);
    fixture_close(&f);
}

TEST(a_refused_commit_of_a_discarded_object_discards_no_other)
{
    struct fixture f = bounded(1, 0);
    vmsim_handle_t caches[2];
    for (size_t i = 0; i < COUNT_OF(caches); i++) {
        caches[i] = new_vmo(&f, PAGE, VMSIM_VMO_DISCARDABLE);
        EXPECT_OK(vmsim_vmo_lock(f.process, caches[i], NULL));
        EXPECT_OK(store(&f, caches[i], 0, 7));
        EXPECT_OK(vmsim_vmo_unlock(f.process, caches[i]));
    }
    EXPECT_EQ(vmsim_vmo_commit(f.process, caches[0], 0, PAGE), VMSIM_NOT_FOUND);
    EXPECT_EQ(vmsim_vmo_pin(f.process, caches[0], 0, PAGE), VMSIM_NOT_FOUND);
    EXPECT_EQ(load(&f, caches[1], 0), 7);
    fixture_close(&f);
}

TEST(a_slice_of_a_closed_slice_still_fixes_the_cache_policy)
{
    struct fixture f = fixture_open(NULL, NULL);
    vmsim_handle_t line[3] = {new_vmo(&f, PAGE, 0)};
    for (size_t i = 1; i < COUNT_OF(line); i++) {
        EXPECT_OK(vmsim_vmo_create_child(f.process, line[i - 1], VMSIM_CHILD_SLICE, 0, 0, PAGE,
                                         &line[i]));
    }
    EXPECT_OK(vmsim_handle_close(f.process, line[1]));
    EXPECT_EQ(vmsim_vmo_set_cache_policy(f.process, line[0], 1), VMSIM_BAD_STATE);
    EXPECT_OK(vmsim_handle_close(f.process, line[2]));
    EXPECT_OK(vmsim_vmo_set_cache_policy(f.process, line[0], 1));
    fixture_close(&f);
}
