/* What POSIX's memory calls do to areas. */
#include "tests/compat/haiku/support.h"

#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <sys/mman.h>

#define FIXED (MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED)

static char *page(size_t index)
{
    return SPOT + index * PAGE;
}

static area_id numbered_area(size_t pages)
{
    const area_id id = make_area_at(SPOT, pages).id;
    number_pages(SPOT, pages);
    return id;
}

static void expect_extent(area_id id, size_t first, size_t pages)
{
    EXPECT_EQ(info_of(id).address, page(first));
    EXPECT_EQ(info_of(id).size, pages * PAGE);
    EXPECT_EQ(area_for(page(first)), id);
    EXPECT_EQ(area_for(page(first + pages) - 1), id);
}

static uint64_t charged_pages(void)
{
    system_info info;
    EXPECT_OK(get_system_info(&info));
    return info.max_pages + info.max_swap_pages - info.free_memory / PAGE;
}

AREA_TEST(unmapping_a_whole_area_deletes_it)
{
    const area_id id = numbered_area(2);
    EXPECT_OK(munmap(SPOT, 2 * PAGE));
    EXPECT(!exists(id));
    EXPECT_EQ(used_frames(), 0);
    EXPECT_EQ(charged_pages(), 0);
    numbered_area(2);
}

AREA_TEST(unmapping_the_head_moves_the_base)
{
    const area_id id = numbered_area(4);
    EXPECT_OK(munmap(SPOT, PAGE));
    expect_extent(id, 1, 3);
    EXPECT_EQ(info_of(id).ram_size, 3 * PAGE);
    EXPECT_OK(resize_area(id, 5 * PAGE));
    expect_layout(SPOT, ".aaaaa.");
    EXPECT_EQ(load(page(3)), 4);
    EXPECT_EQ(load(make_clone(id, READ_WRITE).base), 2);
}

AREA_TEST(unmapping_the_tail_frees_it_and_gives_it_back_to_a_reserved_range)
{
    reserve_at(SPOT, 6);
    const area_id id = numbered_area(4);
    EXPECT_OK(munmap(page(2), 3 * PAGE));
    expect_extent(id, 0, 2);
    expect_layout(SPOT, "aarrrr.");
    EXPECT_OK(resize_area(id, 3 * PAGE));
    EXPECT_EQ(load(page(2)), 0);
}

AREA_TEST(unmapping_the_middle_makes_two_areas_that_resize_apart)
{
    const area_id lower = numbered_area(6);
    EXPECT_OK(munmap(page(1), 2 * PAGE));
    const area_id upper = area_for(page(3));
    expect_extent(lower, 0, 1);
    expect_extent(upper, 3, 3);
    ck_assert_str_eq(info_of(upper).name, info_of(lower).name);
    EXPECT_EQ(info_of(lower).ram_size, PAGE);
    EXPECT_EQ(info_of(upper).ram_size, 3 * PAGE);
    EXPECT_OK(resize_area(upper, 8 * PAGE));
    EXPECT_OK(resize_area(lower, 3 * PAGE));
    EXPECT_EQ(resize_area(lower, 4 * PAGE), B_ERROR);
    EXPECT_EQ(load(page(2)), 0);
    EXPECT_EQ(load(page(3)), 4);
    EXPECT_OK(delete_area(upper));
    EXPECT_EQ(used_frames(), 1);
    EXPECT_EQ(charged_pages(), 3);
}

TEST_EACH(a_locked_area_can_be_split_and_grown, 2)
{
    EXPECT(try_create(SPOT, B_EXACT_ADDRESS, 4 * PAGE, _i == 0 ? B_FULL_LOCK : B_CONTIGUOUS) > 0);
    number_pages(SPOT, 4);
    EXPECT_OK(munmap(page(1), PAGE));
    const area_id upper = area_for(page(2));
    EXPECT_OK(resize_area(upper, 3 * PAGE));
    EXPECT_EQ(info_of(upper).ram_size, 3 * PAGE);
    EXPECT_EQ(load(page(0)), 1);
    EXPECT_EQ(load(page(2)), 3);
    EXPECT_EQ(madvise(page(2), PAGE, MADV_FREE) == -1 ? errno : 0, EINVAL);
    EXPECT_OK(munmap(SPOT, 5 * PAGE));
    EXPECT_EQ(used_frames(), 0);
}

AREA_TEST(a_cut_spares_clones)
{
    const area_id id = numbered_area(5);
    const struct area clone = make_clone(id, READ_WRITE);
    EXPECT_OK(munmap(page(0), PAGE));
    EXPECT_OK(munmap(page(2), PAGE));
    EXPECT_OK(madvise(page(3), PAGE, MADV_FREE));
    EXPECT_EQ(info_of(clone.id).size, 5 * PAGE);
    expect_numbered(clone.base, 5);
    store(page(4), 77);
    EXPECT_EQ(load(clone.base + 4 * PAGE), 77);
    EXPECT_EQ(resize_area(clone.id, 6 * PAGE), B_ERROR);
    EXPECT_OK(delete_area(clone.id));
    EXPECT_OK(delete_area(id));
    EXPECT_EQ(used_frames(), 2);
}

AREA_TEST(a_part_never_grows_into_the_pages_of_another)
{
    const area_id lower = numbered_area(3);
    EXPECT_OK(munmap(page(1), PAGE));
    const struct area clone = make_clone(area_for(page(2)), READ_WRITE);
    EXPECT_OK(munmap(page(2), PAGE));
    EXPECT_EQ(resize_area(lower, 3 * PAGE), B_ERROR);
    EXPECT_EQ(load(clone.base), 3);
}

AREA_TEST(a_reserved_range_is_a_hole_that_only_a_fixed_mapping_takes)
{
    reserve_at(SPOT, 3);
    EXPECT_OK(munmap(SPOT, 3 * PAGE));
    EXPECT_EQ(mprotect(SPOT, PAGE, PROT_READ) == -1 ? errno : 0, ENOMEM);
    EXPECT_EQ(mmap(page(1), PAGE, PROT_READ, FIXED, -1, 0), page(1));
    expect_layout(SPOT, "rar.");
}

AREA_TEST(a_fixed_mapping_is_an_area_and_splits_the_one_beneath)
{
    const area_id lower = numbered_area(4);
    EXPECT_EQ(mmap(page(1), PAGE, PROT_READ, FIXED, -1, 0), page(1));
    expect_extent(lower, 0, 1);
    expect_extent(area_for(page(1)), 1, 1);
    expect_extent(area_for(page(2)), 2, 2);
    EXPECT_EQ(info_of(area_for(page(1))).protection, B_READ_AREA);
    EXPECT_EQ(load(page(1)), 0);
    EXPECT_EQ(load(page(2)), 3);
}

AREA_TEST(mprotect_splits_no_area_and_set_area_protection_undoes_it)
{
    const area_id id = numbered_area(3);
    EXPECT_OK(mprotect(page(1), PAGE, PROT_NONE));
    expect_extent(id, 0, 3);
    EXPECT_EQ(info_of(id).protection, SHAREABLE);
    EXPECT_EQ(vmsim_probe(page(1), VMSIM_PROT_READ), VMSIM_ACCESS_DENIED);
    EXPECT_OK(set_area_protection(id, SHAREABLE));
    expect_numbered(SPOT, 3);
    EXPECT_OK(mprotect(SPOT, 3 * PAGE, PROT_READ));
    EXPECT_EQ(info_of(id).protection, B_READ_AREA | B_CLONEABLE_AREA);
}

KERNEL_TEST(the_calls_act_on_the_current_team_and_keep_a_clones_limit)
{
    const area_id id = numbered_area(2);
    EXPECT_OK(set_area_protection(id, B_READ_AREA | B_CLONEABLE_AREA));
    enter_new_team();
    const area_id clone = try_clone(SPOT, B_EXACT_ADDRESS, B_READ_AREA, id);
    EXPECT_EQ(mprotect(SPOT, PAGE, PROT_READ | PROT_WRITE) == -1 ? errno : 0, EACCES);
    EXPECT_OK(munmap(SPOT, 2 * PAGE));
    EXPECT(exists(id) && !exists(clone));
}

enum { SPLITS = 40, COUNTER_PAGE = 2 * SPLITS };

static atomic_bool splitting = true;

static void *count_in_the_last_page(void *count)
{
    volatile uint64_t *counter = (void *)page(COUNTER_PAGE);
    do {
        ++*counter;
        ++*(uint64_t *)count;
    } while (atomic_load(&splitting));
    return NULL;
}

MANUAL_TEST(a_split_loses_no_write_of_another_thread)
{
    make_area_at(SPOT, COUNTER_PAGE + 1);
    uint64_t count = 0;
    pthread_t thread;
    EXPECT_OK(pthread_create(&thread, NULL, count_in_the_last_page, &count));
    while (used_frames() == 0) {
        sched_yield();
    }
    for (size_t i = 0; i < SPLITS; i++) {
        EXPECT_OK(munmap(page(2 * i + 1), PAGE));
    }
    atomic_store(&splitting, false);
    EXPECT_OK(pthread_join(thread, NULL));
    EXPECT_EQ(memcmp(page(COUNTER_PAGE), &count, sizeof count), 0);
}

enum { MODEL_PAGES = 32, MODEL_STEPS = 1500 };

/* Each page has an id, or 0 in a hole, and a byte that is not 0 once it has been written. */
struct model {
    area_id ids[MODEL_PAGES + 1];
    uint8_t bytes[MODEL_PAGES];
    area_id latest_id;
};

static size_t end_of_run(const struct model *model, size_t first)
{
    size_t end = first;
    while (end < MODEL_PAGES && model->ids[end] == model->ids[first]) {
        end++;
    }
    return end;
}

static void fill(struct model *model, size_t first, size_t end, area_id id)
{
    for (size_t i = first; i < end; i++) {
        model->ids[i] = id;
        model->bytes[i] = 0;
    }
}

static void model_unmap(struct model *model, size_t first, size_t end)
{
    if (first > 0 && model->ids[end] != 0 && model->ids[first - 1] == model->ids[end]) {
        model->latest_id++;
        for (size_t i = end_of_run(model, end); i > end; i--) {
            model->ids[i - 1] = model->latest_id;
        }
    }
    fill(model, first, end, 0);
}

/* Moves the end of the area that holds the page `inside`. */
static void model_resize(struct model *model, size_t inside, size_t end)
{
    const area_id id = model->ids[inside];
    const size_t old_end = end_of_run(model, inside);
    const bool fits =
        end <= old_end || (model->ids[old_end] == 0 && end_of_run(model, old_end) >= end);
    EXPECT_EQ(resize_area(id, (uintptr_t)page(end) - (uintptr_t)info_of(id).address),
              fits ? B_OK : B_ERROR);
    if (fits) {
        fill(model, min_u64(end, old_end), max_u64(end, old_end), end > old_end ? id : 0);
    }
}

static void take_step(struct model *model, struct rng *rng)
{
    const size_t first = rng_below(rng, MODEL_PAGES);
    const size_t end = min_u64(first + 1 + rng_below(rng, one_in(rng, 3) ? 16 : 2), MODEL_PAGES);
    const size_t size = (end - first) * PAGE;
    if (one_in(rng, 5)) {
        EXPECT_OK(munmap(page(first), size));
        model_unmap(model, first, end);
    } else if (one_in(rng, 6)) {
        EXPECT_EQ(mmap(page(first), size, PROT_READ | PROT_WRITE, FIXED, -1, 0), page(first));
        model_unmap(model, first, end);
        fill(model, first, end, ++model->latest_id);
    } else if (model->ids[first] == 0) {
        EXPECT_EQ(madvise(page(first), size, MADV_FREE), -1);
    } else if (one_in(rng, 3)) {
        model_resize(model, first, end);
    } else if (one_in(rng, 4)) {
        EXPECT_OK(madvise(page(first), PAGE, MADV_FREE));
        model->bytes[first] = 0;
    } else if (one_in(rng, 4)) {
        EXPECT_OK(mprotect(page(first), PAGE, PROT_READ | PROT_WRITE | PROT_EXEC));
    } else {
        model->bytes[first] = (uint8_t)(1 + rng_below(rng, UINT8_MAX));
        EXPECT_OK(
            vmsim_write(vmsim_default_process(), (uintptr_t)page(first), &model->bytes[first], 1));
    }
}

/* Returns how many of the area's pages have been written. */
static size_t compare_area(const struct model *model, size_t first, size_t end)
{
    size_t written = 0;
    for (size_t i = first; i < end; i++) {
        uint8_t byte;
        EXPECT_OK(vmsim_read(vmsim_default_process(), (uintptr_t)page(i), &byte, 1));
        EXPECT_EQ(byte, model->bytes[i]);
        written += byte != 0;
    }
    expect_extent(model->ids[first], first, end - first);
    EXPECT_EQ(info_of(model->ids[first]).ram_size, written * PAGE);
    return written;
}

static void compare(const struct model *model)
{
    size_t written = 0;
    size_t mapped = 0;
    for (size_t first = 0; first < MODEL_PAGES; first = end_of_run(model, first)) {
        if (model->ids[first] == 0) {
            EXPECT_EQ(vmsim_probe(page(first), VMSIM_PROT_READ), VMSIM_NOT_FOUND);
        } else {
            written += compare_area(model, first, end_of_run(model, first));
            mapped += end_of_run(model, first) - first;
        }
    }
    EXPECT_EQ(used_frames(), written);
    EXPECT_EQ(charged_pages(), mapped);
}

TEST(areas_agree_with_a_model_of_their_pages)
{
    struct model model = {.latest_id = make_area_at(SPOT, MODEL_PAGES).id};
    fill(&model, 0, MODEL_PAGES, model.latest_id);
    struct rng rng = model_rng(0);
    for (size_t step = 0; step < MODEL_STEPS; step++) {
        take_step(&model, &rng);
        compare(&model);
    }
    EXPECT_OK(vmsim_machine_check(vmsim_default_machine()));
    report_operations("cut areas", MODEL_STEPS);
}
