/*
 * Interprets the flags and results of Linux's system calls. The readers of logs and the live
 * recorder share this, so that a call means the same however it was captured.
 */
#ifndef TRACE_EVENTS_LINUX_CALLS_H
#define TRACE_EVENTS_LINUX_CALLS_H

#include "trace/events/call.h"

/* Linux's own values, which are the same on every architecture that vmsim models. */
enum {
    LINUX_MAP_SHARED = 0x1,
    LINUX_MAP_PRIVATE = 0x2,
    LINUX_MAP_DROPPABLE = 0x8,
    LINUX_MAP_FIXED = 0x10,
    LINUX_MAP_ANONYMOUS = 0x20,
    LINUX_MAP_32BIT = 0x40,
    LINUX_MAP_HUGETLB = 0x40000,
    LINUX_MAP_FIXED_NOREPLACE = 0x100000,
    LINUX_MAP_HUGE_SHIFT = 26,
    LINUX_MAP_HUGE_MASK = 0x3f,
    LINUX_MREMAP_MAYMOVE = 1,
    LINUX_MREMAP_FIXED = 2,
    LINUX_MREMAP_DONTUNMAP = 4,
    LINUX_MADV_DONTNEED = 4,
    LINUX_MADV_REMOVE = 9,
    LINUX_MADV_DONTNEED_LOCKED = 24,
    LINUX_SHM_RDONLY = 010000,
    LINUX_SHM_EXEC = 0100000,
    LINUX_CLONE_VM = 0x100,
    LINUX_CLONE_THREAD = 0x10000,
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
void apply_remap_flags(struct call *call, uint64_t bits);
void apply_advice(struct call *call, uint64_t advice);
void apply_attach_flags(struct call *call, uint64_t bits);
void apply_clone_flags(struct call *call, uint64_t bits);

/* brk has no error code: it fails by returning the old break. */
static inline bool is_refused_brk(const struct call *call, uint64_t result)
{
    return call->kind == CALL_BRK && call->address != 0 && result != call->address;
}

/* Says why the call cannot have returned `call->result`, or returns null if it can. */
const char *call_result_problem(const struct call *call);

#endif
