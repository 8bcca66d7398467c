/*
 * Knows the system calls that bear on memory, and reads their arguments as strace, qemu-user and
 * Valgrind print them.
 */
#ifndef TRACE_STRACE_ARGUMENTS_H
#define TRACE_STRACE_ARGUMENTS_H

#include "trace/events/call.h"

/* The message for a call whose arguments are `impossible`, but which the log shows to succeed. */
#define IMPOSSIBLE_SUCCESS "no call with these arguments could succeed"

/* The arguments of one call, being read. After the first problem, nothing more is read. */
struct arguments {
    const char *text;    /* what is still to be read */
    const char *problem; /* why the arguments cannot be read, or null */
    bool impossible;     /* they can be read, but no call could succeed with them */
    bool irrelevant;     /* with them the call has no bearing on memory, as with most prctls */
    bool lacks_limit;    /* the call sets or reports a limit, which the text does not show */
    bool
        maps_ring; /* it is io_setup, and `lacks_limit` says that the ring's address is not shown */
};

struct syscall {
    const char *name;
    size_t name_length;
    /* Reads the arguments that matter, and leaves `text` after them. Null if none does. */
    void (*read)(struct arguments *arguments, struct call *call);
    enum call_kind kind; /* `read` may change it */
    bool opens_file;     /* the result is a descriptor */
};

/* Finds a call by its name. Returns null for one that has no bearing on memory. */
const struct syscall *syscall_find(const char *name, size_t length_of_name);

/*
 * Finds the call on memory or tasks whose name ends the text, even if other text runs straight into
 * that name. Returns null if there is none, or if the name is only the last word of a longer one,
 * as in process_madvise.
 */
const struct syscall *syscall_find_ending(const char *text, size_t length_of_text);

/* Reads the arguments into `call`. `text` starts just after the opening bracket. */
void syscall_read(const struct syscall *syscall, const char *text, struct call *call,
                  struct arguments *arguments);

/* Finds the address that io_setup has stored, which is shown in brackets. */
bool scan_ring_address(const char *text, uint64_t *address);

/* Finds the first soft limit that the text shows. UINT64_MAX stands for none. */
bool scan_limit(const char *text, uint64_t *limit);

#endif
