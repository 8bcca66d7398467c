#include "sim/window/host.h"

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

/* ThreadSanitizer keeps no shadow for low addresses above this. */
#define THREAD_SANITIZER_TOP (UINT64_C(1) << 39)

#define LOWEST_ADDRESS (64 * KIB)
#define SMALLEST_SEGMENT MIB
#define SMALLEST_WINDOW (16 * MIB)

/* This much is left free above the program's heap. Past it, malloc falls back on mmap. */
#define HEAP_ROOM GIB

enum { RESERVATION = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE };

/* Null unless ThreadSanitizer is in the program. */
extern void thread_sanitizer_init(void) __asm__("__tsan_init")
    __attribute__((weak, visibility("default")));

/* This bypasses libc's mmap, because a sanitizer would rewrite its shadow of the whole range. */
static bool map_at(vmsim_range_t range, int prot, int flags, int file, uint64_t offset)
{
    const long result = syscall(SYS_mmap, range.start, range_size(range), (long)prot, (long)flags,
                                (long)file, offset);
    return result == (long)range.start;
}

static void unmap(vmsim_range_t range)
{
    syscall(SYS_munmap, range.start, range_size(range));
}

static uint64_t read_setting(const char *path, uint64_t fallback)
{
    char text[32];
    FILE *file = fopen(path, "re");
    const bool ok = file && fgets(text, sizeof text, file);
    if (file) {
        fclose(file);
    }
    return ok ? strtoull(text, NULL, 10) : fallback;
}

uint64_t host_mapping_limit(void)
{
    return read_setting("/proc/sys/vm/max_map_count", 65530);
}

static void add_segment(struct host_segments *segments, vmsim_range_t range)
{
    if (range.end >= range.start + SMALLEST_SEGMENT && segments->count < MAX_HOST_SEGMENTS) {
        segments->ranges[segments->count++] = range;
    }
}

/* Adds a free range, less the room that is left for the program's heap. */
static void add_gap(struct host_segments *segments, vmsim_range_t gap)
{
    const uint64_t heap = align_down((uintptr_t)sbrk(0), HOST_PAGE);
    add_segment(segments, range_intersect(gap, (vmsim_range_t){0, heap}));
    add_segment(segments, range_intersect(gap, (vmsim_range_t){heap + HEAP_ROOM, UINT64_MAX}));
}

static void find_gaps(struct host_segments *segments, vmsim_range_t rest)
{
    FILE *maps = fopen("/proc/self/maps", "re");
    if (!maps) {
        return;
    }
    char *line = NULL;
    size_t capacity = 0;
    while (!range_is_empty(rest) && getline(&line, &capacity, maps) > 0) {
        char *dash;
        const uint64_t start = strtoull(line, &dash, 16);
        add_gap(segments, range_intersect(rest, (vmsim_range_t){0, start}));
        rest.start = max_u64(rest.start, strtoull(dash + 1, NULL, 16));
    }
    free(line);
    fclose(maps);
}

/* Under `ulimit -v` the window takes half, and leaves the rest for frames and for the program. */
static uint64_t affordable_bytes(void)
{
    struct rlimit limit;
    return getrlimit(RLIMIT_AS, &limit) == 0 ? align_down(limit.rlim_cur / 2, HOST_PAGE)
                                             : UINT64_MAX;
}

bool host_reserve(struct host_segments *segments)
{
    const uint64_t lowest = read_setting("/proc/sys/vm/mmap_min_addr", LOWEST_ADDRESS);
    struct host_segments gaps = {0};
    find_gaps(&gaps, (vmsim_range_t){align_up(max_u64(lowest, LOWEST_ADDRESS), HOST_PAGE),
                                     thread_sanitizer_init ? THREAD_SANITIZER_TOP : WINDOW_TOP});
    const uint64_t affordable = affordable_bytes();
    uint64_t total = 0;
    segments->count = 0;
    for (size_t i = 0; i < gaps.count && total < affordable; i++) {
        vmsim_range_t range = gaps.ranges[i];
        range.end = range.start + min_u64(range_size(range), affordable - total);
        if (map_at(range, PROT_NONE, RESERVATION | MAP_FIXED_NOREPLACE, -1, 0)) {
            segments->ranges[segments->count++] = range;
            total += range_size(range);
        }
    }
    if (total < SMALLEST_WINDOW) {
        host_release(segments);
    }
    return segments->count > 0;
}

void host_release(struct host_segments *segments)
{
    for (; segments->count > 0; segments->count--) {
        unmap(segments->ranges[segments->count - 1]);
    }
}

bool host_revoke_access(vmsim_range_t range)
{
    return map_at(range, PROT_NONE, RESERVATION | MAP_FIXED, -1, 0);
}

/* At the limit the host refuses even a mapping that would lower the count, but not an unmap. */
void host_reset_segment(vmsim_range_t segment)
{
    if (!host_revoke_access(segment)) {
        unmap(segment);
        host_revoke_access(segment);
    }
}

bool host_map_page(uint64_t address, int prot, int file, uint64_t offset)
{
    assert(is_aligned(address | offset, HOST_PAGE));
    const int source = file < 0 ? RESERVATION : MAP_SHARED;
    return map_at((vmsim_range_t){address, address + HOST_PAGE}, prot,
                  source | MAP_FIXED | MAP_POPULATE, file, offset);
}
