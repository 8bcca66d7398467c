/*
 * What the tests of pagers share. The test itself is the server, and its clients are threads.
 *
 * Positions and lengths are in pages. Every byte of page n of the server's file is n + 1. Nothing
 * sleeps for a time: the machine says how many threads are waiting.
 */
#ifndef TESTS_COMPAT_ZIRCON_PAGER_SUPPORT_H
#define TESTS_COMPAT_ZIRCON_PAGER_SUPPORT_H

#include "tests/compat/zircon/support.h"

#include <pthread.h>
#include <stdatomic.h>
#include <zircon/syscalls-next.h>
#include <zircon/syscalls/port.h>

/* The dialects do not differ about pagers. */
#define PAGER_TEST(name) DIALECT_TEST(name, VMSIM_DIALECT_MANUAL, 1)

#define ON_WRITE ZX_VMO_CHILD_SNAPSHOT_AT_LEAST_ON_WRITE
#define MODIFIED ZX_VMO_CHILD_SNAPSHOT_MODIFIED

enum { KEY = 77, WRITTEN = 0xee };

extern zx_handle_t pager;
extern zx_handle_t port;
extern zx_handle_t paged; /* the object that the helpers below act on */

/* Makes the pager and the port if there are none yet. */
void open_paged(uint64_t pages, uint32_t options);

/* The same, with every page supplied. */
void open_supplied(uint64_t pages, uint32_t options);

zx_status_t try_supply(uint64_t first, uint64_t count);
void supply(uint64_t first, uint64_t count);
void supply_holes(uint64_t first, uint64_t count);
zx_status_t try_op(uint32_t op, uint64_t first, uint64_t count, uint64_t data);
void fail_pages(uint64_t first, uint64_t count, zx_status_t error);
void allow_dirty(uint64_t first, uint64_t count);
void begin_writeback(uint64_t first, uint64_t count);
void end_writeback(uint64_t first, uint64_t count);
void resize(zx_handle_t vmo, uint64_t pages);

/* Waits for the next packet, and checks every field of it. */
void expect_packet(uint16_t command, uint64_t first, uint64_t count);
void expect_no_packet(void);

/* Expects a letter for each page: 'D' if it is listed as dirty, 'Z' as dirty zeros, or else '.'. */
#define EXPECT_DIRTY(picture) ck_assert_str_eq(dirty_picture(sizeof(picture) - 1), picture)
const char *dirty_picture(size_t pages);

/* Expects a letter for each page: 'M' if it is in memory, or else '.'. */
#define EXPECT_RESIDENT(picture) ck_assert_str_eq(resident_picture(sizeof(picture) - 1), picture)
const char *resident_picture(size_t pages);

/* Pins through a BTI, and returns the call's status. `pmt` may be null. */
zx_status_t try_pin(zx_handle_t vmo, uint32_t permission, uint64_t first, uint64_t count,
                    zx_handle_t *pmt);

/* Makes the machine give up this many pages, and leaves their frames free. */
void press_out(uint64_t pages);

enum action {
    LOAD, /* these two go through a real pointer, and their target is a mapping's address */
    STORE,
    READ,
    WRITE,
    COMMIT,
    PREFETCH,
    ALWAYS_NEED,
    ZERO,
    ZERO_A_PART, /* the second half of the first page */
    READ_PIN,
    WRITE_PIN,
    COMMIT_MAPPING, /* these two also take an address */
    ALWAYS_NEED_MAPPING,
};

struct client {
    pthread_t thread;
    enum action action;
    uint64_t target;
    uint64_t first;
    uint64_t count;
    uint8_t *bytes; /* that it has read, or that it writes */
    zx_status_t status;
    atomic_bool done;
};

/* Starts a thread, and returns once it waits for the pager. */
struct client *start(enum action action, uint64_t target, uint64_t first, uint64_t count);

/* Waits for its end and returns its status. A load or a read that succeeds must have the file's. */
zx_status_t finish(struct client *client);

/* The same, but expects every byte that was read to have this value. */
zx_status_t finish_with_bytes(struct client *client, uint8_t value);

uint64_t waiting_threads(void);
void await_waiting_threads(uint64_t count);

#endif
