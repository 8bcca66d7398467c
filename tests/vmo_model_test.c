/*
 * Random calls on objects, their children and their mappings, against plain byte arrays. It runs
 * with ample memory, with a few frames and swap, with too little of both, and with allocations set
 * to fail. A call that reports NO_MEMORY must have changed no byte.
 */
#include "tests/support/fixture.h"

#include <stdlib.h>

enum { SLOTS = 10, MAX_PAGES = 12, ADDRESS_PAGES = 60, MAX_TRANSFER = 6000 };

/* The bytes that one owner holds. Slices, references and mappings share it. */
struct bytes {
    uint64_t size;
    uint8_t at[MAX_PAGES * PAGE];
    int users;
};

struct view {
    struct bytes *bytes; /* null if unused */
    uint64_t base;
    uint64_t slice_size; /* 0 unless a slice */
};

static struct object_model {
    struct view view;
    vmsim_handle_t handle;
    bool resizable;
    bool owner_resizable;
} objects[SLOTS];

static struct page_model {
    struct view view;
    uint64_t offset;
    vmsim_prot_t prot;
} pages[ADDRESS_PAGES];

static struct fixture f;
static struct rng rng;
static bool may_run_out;
static uint64_t refusals;

static uint64_t size_of(struct view view)
{
    return view.slice_size ? view.slice_size : view.bytes->size;
}

static void set_view(struct view *slot, struct view view)
{
    if (view.bytes) {
        view.bytes->users++;
    }
    if (slot->bytes && --slot->bytes->users == 0) {
        free(slot->bytes);
    }
    *slot = view;
}

static bool succeeded(vmsim_status_t status, vmsim_status_t expected)
{
    if (may_run_out && status == VMSIM_NO_MEMORY) {
        refusals++;
    } else {
        EXPECT_EQ(status, expected);
    }
    return status == VMSIM_OK;
}

static void close_object(struct object_model *object)
{
    if (object->view.bytes) {
        EXPECT_OK(vmsim_handle_close(f.process, object->handle));
    }
    set_view(&object->view, (struct view){0});
}

static void install(struct object_model made)
{
    struct view kept = {0};
    struct object_model *slot = &objects[rng_below(&rng, SLOTS)];
    set_view(&kept, made.view);
    close_object(slot);
    *slot = made;
}

static struct view new_view(uint64_t size)
{
    struct view view = {calloc(1, sizeof *view.bytes), 0, 0};
    view.bytes->size = size;
    return view;
}

static void create(void)
{
    const uint64_t size = rng_below(&rng, MAX_PAGES + 1) * PAGE;
    const bool resizable = one_in(&rng, 2);
    vmsim_handle_t handle;
    if (succeeded(vmsim_vmo_create(f.process, size, resizable ? VMSIM_VMO_RESIZABLE : 0, &handle),
                  VMSIM_OK)) {
        install((struct object_model){new_view(size), handle, resizable, resizable});
    }
}

static void snapshot(const struct object_model *parent)
{
    const uint64_t offset = one_in(&rng, 2) ? 0 : rng_below(&rng, MAX_PAGES) * PAGE;
    const uint64_t size = rng_below(&rng, MAX_PAGES + 1) * PAGE;
    const bool resizable = one_in(&rng, 2);
    vmsim_handle_t handle;
    if (succeeded(vmsim_vmo_create_child(f.process, parent->handle, VMSIM_CHILD_SNAPSHOT, resizable,
                                         offset, size, &handle),
                  VMSIM_OK)) {
        const struct view view = new_view(size);
        for (uint64_t i = 0; i < size && offset + i < size_of(parent->view); i++) {
            view.bytes->at[i] = parent->view.bytes->at[parent->view.base + offset + i];
        }
        install((struct object_model){view, handle, resizable, resizable});
    }
}

static void make_view(const struct object_model *parent)
{
    struct object_model made = {parent->view, 0, false, parent->owner_resizable};
    const uint64_t page_count = size_of(parent->view) / PAGE;
    const bool slice = !parent->owner_resizable && page_count > 0;
    const uint64_t offset = slice ? rng_below(&rng, page_count) * PAGE : 0;
    made.view.base += offset;
    made.view.slice_size = slice ? (1 + rng_below(&rng, page_count - offset / PAGE)) * PAGE : 0;
    made.resizable = parent->resizable;
    if (succeeded(vmsim_vmo_create_child(
                      f.process, parent->handle, slice ? VMSIM_CHILD_SLICE : VMSIM_CHILD_REFERENCE,
                      made.resizable, offset, made.view.slice_size, &made.handle),
                  VMSIM_OK)) {
        install(made);
    }
}

static void resize(const struct object_model *object)
{
    const uint64_t size = rng_below(&rng, MAX_PAGES * PAGE + 1);
    if (succeeded(vmsim_vmo_resize(f.process, object->handle, size),
                  object->resizable ? VMSIM_OK : VMSIM_UNAVAILABLE)) {
        memset(object->view.bytes->at + size, 0, MAX_PAGES * PAGE - size);
        object->view.bytes->size = align_up(size, PAGE);
    }
}

static void access_object(const struct object_model *object)
{
    uint8_t buffer[MAX_TRANSFER];
    const uint64_t offset = rng_below(&rng, size_of(object->view) + 1);
    const uint64_t size = 1 + rng_below(&rng, one_in(&rng, 2) ? 16 : MAX_TRANSFER);
    const vmsim_status_t expected =
        offset + size <= size_of(object->view) ? VMSIM_OK : VMSIM_OUT_OF_RANGE;
    uint8_t *model = object->view.bytes->at + object->view.base + offset;
    const uint64_t action = rng_below(&rng, 8);
    memset(buffer, (int)(1 + rng_below(&rng, 255)), size);
    if (action < 3) {
        /* Reading needs no new page, so only a failure that was set up may stop it. */
        f.machine->core.pool.fail_countdown = 0;
        EXPECT_EQ(vmsim_vmo_read(f.process, object->handle, offset, buffer, size), expected);
        EXPECT(expected != VMSIM_OK || memcmp(buffer, model, size) == 0);
    } else if (action == 3 &&
               succeeded(vmsim_vmo_zero(f.process, object->handle, offset, size), expected)) {
        memset(model, 0, size);
    } else if (action > 3 &&
               succeeded(vmsim_vmo_write(f.process, object->handle, offset, buffer, size),
                         expected)) {
        memcpy(model, buffer, size);
    }
}

static void move_pages(const struct object_model *target, const struct object_model *source)
{
    static uint8_t moving[MAX_PAGES * PAGE];
    const uint64_t size =
        rng_below(&rng, min_u64(size_of(target->view), size_of(source->view)) / PAGE + 1) * PAGE;
    const uint64_t to = rng_below(&rng, (size_of(target->view) - size) / PAGE + 1) * PAGE;
    const uint64_t from = rng_below(&rng, (size_of(source->view) - size) / PAGE + 1) * PAGE;
    if (succeeded(vmsim_vmo_transfer(f.process, target->handle, to, source->handle, from, size),
                  VMSIM_OK)) {
        memcpy(moving, source->view.bytes->at + source->view.base + from, size);
        memset(source->view.bytes->at + source->view.base + from, 0, size);
        memcpy(target->view.bytes->at + target->view.base + to, moving, size);
    }
}

static void change_mappings(const struct object_model *object)
{
    const uint64_t count = 1 + rng_below(&rng, MAX_PAGES);
    const uint64_t first = rng_below(&rng, ADDRESS_PAGES - count + 1);
    const vmsim_prot_t prot = one_in(&rng, 4) ? VMSIM_PROT_READ : RW;
    const vmsim_map_options_t options = {
        .placement = {.flags = VMSIM_PLACE_OVERWRITE, .offset = first * PAGE},
        .vmo_offset = rng_below(&rng, 3) * PAGE};
    uint64_t address = f.range.start + first * PAGE;
    const bool unmap = one_in(&rng, 4);
    if (one_in(&rng, 3)) {
        if (succeeded(vmsim_vmar_protect(f.process, f.root, address, PAGE, prot),
                      pages[first].view.bytes ? VMSIM_OK : VMSIM_NOT_FOUND)) {
            pages[first].prot = prot;
        }
    } else if (succeeded(unmap ? vmsim_vmar_unmap(f.process, f.root, address, count * PAGE)
                               : vmsim_vmar_map(f.process, f.root, object->handle, count * PAGE,
                                                prot, &options, &address),
                         VMSIM_OK)) {
        for (uint64_t i = 0; i < count; i++) {
            set_view(&pages[first + i].view, unmap ? (struct view){0} : object->view);
            pages[first + i].offset = options.vmo_offset + i * PAGE;
            pages[first + i].prot = prot;
        }
    }
}

static void access_mapping(void)
{
    const uint64_t at = rng_below(&rng, ADDRESS_PAGES * PAGE);
    const struct page_model *page = &pages[at / PAGE];
    const bool writing = one_in(&rng, 2);
    vmsim_status_t expected = VMSIM_NOT_FOUND;
    if (page->view.bytes) {
        expected = page->offset < size_of(page->view) ? VMSIM_OK : VMSIM_OUT_OF_RANGE;
        expected = writing && page->prot != RW ? VMSIM_ACCESS_DENIED : expected;
    }
    uint8_t value = (uint8_t)rng_next(&rng);
    if (succeeded(writing ? vmsim_write(f.process, f.range.start + at, &value, 1)
                          : vmsim_read(f.process, f.range.start + at, &value, 1),
                  expected) &&
        page->view.bytes) {
        uint8_t *model = &page->view.bytes->at[page->view.base + page->offset + at % PAGE];
        *model = writing ? value : *model;
        EXPECT_EQ(value, *model);
    }
}

static void random_call(void)
{
    struct object_model *object = &objects[rng_below(&rng, SLOTS)];
    const struct object_model *other = &objects[rng_below(&rng, SLOTS)];
    const uint64_t action = object->view.bytes ? rng_below(&rng, 60) : 0;
    if (action == 0) {
        create();
    } else if (action < 4) {
        snapshot(object);
    } else if (action == 4) {
        make_view(object);
    } else if (action == 5) {
        close_object(object);
    } else if (action == 6) {
        resize(object);
    } else if (action < 9) {
        move_pages(object, other->view.bytes ? other : object);
    } else if (action < 14) {
        change_mappings(object);
    } else if (action < 35) {
        access_object(object);
    } else {
        access_mapping();
    }
}

TEST_EACH(objects_match_plain_byte_arrays_and_leave_nothing_behind, 5)
{
    static const struct {
        uint64_t frames;
        uint64_t slots;
        bool sabotage;
    } machines[] = {
        {1000, 0, false}, {8, 1000, false}, {1, 1000, false}, {6, 24, false}, {8, 1000, true}};
    rng.state = (uint64_t)_i;
    may_run_out = _i >= 3;
    f = fixture_open(&(vmsim_machine_options_t){.memory_bytes = machines[_i].frames * PAGE,
                                                .swap_bytes = machines[_i].slots * PAGE},
                     NULL);
    uint64_t most_swapped = 0;
    for (int step = 0; step < 40000; step++) {
        f.machine->core.pool.fail_countdown =
            machines[_i].sabotage && one_in(&rng, 3) ? 1 + rng_below(&rng, 4) : 0;
        random_call();
        most_swapped = max_u64(most_swapped, machine_info(&f).used_swap_slots);
        if (step % 32 == 0) {
            expect_machine_sound(&f);
        }
    }
    EXPECT_EQ(most_swapped > 20, _i > 0);
    EXPECT_EQ(refusals > 100, may_run_out);
    f.machine->core.pool.fail_countdown = 0;
    for (size_t i = 0; i < ADDRESS_PAGES; i++) {
        set_view(&pages[i].view, (struct view){0});
        close_object(&objects[i % SLOTS]);
    }
    EXPECT_OK(vmsim_vmar_unmap(f.process, f.root, f.range.start, range_size(f.range)));
    EXPECT_EQ(machine_info(&f).used_frames + machine_info(&f).used_swap_slots, 0);
    fixture_close(&f);
}
