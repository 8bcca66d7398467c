/*
 * The default machine's settings. Each comes from its vmsim_set_ call if the program made one, else
 * from its environment variable, else from a default. Only the dialect can change after the start.
 */
#ifndef COMPAT_RUNTIME_SETTINGS_H
#define COMPAT_RUNTIME_SETTINGS_H

#include <vmsim/runtime.h>

struct settings {
    uint64_t memory_bytes;
    uint64_t swap_bytes;
    uint64_t seed;
    const vmsim_policy_config_t *policy; /* null if each interface is to use its own default */
    const char *trace_path;              /* null if nothing is to be recorded */
};

/* The lock is taken before the machine's. A host fork holds it, so the child finds it free. */
void settings_lock(void);
void settings_unlock(void);

/*
 * Returns the final settings, and makes later vmsim_set_ calls fail. The caller holds the lock. A
 * variable that cannot be read ends the program.
 */
struct settings settings_freeze(void);

/* Prints the problem and ends the program, since a call that starts the machine cannot fail. */
_Noreturn void give_up(const char *subject, const char *problem);

#endif
