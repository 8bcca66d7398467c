/* The host's system calls that matter to a recording: which they are and what they mean. */
#ifndef LIVE_SYSCALLS_H
#define LIVE_SYSCALLS_H

#include "live/registers.h"
#include "trace/events/call.h"

#include <sys/types.h>

struct raw_syscall {
    uint32_t arch;
    uint64_t number;
    uint64_t arguments[SYSCALL_ARGUMENTS];
};

/* A call as it was decoded on entry. Its arguments may be nonsense unless it goes on to succeed. */
struct request {
    struct call call;       /* content.file is still a descriptor, and a limit has no value yet */
    vmsim_range_t closed;   /* the descriptors that a CALL_CLOSE closes or replaces */
    bool irrelevant;        /* with these arguments it has no bearing on memory */
    vmsim_range_t replaced; /* what a fixed mmap or mremap takes over */
    bool populates;         /* it maps pages without a fault */
    bool inexpressible;     /* it has an effect that a trace cannot show */
    bool maps_unseen;       /* it maps memory, but does not say how much */
    bool is_madvise;        /* it says EAGAIN where others say ENOMEM */
    bool installs_filter;   /* seccomp: the task's later calls meet a filter of its own */
    uint64_t arguments[SYSCALL_ARGUMENTS];
};

static inline bool drops_pages(enum advice advice)
{
    return advice == ADVICE_DONTNEED || advice == ADVICE_DONTNEED_LOCKED ||
           advice == ADVICE_REMOVE || advice == ADVICE_GUARD_INSTALL;
}

/* Whether the advice is kept in the mappings, which may have to be split for it. */
static inline bool marks_mappings(enum advice advice)
{
    return advice != ADVICE_NONE && !drops_pages(advice) && advice != ADVICE_GUARD_REMOVE &&
           advice != ADVICE_POPULATE_READ && advice != ADVICE_POPULATE_WRITE;
}

/*
 * Installs a seccomp filter that stops this process and its descendants for their tracer at each
 * watched call. Returns false and sets errno on failure.
 */
bool syscalls_install_filter(void);

/* False for the calls of another instruction set, such as a 32-bit program's. */
bool syscall_is_native(const struct raw_syscall *raw);

/* Decodes the call that `tid` is stopped on entry to. Returns false if it does not matter. */
bool syscall_decode(pid_t tid, const struct raw_syscall *raw, struct request *request);

#endif
