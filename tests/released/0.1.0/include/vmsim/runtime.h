/*
 * The default machine, which stands behind the operating-system interfaces and gives them real
 * pointers. It starts on first use, so programs need nothing from this header.
 *
 * It reads VMSIM_DIALECT, VMSIM_POLICY, VMSIM_SEED, VMSIM_MEMORY, VMSIM_SWAP and VMSIM_TRACE. As no
 * caller is there to tell, a bad value ends the program with a message and status 2.
 */
#ifndef VMSIM_RUNTIME_H
#define VMSIM_RUNTIME_H

#include <vmsim/vmsim.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Whose statuses to give where a manual page and today's kernel disagree. */
typedef enum vmsim_dialect {
    VMSIM_DIALECT_MANUAL = 0,
    VMSIM_DIALECT_KERNEL = 1,
} vmsim_dialect_t;

/* Each setter overrides its variable. The dialect may change at any time. */
VMSIM_API vmsim_status_t vmsim_set_dialect(vmsim_dialect_t dialect);
VMSIM_API vmsim_dialect_t vmsim_dialect(void);

/* VMSIM_BAD_STATE once the machine has started. The defaults: seed 1, 16 GiB, and 1 GiB of swap. */
VMSIM_API vmsim_status_t vmsim_set_policy(const vmsim_policy_config_t *policy);
VMSIM_API vmsim_status_t vmsim_set_seed(uint64_t seed);
VMSIM_API vmsim_status_t vmsim_set_memory(uint64_t bytes);
VMSIM_API vmsim_status_t vmsim_set_swap(uint64_t bytes);
VMSIM_API vmsim_status_t vmsim_set_trace(const char *path);

/* The interfaces' handles are this process's handles, and work in <vmsim/vmsim.h> too. */
VMSIM_API vmsim_machine_t *vmsim_default_machine(void);
VMSIM_API vmsim_process_t *vmsim_default_process(void);
VMSIM_API vmsim_handle_t vmsim_default_root(void);

/* Null unless one was set: each interface then uses its own system's. */
VMSIM_API const vmsim_policy_config_t *vmsim_default_policy(void);

/*
 * Makes an access to simulated memory, and returns the fault's status instead of raising SIGSEGV:
 * VMSIM_NOT_FOUND, VMSIM_ACCESS_DENIED, VMSIM_OUT_OF_RANGE or VMSIM_NO_MEMORY. No data changes.
 */
VMSIM_API vmsim_status_t vmsim_probe(const void *pointer, vmsim_prot_t access);

/*
 * Makes a buffer ready for a system call, which would otherwise get EFAULT on pages that the host
 * has not faulted in. Ordinary host memory needs nothing, and gives VMSIM_OK.
 */
VMSIM_API vmsim_status_t vmsim_prefault(const void *buffer, size_t size, vmsim_prot_t access);

/*
 * A memcpy of host or simulated memory that returns a fault's status instead of raising SIGSEGV.
 * Any fault in the host's memory is VMSIM_NOT_FOUND.
 */
VMSIM_API vmsim_status_t vmsim_checked_copy(void *target, const void *source, size_t size);

#ifdef __cplusplus
}
#endif

#endif
