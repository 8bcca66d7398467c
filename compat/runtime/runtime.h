/*
 * What the runtime's files share. The runtime stands in for some of libc's functions in the whole
 * program, so all of it must also work before the default machine starts, and if it never does.
 */
#ifndef COMPAT_RUNTIME_RUNTIME_H
#define COMPAT_RUNTIME_RUNTIME_H

#include <vmsim/runtime.h>

/* Null until the default machine has started. */
vmsim_machine_t *running_machine(void);

/* The process whose simulated memory this is, or null for the host's. */
static inline vmsim_process_t *owner_of(const void *pointer)
{
    return vmsim_window_owner(running_machine(), (uintptr_t)pointer);
}

/* Takes over SIGSEGV, keeping the program's own action for the faults that are real. */
void catch_faults(void);

/* False, with errno set, if the file cannot be written. */
bool start_recording(vmsim_machine_t *machine, const char *path);
void stop_recording(void);

/* Defines a function that has libc's name in the object file, and so takes the place of libc's. */
#define STAND_IN(type, name, parameters) \
    VMSIM_API type stand_in_##name parameters __asm__(#name); \
    type stand_in_##name parameters

typedef void any_function(void);

/* The definition that ours hides, looked up once. Null in a static program, which has no other. */
any_function *next_definition(const char *name, _Atomic(any_function *) *cache);

#endif
