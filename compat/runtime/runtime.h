/*
 * What the runtime's files share. The runtime stands in for some of libc's functions in the whole
 * program, so all of it must also work before the default machine starts, and if it never does.
 */
#ifndef COMPAT_RUNTIME_RUNTIME_H
#define COMPAT_RUNTIME_RUNTIME_H

#include <vmsim/runtime.h>

enum { HOST_PAGE_SIZE = 4096 };

/* Null until the default machine has started. */
vmsim_machine_t *running_machine(void);

/* The process whose simulated memory this is, or null for the host's. */
static inline vmsim_process_t *owner_of(const void *pointer)
{
    return vmsim_window_owner(running_machine(), (uintptr_t)pointer);
}

/* Takes over SIGSEGV, keeping the program's own action for the faults that are real. */
void catch_faults(void);

/* Records the machine's trace in a file. False, with errno set, if that cannot be written. */
bool start_recording(vmsim_machine_t *machine, const char *path);
void stop_recording(void);

/* Takes whole lines of a trace, perhaps inside a fault. Returns false to end the trace. */
typedef bool trace_output_fn(void *context, const char *text, size_t size);

/*
 * Sends `output` the first line of a text trace, and from then on a line for each event of the
 * machine. False if the trace could not begin. This is defined in trace/text/machine_trace.c.
 */
bool trace_machine(vmsim_machine_t *machine, trace_output_fn *output);

/* Defines a function that has libc's name in the object file, and so takes the place of libc's. */
#define STAND_IN(type, name, parameters) \
    VMSIM_API type stand_in_##name parameters __asm__(#name); \
    type stand_in_##name parameters

typedef void any_function(void);

/* The definition that ours hides, looked up once. Null in a static program, which has no other. */
any_function *next_definition(const char *name, _Atomic(any_function *) *cache);

#endif
