#include "tests/fidelity/system_calls.h"

#include "base/proc_field.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/vfs.h>
#include <sys/wait.h>
#include <unistd.h>

/* These are newer than some C libraries' headers. */
enum {
    KERNEL_MAP_DROPPABLE = 0x8,
    KERNEL_MREMAP_DONTUNMAP = 4,
    KERNEL_MADV_COLD = 20,
    KERNEL_MADV_POPULATE_READ = 22,
    KERNEL_MADV_POPULATE_WRITE = 23,
    KERNEL_MADV_DONTNEED_LOCKED = 24,
    KERNEL_MADV_GUARD_INSTALL = 102,
    KERNEL_MADV_GUARD_REMOVE = 103,
    KERNEL_SYS_MSEAL = 462,
    KERNEL_PR_SET_VMA = 0x53564d41,
};

/* The files are sparse, and longer than any mapping of them reaches. */
#define FILE_BYTES ((off_t)(64 * GIB))

static int descriptors[FILE_COUNT] = {[FILE_NONE] = -1};
static bool in_memory[FILE_COUNT];

bool open_step_files(void)
{
    char path[] = "/var/tmp/vmsim-fidelity-XXXXXX";
    descriptors[FILE_FIRST] = mkstemp(path);
    if (descriptors[FILE_FIRST] < 0) {
        return false;
    }
    descriptors[FILE_REOPENED] = open(path, O_RDWR);
    unlink(path);
    descriptors[FILE_IN_MEMORY] = memfd_create("fidelity", 0);
    for (size_t file = FILE_FIRST; file < FILE_COUNT; file++) {
        struct statfs system;
        if (ftruncate(descriptors[file], FILE_BYTES) != 0 ||
            fstatfs(descriptors[file], &system) != 0) {
            return false;
        }
        in_memory[file] = system.f_type == TMPFS_MAGIC;
    }
    return true;
}

/* This form of the call needs no privilege. The other addresses only have to be in order. */
bool move_heap_to_arena(void)
{
    const uint64_t other = ARENA_START - GIB;
    struct prctl_mm_map map = {.start_code = other,
                               .end_code = other + 1,
                               .start_data = other,
                               .end_data = other,
                               .start_brk = HEAP_START,
                               .brk = HEAP_START,
                               .start_stack = other,
                               .arg_start = other,
                               .arg_end = other,
                               .env_start = other,
                               .env_end = other,
                               .exe_fd = UINT32_MAX};
    return prctl(PR_SET_MM, PR_SET_MM_MAP, &map, sizeof map, 0) == 0;
}

static long protection_bits(vmsim_prot_t prot)
{
    return (prot & VMSIM_PROT_READ ? PROT_READ : 0) | (prot & VMSIM_PROT_WRITE ? PROT_WRITE : 0) |
           (prot & VMSIM_PROT_EXECUTE ? PROT_EXEC : 0);
}

static long map_bits(const struct call *call)
{
    static const struct {
        uint32_t flag;
        long bit;
    } flags[] = {{CONTENT_STACK, MAP_STACK},         {CONTENT_NORESERVE, MAP_NORESERVE},
                 {CONTENT_LOCKED, MAP_LOCKED},       {CONTENT_POPULATE, MAP_POPULATE},
                 {CONTENT_GROWSDOWN, MAP_GROWSDOWN}, {CONTENT_HUGETLB, MAP_HUGETLB}};
    const struct content *content = &call->content;
    long bits = content->kind == VMSIM_KIND_SHARED || content->shared ? MAP_SHARED : MAP_PRIVATE;
    bits = content->flags & CONTENT_DROPPABLE ? KERNEL_MAP_DROPPABLE : bits;
    bits |= content->kind == VMSIM_KIND_FILE ? 0 : MAP_ANONYMOUS;
    if (call->flags & CALL_FIXED) {
        bits |= call->flags & CALL_NO_REPLACE ? MAP_FIXED_NOREPLACE : MAP_FIXED;
    }
    for (size_t i = 0; i < COUNT_OF(flags); i++) {
        bits |= content->flags & flags[i].flag ? flags[i].bit : 0;
    }
    return bits;
}

static long remap_bits(const struct call *call)
{
    return (call->flags & CALL_MAY_MOVE ? MREMAP_MAYMOVE : 0) |
           (call->flags & CALL_FIXED ? MREMAP_FIXED : 0) |
           (call->flags & CALL_KEEP_SOURCE ? KERNEL_MREMAP_DONTUNMAP : 0);
}

static long advise(const struct call *call)
{
    static const char *const names[] = {NULL, "one", "two"};
    static const long values[ADVICE_COUNT] = {
        [ADVICE_NONE] = KERNEL_MADV_COLD,
        [ADVICE_DONTNEED] = MADV_DONTNEED,
        [ADVICE_DONTNEED_LOCKED] = KERNEL_MADV_DONTNEED_LOCKED,
        [ADVICE_REMOVE] = MADV_REMOVE,
        [ADVICE_NORMAL] = MADV_NORMAL,
        [ADVICE_RANDOM] = MADV_RANDOM,
        [ADVICE_SEQUENTIAL] = MADV_SEQUENTIAL,
        [ADVICE_DONTFORK] = MADV_DONTFORK,
        [ADVICE_DOFORK] = MADV_DOFORK,
        [ADVICE_WIPEONFORK] = MADV_WIPEONFORK,
        [ADVICE_KEEPONFORK] = MADV_KEEPONFORK,
        [ADVICE_DONTDUMP] = MADV_DONTDUMP,
        [ADVICE_DODUMP] = MADV_DODUMP,
        [ADVICE_MERGEABLE] = MADV_MERGEABLE,
        [ADVICE_UNMERGEABLE] = MADV_UNMERGEABLE,
        [ADVICE_HUGEPAGE] = MADV_HUGEPAGE,
        [ADVICE_NOHUGEPAGE] = MADV_NOHUGEPAGE,
        [ADVICE_POPULATE_READ] = KERNEL_MADV_POPULATE_READ,
        [ADVICE_POPULATE_WRITE] = KERNEL_MADV_POPULATE_WRITE,
        [ADVICE_GUARD_INSTALL] = KERNEL_MADV_GUARD_INSTALL,
        [ADVICE_GUARD_REMOVE] = KERNEL_MADV_GUARD_REMOVE,
    };
    switch (call->content.advice) {
    case ADVICE_LOCK:
        return syscall(SYS_mlock, call->address, call->length);
    case ADVICE_LOCK_ON_FAULT:
        return syscall(SYS_mlock2, call->address, call->length, (long)MLOCK_ONFAULT);
    case ADVICE_UNLOCK:
        return syscall(SYS_munlock, call->address, call->length);
    case ADVICE_SEAL:
        return syscall(KERNEL_SYS_MSEAL, call->address, call->length, 0L);
    case ADVICE_NAME:
        return prctl(KERNEL_PR_SET_VMA, 0L, call->address, call->length,
                     names[call->content.merge_key]);
    default:
        return syscall(SYS_madvise, call->address, call->length, values[call->content.advice]);
    }
}

static long move_break(uint64_t address)
{
    const long result = syscall(SYS_brk, address);
    errno = ENOMEM;
    return (uint64_t)result == address ? result : -1;
}

static long dispatch(const struct call *call)
{
    const struct content *content = &call->content;
    switch (call->kind) {
    case CALL_MMAP:
        return syscall(SYS_mmap, call->address, call->length, protection_bits(content->prot),
                       map_bits(call), (long)descriptors[content->file], content->offset);
    case CALL_MUNMAP:
        return syscall(SYS_munmap, call->address, call->length);
    case CALL_MPROTECT:
        return syscall(SYS_mprotect, call->address, call->length, protection_bits(content->prot));
    case CALL_MREMAP:
        return syscall(SYS_mremap, call->address, call->length, call->new_length, remap_bits(call),
                       call->result);
    case CALL_BRK:
        return move_break(call->address);
    case CALL_SETTING:
        return call->setting.value ? syscall(SYS_mlockall, call->setting.value)
                                   : syscall(SYS_munlockall);
    default:
        return advise(call);
    }
}

int make_system_call(struct call *call)
{
    const long result = dispatch(call);
    call->result = result < 0 ? 0 : (uint64_t)result;
    call->content.flags |= in_memory[call->content.file] ? CONTENT_SHMEM : 0;
    return result < 0 ? errno : 0;
}

/* Tries the call in a child, on a new mapping that has these flags. */
static bool kernel_takes(struct call call, uint32_t map_flags)
{
    const pid_t child = fork();
    if (child == 0) {
        const bool shared = call.content.advice == ADVICE_REMOVE;
        struct call map = {.kind = CALL_MMAP,
                           .length = 2 * MIB,
                           .content = {.kind = shared ? VMSIM_KIND_SHARED : VMSIM_KIND_ANONYMOUS,
                                       .prot = VMSIM_PROT_READ | VMSIM_PROT_WRITE,
                                       .flags = map_flags}};
        if (make_system_call(&map) != 0) {
            _exit(1);
        }
        call.address = map.result;
        call.length = call.new_length = map_flags ? map.length : TRACE_PAGE;
        _exit(call.kind == CALL_BRK ? !move_heap_to_arena() : make_system_call(&call) != 0);
    }
    int status = 1;
    return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

/* The modelled kernel gives transparent huge pages only to the mappings that ask for them. */
static void avoid_other_huge_pages(struct repertoire *repertoire)
{
    char mode[64] = "";
    proc_field_text("/sys/kernel/mm/transparent_hugepage/enabled", "", mode, sizeof mode);
    if (!strstr(mode, "[madvise]")) {
        printf("# Transparent huge pages are not set to madvise, so they are left out.\n");
        prctl(PR_SET_THP_DISABLE, 1L, 0L, 0L, 0L);
        repertoire->advice &= ~bit_u64(ADVICE_HUGEPAGE);
    }
}

void keep_supported(struct repertoire *repertoire)
{
    static const struct {
        enum step_kind kind;
        uint32_t map_flags;
        struct call call;
    } trials[] = {
        {STEP_DROPPABLE, CONTENT_DROPPABLE, {.kind = CALL_MUNMAP}},
        {STEP_HUGETLB, CONTENT_HUGETLB | CONTENT_NORESERVE, {.kind = CALL_MUNMAP}},
        {STEP_DONTUNMAP, 0, {.kind = CALL_MREMAP, .flags = CALL_MAY_MOVE | CALL_KEEP_SOURCE}},
        {STEP_GUARD, 0, {.kind = CALL_MADVISE, .content.advice = ADVICE_GUARD_INSTALL}},
        {STEP_SEAL, 0, {.kind = CALL_MADVISE, .content.advice = ADVICE_SEAL}},
        {STEP_NAME, 0, {.kind = CALL_MADVISE, .content.advice = ADVICE_NAME}},
        {STEP_BRK, 0, {.kind = CALL_BRK}},
    };
    for (size_t i = 0; i < COUNT_OF(trials); i++) {
        const uint64_t bit = bit_u64(trials[i].kind);
        if ((repertoire->kinds & bit) && !kernel_takes(trials[i].call, trials[i].map_flags)) {
            printf("# This kernel lacks '%s', so it is left out.\n",
                   step_kind_name(trials[i].kind));
            repertoire->kinds &= ~bit;
        }
    }
    for (enum advice advice = ADVICE_DONTNEED; advice != ADVICE_COUNT; advice++) {
        if (kernel_takes((struct call){.kind = CALL_MADVISE, .content.advice = advice}, 0)) {
            repertoire->advice |= bit_u64(advice);
        } else if (advice != ADVICE_GUARD_INSTALL && advice != ADVICE_GUARD_REMOVE &&
                   advice < ADVICE_SEAL) {
            printf("# This kernel lacks value %u of enum advice, so it is left out.\n", advice);
        }
    }
    avoid_other_huge_pages(repertoire);
}
