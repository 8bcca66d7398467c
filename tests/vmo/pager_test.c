/*
 * Pager-backed objects through the public API: a family of them against a naive model, and what
 * Zircon's calls cannot show. tests/compat/zircon/ has a test for each rule.
 */
#include "tests/support/fixture.h"
#include "vmo/layer.h"

#include <sched.h>
#include <vmsim/wait.h>

static struct fixture f;
static vmsim_handle_t pager;
static vmsim_handle_t port;
static vmsim_handle_t file;

static void open_file(const vmsim_machine_options_t *options, uint64_t pages)
{
    f = fixture_open(options, NULL);
    EXPECT_OK(vmsim_pager_create(f.process, &pager));
    EXPECT_OK(vmsim_port_create(f.process, &port));
    EXPECT_OK(vmsim_pager_create_vmo(f.process, pager, port, 0, pages * PAGE, VMSIM_VMO_RESIZABLE,
                                     &file));
}

/* A page's value is its first byte. Zero is supplied as a hole. */
static void supply(uint64_t page, uint8_t value)
{
    const vmsim_handle_t source = new_vmo(&f, PAGE, 0);
    EXPECT_OK(vmsim_vmo_write(f.process, source, 0, &value, value != 0));
    EXPECT_OK(vmsim_pager_supply(f.process, pager, file, page * PAGE, PAGE, source, 0));
    EXPECT_OK(vmsim_handle_close(f.process, source));
}

/* The model. */

enum { PAGES = 8, NODES = 120, OPEN = 6, FRAMES = 12, STEPS = 1200, NOT_OWN = -1 };

/* An object. One that has been closed stays, since others may look through it. */
struct node {
    vmsim_handle_t handle;
    uint64_t base; /* of its mapping */
    uint64_t pages;
    int own[PAGES];
    struct node *below;
    uint64_t offset; /* in that one */
    uint64_t seen;   /* how many of its pages show that one */
    uint64_t family;
};

static struct node nodes[NODES];
static size_t node_count;
static struct node *opened[OPEN]; /* the first is the file */
static uint8_t disk[PAGES];
static struct rng rng;

/* It answers only while the test waits for it. */
static void *serve(void *unused)
{
    vmsim_packet_t packet;
    while (vmsim_port_wait(f.process, port, VMSIM_TIME_INFINITE, &packet) == VMSIM_OK &&
           packet.type == VMSIM_PACKET_PAGE_REQUEST) {
        const uint64_t first = packet.page_request.offset / PAGE;
        for (uint64_t page = first + packet.page_request.size / PAGE; page-- > first;) {
            supply(page, disk[page]);
        }
    }
    return unused;
}

static int value_at(const struct node *node, uint64_t page)
{
    if (node->own[page] != NOT_OWN) {
        return node->own[page];
    }
    return page < node->seen ? value_at(node->below, node->offset + page) : 0;
}

static bool owns_any(const struct node *node, uint64_t first, uint64_t count)
{
    for (uint64_t page = first; page < first + count; page++) {
        if (node->own[page] != NOT_OWN) {
            return true;
        }
    }
    return false;
}

static bool has_open_twin(const struct node *node)
{
    for (size_t i = 0; i < OPEN; i++) {
        if (opened[i] && opened[i] != node && opened[i]->family == node->family) {
            return true;
        }
    }
    return false;
}

static void look_past_parent(struct node *child)
{
    const struct node *skipped = child->below;
    child->seen = min_u64(child->seen, skipped->seen - min_u64(skipped->seen, child->offset));
    child->offset += skipped->offset;
    child->below = skipped->below;
}

static void model_child(struct node *child, struct node *parent, uint64_t offset, bool modified)
{
    child->below = parent;
    child->offset = offset;
    child->seen = min_u64(child->pages, parent->pages - min_u64(parent->pages, offset));
    const bool freezes = parent->below && (modified || has_open_twin(parent));
    for (uint64_t page = 0; page < PAGES; page++) {
        child->own[page] = freezes && page < child->seen ? parent->own[offset + page] : NOT_OWN;
    }
    child->family = freezes ? parent->family : node_count;
    if (freezes) {
        look_past_parent(child);
    }
    while (child->below->below && !owns_any(child->below, child->offset, child->seen)) {
        look_past_parent(child);
    }
}

static void replace_a_child(struct node *parent)
{
    struct node **slot = &opened[1 + rng_below(&rng, OPEN - 1)];
    struct node *child = &nodes[node_count];
    const bool modified = one_in(&rng, 4);
    const uint64_t offset = rng_below(&rng, 3);
    child->pages = PAGES - rng_below(&rng, 3);
    const vmsim_status_t status = vmsim_vmo_create_child(
        f.process, parent->handle,
        modified ? VMSIM_CHILD_SNAPSHOT_MODIFIED : VMSIM_CHILD_SNAPSHOT_ON_WRITE,
        VMSIM_CHILD_RESIZABLE, offset * PAGE, child->pages * PAGE, &child->handle);
    if (modified && parent->below && status == VMSIM_NOT_SUPPORTED) {
        return;
    }
    EXPECT_OK(status);
    model_child(child, parent, offset, modified);
    child->base = map_vmo(&f, child->handle, PAGES * PAGE, RW);
    node_count++;
    if (*slot) {
        EXPECT_OK(vmsim_vmar_unmap(f.process, f.root, (*slot)->base, PAGES * PAGE));
        EXPECT_OK(vmsim_handle_close(f.process, (*slot)->handle));
    }
    *slot = child;
}

static void resize(struct node *node)
{
    const uint64_t pages = PAGES - rng_below(&rng, 3);
    EXPECT_OK(vmsim_vmo_resize(f.process, node->handle, pages * PAGE));
    node->pages = pages;
    node->seen = min_u64(node->seen, pages);
    for (uint64_t page = pages; page < PAGES; page++) {
        node->own[page] = node->below ? NOT_OWN : 0;
    }
    for (struct node *other = nodes; other < nodes + node_count; other++) {
        if (other->below == node) {
            other->seen = min_u64(other->seen, pages - min_u64(pages, other->offset));
        }
    }
}

/* Only what is listed as dirty reaches the disk, so a write that was missed is lost to eviction. */
static void write_back(void)
{
    vmsim_dirty_range_t run;
    while (vmsim_pager_find_dirty(f.process, pager, file, 0, nodes->pages * PAGE, &run) ==
           VMSIM_OK) {
        EXPECT_OK(
            vmsim_pager_begin_writeback(f.process, pager, file, run.offset, run.size, run.is_zero));
        for (uint64_t at = run.offset; at < run.offset + run.size; at += PAGE) {
            EXPECT_OK(vmsim_vmo_read(f.process, file, at, &disk[at / PAGE], 1));
        }
        EXPECT_OK(vmsim_pager_end_writeback(f.process, pager, file, run.offset, run.size));
    }
}

static void move_a_page(struct node *target, uint64_t page)
{
    struct node *source = opened[1 + rng_below(&rng, OPEN - 1)];
    if (target->below && source && source != target && page < source->pages) {
        EXPECT_OK(vmsim_vmo_transfer(f.process, target->handle, page * PAGE, source->handle,
                                     page * PAGE, PAGE));
        target->own[page] = value_at(source, page);
        source->own[page] = 0;
    }
}

static void change_a_page(struct node *node, uint64_t page)
{
    switch (rng_below(&rng, 6)) {
    case 0:
        EXPECT_OK(vmsim_vmo_zero(f.process, node->handle, page * PAGE, PAGE));
        node->own[page] = 0;
        break;
    case 1:
        EXPECT_OK(vmsim_vmo_commit(f.process, node->handle, page * PAGE, PAGE));
        node->own[page] = value_at(node, page);
        break;
    case 2:
        move_a_page(node, page);
        break;
    default:
        node->own[page] = (uint8_t)rng_next(&rng);
        poke(&f, node->base + page * PAGE, (uint8_t)node->own[page]);
    }
}

static void take_a_step(struct node *node)
{
    if (one_in(&rng, 10) && node_count < NODES) {
        replace_a_child(node);
    } else if (one_in(&rng, 20)) {
        resize(node);
    } else if (one_in(&rng, 10)) {
        write_back();
    } else if (one_in(&rng, 2)) {
        change_a_page(node, rng_below(&rng, node->pages));
    } else {
        for (uint64_t page = 0; page < node->pages; page++) {
            EXPECT_EQ(peek(&f, node->base + page * PAGE), value_at(node, page));
        }
    }
}

TEST_EACH(a_family_in_little_memory_matches_a_naive_one, 4)
{
    pthread_t server;
    rng = model_rng(_i);
    open_file(&(vmsim_machine_options_t){.memory_bytes = FRAMES * PAGE, .swap_bytes = MIB}, PAGES);
    nodes[0] = (struct node){file, map_vmo(&f, file, PAGES * PAGE, RW), .pages = PAGES};
    opened[node_count++] = nodes;
    for (size_t page = 0; page < PAGES; page++) {
        nodes->own[page] = disk[page] = (uint8_t)page;
    }
    EXPECT_OK(pthread_create(&server, NULL, serve, NULL));
    for (int step = 0; step < STEPS; step++) {
        struct node *node = opened[rng_below(&rng, OPEN)];
        take_a_step(node ? node : nodes);
        if (step % 4 == 0) {
            expect_machine_sound(&f);
        }
    }
    EXPECT_OK(vmsim_port_queue(f.process, port, &(vmsim_packet_t){0}));
    EXPECT_OK(pthread_join(server, NULL));
    EXPECT(vmo_info(&f, file).pages_out > 0);
    report_operations("pagers", STEPS);
    fixture_close(&f);
}

/* Limits. */

TEST(a_request_that_is_never_answered_times_out_and_is_withdrawn)
{
    uint8_t byte;
    vmsim_packet_t packet;
    open_file(&(vmsim_machine_options_t){.pager_timeout = 1}, 1);
    EXPECT_EQ(vmsim_vmo_read(f.process, file, 0, &byte, 1), VMSIM_TIMED_OUT);
    EXPECT_EQ(vmsim_read(f.process, map_vmo(&f, file, PAGE, RW), &byte, 1), VMSIM_TIMED_OUT);
    EXPECT_EQ(vmsim_port_wait(f.process, port, 0, &packet), VMSIM_TIMED_OUT);
    fixture_close(&f);
}

TEST(the_timeout_is_300_seconds_unless_it_is_chosen)
{
    open_file(NULL, 0);
    EXPECT_EQ(f.machine->pager_timeout, UINT64_C(300) * 1000 * 1000 * 1000);
    fixture_close(&f);
}

/* A thread of a process that is to be killed. */
struct victim {
    pthread_t thread;
    enum { IN_A_FAULT, IN_A_HINT, AT_A_PORT, ASLEEP, WAYS_TO_WAIT } waits;
    vmsim_status_t status;
};

static uint64_t file_address;

static void *wait_until_killed(void *argument)
{
    struct victim *victim = argument;
    vmsim_packet_t packet;
    vmsim_handle_t silent;
    switch (victim->waits) {
    case IN_A_FAULT:
        victim->status = vmsim_read(f.process, file_address, &packet, 1);
        break;
    case IN_A_HINT:
        victim->status = vmsim_vmo_always_need(f.process, file, 0, 1024 * GIB);
        break;
    case AT_A_PORT:
        EXPECT_OK(vmsim_port_create(f.process, &silent));
        victim->status = vmsim_port_wait(f.process, silent, VMSIM_TIME_INFINITE, &packet);
        break;
    default:
        victim->status = vmsim_wait(f.process, NULL, 0, VMSIM_TIME_INFINITE);
    }
    return NULL;
}

static size_t count_sleepers(void)
{
    size_t count = 0;
    machine_lock(f.machine);
    for (struct link *link = f.machine->sleepers.next; link != &f.machine->sleepers;
         link = link->next) {
        count++;
    }
    machine_unlock(f.machine);
    return count;
}

TEST(killing_a_process_ends_every_wait_of_its_threads)
{
    struct victim victims[WAYS_TO_WAIT];
    vmsim_handle_t self;
    open_file(NULL, 1024 * GIB / PAGE);
    file_address = map_vmo(&f, file, PAGE, RW);
    EXPECT_OK(vmsim_process_open_self(f.process, &self));
    for (unsigned int i = 0; i < WAYS_TO_WAIT; i++) {
        victims[i].waits = i;
        EXPECT_OK(pthread_create(&victims[i].thread, NULL, wait_until_killed, &victims[i]));
    }
    while (count_sleepers() < WAYS_TO_WAIT) {
        sched_yield();
    }
    EXPECT_OK(vmsim_process_kill(f.process, self));
    for (size_t i = 0; i < WAYS_TO_WAIT; i++) {
        EXPECT_OK(pthread_join(victims[i].thread, NULL));
        EXPECT_EQ(victims[i].status, VMSIM_CANCELED);
    }
    EXPECT_EQ(vmsim_wait(f.process, NULL, 0, VMSIM_TIME_INFINITE), VMSIM_CANCELED);
    fixture_close(&f);
}

/* Work that followed the size would not end. */
TEST(the_cost_of_a_vast_object_follows_its_pages)
{
    const uint64_t size = UINT64_C(1) << 46;
    vmsim_handle_t child;
    vmsim_dirty_range_t dirty;
    open_file(NULL, size / PAGE);
    const vmsim_handle_t holes = new_vmo(&f, size, 0);
    supply(size / PAGE - 1, 1);
    EXPECT_OK(vmsim_pager_supply(f.process, pager, file, 0, size, holes, 0));
    EXPECT_OK(vmsim_vmo_prefetch(f.process, file, 0, size));
    EXPECT_OK(vmsim_vmo_always_need(f.process, file, 0, size));
    EXPECT_OK(
        vmsim_vmo_create_child(f.process, file, VMSIM_CHILD_SNAPSHOT_ON_WRITE, 0, 0, size, &child));
    EXPECT_OK(vmsim_vmo_transfer(f.process, holes, 0, child, 0, size));
    EXPECT_OK(vmsim_vmo_zero(f.process, file, 0, size));
    EXPECT_OK(vmsim_pager_find_dirty(f.process, pager, file, 0, size, &dirty));
    EXPECT(dirty.is_zero && dirty.size == size);
    EXPECT_OK(vmsim_pager_begin_writeback(f.process, pager, file, 0, size, false));
    EXPECT_OK(vmsim_pager_end_writeback(f.process, pager, file, 0, size));
    EXPECT_OK(vmsim_pager_detach(f.process, pager, file));
    EXPECT_EQ(peek(&f, map_vmo(&f, holes, size, RW) + size - PAGE), 1);
    fixture_close(&f);
}

static void *use_a_deep_chain(void *unused)
{
    enum { DEPTH = 4000 };
    vmsim_handle_t top = file;
    supply(0, 1);
    for (int i = 0; i < DEPTH; i++) {
        const vmsim_handle_t below = top;
        EXPECT_OK(vmsim_vmo_create_child(f.process, below, VMSIM_CHILD_SNAPSHOT_ON_WRITE, 0, 0,
                                         2 * PAGE, &top));
        EXPECT_OK(vmsim_vmo_zero(f.process, top, PAGE, PAGE));
        EXPECT_OK(below == file ? VMSIM_OK : vmsim_handle_close(f.process, below));
    }
    const uint64_t base = map_vmo(&f, top, PAGE, RW);
    EXPECT_EQ(peek(&f, base), 1);
    EXPECT_OK(vmsim_vmo_zero(f.process, file, 0, PAGE));
    EXPECT_EQ(peek(&f, base), 0);
    fixture_close(&f);
    return unused;
}

TEST(a_deep_chain_of_children_needs_no_deep_stack)
{
    pthread_t thread;
    pthread_attr_t attributes;
    open_file(NULL, 2);
    EXPECT_OK(pthread_attr_init(&attributes));
    EXPECT_OK(pthread_attr_setstacksize(&attributes, 128 * KIB));
    EXPECT_OK(pthread_create(&thread, &attributes, use_a_deep_chain, NULL));
    EXPECT_OK(pthread_join(thread, NULL));
    EXPECT_OK(pthread_attr_destroy(&attributes));
}

TEST(bad_arguments_are_refused)
{
    vmsim_handle_t made;
    vmsim_dirty_range_t run;
    uint8_t byte = 0;
    open_file(NULL, 1);
    const vmsim_status_t statuses[] = {
        vmsim_pager_create(NULL, &made),
        vmsim_pager_create(f.process, NULL),
        vmsim_pager_create_vmo(NULL, pager, port, 0, 0, 0, &made),
        vmsim_pager_create_vmo(f.process, pager, port, 0, 0, 0, NULL),
        vmsim_pager_create_vmo(f.process, pager, port, 0, 0, VMSIM_VMO_UNSWAPPABLE, &made),
        vmsim_vmo_create(f.process, PAGE, VMSIM_VMO_TRAP_DIRTY, &made),
        vmsim_pager_detach(NULL, pager, file),
        vmsim_pager_supply(NULL, pager, file, 0, 0, file, 0),
        vmsim_pager_fail(f.process, pager, file, 0, PAGE, VMSIM_SHOULD_WAIT),
        vmsim_pager_dirty(f.process, pager, file, 0, 1),
        vmsim_pager_find_dirty(NULL, pager, file, 0, 0, &run),
        vmsim_pager_find_dirty(f.process, pager, file, 0, 0, NULL),
        vmsim_pager_stats(f.process, pager, file, false, NULL),
        vmsim_vmo_always_need(NULL, file, 0, 0),
        vmsim_vmo_read_with(f.process, file, 0, &byte, 1, NULL),
        vmsim_vmo_write_with(f.process, file, 0, &byte, 1, NULL),
    };
    for (size_t i = 0; i < COUNT_OF(statuses); i++) {
        ck_assert_msg(statuses[i] == VMSIM_INVALID_ARGS, "call %zu gave %d", i, statuses[i]);
    }
    fixture_close(&f);
}

/* The checkers. */

static struct vmo *object_of(vmsim_handle_t handle)
{
    struct capability found;
    EXPECT_OK(handle_lookup(&f.process->handles, handle, VMSIM_OBJECT_VMO, 0, &found));
    return as_vmo(found.object);
}

static void expect_complaint(const char *words)
{
    EXPECT_EQ(vmsim_machine_check(f.machine), VMSIM_BAD_STATE);
    EXPECT_TEXT(f.machine->core.diagnostic, words);
}

TEST(the_check_finds_a_spoilt_layer)
{
    vmsim_handle_t child;
    open_file(NULL, 2);
    supply(0, 1);
    poke(&f, map_vmo(&f, file, PAGE, RW), 2);
    EXPECT_OK(vmsim_vmo_create_child(f.process, file, VMSIM_CHILD_SNAPSHOT_ON_WRITE, 0, 0, 2 * PAGE,
                                     &child));
    struct root *root = as_root(object_of(file));
    EXPECT(run_map_set(&root->layer.runs, (vmsim_range_t){0, 1}, RUN_CLEANING));
    expect_complaint("the tables allow more");
    EXPECT(run_map_set(&root->layer.runs, (vmsim_range_t){0, 1}, RUN_ZERO));
    expect_complaint("should have only zeros");
    EXPECT(run_map_set(&root->layer.runs, (vmsim_range_t){0, 3}, RUN_DIRTY));
    expect_complaint("a run beyond its size");
    EXPECT(run_map_set(&root->layer.runs, (vmsim_range_t){1, 3}, RUN_NONE));
    EXPECT_OK(page_list_set(&root->hints, 1, 1));
    expect_complaint("a hint has outlived its page");
    page_list_clear(&root->hints);
    object_of(child)->layer->limit++;
    expect_complaint("shows more than the object below");
    object_of(child)->layer->limit--;
    fixture_close(&f);
}

TEST(the_check_finds_a_request_that_nobody_will_answer)
{
    open_file(NULL, 1);
    struct page_source *source = as_root(object_of(file))->source;
    struct page_wait *wait = page_wait_create(&f.machine->core, false);
    EXPECT_EQ(vmo_commit(object_of(file), 0, PAGE), VMSIM_SHOULD_WAIT);
    EXPECT_OK(page_wait_begin(wait));
    expect_machine_sound(&f);
    source->detached = true;
    expect_complaint("should have ended");
    source->detached = false;
    packet_withdraw(&source->packet);
    expect_complaint("will never reach its server");
    page_wait_destroy(wait);
    fixture_close(&f);
}
