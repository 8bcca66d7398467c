/* Chains far deeper than any real one, on a stack too small to recurse along them. */
#include "tests/support/fixture.h"

#include <pthread.h>
#include <stdlib.h>

enum { DEPTH = 100000, SMALL_STACK = 128 << 10 };

#define BASE GIB

static void *call(void *body)
{
    (*(void (**)(void))body)();
    return NULL;
}

static void on_a_small_stack(void (*body)(void))
{
    pthread_attr_t attributes;
    pthread_t thread;
    EXPECT_OK(pthread_attr_init(&attributes) ||
              pthread_attr_setstacksize(&attributes, SMALL_STACK));
    EXPECT_OK(pthread_create(&thread, &attributes, call, &body) || pthread_join(thread, NULL));
    pthread_attr_destroy(&attributes);
}

static vmsim_handle_t handles[DEPTH];

/*
 * Each level has a page mapped at both ends, with the next level between them.
 *
 *     [ 0 [ 1 [ 2 ... 2 ] 1 ] 0 ]
 */
enum { NESTED_PAGES = 2 * DEPTH };
#define NESTED_SIZE (NESTED_PAGES * PAGE)

static uint64_t level_of(uint64_t page)
{
    return min_u64(page, NESTED_PAGES - 1 - page);
}

static struct fixture nest_regions(void)
{
    const struct fixture f = fixture_open(NULL, NULL);
    vmsim_map_options_t options = {.placement.flags = VMSIM_PLACE_SPECIFIC};
    for (uint64_t level = 0, address; level < DEPTH; level++) {
        const uint64_t size = NESTED_SIZE - 2 * level * PAGE;
        options.placement.offset = level == 0 ? BASE - f.range.start : PAGE;
        EXPECT_OK(vmsim_vmar_allocate(f.process, level == 0 ? f.root : handles[level - 1], size,
                                      CAN_MAP_ANY, &options.placement, &handles[level], &address));
        for (uint32_t end = 0; end < 2; end++) {
            options.placement.offset = end * (size - PAGE);
            options.tag = end;
            EXPECT_OK(
                vmsim_vmar_map_anonymous(f.process, handles[level], PAGE, RW, &options, &address));
        }
    }
    return f;
}

static void expect_depths(const struct fixture *f)
{
    const size_t expected = 1 + DEPTH + NESTED_PAGES;
    vmsim_map_entry_t *entries = calloc(expected, sizeof *entries);
    size_t count;
    EXPECT_OK(vmsim_list_maps(f->process, f->root, entries, expected, &count));
    EXPECT_EQ(count, expected);
    for (size_t i = 1; i < count; i++) {
        const uint64_t level = level_of((entries[i].range.start - BASE) / PAGE);
        EXPECT_EQ(entries[i].depth, level + (entries[i].is_mapping ? 2 : 1));
    }
    free(entries);
    for (uint64_t page = 0; page < NESTED_PAGES; page++) {
        vmsim_map_entry_t found;
        EXPECT_OK(vmsim_vmar_find(f->process, handles[0], BASE + page * PAGE, &found));
        EXPECT_EQ(found.range.start, BASE + page * PAGE);
        EXPECT_EQ(found.depth, level_of(page) + 1);
    }
}

static void expect_fork_to_match(const struct fixture *f, uint64_t address, uint8_t value)
{
    struct space *copy;
    uint8_t seen;
    EXPECT_OK(space_fork(f->process->space, &copy));
    EXPECT_OK(mmu_read(&copy->mmu, address, &seen, 1));
    EXPECT_EQ(seen, value);
    EXPECT_EQ(copy->mappings, NESTED_PAGES);
    EXPECT_SOUND(space_check(copy));
    space_destroy(copy);
}

static void use_nested_regions(void)
{
    const uint64_t innermost = BASE + NESTED_SIZE / 2;
    struct fixture f = nest_regions();
    uint64_t writable;
    EXPECT_OK(vmsim_touch(f.process, BASE, NESTED_SIZE, VMSIM_PROT_READ));
    EXPECT_EQ(process_info(&f).resident_bytes, NESTED_SIZE);
    poke(&f, innermost, 7);
    expect_depths(&f);
    expect_fork_to_match(&f, innermost, 7);
    EXPECT_OK(vmsim_vmar_protect(f.process, f.root, innermost, NESTED_SIZE / 2, VMSIM_PROT_READ));
    EXPECT_OK(vmsim_accessible(f.process, BASE, NESTED_SIZE, VMSIM_PROT_WRITE, &writable));
    EXPECT_EQ(writable, NESTED_SIZE / 2);
    EXPECT_OK(vmsim_vmar_operate(f.process, f.root, VMSIM_OP_ZERO, BASE, NESTED_SIZE));
    EXPECT_EQ(peek(&f, innermost), 0);

    EXPECT_OK(vmsim_vmar_destroy(f.process, handles[DEPTH / 2]));
    EXPECT_EQ(vmsim_touch(f.process, innermost, 1, VMSIM_PROT_READ), VMSIM_NOT_FOUND);
    EXPECT_EQ(process_info(&f).mappings, NESTED_PAGES / 2);
    for (size_t level = 0; level < DEPTH; level++) {
        EXPECT_OK(vmsim_handle_close(f.process, handles[level]));
    }
    fixture_close(&f);
}

TEST(nested_regions_are_mapped_faulted_listed_forked_protected_and_destroyed)
{
    on_a_small_stack(use_nested_regions);
}

static vmsim_child_kind_t kind;

/* Each slice or snapshot starts a page further in, so the last one sees the first's last page. */
static void use_chain_of_children(void)
{
    const uint64_t step = kind == VMSIM_CHILD_REFERENCE ? 0 : PAGE;
    struct fixture f = fixture_open(NULL, NULL);
    handles[0] = new_vmo(&f, DEPTH * PAGE, 0);
    EXPECT_OK(vmsim_vmo_write(f.process, handles[0], (DEPTH - 1) * step, "a", 1));
    for (size_t i = 1; i < DEPTH; i++) {
        EXPECT_OK(vmsim_vmo_create_child(f.process, handles[i - 1], kind, 0, step,
                                         (DEPTH - i) * step, &handles[i]));
    }
    const uint64_t address = map_vmo(&f, handles[DEPTH - 1], PAGE, RW);
    EXPECT_EQ(peek(&f, address), 'a');
    poke(&f, address, 'b');
    char first_sees;
    size_t count;
    vmsim_handle_t self;
    EXPECT_OK(vmsim_vmo_read(f.process, handles[0], (DEPTH - 1) * step, &first_sees, 1));
    EXPECT_EQ(first_sees, kind == VMSIM_CHILD_SNAPSHOT ? 'a' : 'b');
    EXPECT_OK(vmsim_process_open_self(f.process, &self));
    EXPECT_OK(vmsim_list_vmos(f.process, self, NULL, 0, &count));
    EXPECT_EQ(count, DEPTH + 1);
    for (size_t i = 0; i < DEPTH; i++) {
        EXPECT_OK(vmsim_handle_close(f.process, handles[i]));
    }
    EXPECT_EQ(peek(&f, address), 'b');
    fixture_close(&f);
}

TEST_EACH(a_chain_of_snapshots_slices_or_references_is_used_and_closed, 3)
{
    static const vmsim_child_kind_t kinds[] = {VMSIM_CHILD_SNAPSHOT, VMSIM_CHILD_SLICE,
                                               VMSIM_CHILD_REFERENCE};
    kind = kinds[_i];
    on_a_small_stack(use_chain_of_children);
}

/* Each process holds the only handle to the next. A fifth of the depth is plenty for this stack. */
static void end_chain_of_processes(void)
{
    struct fixture f = fixture_open(NULL, NULL);
    const uint64_t objects = machine_info(&f).objects;
    vmsim_process_t *parent = f.process;
    for (size_t i = 0; i < DEPTH / 5; i++) {
        vmsim_handle_t root;
        EXPECT_OK(vmsim_process_spawn(parent, NULL, &handles[i], &root));
        EXPECT_OK(vmsim_handle_close(parent, root));
        EXPECT_OK(vmsim_process_get(parent, handles[i], &parent));
    }
    EXPECT_OK(vmsim_handle_close(f.process, handles[0]));
    EXPECT_EQ(machine_info(&f).objects, objects);
    fixture_close(&f);
}

TEST(a_chain_of_processes_ends_with_its_first)
{
    on_a_small_stack(end_chain_of_processes);
}
