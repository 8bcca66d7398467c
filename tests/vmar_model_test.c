/*
 * Random calls on mappings and objects against a model that keeps one record for each page. Some
 * calls are made with an allocation set to fail, and must then change nothing.
 */
#include "tests/support/fixture.h"

enum { PAGES = 400, OBJECTS = 2, OBJECT_PAGES = 48, ANONYMOUS = OBJECTS };

static struct page {
    bool mapped;
    uint32_t object;
    uint64_t index; /* in the object */
    vmsim_prot_t prot;
    uint8_t private_byte;
} pages[PAGES];

static struct {
    vmsim_handle_t handle;
    uint64_t pages;
    uint8_t bytes[OBJECT_PAGES];
} objects[OBJECTS];

static struct fixture f;
static struct rng rng;
static bool sabotaged;

/* Whether the model should follow the call. */
static bool succeeded(vmsim_status_t status, vmsim_status_t expected)
{
    if (!(sabotaged && status == VMSIM_NO_MEMORY)) {
        EXPECT_EQ(status, expected);
    }
    return status == VMSIM_OK;
}

static void map(uint64_t first, uint64_t count)
{
    const uint32_t object = (uint32_t)rng_below(&rng, OBJECTS + 1);
    const uint64_t index = one_in(&rng, 2) ? first % OBJECT_PAGES : rng_below(&rng, OBJECT_PAGES);
    const vmsim_prot_t prot = one_in(&rng, 3) ? VMSIM_PROT_READ : RW;
    const bool overwrite = one_in(&rng, 2);
    const vmsim_map_options_t options = {
        .placement = {.flags = overwrite ? VMSIM_PLACE_OVERWRITE : VMSIM_PLACE_SPECIFIC,
                      .offset = first * PAGE},
        .vmo_offset = index * PAGE};
    bool occupied = false;
    for (uint64_t i = first; i < first + count; i++) {
        occupied |= pages[i].mapped;
    }
    uint64_t address;
    const vmsim_status_t status =
        object == ANONYMOUS
            ? vmsim_vmar_map_anonymous(f.process, f.root, count * PAGE, prot,
                                       &(vmsim_map_options_t){.placement = options.placement},
                                       &address)
            : vmsim_vmar_map(f.process, f.root, objects[object].handle, count * PAGE, prot,
                             &options, &address);
    if (succeeded(status, occupied && !overwrite ? VMSIM_OVERLAP : VMSIM_OK)) {
        for (uint64_t i = 0; i < count; i++) {
            pages[first + i] =
                (struct page){true, object, object == ANONYMOUS ? first + i : index + i, prot, 0};
        }
    }
}

/* Keeps the policy's own index in use, so that the notices must keep it right. */
static void map_by_policy(uint64_t count)
{
    uint64_t best = 0;
    uint64_t best_room = UINT64_MAX;
    for (uint64_t start = 0, end = 0; start < PAGES; start = ++end) {
        while (end < PAGES && !pages[end].mapped) {
            end++;
        }
        if (end - start >= count && end - start < best_room) {
            best = start;
            best_room = end - start;
        }
    }
    uint64_t address;
    if (succeeded(vmsim_vmar_map_anonymous(f.process, f.root, count * PAGE, RW, NULL, &address),
                  best_room == UINT64_MAX ? VMSIM_NO_SPACE : VMSIM_OK)) {
        EXPECT_EQ(address, f.range.start + best * PAGE);
        for (uint64_t i = best; i < best + count; i++) {
            pages[i] = (struct page){true, ANONYMOUS, i, RW, 0};
        }
    }
}

static void unmap(uint64_t first, uint64_t count)
{
    if (succeeded(vmsim_vmar_unmap(f.process, f.root, f.range.start + first * PAGE, count * PAGE),
                  VMSIM_OK)) {
        memset(pages + first, 0, count * sizeof *pages);
    }
}

static void protect(uint64_t first, uint64_t count)
{
    const vmsim_prot_t prot = (vmsim_prot_t)rng_below(&rng, 4);
    bool hole = false;
    for (uint64_t i = first; i < first + count; i++) {
        hole |= !pages[i].mapped;
    }
    if (succeeded(
            vmsim_vmar_protect(f.process, f.root, f.range.start + first * PAGE, count * PAGE, prot),
            hole ? VMSIM_NOT_FOUND : VMSIM_OK)) {
        for (uint64_t i = first; i < first + count; i++) {
            pages[i].prot = prot;
        }
    }
}

static void access_page(uint64_t at, vmsim_prot_t access)
{
    struct page *page = &pages[at];
    vmsim_status_t expected = VMSIM_OK;
    if (!page->mapped) {
        expected = VMSIM_NOT_FOUND;
    } else if (!(page->prot & access)) {
        expected = VMSIM_ACCESS_DENIED;
    } else if (page->object != ANONYMOUS && page->index >= objects[page->object].pages) {
        expected = VMSIM_OUT_OF_RANGE;
    }
    const uint64_t address = f.range.start + at * PAGE + 99;
    uint8_t value = (uint8_t)rng_next(&rng);
    if (succeeded(access == VMSIM_PROT_WRITE ? vmsim_write(f.process, address, &value, 1)
                                             : vmsim_read(f.process, address, &value, 1),
                  expected)) {
        uint8_t *byte = page->object == ANONYMOUS ? &page->private_byte
                                                  : &objects[page->object].bytes[page->index];
        *byte = access == VMSIM_PROT_WRITE ? value : *byte;
        EXPECT_EQ(value, *byte);
    }
}

static void change_object(size_t object)
{
    const uint64_t size = objects[object].pages;
    const uint64_t index = rng_below(&rng, OBJECT_PAGES);
    const vmsim_status_t in_range = index < size ? VMSIM_OK : VMSIM_OUT_OF_RANGE;
    const uint8_t value = (uint8_t)rng_next(&rng);
    if (one_in(&rng, 8)) {
        EXPECT_OK(vmsim_vmo_resize(f.process, objects[object].handle, index * PAGE));
        memset(objects[object].bytes + index, 0, OBJECT_PAGES - index);
        objects[object].pages = index;
    } else if (one_in(&rng, 2)) {
        EXPECT_EQ(vmsim_vmo_decommit(f.process, objects[object].handle, index * PAGE, PAGE),
                  in_range);
        objects[object].bytes[index] = 0;
    } else if (succeeded(
                   vmsim_vmo_write(f.process, objects[object].handle, index * PAGE + 99, &value, 1),
                   in_range)) {
        objects[object].bytes[index] = value;
    }
}

static void compare_counts(void)
{
    uint64_t mappings = 0;
    uint64_t mapped = 0;
    for (size_t i = 0; i < PAGES; i++) {
        const bool continues =
            i > 0 && pages[i - 1].mapped && pages[i - 1].object == pages[i].object &&
            pages[i - 1].index + 1 == pages[i].index && pages[i - 1].prot == pages[i].prot;
        mappings += pages[i].mapped && !continues;
        mapped += pages[i].mapped;
    }
    EXPECT_EQ(process_info(&f).mappings, mappings);
    EXPECT_EQ(process_info(&f).mapped_bytes, mapped * PAGE);
}

static void random_call(void)
{
    const uint64_t count = 1 + rng_below(&rng, one_in(&rng, 40) ? 100 : 6);
    const uint64_t first = rng_below(&rng, PAGES - count + 1);
    switch (rng_below(&rng, 10)) {
    case 0:
    case 1:
        map(first, count);
        break;
    case 2:
        map_by_policy(count);
        break;
    case 3:
        unmap(first, count);
        break;
    case 4:
        protect(first, count);
        break;
    case 5:
        change_object(rng_below(&rng, OBJECTS));
        break;
    default:
        access_page(first, one_in(&rng, 2) ? VMSIM_PROT_READ : VMSIM_PROT_WRITE);
    }
}

TEST_EACH(mappings_match_a_naive_page_array, 4)
{
    const uint64_t top = (UINT64_C(1) << 47) - PAGE;
    vmsim_policy_config_t best_fit;
    EXPECT_OK(vmsim_policy_parse("best-fit", &best_fit, NULL, 0));
    rng.state = (uint64_t)_i;
    f = fixture_open(
        &(vmsim_machine_options_t){.memory_bytes = 4 * MIB},
        &(vmsim_process_options_t){.range = {top - PAGES * PAGE, top}, .policy = &best_fit});
    for (size_t i = 0; i < OBJECTS; i++) {
        objects[i].handle = new_vmo(&f, OBJECT_PAGES * PAGE, VMSIM_VMO_RESIZABLE);
        objects[i].pages = OBJECT_PAGES;
    }
    for (int step = 0; step < 30000; step++) {
        sabotaged = _i % 2 && one_in(&rng, 3);
        f.machine->core.pool.fail_countdown = sabotaged ? 1 + rng_below(&rng, 6) : 0;
        random_call();
        compare_counts();
        if (step % 16 == 0) {
            expect_machine_sound(&f);
        }
    }
    f.machine->core.pool.fail_countdown = 0;
    fixture_close(&f);
}
