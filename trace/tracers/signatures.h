/*
 * Reads a call's arguments in any tracer's spelling: by position or by label, as numbers or as
 * names with or without their prefix. They are restated as the numbers that Linux would have got,
 * so trace/strace/arguments.h alone says what a call means.
 */
#ifndef TRACE_TRACERS_SIGNATURES_H
#define TRACE_TRACERS_SIGNATURES_H

#include "trace/strace/arguments.h"
#include "trace/strace/flag_sets.h"
#include "trace/tracers/traced_line.h"

enum { MAX_ARGUMENTS = 6 };

/* The positions of mmap's arguments. */
enum { MMAP_ADDRESS, MMAP_LENGTH, MMAP_PROTECTION, MMAP_FLAGS, MMAP_DESCRIPTOR, MMAP_OFFSET };

struct parameter {
    const char *label;            /* Linux's name for it. Null ends the list */
    const struct flag_set *names; /* null if it is always a number */
};

/* A table of these ends with a null name. */
struct signature {
    const char *name;
    struct parameter parameters[MAX_ARGUMENTS]; /* up to the last that matters */
    const char *linux_name;                     /* null if it is the same */
    /* Turns the values into Linux's, and puts in `call` what Linux cannot express. May be null. */
    void (*restate)(uint64_t *values, struct call *call);
};

/* A call whose arguments have been read, but perhaps not yet its result. */
struct started_call {
    const struct syscall *syscall;
    struct call call;
    const char *problem; /* why the arguments cannot be read, or null */
    bool impossible;     /* no call could succeed with them */
    bool irrelevant;     /* with them the call has no bearing on memory */
    bool hides_file;     /* it is a mmap of a file, and the tracer shows no descriptor or offset */
    bool hides_flags;    /* it is a clone3, whose flags the tracer does not show */
};

/*
 * Finds the call that a line names, or returns null if that has no bearing on memory. `own` has the
 * calls in which the traced system differs from Linux, and may be null.
 */
const struct syscall *find_traced_call(const struct signature *own, const struct traced_line *line);

/* Reads the line's arguments into `started`, which already has what find_traced_call found. */
void read_traced_arguments(const struct signature *own, const struct traced_line *line,
                           struct started_call *started);

#endif
