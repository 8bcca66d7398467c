#include "tests/failure/host.h"

#include "tests/support/harness.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <search.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/syscall.h>

/* Declares libc's function as real_NAME, and starts the one that failure.am puts in its place. */
#define WRAPPER(type, name, parameters) \
    type real_##name parameters __asm__("__real_" #name); \
    type wrap_##name parameters __asm__("__wrap_" #name); \
    type wrap_##name parameters

/* The machine's memory files are numbered from 512. */
enum { MAX_BLOCKS = 16384, MAX_DESCRIPTORS = 528 };

typedef int comparison(const void *left, const void *right);
typedef void *thread_body(void *argument);

uint64_t host_fail_countdown;
uint64_t host_next_countdown;

/* A list, not a count, since libc hands out blocks for callers to free. Check's are here too. */
static uintptr_t blocks[MAX_BLOCKS];
static size_t block_count;
static uint64_t mapping_count;

static bool refuses(void)
{
    if (host_fail_countdown == 0 || --host_fail_countdown != 0) {
        return false;
    }
    host_fail_countdown = host_next_countdown;
    errno = ENOMEM;
    return true;
}

static void *remember(void *block)
{
    if (block) {
        EXPECT(block_count < MAX_BLOCKS);
        blocks[block_count++] = (uintptr_t)block;
    }
    return block;
}

static void forget(uintptr_t block)
{
    for (size_t i = 0; i < block_count; i++) {
        if (blocks[i] == block) {
            blocks[i] = blocks[--block_count];
            return;
        }
    }
}

WRAPPER(void *, malloc, (size_t size))
{
    return refuses() ? NULL : remember(real_malloc(size));
}

WRAPPER(void *, calloc, (size_t count, size_t size))
{
    return refuses() ? NULL : remember(real_calloc(count, size));
}

WRAPPER(void *, reallocarray, (void *block, size_t count, size_t size))
{
    if (refuses()) {
        return NULL;
    }
    forget((uintptr_t)block);
    return remember(real_reallocarray(block, count, size));
}

WRAPPER(void, free, (void *block))
{
    forget((uintptr_t)block);
    real_free(block);
}

WRAPPER(void *, tsearch, (const void *key, void **tree, comparison *compare))
{
    return refuses() ? NULL : real_tsearch(key, tree, compare);
}

WRAPPER(void *, mmap, (void *address, size_t size, int prot, int flags, int file, off_t offset))
{
    if (refuses()) {
        return MAP_FAILED;
    }
    mapping_count += flags & MAP_FIXED ? 0 : 1;
    return real_mmap(address, size, prot, flags, file, offset);
}

WRAPPER(int, munmap, (void *address, size_t size))
{
    mapping_count--;
    return real_munmap(address, size);
}

/*
 * The window maps by this route. On x86-64 a variadic call passes its integers as any other does.
 */
WRAPPER(long, syscall, (long number, long a, long b, long c, long d, long e, long f))
{
    return number == SYS_mmap && refuses() ? -1 : real_syscall(number, a, b, c, d, e, f);
}

WRAPPER(int, memfd_create, (const char *name, unsigned flags))
{
    return refuses() ? -1 : real_memfd_create(name, flags);
}

WRAPPER(FILE *, fopen, (const char *path, const char *mode))
{
    return refuses() ? NULL : real_fopen(path, mode);
}

WRAPPER(int, pthread_create,
        (pthread_t * thread, const pthread_attr_t *attributes, thread_body *body, void *argument))
{
    return refuses() ? EAGAIN : real_pthread_create(thread, attributes, body, argument);
}

static uint64_t open_descriptors(void)
{
    struct pollfd files[MAX_DESCRIPTORS];
    for (int i = 0; i < MAX_DESCRIPTORS; i++) {
        files[i] = (struct pollfd){.fd = i};
    }
    EXPECT(poll(files, MAX_DESCRIPTORS, 0) >= 0);
    uint64_t count = 0;
    for (int i = 0; i < MAX_DESCRIPTORS; i++) {
        count += files[i].revents & POLLNVAL ? 0 : 1;
    }
    return count;
}

uint64_t host_resources(void)
{
    return block_count + mapping_count + open_descriptors();
}
