/*
 * The allocation-failure sweep. A test program is a table of rows, each one call in one set-up.
 *
 * A row's call first runs unhindered, which counts its requests to the pool and to the host. Then,
 * for each request, a fresh fork of the set-up makes the call with that request refused: once
 * alone, and once with all later ones, as when memory stays short. Each time:
 *
 *   - The machine's invariants hold.
 *   - If the call fails, it gives its interface's status, and the state is as it was before. Made
 *     again, it succeeds.
 *   - Once it has succeeded, the state is what the unhindered call left.
 *   - Destroying the machine leaves no frame, object or byte of the pool, and no more of the
 * host's.
 *
 * Before the call, the root's index node, the handle table and the chunk of frames in use are
 * filled, so that each must grow. The row is repeated with room for one more handle and frame, then
 * two, and so on, which moves that growth through the call.
 *
 * Each exported function needs a row, or else a line that shows it to allocate nothing.
 */
#ifndef TESTS_FAILURE_SWEEP_H
#define TESTS_FAILURE_SWEEP_H

#include "tests/failure/state.h"
#include "tests/support/fixture.h"

#include <vmsim/runtime.h>

/* Sets of aspects. */
enum {
    LAYOUT = 1 << ASPECT_LAYOUT,
    BACKING = 1 << ASPECT_BACKING,
    HANDLES = 1 << ASPECT_HANDLES,
    BYTES = 1 << ASPECT_BYTES,
    PAGES = 1 << ASPECT_PAGES,
    OUTPUTS = 1 << ASPECT_OUTPUTS,
    VIEW = 1 << ASPECT_VIEW,
};

/* Frames come in chunks of 16 MiB, from the top. With this size, that first chunk is small. */
#define FIRST_CHUNK_FRAMES 96u
#define SWEEP_MEMORY (16 * MIB + FIRST_CHUNK_FRAMES * PAGE)

/* A row's exceptions each stand for a sentence in the call's manual. */
struct row {
    struct fixture (*set_up)(void);
    int64_t (*call)(void);
    int64_t other_status;  /* that the call may fail with, or 0 */
    unsigned may_change;   /* the aspects that a failed call may have changed */
    unsigned may_end_with; /* the aspects in which a later success may differ from the first */
    unsigned hard_to_undo; /* more that it may have changed, if memory stays short */
    bool ends_program;     /* with status 2, in place of failing */
    bool consumes_input;   /* even when it fails, so it cannot be made again */
};

/* Each test program defines this. */
extern const struct interface {
    const char *library;
    struct fixture (*set_up_for_the_rest)(void);
    void (*call_the_rest)(void); /* calls each exported function that has no row: see NEVER */
    int64_t no_memory;
    bool returns_ids;       /* so that a result above 0 is a success */
    uint64_t (*view)(void); /* hashes ASPECT_VIEW. May be null */
} interface;

/* Where the calls put their results. A set-up may move it. */
extern struct outputs {
    union {
        uint64_t address;
        void *pointer;
    };
    uint64_t size;
    uint32_t handles[2];
    int32_t protections[2];
    uint32_t count;
    uint64_t buffer[3 * PAGE / sizeof(uint64_t)];
} * out;

void sweep(const struct row *row);
void note_covered(const char *name);

/* A row for `function`, which `expression` calls. The rest is a set-up and any other fields. */
#define SWEEP_THROUGH(function, label, expression, ...) \
    static int64_t call_##function##_##label(void) \
    { \
        return expression; \
    } \
    __attribute__((constructor)) static void note_##function##_##label(void) \
    { \
        note_covered(#function); \
    } \
    TEST(function##_##label) \
    { \
        sweep(&(struct row){.call = call_##function##_##label, .set_up = __VA_ARGS__}); \
    }

#define SWEEP(function, label, arguments, ...) \
    SWEEP_THROUGH(function, label, (function)arguments, __VA_ARGS__)

void begin_quiet_call(void);
void end_quiet_call(const char *name, bool worked);

/* Makes a call that never allocates, and expects that. `worked` shows that it did its job. */
#define NEVER_THROUGH(function, worked) (begin_quiet_call(), end_quiet_call(#function, worked))
/* NOLINTNEXTLINE(bugprone-macro-parentheses): `arguments` brings its own */
#define NEVER(function, arguments) NEVER_THROUGH(function, (function)arguments == 0)

/* Starts the default machine with best-fit, which keeps its own record of the gaps in the pool. */
struct fixture default_fixture(void);

/* Bytes that differ from page to page, none of them 0. */
const uint8_t *pattern(void);
enum { PATTERN_SIZE = 8 * PAGE };

#endif
