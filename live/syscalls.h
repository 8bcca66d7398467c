/* The host's system calls that matter to a recording: which they are and what they mean. */
#ifndef LIVE_SYSCALLS_H
#define LIVE_SYSCALLS_H

#include "trace/events/call.h"

#include <sys/types.h>

struct raw_syscall {
    uint32_t arch;
    uint64_t number;
    uint64_t arguments[6];
};

/* A call that has begun. Its arguments are not known to be sound until it succeeds. */
struct request {
    struct call call;
    vmsim_range_t replaced; /* what a fixed mmap or mremap takes over */
    bool populates;         /* it maps pages without a fault */
    bool inexpressible;     /* it has an effect that a trace cannot show */
};

/* Makes this process and its descendants stop for their tracer at those calls. Sets errno. */
bool syscalls_install_filter(void);

/* False for the calls of another instruction set, such as a 32-bit program's. */
bool syscall_is_native(const struct raw_syscall *raw);

/* `tid` is stopped on entry to the call. False if it is not one of ours. */
bool syscall_decode(pid_t tid, const struct raw_syscall *raw, struct request *request);

#endif
