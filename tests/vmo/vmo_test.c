#include "tests/support/fixture.h"

static uint32_t erase(void *context, uint64_t index, uint32_t value)
{
    (void)context, (void)index, (void)value;
    return 0;
}

TEST(a_page_list_matches_a_naive_array)
{
    enum { KEYS = 108, STEPS = 5000 };
    uint64_t keys[KEYS];
    uint32_t values[KEYS] = {0};
    for (size_t i = 0; i < KEYS; i++) {
        keys[i] = i < 4 ? i + 61 : (UINT64_C(1) << (i / 2 - 1)) * 2 + 100 - i % 2;
    }
    struct pool pool = {0};
    struct page_list list = {.pool = &pool};
    struct rng rng = model_rng(_i);
    for (uint32_t step = 1; step <= STEPS; step++) {
        const size_t key = rng_below(&rng, KEYS);
        if (one_in(&rng, 10)) {
            const vmsim_range_t range = {keys[key], keys[rng_below(&rng, KEYS)]};
            page_list_edit(&list, range, erase, NULL);
            for (size_t i = 0; i < KEYS; i++) {
                values[i] = keys[i] >= range.start && keys[i] < range.end ? 0 : values[i];
            }
        } else {
            EXPECT_OK(page_list_set(&list, keys[key], step));
            values[key] = step;
        }
        for (size_t i = 0; i < KEYS; i++) {
            EXPECT_EQ(page_list_get(&list, keys[i]), values[i]);
        }
        EXPECT_SOUND(page_list_check(&list));
    }
    page_list_edit(&list, (vmsim_range_t){0, UINT64_MAX}, erase, NULL);
    EXPECT_EQ(pool.bytes_in_use, 0);
    pool_destroy(&pool);
    report_operations("page list", STEPS);
}

TEST(reading_commits_nothing_and_writing_commits_its_pages)
{
    struct fixture f = fixture_open(NULL, NULL);
    const vmsim_handle_t vmo = new_vmo(&f, 3 * PAGE + 1, 0);
    char text[4] = "abc";
    EXPECT_EQ(vmo_info(&f, vmo).size, 4 * PAGE);
    EXPECT_OK(vmsim_vmo_read(f.process, vmo, PAGE - 2, text, 4));
    EXPECT_EQ(text[0] | peek(&f, map_vmo(&f, vmo, PAGE, RW)), 0);
    EXPECT_EQ(vmo_info(&f, vmo).committed_bytes, 0);
    EXPECT_OK(vmsim_vmo_write(f.process, vmo, PAGE - 2, "xyz", 4));
    EXPECT_OK(vmsim_vmo_read(f.process, vmo, PAGE - 2, text, 4));
    ck_assert_str_eq(text, "xyz");
    EXPECT_EQ(vmo_info(&f, vmo).committed_bytes, 2 * PAGE);
    fixture_close(&f);
}

TEST(write_decommit_and_resize_reach_every_mapping)
{
    struct fixture f = fixture_open(NULL, NULL);
    const vmsim_handle_t vmo = new_vmo(&f, 2 * PAGE, VMSIM_VMO_RESIZABLE);
    const uint64_t one = map_vmo(&f, vmo, 2 * PAGE, RW) + PAGE;
    const uint64_t two = map_vmo(&f, vmo, 2 * PAGE, VMSIM_PROT_READ) + PAGE;
    EXPECT_EQ(peek(&f, two), 0);
    poke(&f, one, 7);
    EXPECT_EQ(peek(&f, two), 7);
    EXPECT_OK(vmsim_vmo_decommit(f.process, vmo, PAGE, PAGE));
    EXPECT_EQ(peek(&f, one) | peek(&f, two), 0);
    poke(&f, one, 8);
    EXPECT_OK(vmsim_vmo_resize(f.process, vmo, PAGE));
    EXPECT_EQ(vmsim_touch(f.process, one, 1, VMSIM_PROT_READ), VMSIM_OUT_OF_RANGE);
    EXPECT_OK(vmsim_vmo_resize(f.process, vmo, PAGE + 1));
    EXPECT_EQ(peek(&f, one) | peek(&f, two), 0);
    fixture_close(&f);
}

TEST(the_largest_object_works_to_its_last_byte)
{
    struct fixture f = fixture_open(NULL, NULL);
    const uint64_t largest = UINT64_MAX - 0xffff;
    vmsim_handle_t vmo;
    EXPECT_EQ(vmsim_vmo_create(f.process, largest + 1, 0, &vmo), VMSIM_OUT_OF_RANGE);
    vmo = new_vmo(&f, largest, 0);
    EXPECT_OK(vmsim_vmo_write(f.process, vmo, largest - 1, "z", 1));
    EXPECT_EQ(vmsim_vmo_write(f.process, vmo, largest - 1, "zz", 2), VMSIM_OUT_OF_RANGE);
    EXPECT_EQ(vmsim_vmo_commit(f.process, vmo, PAGE, UINT64_MAX), VMSIM_OUT_OF_RANGE);
    EXPECT_EQ(vmsim_vmo_commit(f.process, vmo, 0, largest), VMSIM_NO_MEMORY);
    EXPECT_EQ(vmo_info(&f, vmo).committed_bytes, PAGE);
    EXPECT_OK(vmsim_vmo_decommit(f.process, vmo, 0, largest));
    EXPECT_EQ(vmo_info(&f, vmo).committed_bytes, 0);
    fixture_close(&f);
}

TEST(a_write_that_runs_out_of_frames_changes_nothing)
{
    struct fixture f = fixture_open(&(vmsim_machine_options_t){.memory_bytes = 2 * PAGE}, NULL);
    const vmsim_handle_t vmo = new_vmo(&f, 3 * PAGE, 0);
    static uint8_t ones[3 * PAGE];
    memset(ones, 1, sizeof ones);
    EXPECT_EQ(vmsim_vmo_write(f.process, vmo, 0, ones, sizeof ones), VMSIM_NO_MEMORY);
    const uint64_t address = map_vmo(&f, vmo, 3 * PAGE, RW);
    EXPECT_EQ(peek(&f, address), 0);
    EXPECT_EQ(vmsim_touch(f.process, address, 3 * PAGE, VMSIM_PROT_WRITE), VMSIM_NO_MEMORY);
    fixture_close(&f);
}

TEST(resize_and_decommit_refuse_what_they_cannot_do)
{
    struct fixture f = fixture_open(NULL, NULL);
    const vmsim_handle_t vmo = new_vmo(&f, 2 * PAGE, VMSIM_VMO_RESIZABLE);
    EXPECT_EQ(vmsim_vmo_resize(f.process, new_vmo(&f, PAGE, 0), 0), VMSIM_UNAVAILABLE);
    EXPECT_EQ(vmsim_vmo_resize(f.process, with_rights(&f, vmo, VMSIM_RIGHT_WRITE), 0),
              VMSIM_ACCESS_DENIED);
    EXPECT_EQ(vmsim_vmo_resize(f.process, vmo, UINT64_MAX), VMSIM_OUT_OF_RANGE);
    EXPECT_EQ(vmsim_vmo_decommit(f.process, vmo, 1, PAGE), VMSIM_INVALID_ARGS);
    EXPECT_EQ(vmsim_vmo_decommit(f.process, vmo, 0, 3 * PAGE), VMSIM_OUT_OF_RANGE);
    fixture_close(&f);
}
