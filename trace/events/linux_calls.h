/*
 * Interprets the flags and results of Linux's system calls. The readers of logs and the live
 * recorder share this, so that a call means the same however it was captured.
 */
#ifndef TRACE_EVENTS_LINUX_CALLS_H
#define TRACE_EVENTS_LINUX_CALLS_H

#include "trace/events/call.h"

enum { DEFAULT_HUGE_PAGE_SHIFT = 21 };

/* The option that makes strace log every call that the readers use. */
#define STRACE_OPTION \
    "-e trace=%memory,%process,shmget,/open,close,memfd_create,prctl,/rlimit,personality"

/* Linux's own values, which are the same on every architecture that vmsim models. */
enum {
    LINUX_MAP_SHARED = 0x1,
    LINUX_MAP_PRIVATE = 0x2,
    LINUX_MAP_DROPPABLE = 0x8,
    LINUX_MAP_TYPE = 0xf,
    LINUX_MAP_FIXED = 0x10,
    LINUX_MAP_ANONYMOUS = 0x20,
    LINUX_MAP_32BIT = 0x40,
    LINUX_MAP_GROWSDOWN = 0x100,
    LINUX_MAP_LOCKED = 0x2000,
    LINUX_MAP_NORESERVE = 0x4000,
    LINUX_MAP_POPULATE = 0x8000,
    LINUX_MAP_NONBLOCK = 0x10000,
    LINUX_MAP_STACK = 0x20000,
    LINUX_MAP_HUGETLB = 0x40000,
    LINUX_MAP_FIXED_NOREPLACE = 0x100000,
    LINUX_MAP_HUGE_SHIFT = 26,
    LINUX_MAP_HUGE_MASK = 0x3f,
    LINUX_MREMAP_MAYMOVE = 1,
    LINUX_MREMAP_FIXED = 2,
    LINUX_MREMAP_DONTUNMAP = 4,
    LINUX_PROT_GROWSDOWN = 0x1000000,
    LINUX_MADV_NORMAL = 0,
    LINUX_MADV_RANDOM = 1,
    LINUX_MADV_SEQUENTIAL = 2,
    LINUX_MADV_WILLNEED = 3,
    LINUX_MADV_DONTNEED = 4,
    LINUX_MADV_REMOVE = 9,
    LINUX_MADV_DONTFORK = 10,
    LINUX_MADV_DOFORK = 11,
    LINUX_MADV_MERGEABLE = 12,
    LINUX_MADV_UNMERGEABLE = 13,
    LINUX_MADV_HUGEPAGE = 14,
    LINUX_MADV_NOHUGEPAGE = 15,
    LINUX_MADV_DONTDUMP = 16,
    LINUX_MADV_DODUMP = 17,
    LINUX_MADV_WIPEONFORK = 18,
    LINUX_MADV_KEEPONFORK = 19,
    LINUX_MADV_POPULATE_READ = 22,
    LINUX_MADV_POPULATE_WRITE = 23,
    LINUX_MADV_DONTNEED_LOCKED = 24,
    LINUX_MADV_GUARD_INSTALL = 102,
    LINUX_MADV_GUARD_REMOVE = 103,
    LINUX_MLOCK_ONFAULT = 1,
    LINUX_PR_SET_VMA = 0x53564d41,
    LINUX_PR_SET_VMA_ANON_NAME = 0,
    LINUX_RLIMIT_STACK = 3,
    LINUX_RLIMIT_AS = 9,
    LINUX_ADDR_COMPAT_LAYOUT = 0x200000,
    LINUX_SHM_RDONLY = 010000,
    LINUX_SHM_EXEC = 0100000,
    LINUX_CLONE_VM = 0x100,
    LINUX_CLONE_THREAD = 0x10000,
};

enum {
    LINUX_EPERM = 1,
    LINUX_EAGAIN = 11,
    LINUX_ENOMEM = 12,
    LINUX_EACCES = 13,
    LINUX_EEXIST = 17,
    LINUX_EINVAL = 22,
};

/* arm64 lets a pointer carry a tag in its top byte. */
static inline uint64_t untagged(uint64_t address)
{
    return address & (bit_u64(56) - 1);
}

/*
 * Each of these applies the flags argument of its system call to `call`, which must already hold
 * the other arguments.
 */
void apply_map_flags(struct call *call, uint64_t bits, bool has_file);
void apply_protection(struct call *call, uint64_t bits);
void apply_remap_flags(struct call *call, uint64_t bits);
void apply_advice(struct call *call, uint64_t advice);
void apply_attach_flags(struct call *call, uint64_t bits);
void apply_clone_flags(struct call *call, uint64_t bits);
void apply_lock_flags(struct call *call, uint64_t bits);
void apply_lock_all_flags(struct call *call, uint64_t bits);

/* mlock and munlock take any bytes, and act on the pages that hold them. */
void apply_lock_range(struct call *call, uint64_t address, uint64_t length);

/* Makes the call give a range the name in those bytes. */
void apply_name(struct call *call, const char *name, size_t length);

/*
 * These return false for a resource that is not modelled, and for a persona that is only a query.
 */
bool apply_resource(struct call *call, uint64_t resource);
bool apply_personality(struct call *call, uint64_t persona);

/*
 * Marks a memory call as having failed with an errno. Returns false if such a failure can have
 * changed nothing and says nothing about room, so that it is only to be counted.
 */
bool apply_failure(struct call *call, uint64_t error);

/* brk has no error code: it fails by returning the old break. */
static inline bool is_refused_brk(const struct call *call, uint64_t result)
{
    return call->kind == CALL_BRK && call->address != 0 && result != call->address;
}

/* Says why the call cannot have returned `call->result`, or returns null if it can. */
const char *call_result_problem(const struct call *call);

#endif
