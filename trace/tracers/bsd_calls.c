#include "trace/tracers/bsd_calls.h"

#include "trace/events/linux_calls.h"
#include "trace/tracers/values.h"

/* The values are from each system's <sys/mman.h>, <sys/unistd.h> and <sys/errno.h>. */
enum {
    BSD_MAP_SHARED = 0x1,
    BSD_MAP_PRIVATE = 0x2,
    BSD_MAP_FIXED = 0x10,
    BSD_MAP_ANON = 0x1000,
    BSD_EDEADLK = 11,
    BSD_EAGAIN = 35,
    FREEBSD_MAP_STACK = 0x400,
    FREEBSD_MAP_GUARD = 0x2000,
    FREEBSD_MAP_EXCL = 0x4000,
    FREEBSD_MAP_32BIT = 0x80000,
    FREEBSD_ALIGNED_SUPER = 1,
    FREEBSD_RFMEM = 0x20,
    MACOS_MAP_32BIT = 0x8000,
    MACOS_TAG_SHIFT = 24,
};

#define FREEBSD_RFSPAWN (UINT64_C(1) << 31)

static const struct flag_set freebsd_map_flags = {
    .prefix = NAME("MAP_"),
    .flags = (const struct flag[]){{NAME("SHARED"), BSD_MAP_SHARED},
                                   {NAME("PRIVATE"), BSD_MAP_PRIVATE},
                                   {NAME("FIXED"), BSD_MAP_FIXED},
                                   {NAME("ANON"), BSD_MAP_ANON},
                                   {NAME("ANONYMOUS"), BSD_MAP_ANON},
                                   {NAME("STACK"), FREEBSD_MAP_STACK},
                                   {NAME("GUARD"), FREEBSD_MAP_GUARD},
                                   {NAME("EXCL"), FREEBSD_MAP_EXCL},
                                   {NAME("32BIT"), FREEBSD_MAP_32BIT},
                                   {NAME("ALIGNED_SUPER"),
                                    FREEBSD_ALIGNED_SUPER << FREEBSD_ALIGNMENT_SHIFT},
                                   {0}},
    .open_ended = true,
};

static const struct flag_set freebsd_fork_flags = {
    .prefix = NAME("RF"),
    .flags =
        (const struct flag[]){{NAME("MEM"), FREEBSD_RFMEM}, {NAME("SPAWN"), FREEBSD_RFSPAWN}, {0}},
    .open_ended = true,
};

/* Unlike Linux, both systems take a mapping that is not shared for a private one. */
static uint64_t common_map_flags(uint64_t bits)
{
    return (bits & BSD_MAP_SHARED ? LINUX_MAP_SHARED : LINUX_MAP_PRIVATE) |
           (bits & BSD_MAP_FIXED ? LINUX_MAP_FIXED : 0) |
           (bits & BSD_MAP_ANON ? LINUX_MAP_ANONYMOUS : 0);
}

static void restate_freebsd_mmap(uint64_t *values, struct call *call)
{
    const uint64_t bits = values[MMAP_FLAGS];
    values[MMAP_FLAGS] =
        common_map_flags(bits) |
        (bits & (FREEBSD_MAP_STACK | FREEBSD_MAP_GUARD) ? LINUX_MAP_ANONYMOUS : 0) |
        ((bits & BSD_MAP_FIXED) && (bits & FREEBSD_MAP_EXCL) ? LINUX_MAP_FIXED_NOREPLACE : 0) |
        (bits & FREEBSD_MAP_32BIT ? LINUX_MAP_32BIT : 0);
    /* A guard is a kind of entry of its own, which never joins memory that has no access. */
    call->content.merge_key = (bits & FREEBSD_MAP_GUARD) != 0;
    const uint32_t shift = (bits >> FREEBSD_ALIGNMENT_SHIFT) & UINT8_MAX;
    if (shift == FREEBSD_ALIGNED_SUPER) {
        call->align_log2 = DEFAULT_HUGE_PAGE_SHIFT;
    } else if (shift > highest_bit(TRACE_PAGE) && shift < highest_bit(TRACE_LIMIT)) {
        call->align_log2 = shift;
    }
}

/* For anonymous memory the descriptor carries a tag, and only entries with one tag are joined. */
static void restate_macos_mmap(uint64_t *values, struct call *call)
{
    const uint64_t bits = values[MMAP_FLAGS];
    const uint32_t descriptor = values[MMAP_DESCRIPTOR] & UINT32_MAX;
    values[MMAP_FLAGS] = common_map_flags(bits) | (bits & MACOS_MAP_32BIT ? LINUX_MAP_32BIT : 0);
    if ((bits & BSD_MAP_ANON) && descriptor != UINT32_MAX) {
        call->content.merge_key = descriptor >> MACOS_TAG_SHIFT;
    }
}

/*
 * Linux's advice and locks would split mappings by Linux's rules, and drop pages that these systems
 * keep: their MADV_DONTNEED only lowers a page's priority. So such a call changes nothing.
 */
static void restate_advice(uint64_t *values, struct call *call)
{
    (void)call;
    values[2] = LINUX_MADV_WILLNEED;
}

static void restate_rfork(uint64_t *values, struct call *call)
{
    (void)call;
    values[0] = values[0] & (FREEBSD_RFMEM | FREEBSD_RFSPAWN) ? LINUX_CLONE_VM : 0;
}

#define MMAP_PARAMETERS(flag_names) \
    {"addr", NULL}, {"len", NULL}, {"prot", &strace_protections}, {"flags", flag_names}, \
        {"fd", NULL}, \
    { \
        "pos", NULL \
    }

#define ADVICE_SIGNATURE(call) \
    .name = (call), .parameters = {{"addr", NULL}, {"len", NULL}}, .linux_name = "madvise", \
    .restate = restate_advice

const struct signature freebsd_signatures[] = {
    {.name = "mmap",
     .parameters = {MMAP_PARAMETERS(&freebsd_map_flags)},
     .restate = restate_freebsd_mmap},
    {ADVICE_SIGNATURE("madvise")},
    {ADVICE_SIGNATURE("mlock")},
    {ADVICE_SIGNATURE("munlock")},
    {.name = "break", .parameters = {{"nsize", NULL}}, .linux_name = "brk"},
    {.name = "rfork",
     .parameters = {{"flags", &freebsd_fork_flags}},
     .linux_name = "clone",
     .restate = restate_rfork},
    {.name = "pdfork", .linux_name = "fork"},
    {.name = "fexecve", .linux_name = "execve"},
    {.name = "shm_open", .linux_name = "open"},
    {.name = "shm_open2", .linux_name = "open"},
    {.name = NULL},
};

const struct signature macos_signatures[] = {
    {.name = "mmap", .parameters = {MMAP_PARAMETERS(NULL)}, .restate = restate_macos_mmap},
    {ADVICE_SIGNATURE("madvise")},
    {ADVICE_SIGNATURE("mlock")},
    {ADVICE_SIGNATURE("munlock")},
    {.name = "close_nocancel", .parameters = {{"fd", NULL}}, .linux_name = "close"},
    {.name = "open_nocancel", .linux_name = "open"},
    {.name = "openat_nocancel", .linux_name = "open"},
    {.name = "shm_open", .linux_name = "open"},
    {.name = NULL},
};

/* Of the errors that bear on a memory call, only EAGAIN has another number than in Linux. */
void read_bsd_error(const char *text, struct traced_line *line)
{
    uint64_t error = 0;
    scan_digits(&text, 10, &error);
    line->ending = ENDING_FAILURE;
    line->result = error == BSD_EDEADLK ? 0 : error;
    line->result = error == BSD_EAGAIN ? LINUX_EAGAIN : line->result;
}
