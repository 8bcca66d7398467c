/*
 * Threads use a pager's object by every route, in too little memory. Its server answers late, a
 * page at a time, in any order, and sometimes with an error. It also writes back, resizes, and in
 * the end detaches. The seed fixes each thread's choices, though not how the threads interleave.
 *
 * A page has a word that never changes, and a word for each thread, which so knows what it must
 * read. Only the upper pages are ever cut off, and those may turn to zeros at any time.
 */
#include "tests/compat/zircon/pager_support.h"

#include <sched.h>

enum { THREADS = 4, PAGES = 24, KEPT_PAGES = 16, FRAMES = 14, STEPS = 300, LONGEST = 4 };

struct header {
    uint64_t stamp;
    uint64_t words[THREADS];
};

struct worker {
    pthread_t thread;
    struct rng rng;
    size_t number;
    zx_vaddr_t base;
    zx_vaddr_t child_base;
    uint64_t written[PAGES];
    uint64_t checked; /* pages */
};

struct server {
    struct rng rng;
    struct header disk[PAGES];
    bool owed[ZX_PAGER_VMO_DIRTY + 1][PAGES]; /* the answers that it has yet to give */
    uint64_t owed_count;
    uint64_t pages;
    int running; /* workers */
};

static atomic_bool detached;
static atomic_int steps_taken;

static uint64_t stamp_of(uint64_t page)
{
    return rng_at(page, 1) | 1;
}

/* The workers. */

/* Whether a call succeeded. If it failed, it must have had a reason. */
static bool succeeded(vmsim_status_t status, uint64_t last_page)
{
    EXPECT(status == VMSIM_OK || status == VMSIM_IO || status == VMSIM_NO_MEMORY ||
           (status == VMSIM_OUT_OF_RANGE && last_page >= KEPT_PAGES) ||
           (status == VMSIM_BAD_STATE && atomic_load(&detached)));
    return status == VMSIM_OK;
}

static void check_stamp(uint64_t page, uint64_t stamp)
{
    EXPECT_EQ(stamp, stamp == 0 && page >= KEPT_PAGES ? 0 : stamp_of(page));
}

static void check_word(struct worker *worker, uint64_t page, uint64_t word)
{
    if (word == 0 && page >= KEPT_PAGES) {
        worker->written[page] = 0;
    }
    EXPECT_EQ(word, worker->written[page]);
    worker->checked++;
}

static uint64_t word_offset(const struct worker *worker, uint64_t page)
{
    return page * PAGE + offsetof(struct header, words) + worker->number * sizeof(uint64_t);
}

static vmsim_status_t load_by_any_route(struct worker *worker, zx_vaddr_t address, uint64_t *word)
{
    return one_in(&worker->rng, 2)
               ? vmsim_checked_copy(word, (void *)address, sizeof *word)
               : vmsim_read(vmsim_default_process(), address, word, sizeof *word);
}

static void load_words(struct worker *worker, uint64_t page)
{
    uint64_t word;
    if (succeeded(load_by_any_route(worker, worker->base + word_offset(worker, page), &word),
                  page)) {
        check_word(worker, page, word);
    }
    if (succeeded(load_by_any_route(worker, worker->child_base + page * PAGE, &word), page)) {
        check_stamp(page, word);
    }
}

static void store_word(struct worker *worker, uint64_t page)
{
    vmsim_process_t *self = vmsim_default_process();
    const uint64_t word = rng_next(&worker->rng) | 1;
    const uint64_t offset = word_offset(worker, page);
    vmsim_status_t status;
    switch (rng_below(&worker->rng, 3)) {
    case 0:
        status = vmsim_checked_copy((void *)(worker->base + offset), &word, sizeof word);
        break;
    case 1:
        status = vmsim_write(self, worker->base + offset, &word, sizeof word);
        break;
    default:
        status = vmsim_vmo_write(self, paged, offset, &word, sizeof word);
    }
    if (succeeded(status, page)) {
        worker->written[page] = word;
    }
}

static void read_pages(struct worker *worker, uint64_t first, uint64_t count)
{
    uint8_t bytes[LONGEST * PAGE];
    if (!succeeded(
            vmsim_vmo_read(vmsim_default_process(), paged, first * PAGE, bytes, count * PAGE),
            first + count - 1)) {
        return;
    }
    for (uint64_t i = 0; i < count; i++) {
        struct header header;
        memcpy(&header, bytes + i * PAGE, sizeof header);
        check_stamp(first + i, header.stamp);
        check_word(worker, first + i, header.words[worker->number]);
    }
}

static void operate_on_pages(struct worker *worker, uint64_t first, uint64_t count)
{
    static const vmsim_range_op_t ops[] = {VMSIM_OP_COMMIT, VMSIM_OP_PREFETCH, VMSIM_OP_DONT_NEED,
                                           VMSIM_OP_ALWAYS_NEED};
    vmsim_process_t *self = vmsim_default_process();
    const uint64_t last = first + count - 1;
    if (!one_in(&worker->rng, 4)) {
        const zx_vaddr_t base = one_in(&worker->rng, 4) ? worker->child_base : worker->base;
        succeeded(vmsim_vmar_operate(self, vmsim_default_root(),
                                     ops[rng_below(&worker->rng, COUNT_OF(ops))],
                                     base + first * PAGE, count * PAGE),
                  last);
    } else if (succeeded(vmsim_vmo_pin(self, paged, first * PAGE, count * PAGE), last)) {
        EXPECT_OK(vmsim_vmo_unpin(self, paged, first * PAGE, count * PAGE));
    }
}

static void *work(void *argument)
{
    struct worker *worker = argument;
    for (int step = 0; step < STEPS; step++) {
        const uint64_t page = rng_below(&worker->rng, PAGES);
        const uint64_t count = 1 + rng_below(&worker->rng, min_u64(LONGEST, PAGES - page));
        switch (rng_below(&worker->rng, 4)) {
        case 0:
            load_words(worker, page);
            break;
        case 1:
            store_word(worker, page);
            break;
        case 2:
            read_pages(worker, page, count);
            break;
        default:
            operate_on_pages(worker, page, count);
        }
        atomic_fetch_add(&steps_taken, 1);
    }
    EXPECT_OK(zx_port_queue(port, &(zx_port_packet_t){0}));
    return NULL;
}

/* The server. */

/* A page that is being cleaned is in memory or reads as zeros, so this never waits for itself. */
static void write_back(struct server *server)
{
    zx_vmo_dirty_range_t ranges[PAGES];
    size_t count;
    EXPECT_OK(zx_pager_query_dirty_ranges(pager, paged, 0, server->pages * PAGE, ranges,
                                          sizeof ranges, &count, NULL));
    for (const zx_vmo_dirty_range_t *range = ranges; range < ranges + count; range++) {
        const uint64_t first = range->offset / PAGE;
        const uint64_t pages = range->length / PAGE;
        EXPECT_OK(try_op(ZX_PAGER_OP_WRITEBACK_BEGIN, first, pages, range->options));
        for (uint64_t page = first; page < first + pages; page++) {
            server->disk[page] = (struct header){0};
            if (range->options != ZX_VMO_DIRTY_RANGE_IS_ZERO) {
                EXPECT_OK(
                    zx_vmo_read(paged, &server->disk[page], page * PAGE, sizeof *server->disk));
            }
        }
        if (one_in(&server->rng, 4)) {
            sched_yield();
        }
        end_writeback(first, pages);
    }
}

static zx_status_t supply_from_disk(const struct server *server, uint64_t page)
{
    static const struct header zeros;
    const zx_handle_t aux = make_vmo(PAGE, 0);
    const bool is_hole = memcmp(&server->disk[page], &zeros, sizeof zeros) == 0;
    zx_status_t status = is_hole ? ZX_OK : zx_vmo_write(aux, &server->disk[page], 0, sizeof zeros);
    if (status == ZX_OK) {
        status = zx_pager_supply_pages(pager, paged, page * PAGE, PAGE, aux, 0);
    }
    EXPECT_OK(zx_handle_close(aux));
    return status;
}

static void answer(struct server *server, uint16_t command, uint64_t page)
{
    zx_status_t status = ZX_ERR_IO;
    if (!one_in(&server->rng, 16)) {
        status = command == ZX_PAGER_VMO_READ ? supply_from_disk(server, page)
                                              : try_op(ZX_PAGER_OP_DIRTY, page, 1, 0);
    }
    if (status == ZX_ERR_NO_MEMORY) {
        write_back(server);
    }
    if (status == ZX_ERR_IO || status == ZX_ERR_NO_MEMORY) {
        status = try_op(ZX_PAGER_OP_FAIL, page, 1, (uint64_t)ZX_ERR_IO);
    }
    EXPECT(status == ZX_OK || (status == ZX_ERR_NOT_FOUND && command == ZX_PAGER_VMO_DIRTY) ||
           (status == ZX_ERR_OUT_OF_RANGE && page >= server->pages) ||
           (status == ZX_ERR_BAD_STATE && atomic_load(&detached)));
}

static void answer_any(struct server *server)
{
    for (;;) {
        const uint16_t command = one_in(&server->rng, 2) ? ZX_PAGER_VMO_READ : ZX_PAGER_VMO_DIRTY;
        const uint64_t page = rng_below(&server->rng, PAGES);
        if (server->owed[command][page]) {
            server->owed[command][page] = false;
            server->owed_count--;
            answer(server, command, page);
            return;
        }
    }
}

/* It sleeps only when it owes nothing, so a thread that is forgotten makes the test time out. */
static void take_packet(struct server *server)
{
    zx_port_packet_t packet;
    if (zx_port_wait(port, server->owed_count > 0 ? 0 : ZX_TIME_INFINITE, &packet) != ZX_OK) {
        return;
    }
    if (packet.type == ZX_PKT_TYPE_USER) {
        server->running--;
        return;
    }
    const zx_packet_page_request_t *request = &packet.page_request;
    for (uint64_t done = 0; done < request->length; done += PAGE) {
        bool *owed = &server->owed[request->command][(request->offset + done) / PAGE];
        server->owed_count += !*owed;
        *owed = true;
    }
}

static void disturb(struct server *server)
{
    if (one_in(&server->rng, 40)) {
        const uint64_t pages = KEPT_PAGES + rng_below(&server->rng, PAGES - KEPT_PAGES + 1);
        const zx_status_t status = zx_vmo_set_size(paged, pages * PAGE);
        EXPECT(status == ZX_OK || status == ZX_ERR_BAD_STATE); /* for a pin */
        server->pages = status == ZX_OK ? pages : server->pages;
    }
    if (one_in(&server->rng, 12)) {
        write_back(server);
    }
    if (one_in(&server->rng, 64)) {
        EXPECT_OK(vmsim_machine_check(vmsim_default_machine()));
    }
    if (atomic_load(&steps_taken) > THREADS * STEPS * 9 / 10) {
        atomic_store(&detached, true);
        EXPECT_OK(zx_pager_detach_vmo(pager, paged));
    }
}

TEST_EACH(threads_see_the_right_bytes_from_an_unreliable_server, 4)
{
    static struct server server = {.pages = PAGES, .running = THREADS};
    static struct worker workers[THREADS];
    server.rng = model_rng(_i);
    use_memory(FRAMES * PAGE, MIB);
    open_paged(PAGES, ZX_VMO_RESIZABLE | (_i % 2 ? ZX_VMO_TRAP_DIRTY : 0));
    for (uint64_t page = 0; page < PAGES; page++) {
        server.disk[page].stamp = stamp_of(page);
    }
    for (size_t i = 0; i < THREADS; i++) {
        const zx_handle_t child = make_child(paged, ON_WRITE, 0, PAGES * PAGE);
        workers[i] = (struct worker){.rng = {rng_next(&server.rng)},
                                     .number = i,
                                     .base = map_anywhere(paged, PERM_RW, PAGES),
                                     .child_base = map_anywhere(child, PERM_RW, PAGES)};
        EXPECT_OK(pthread_create(&workers[i].thread, NULL, work, &workers[i]));
    }
    while (server.running > 0) {
        take_packet(&server);
        disturb(&server);
        if (server.owed_count > 0 && one_in(&server.rng, 2)) {
            answer_any(&server);
        }
    }
    uint64_t checked = 0;
    for (size_t i = 0; i < THREADS; i++) {
        EXPECT_OK(pthread_join(workers[i].thread, NULL));
        checked += workers[i].checked;
    }
    EXPECT(checked > STEPS && info_of(paged).committed_change_events > PAGES);
    EXPECT_EQ(waiting_threads(), 0);
    EXPECT_OK(vmsim_machine_check(vmsim_default_machine()));
    report_operations("pager-stress", checked);
}
