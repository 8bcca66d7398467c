#include "live/syscalls.h"

#include "live/proc.h"
#include "trace/events/linux_calls.h"

#include <errno.h>
#include <linux/audit.h>
#include <linux/filter.h>
#include <linux/mman.h>
#include <linux/seccomp.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <unistd.h>

#if defined(__x86_64__)
#define NATIVE_ARCH AUDIT_ARCH_X86_64
#elif defined(__aarch64__)
#define NATIVE_ARCH AUDIT_ARCH_AARCH64
#else
#define NATIVE_ARCH 0
#endif

/* These have the same number on every architecture, but older headers lack them. */
enum { NUMBER_OF_CLOSE_RANGE = 436, NUMBER_OF_MSEAL = 462 };

enum { LINUX_CLOSE_RANGE_CLOEXEC = 4, LONGEST_RANGE_NAME = 80 };

static uint64_t whole_pages(uint64_t length)
{
    return align_up(min_u64(length, TRACE_LIMIT), TRACE_PAGE);
}

static void decode_address(struct request *request, pid_t tid, const uint64_t *arguments)
{
    (void)tid;
    request->call.address = untagged(arguments[0]);
}

static void decode_range(struct request *request, pid_t tid, const uint64_t *arguments)
{
    decode_address(request, tid, arguments);
    request->call.length = whole_pages(arguments[1]);
}

static void decode_mprotect(struct request *request, pid_t tid, const uint64_t *arguments)
{
    decode_range(request, tid, arguments);
    apply_protection(&request->call, arguments[2]);
}

static void decode_mmap(struct request *request, pid_t tid, const uint64_t *arguments)
{
    struct call *call = &request->call;
    const uint64_t flags = arguments[3];
    decode_range(request, tid, arguments);
    call->content.prot = arguments[2] & VMSIM_PROT_ALL;
    if (!(flags & MAP_ANONYMOUS)) {
        call->content.file = arguments[4] & UINT32_MAX;
        call->content.offset = arguments[5] % TRACE_LIMIT;
    }
    apply_map_flags(call, flags, true);
    if (flags & MAP_FIXED) {
        request->replaced = call_argument_range(call);
    }
    request->populates = flags & (MAP_POPULATE | MAP_LOCKED);
}

static void decode_mremap(struct request *request, pid_t tid, const uint64_t *arguments)
{
    struct call *call = &request->call;
    const uint64_t flags = arguments[3];
    decode_range(request, tid, arguments);
    call->new_length = whole_pages(arguments[2]);
    apply_remap_flags(call, flags);
    if (flags & MREMAP_FIXED) {
        const uint64_t target = untagged(arguments[4]);
        request->replaced = (vmsim_range_t){target, target + call->new_length};
    }
    request->populates = true;
}

static void decode_madvise(struct request *request, pid_t tid, const uint64_t *arguments)
{
    const uint32_t advice = arguments[2] & UINT32_MAX;
    decode_range(request, tid, arguments);
    apply_advice(&request->call, advice);
    request->is_madvise = true;
    request->populates = advice == LINUX_MADV_POPULATE_READ || advice == LINUX_MADV_POPULATE_WRITE;
}

static void decode_munlock(struct request *request, pid_t tid, const uint64_t *arguments)
{
    (void)tid;
    apply_lock_range(&request->call, untagged(arguments[0]), arguments[1]);
    request->call.content.advice = ADVICE_UNLOCK;
}

static void decode_mlock(struct request *request, pid_t tid, const uint64_t *arguments)
{
    decode_munlock(request, tid, arguments);
    apply_lock_flags(&request->call, 0);
    request->populates = true;
}

static void decode_mlock2(struct request *request, pid_t tid, const uint64_t *arguments)
{
    decode_mlock(request, tid, arguments);
    apply_lock_flags(&request->call, arguments[2]);
}

static void decode_mlockall(struct request *request, pid_t tid, const uint64_t *arguments)
{
    (void)tid;
    apply_lock_all_flags(&request->call, arguments[0]);
}

static void decode_munlockall(struct request *request, pid_t tid, const uint64_t *arguments)
{
    (void)tid;
    (void)arguments;
    apply_lock_all_flags(&request->call, 0);
}

static void decode_mseal(struct request *request, pid_t tid, const uint64_t *arguments)
{
    decode_range(request, tid, arguments);
    request->call.content.advice = ADVICE_SEAL;
}

/* The name may end just before an unmapped page, and a read then stops there. */
static void decode_name(struct call *call, pid_t tid, uint64_t address)
{
    char name[LONGEST_RANGE_NAME] = "";
    const int memory = proc_open(tid, "mem");
    const ssize_t size = pread(memory, name, sizeof name, (off_t)address);
    if (memory >= 0) {
        close(memory);
    }
    apply_name(call, name, size > 0 ? strnlen(name, (size_t)size) : 0);
}

static void decode_prctl(struct request *request, pid_t tid, const uint64_t *arguments)
{
    request->irrelevant = (arguments[0] & UINT32_MAX) != LINUX_PR_SET_VMA ||
                          arguments[1] != LINUX_PR_SET_VMA_ANON_NAME;
    request->installs_filter = (arguments[0] & UINT32_MAX) == PR_SET_SECCOMP;
    decode_range(request, tid, arguments + 2);
    request->call.content.advice = ADVICE_NAME;
    if (!request->irrelevant && arguments[4] != 0) {
        decode_name(&request->call, tid, untagged(arguments[4]));
    }
}

static void decode_seccomp(struct request *request, pid_t tid, const uint64_t *arguments)
{
    (void)tid;
    request->irrelevant = true;
    request->installs_filter = (arguments[0] & UINT32_MAX) == SECCOMP_SET_MODE_FILTER;
}

static void decode_io_setup(struct request *request, pid_t tid, const uint64_t *arguments)
{
    (void)tid;
    (void)arguments;
    request->maps_unseen = true;
}

static void decode_setrlimit(struct request *request, pid_t tid, const uint64_t *arguments)
{
    (void)tid;
    request->irrelevant =
        !apply_resource(&request->call, arguments[0] & UINT32_MAX) || arguments[1] == 0;
}

/* The pid can be ignored, because it is always the caller's own limit that is read afterwards. */
static void decode_prlimit(struct request *request, pid_t tid, const uint64_t *arguments)
{
    decode_setrlimit(request, tid, arguments + 1);
}

static void decode_personality(struct request *request, pid_t tid, const uint64_t *arguments)
{
    (void)tid;
    request->irrelevant = !apply_personality(&request->call, arguments[0]);
}

static void decode_close(struct request *request, pid_t tid, const uint64_t *arguments)
{
    (void)tid;
    const uint64_t descriptor = arguments[0] & UINT32_MAX;
    request->closed = (vmsim_range_t){descriptor, descriptor + 1};
}

static void decode_close_range(struct request *request, pid_t tid, const uint64_t *arguments)
{
    decode_close(request, tid, arguments);
    request->closed.end = (arguments[1] & UINT32_MAX) + 1;
    request->irrelevant = arguments[2] & LINUX_CLOSE_RANGE_CLOEXEC;
}

static void decode_dup2(struct request *request, pid_t tid, const uint64_t *arguments)
{
    decode_close(request, tid, arguments + 1);
    request->irrelevant = (arguments[0] & UINT32_MAX) == request->closed.start;
}

static void decode_shmat(struct request *request, pid_t tid, const uint64_t *arguments)
{
    decode_address(request, tid, arguments + 1);
    request->call.length = whole_pages(proc_segment_size(tid, arguments[0] & UINT32_MAX));
    apply_attach_flags(&request->call, arguments[2]);
}

static void decode_clone(struct request *request, pid_t tid, const uint64_t *arguments)
{
    (void)tid;
    apply_clone_flags(&request->call, arguments[0]);
}

/* The flags are the first word of the structure. If that cannot be read, the call fails too. */
static void decode_clone3(struct request *request, pid_t tid, const uint64_t *arguments)
{
    const uint64_t flags = (uint64_t)ptrace(PTRACE_PEEKDATA, tid, arguments[0], NULL);
    decode_clone(request, tid, &flags);
}

/*
 * The watched calls: those that change an address space, its limits or which tasks share it, and
 * those after which a descriptor may name another file.
 */
static const struct watched {
    uint32_t number;
    enum call_kind kind;
    void (*decode)(struct request *request, pid_t tid, const uint64_t *arguments); /* or null */
    uint32_t flags;
    bool inexpressible;
} watched[] = {
    {SYS_mmap, CALL_MMAP, decode_mmap, 0, false},
    {SYS_munmap, CALL_MUNMAP, decode_range, 0, false},
    {SYS_mprotect, CALL_MPROTECT, decode_mprotect, 0, false},
    {SYS_pkey_mprotect, CALL_MPROTECT, decode_mprotect, 0, false},
    {SYS_mremap, CALL_MREMAP, decode_mremap, 0, false},
    {SYS_madvise, CALL_MADVISE, decode_madvise, 0, false},
    {SYS_brk, CALL_BRK, decode_address, 0, false},
    {SYS_shmat, CALL_SHMAT, decode_shmat, 0, false},
    {SYS_shmdt, CALL_SHMDT, decode_address, 0, false},
    {SYS_mlock, CALL_MADVISE, decode_mlock, 0, false},
    {SYS_mlock2, CALL_MADVISE, decode_mlock2, 0, false},
    {SYS_munlock, CALL_MADVISE, decode_munlock, 0, false},
    {NUMBER_OF_MSEAL, CALL_MADVISE, decode_mseal, 0, false},
    {SYS_prctl, CALL_MADVISE, decode_prctl, 0, false},
    {SYS_mlockall, CALL_SETTING, decode_mlockall, 0, false},
    {SYS_munlockall, CALL_SETTING, decode_munlockall, 0, false},
    {SYS_setrlimit, CALL_SETTING, decode_setrlimit, 0, false},
    {SYS_prlimit64, CALL_SETTING, decode_prlimit, 0, false},
    {SYS_personality, CALL_SETTING, decode_personality, 0, false},
    {SYS_close, CALL_CLOSE, decode_close, 0, false},
    {NUMBER_OF_CLOSE_RANGE, CALL_CLOSE, decode_close_range, 0, false},
    {SYS_dup3, CALL_CLOSE, decode_dup2, 0, false},
#ifdef SYS_dup2
    {SYS_dup2, CALL_CLOSE, decode_dup2, 0, false},
#endif
    {SYS_clone, CALL_CLONE, decode_clone, 0, false},
    {SYS_clone3, CALL_CLONE, decode_clone3, 0, false},
#ifdef SYS_fork
    {SYS_fork, CALL_CLONE, NULL, 0, false},
    {SYS_vfork, CALL_CLONE, NULL, CALL_SHARES_SPACE, false},
#endif
    {SYS_execve, CALL_EXEC, NULL, 0, false},
    {SYS_execveat, CALL_EXEC, NULL, 0, false},
    {SYS_remap_file_pages, CALL_MADVISE, NULL, 0, true},
    {SYS_io_setup, CALL_MADVISE, decode_io_setup, 0, false},
    /* A context of io_setup is the address of its ring. */
    {SYS_io_destroy, CALL_SHMDT, decode_address, 0, false},
    {SYS_seccomp, CALL_SETTING, decode_seccomp, 0, false},
};

bool syscalls_install_filter(void)
{
    if (NATIVE_ARCH == 0) {
        errno = ENOSYS;
        return false;
    }
    const struct sock_filter stop = BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_TRACE);
    struct sock_filter code[2 * COUNT_OF(watched) + 5] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, arch)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, NATIVE_ARCH, 1, 0),
        stop,
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
    };
    struct sock_filter *next = code + 4;
    for (size_t i = 0; i < COUNT_OF(watched); i++) {
        *next++ = (struct sock_filter)BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, watched[i].number, 0, 1);
        *next++ = stop;
    }
    *next = (struct sock_filter)BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW);
    const struct sock_fprog program = {COUNT_OF(code), code};
    return prctl(PR_SET_NO_NEW_PRIVS, 1L, 0L, 0L, 0L) == 0 &&
           prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program) == 0;
}

bool syscall_is_native(const struct raw_syscall *raw)
{
    return raw->arch == NATIVE_ARCH;
}

bool syscall_decode(pid_t tid, const struct raw_syscall *raw, struct request *request)
{
    for (const struct watched *call = watched; call < watched + COUNT_OF(watched); call++) {
        if (call->number == raw->number) {
            *request = (struct request){.call = {.kind = call->kind, .flags = call->flags},
                                        .inexpressible = call->inexpressible};
            memcpy(request->arguments, raw->arguments, sizeof request->arguments);
            if (call->decode) {
                call->decode(request, tid, raw->arguments);
            }
            return !request->irrelevant;
        }
    }
    return false;
}
