/* Segments as mappings in a VMAR tree, a model of a region, and RTEMS's overhead for a block. */
#include "tests/compat/rtems/support.h"

#include <rtems/vmsim.h>

#define TIB (UINT64_C(1) << 40)

static void expect_mapping(rtems_id region, const void *segment, uint64_t pages)
{
    vmsim_handle_t vmar = VMSIM_HANDLE_INVALID;
    uint64_t address = 0;
    EXPECT_OK(vmsim_rtems_locate_segment(region, segment, &vmar, &address));
    vmsim_map_entry_t entry = {0};
    EXPECT_OK(vmsim_vmar_find(vmsim_default_process(), vmar, address, &entry));
    EXPECT_EQ(entry.range.start, address);
    EXPECT_EQ(range_size(entry.range), pages * PAGE);
}

RTEMS_TEST(each_segment_is_one_mapping)
{
    const rtems_id region = make_full_region(4, RTEMS_FIFO);
    EXPECT_OK(rtems_region_return_segment(region, page_at(1)));
    EXPECT_OK(try_resize(region, page_at(0), 2 * UNIT));
    expect_mapping(region, page_at(0), 2);
    expect_mapping(region, page_at(2), 1);
    expect_mapping(region, page_at(3), 1);
}

RTEMS_TEST(locating_checks_its_arguments)
{
    const rtems_id region = make_full_region(1, RTEMS_FIFO);
    vmsim_handle_t vmar;
    uint64_t address;
    EXPECT_EQ(vmsim_rtems_locate_segment(region, page_at(0), NULL, &address),
              RTEMS_INVALID_ADDRESS);
    EXPECT_EQ(vmsim_rtems_locate_segment(region, page_at(0), &vmar, NULL), RTEMS_INVALID_ADDRESS);
    EXPECT_EQ(vmsim_rtems_locate_segment(region, page_at(1), &vmar, &address),
              RTEMS_INVALID_ADDRESS);
    EXPECT_EQ(vmsim_rtems_locate_segment(UNKNOWN_REGION, page_at(0), &vmar, &address),
              RTEMS_INVALID_ID);
}

RTEMS_TEST(the_policy_chooses_the_pages)
{
    use_policy("top-down");
    const rtems_id region = make_region(8, RTEMS_FIFO);
    EXPECT_EQ(get(region, 2 * UNIT), page_at(6));
    EXPECT_OK(rtems_region_extend(region, page_at(20), 4 * UNIT));
    EXPECT_EQ(get(region, UNIT), page_at(23));
}

RTEMS_TEST(areas_of_tiny_pages_may_be_terabytes_apart)
{
    rtems_id region;
    EXPECT_OK(rtems_region_create(NAME, (void *)(50 * TIB), 100 * GIB, 16, RTEMS_FIFO, &region));
    void *vast = get(region, 100 * GIB);
    EXPECT_OK(rtems_region_extend(region, (void *)(120 * TIB), 32));
    EXPECT_OK(rtems_region_extend(region, (void *)TIB, 16));
    EXPECT_EQ(get(region, 32), 120 * TIB);
    EXPECT_EQ(get(region, 1), TIB);
    EXPECT_EQ(size_of(region, vast), 100 * GIB);
}

RTEMS_TEST(a_region_may_lie_in_a_segment_of_another)
{
    const rtems_id outer = make_region(4, RTEMS_FIFO);
    rtems_id inner;
    EXPECT_OK(rtems_region_create(NAME, get(outer, 2 * UNIT), 2 * UNIT, 16, RTEMS_FIFO, &inner));
    EXPECT_EQ(size_of(inner, get(inner, 20)), 32);
    EXPECT_EQ(size_of(outer, page_at(0)), 2 * UNIT);
}

RTEMS_TEST(a_deleted_region_leaves_no_objects)
{
    const uint64_t before = default_machine_info().objects;
    const rtems_id region = make_region(2, RTEMS_FIFO);
    EXPECT_OK(rtems_region_extend(region, page_at(4), UNIT));
    EXPECT_EQ(rtems_region_extend(region, page_at(8), 64 * TIB), RTEMS_INVALID_ADDRESS);
    EXPECT_OK(rtems_region_delete(region));
    EXPECT_EQ(default_machine_info().objects, before);
}

enum { MODEL_PAGES = 200, MODEL_PAGE_SIZE = 48, MODEL_BASE = 48000, MODEL_STEPS = 5000 };
enum page_state { ABSENT, FREE, USED };

struct model {
    rtems_id region;
    enum page_state pages[MODEL_PAGES];
    size_t lengths[MODEL_PAGES]; /* of the segment that starts at each page, or 0 */
};

static void *address_of(size_t page)
{
    return (void *)(MODEL_BASE + page * MODEL_PAGE_SIZE);
}

static bool all_are(const struct model *model, size_t first, size_t end, enum page_state state)
{
    for (size_t page = first; page < end; page++) {
        if (page >= MODEL_PAGES || model->pages[page] != state) {
            return false;
        }
    }
    return true;
}

static void mark(struct model *model, size_t first, size_t length, enum page_state state)
{
    for (size_t page = first; page < first + length; page++) {
        model->pages[page] = state;
    }
}

static void set_segment(struct model *model, size_t page, size_t length)
{
    mark(model, page, model->lengths[page], FREE);
    mark(model, page, length, USED);
    model->lengths[page] = length;
}

static void model_extend(struct model *model, size_t page, size_t length)
{
    length = min_u64(length, MODEL_PAGES - page);
    const bool is_new = all_are(model, page, page + length, ABSENT);
    EXPECT_EQ(rtems_region_extend(model->region, address_of(page), length * MODEL_PAGE_SIZE),
              is_new ? RTEMS_SUCCESSFUL : RTEMS_INVALID_ADDRESS);
    mark(model, page, is_new ? length : 0, FREE);
}

static void model_get(struct model *model, size_t length)
{
    bool has_room = false;
    for (size_t page = 0; page < MODEL_PAGES && !has_room; page++) {
        has_room = all_are(model, page, page + length, FREE);
    }
    if (!has_room) {
        EXPECT_EQ(try_get(model->region, length * MODEL_PAGE_SIZE), RTEMS_UNSATISFIED);
        return;
    }
    const uintptr_t offset = (uintptr_t)get(model->region, length * MODEL_PAGE_SIZE) - MODEL_BASE;
    const size_t page = offset / MODEL_PAGE_SIZE;
    EXPECT_EQ(offset % MODEL_PAGE_SIZE, 0);
    EXPECT(all_are(model, page, page + length, FREE));
    set_segment(model, page, length);
}

/* A length of 0 returns the segment. */
static void model_change(struct model *model, size_t page, size_t length)
{
    const rtems_status_code status =
        length == 0 ? rtems_region_return_segment(model->region, address_of(page))
                    : try_resize(model->region, address_of(page), length * MODEL_PAGE_SIZE);
    if (model->lengths[page] == 0) {
        EXPECT_EQ(status, RTEMS_INVALID_ADDRESS);
    } else if (!all_are(model, page + model->lengths[page], page + length, FREE)) {
        EXPECT_EQ(status, RTEMS_UNSATISFIED);
    } else {
        EXPECT_OK(status);
        set_segment(model, page, length);
    }
}

static void compare(const struct model *model)
{
    size_t free_pages = 0;
    size_t free_blocks = 0;
    for (size_t page = 0; page < MODEL_PAGES; page++) {
        if (model->pages[page] == FREE) {
            free_pages++;
            free_blocks += page == 0 || model->pages[page - 1] != FREE ? 1 : 0;
        } else if (model->lengths[page] > 0) {
            expect_mapping(model->region, address_of(page), model->lengths[page]);
        }
    }
    const Heap_Information_block info = info_of(model->region);
    EXPECT_EQ(info.Free.total, free_pages * MODEL_PAGE_SIZE);
    EXPECT_EQ(info.Stats.free_size, free_pages * MODEL_PAGE_SIZE);
    EXPECT_EQ(info.Free.number, free_blocks);
    EXPECT_EQ(info.Stats.free_blocks, free_blocks);
}

static void take_step(struct model *model, struct rng *rng)
{
    const size_t page = rng_below(rng, MODEL_PAGES);
    const size_t length = 1 + rng_below(rng, 6);
    if (one_in(rng, 10)) {
        model_extend(model, page, length);
    } else if (one_in(rng, 5)) {
        model_get(model, length);
    } else {
        model_change(model, page, one_in(rng, 2) ? 0 : length);
    }
}

static const char *const policies[] = {"first-fit", "top-down", "next-fit", "best-fit",
                                       "random",    "zircon",   "linux"};

TEST_EACH(a_region_agrees_with_its_model, COUNT_OF(policies))
{
    use_policy(policies[_i]);
    struct model model = {0};
    EXPECT_OK(rtems_region_create(NAME, address_of(100), 8 * MODEL_PAGE_SIZE, MODEL_PAGE_SIZE,
                                  RTEMS_FIFO, &model.region));
    mark(&model, 100, 8, FREE);
    struct rng rng = model_rng(_i);
    for (size_t step = 0; step < MODEL_STEPS; step++) {
        take_step(&model, &rng);
        compare(&model);
    }
    EXPECT_OK(vmsim_machine_check(vmsim_default_machine()));
    report_operations("RTEMS regions", MODEL_STEPS);
}

#define KERNEL_TEST(name) DIALECT_TEST(name, VMSIM_DIALECT_KERNEL, 1)

static rtems_id region_of(uintptr_t length, uintptr_t page_size)
{
    rtems_id region = RTEMS_ID_NONE;
    EXPECT_OK(rtems_region_create(NAME, page_at(0), length, page_size, RTEMS_FIFO, &region));
    return region;
}

RTEMS_TEST(structure_alignment_is_a_cache_line)
{
    EXPECT_EQ(_Alignof(struct { char area[1] CPU_STRUCTURE_ALIGNMENT; }), 64);
}

DIALECT_TEST(only_the_manual_has_two_segments_of_256_in_512_bytes, VMSIM_DIALECT_MANUAL, 2)
{
    const rtems_id region = region_of(512, 16);
    get(region, 256);
    EXPECT_EQ(try_get(region, 256), by_dialect(RTEMS_SUCCESSFUL, RTEMS_UNSATISFIED));
}

/* These are the sizes that RTEMS's own heap gives on a 64-bit host. */
KERNEL_TEST(a_segment_has_the_size_that_rtems_reports)
{
    static const struct {
        uintptr_t page_size, request, size;
    } cases[] = {{16, 1, 24},     {16, 17, 40},    {16, 100, 120},    {16, 113, 136},
                 {128, 112, 120}, {128, 113, 248}, {128, 3825, 3960}, {128, 3960, 3960}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const rtems_id region = region_of(4096, cases[i].page_size);
        char *segment = get(region, cases[i].request);
        EXPECT_EQ(segment, page_at(0) + cases[i].page_size);
        EXPECT_EQ(size_of(region, segment), cases[i].size);
        EXPECT_EQ(info_of(region).Used.total, cases[i].size + 8);
    }
}

KERNEL_TEST(the_capacity_leaves_out_the_first_header)
{
    const rtems_id region = region_of(4096, 128);
    EXPECT_BLOCKS(info_of(region).Free, 1, 3968, 3968);
    EXPECT_EQ(try_get(region, 3961), RTEMS_UNSATISFIED);
    EXPECT_EQ(try_get(region, 3968), RTEMS_UNSATISFIED);
    EXPECT_EQ(try_get(region, 3969), RTEMS_INVALID_SIZE);
}

KERNEL_TEST(an_area_must_hold_a_header_and_the_smallest_block)
{
    rtems_id id;
    EXPECT_EQ(rtems_region_create(NAME, page_at(0), 47, 16, RTEMS_FIFO, &id), RTEMS_INVALID_SIZE);
    EXPECT_EQ(rtems_region_create(NAME, page_at(0), 255, 128, RTEMS_FIFO, &id), RTEMS_INVALID_SIZE);
    EXPECT_EQ(info_of(region_of(48, 16)).Stats.size, 32);
    EXPECT_EQ(rtems_region_extend(region_of(256, 128), page_at(2), 128), RTEMS_INVALID_ADDRESS);
}

KERNEL_TEST(only_an_area_that_touches_no_other_pays_for_a_header)
{
    const rtems_id region = region_of(2 * UNIT, UNIT);
    EXPECT_OK(rtems_region_extend(region, page_at(2), 2 * UNIT));
    EXPECT_BLOCKS(info_of(region).Free, 1, 3 * UNIT, 3 * UNIT);
    EXPECT_OK(rtems_region_extend(region, page_at(8), 2 * UNIT));
    EXPECT_BLOCKS(info_of(region).Free, 2, 3 * UNIT, 4 * UNIT);
    EXPECT_BLOCKS(info_of(region).Used, 1, 5 * UNIT, 5 * UNIT);
}

KERNEL_TEST(a_remainder_too_small_for_a_block_goes_with_the_segment)
{
    const rtems_id region = region_of(16 + 128, 16);
    void *segment = get(region, 96);
    EXPECT_EQ(size_of(region, segment), 120);
    EXPECT_OK(try_resize(region, segment, 81));
    EXPECT_EQ(size_of(region, segment), 120);
    EXPECT_OK(try_resize(region, segment, 80));
    EXPECT_BLOCKS(info_of(region).Free, 1, 32, 32);
    EXPECT_EQ(try_resize(region, segment, 121), RTEMS_UNSATISFIED);
    EXPECT_OK(try_resize(region, segment, 120));
    EXPECT_OK(try_resize(region, segment, 0));
    EXPECT_EQ(size_of(region, segment), 24);
}
