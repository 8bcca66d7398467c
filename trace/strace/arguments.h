/* The arguments of the calls that matter, as strace and qemu-user print them. */
#ifndef TRACE_STRACE_ARGUMENTS_H
#define TRACE_STRACE_ARGUMENTS_H

#include "trace/events/call.h"

/* The problem with a call that is `impossible`, and yet succeeded. */
#define IMPOSSIBLE_SUCCESS "no call with these arguments could succeed"

/* The arguments of one call, being read. After the first problem, nothing more is read. */
struct arguments {
    const char *text;
    const char *problem;
    bool impossible; /* an address or length that no call could have succeeded with */
};

struct syscall {
    const char *name;
    size_t name_length;
    /* Null if the arguments do not matter. Leaves `text` after the last one that does. */
    void (*read)(struct arguments *arguments, struct call *call);
    enum call_kind kind;
    bool opens_file; /* the result is a descriptor */
};

/* Null for a call that has no bearing on memory. */
const struct syscall *syscall_find(const char *name, size_t length_of_name);

/*
 * The call on memory or tasks whose name ends the text, which other text may have run into. Null if
 * there is none, or the name is the last word of a longer one, as in process_madvise.
 */
const struct syscall *syscall_find_ending(const char *text, size_t length_of_text);

/* `text` follows the opening bracket. */
struct arguments syscall_read(const struct syscall *syscall, const char *text, struct call *call);

#endif
