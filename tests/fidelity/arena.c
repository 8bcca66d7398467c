#include "tests/fidelity/arena.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

/* The kernel formats only as many lines as a read asks for, and those past the arena are waste. */
enum { READ_BYTES = 512 };

static int maps_file = -1;
static int status_file = -1;
static char text[256 * KIB];
static struct listing own_files; /* the process's mappings of files, outside the arena */
static uint64_t own_table_bytes;

void arena_fail(const char *message)
{
    (void)!write(STDERR_FILENO, message, strlen(message));
    (void)!write(STDERR_FILENO, "\n", 1);
    _exit(1);
}

static struct listed parse_mapping(char *line, bool *has_file)
{
    struct listed mapping = {.range.start = strtoull(line, &line, 16)};
    mapping.range.end = strtoull(line + 1, &line, 16);
    mapping.prot = (line[1] == 'r' ? VMSIM_PROT_READ : 0) |
                   (line[2] == 'w' ? VMSIM_PROT_WRITE : 0) |
                   (line[3] == 'x' ? VMSIM_PROT_EXECUTE : 0);
    mapping.shared = line[4] == 's';
    mapping.offset = strtoull(line + 5, &line, 16);
    *has_file = strncmp(line, " 00:00 ", strlen(" 00:00 ")) != 0;
    return mapping;
}

static void read_mappings(vmsim_range_t within, bool only_files, struct listing *listing)
{
    listing->count = 0;
    char *line = text;
    for (size_t length = 0; length + READ_BYTES < sizeof text;) {
        const ssize_t count = pread(maps_file, text + length, READ_BYTES, (off_t)length);
        if (count <= 0) {
            return;
        }
        length += (size_t)count;
        text[length] = '\0';
        for (char *end; (end = strchr(line, '\n')); line = end + 1) {
            bool has_file;
            const struct listed mapping = parse_mapping(line, &has_file);
            if (mapping.range.start >= within.end) {
                return;
            }
            if (mapping.range.start >= within.start && (has_file || !only_files)) {
                listing_add(listing, mapping);
            }
        }
    }
    arena_fail("/proc/self/maps is too long");
}

static uint64_t read_table_bytes(void)
{
    const ssize_t count = pread(status_file, text, sizeof text - 1, 0);
    text[count > 0 ? count : 0] = '\0';
    const char *field = strstr(text, "VmPTE:");
    if (!field) {
        arena_fail("/proc/self/status has no VmPTE");
    }
    return strtoull(field + strlen("VmPTE:"), NULL, 10) * KIB;
}

void arena_read(struct state *state)
{
    read_mappings((vmsim_range_t){ARENA_START, ARENA_END}, false, &state->listing);
    state->table_bytes = read_table_bytes() - own_table_bytes;
}

static void open_proc_files(void)
{
    close(maps_file);
    close(status_file);
    maps_file = open("/proc/self/maps", O_RDONLY);
    status_file = open("/proc/self/status", O_RDONLY);
    if (maps_file < 0 || status_file < 0) {
        arena_fail("cannot open /proc/self");
    }
}

/* A fork does not copy the tables of unwritten files, so this makes every one of them again. */
static void warm_own_files(void)
{
    for (size_t i = 0; i < own_files.count; i++) {
        const struct listed *mapping = &own_files.of[i];
        for (uint64_t address = mapping->range.start;
             (mapping->prot & VMSIM_PROT_READ) && address < mapping->range.end;
             address = align_down(address, 2 * MIB) + 2 * MIB) {
            (void)*(const volatile char *)(uintptr_t)address;
        }
    }
}

static __attribute__((noinline)) void warm_stack(void)
{
    volatile char depth[64 * KIB];
    for (size_t i = 0; i < sizeof depth; i += TRACE_PAGE) {
        depth[i] = 0;
    }
}

static bool reserve(uint64_t address, uint64_t length, long flags)
{
    return syscall(SYS_mmap, address, length, (long)PROT_NONE,
                   flags | MAP_ANONYMOUS | MAP_NORESERVE, -1L, 0L) >= 0;
}

/* The pages on either side of the arena are shared, so nothing in it can merge with them. */
static void fill_all_but_arena(void)
{
    if (!reserve(ARENA_START, ARENA_END - ARENA_START, MAP_PRIVATE | MAP_FIXED_NOREPLACE) ||
        !reserve(ARENA_START - TRACE_PAGE, TRACE_PAGE, MAP_SHARED | MAP_FIXED_NOREPLACE) ||
        !reserve(ARENA_END, TRACE_PAGE, MAP_SHARED | MAP_FIXED_NOREPLACE)) {
        arena_fail("cannot reserve the arena: it needs 47 address bits, and no `ulimit -v`");
    }
    for (uint64_t length = bit_u64(46); length >= TRACE_PAGE;) {
        length /= reserve(0, length, MAP_PRIVATE) ? 1 : 2;
    }
    syscall(SYS_munmap, ARENA_START, ARENA_END - ARENA_START);
}

void arena_prepare(void)
{
    open_proc_files();
    memset(text, 0, sizeof text);
    read_mappings((vmsim_range_t){0, UINT64_MAX}, true, &own_files);
    warm_own_files();
    warm_stack();
    fill_all_but_arena();
    own_table_bytes = read_table_bytes();
}

void arena_follow_fork(void)
{
    open_proc_files();
    warm_own_files();
}
