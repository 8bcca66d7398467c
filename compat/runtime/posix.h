/*
 * POSIX's memory calls on simulated addresses.
 *
 * A call goes through its range twice, mapping by mapping: once to check it, and once to act. Each
 * step is first offered to the handlers of the interfaces that keep records of their own. What none
 * of them takes is done with the plain library call. Results are errno values, or 0.
 */
#ifndef COMPAT_RUNTIME_POSIX_H
#define COMPAT_RUNTIME_POSIX_H

#include <vmsim/runtime.h>

enum posix_op {
    /*
     * Changes nothing. ENOMEM if the mapping counts as a hole, EACCES if it cannot get `prot`, and
     * EINVAL if it is locked in memory and `before_discard` is set.
     */
    POSIX_CHECK,
    POSIX_UNMAP,
    POSIX_MAP, /* private zeros with `prot`, in place of the mapping or the hole */
    POSIX_PROTECT,
    POSIX_DISCARD,  /* frees private pages, which then read as zeros. Shared ones keep their data */
    POSIX_PREFETCH, /* a hint to bring pages back from swap */
    POSIX_POPULATE, /* makes the access `prot` to each page */
    POSIX_LOCK,
    POSIX_UNLOCK,
};

struct posix_call {
    enum posix_op op;
    vmsim_range_t range; /* whole pages, all in the window */
    vmsim_prot_t prot;
    bool no_replace; /* MAP_FIXED_NOREPLACE */
    bool no_reserve; /* MAP_NORESERVE */
    bool on_fault;   /* MLOCK_ONFAULT */
    /* The rest are filled in by posix_run. */
    bool before_discard;
    vmsim_process_t *process; /* the one that is bound to the window */
    vmsim_handle_t root;      /* a handle of that process */
};

enum { POSIX_DECLINED = -1 };

/*
 * Does the call's work on `part`, or gives POSIX_DECLINED and changes nothing. `part` is the share
 * of the call's range that lies in `mapping`. For POSIX_MAP it may be a hole, and then `mapping` is
 * null. A handler that does more or less at once moves the end of `part`, within the call's range.
 * No lock is held, so a handler may take its interface's.
 */
typedef int posix_handler_fn(const struct posix_call *call, const vmsim_map_entry_t *mapping,
                             vmsim_range_t *part);

/* Each interface may add one handler, as often as it likes. This is not for programs to call. */
VMSIM_API void vmsim_add_posix_handler(posix_handler_fn *handler);

/* If memory runs out, the start of the range may have been dealt with. */
int posix_run(struct posix_call call);

/* Stores mincore's byte for each page of the range. `vector` is the program's pointer. */
int posix_list_resident(vmsim_range_t range, unsigned char *vector);

#endif
