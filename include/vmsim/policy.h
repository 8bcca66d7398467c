/*
 * Placement policies.
 *
 * A policy only chooses. It gets a request and a read-only view of one region's gaps, and answers
 * with an address. The core checks the answer and commits it. The built-in policies too reach
 * the core only through this header.
 *
 * Hooks run under the machine's lock, so they must not call <vmsim/vmsim.h>. To keep runs
 * repeatable, draw random numbers from the view and keep all state in `state`.
 *
 * With a guard, the view and the notices show each gap less the guard at both ends. A policy that
 * goes by them keeps the guard without knowing of it.
 */
#ifndef VMSIM_POLICY_H
#define VMSIM_POLICY_H

#include <vmsim/types.h>

#ifdef __cplusplus
extern "C" {
#endif

#define VMSIM_POLICY_VERSION 1u
#define VMSIM_POLICY_MAX_PARAMS 8
#define VMSIM_POLICY_MAX_GUARD UINT32_MAX

/* A numeric parameter with this initial value takes it as "auto", whatever its maximum. */
#define VMSIM_POLICY_AUTO UINT64_MAX

typedef enum vmsim_request_kind {
    VMSIM_KIND_ANONYMOUS = 0, /* private zero-filled memory */
    VMSIM_KIND_FILE = 1,
    VMSIM_KIND_SHARED = 2, /* shared memory, or any VM object */
    VMSIM_KIND_REGION = 3, /* a child VMAR */
} vmsim_request_kind_t;

/* Asks for `size` free bytes at a multiple of `align`, wholly inside [low, high). */
typedef struct vmsim_query {
    uint64_t size;
    uint64_t align; /* a power of two, at least a page */
    uint64_t low;
    uint64_t high;
} vmsim_query_t;

typedef struct vmsim_request {
    /* Size and limits are whole pages, the limits lie within the view's, and size fits them. */
    vmsim_query_t query;
    uint64_t hint;   /* an address that the caller wanted and could not have, or 0 */
    uint64_t offset; /* into the file or object */
    vmsim_request_kind_t kind;
    bool compact; /* the region asks to keep its contents close together */
} vmsim_request_t;

typedef struct vmsim_fit {
    uint64_t address;
    vmsim_range_t gap; /* the whole free range around it, not cut to the query's limits */
} vmsim_fit_t;

/* What a replay's model of Linux says of the process. Without that model it is all zeros. */
typedef struct vmsim_kernel {
    uint64_t window_end;     /* only a hint above this gets an address above it */
    uint64_t upward_base;    /* where a bottom-up search starts */
    uint64_t huge_page_size; /* on i386 it is not the view's, because the kernel is a 64-bit one */
    uint32_t random_bits;    /* in the base */
    bool bottom_up;          /* the legacy layout */
    bool map_32bit;          /* this request has MAP_32BIT, and its limits are that window */
} vmsim_kernel_t;

typedef struct vmsim_view vmsim_view_t;

/* Reached through the wrappers below. With this table a policy needs no library to link to. */
typedef struct vmsim_view_calls {
    bool (*lowest_fit)(const vmsim_view_t *view, const vmsim_query_t *query, vmsim_fit_t *fit);
    bool (*highest_fit)(const vmsim_view_t *view, const vmsim_query_t *query, vmsim_fit_t *fit);
    uint64_t (*random_below)(const vmsim_view_t *view, uint64_t bound);
    void *(*allocate)(const vmsim_view_t *view, size_t size);
    void (*release)(const vmsim_view_t *view, void *memory, size_t size);
    uint64_t (*stack_gap_start)(const vmsim_view_t *view, uint64_t address);
} vmsim_view_calls_t;

struct vmsim_view {
    const vmsim_view_calls_t *calls;
    const uint64_t *params; /* in the order of the policy's `params` */
    uint64_t low;           /* policies place within [low, high) */
    uint64_t high;
    uint64_t used_ranges; /* mappings and child regions */
    uint64_t used_bytes;  /* with a guard, an upper bound: guards that overlap count twice */
    uint64_t page_size;
    uint64_t huge_page_size; /* the bytes that one last-level page table covers */
    uint32_t address_bits;
    /* Where the modelled process starts its mappings, as Linux's mmap_base; 0 if that is open. */
    uint64_t mmap_base;
    const vmsim_kernel_t *kernel; /* never null */
};

/* The lowest address that satisfies the query, or false. It takes logarithmic time, but with both
 * guard pages and an alignment it tries each gap that is large enough. */
static inline bool vmsim_lowest_fit(const vmsim_view_t *view, const vmsim_query_t *query,
                                    vmsim_fit_t *fit)
{
    return view->calls->lowest_fit(view, query, fit);
}

static inline bool vmsim_highest_fit(const vmsim_view_t *view, const vmsim_query_t *query,
                                     vmsim_fit_t *fit)
{
    return view->calls->highest_fit(view, query, fit);
}

/*
 * Linux keeps a gap free under a mapping that grows down. If the first mapping above a free address
 * is such a one, this is where its gap starts. Otherwise it is UINT64_MAX.
 */
static inline uint64_t vmsim_stack_gap_start(const vmsim_view_t *view, uint64_t address)
{
    return view->calls->stack_gap_start(view, address);
}

/* Exactly uniform in [0, bound), from the address space's seeded generator. 0 if bound is 0. */
static inline uint64_t vmsim_random_below(const vmsim_view_t *view, uint64_t bound)
{
    return view->calls->random_below(view, bound);
}

/* Zeroed memory from the machine's pool, or null. */
static inline void *vmsim_allocate(const vmsim_view_t *view, size_t size)
{
    return view->calls->allocate(view, size);
}

/* `size` is the size that was allocated. */
static inline void vmsim_release(const vmsim_view_t *view, void *memory, size_t size)
{
    view->calls->release(view, memory, size);
}

typedef struct vmsim_policy_param {
    const char *name;
    const char *summary;
    uint64_t initial;
    uint64_t maximum;
    /* Null for a number. Otherwise the words for the values 0 to `maximum`. */
    const char *const *words;
} vmsim_policy_param_t;

/*
 * Tells of a range that has just been taken or freed, whoever chose it. `gap` is the free range
 * that held it before it was taken, or that holds it now that it is free.
 */
typedef void vmsim_notice_fn(void *state, const vmsim_view_t *view, vmsim_range_t range,
                             vmsim_range_t gap);

typedef struct vmsim_policy {
    uint32_t version; /* VMSIM_POLICY_VERSION */
    const char *name;
    const char *summary;
    const vmsim_policy_param_t *params;
    size_t param_count;

    /*
     * Each region has this many bytes of state, zeroed before the first `choose` there. The region
     * need not be empty by then. A forked space gets a byte copy, unless the policy has a `finish`
     * hook: such state owns memory, so the child starts from zeros.
     */
    size_t state_size;

    /* Returns VMSIM_OK with an address, VMSIM_NO_SPACE or VMSIM_NO_MEMORY. */
    vmsim_status_t (*choose)(void *state, const vmsim_view_t *view, const vmsim_request_t *request,
                             uint64_t *address);

    /* The rest may be null. */
    vmsim_notice_fn *inserted;
    vmsim_notice_fn *removed;
    void (*finish)(void *state, const vmsim_view_t *view);
} vmsim_policy_t;

/* A plug-in is a shared object that defines this. The library itself does not. */
VMSIM_API extern const vmsim_policy_t vmsim_plugin;

/* A policy with values for its parameters. The policy must outlive every machine that uses it. */
typedef struct vmsim_policy_config {
    const vmsim_policy_t *policy;
    uint64_t params[VMSIM_POLICY_MAX_PARAMS];
    /*
     * At least this many free pages lie between a placed block and a neighbour or a region's end.
     */
    uint64_t guard_pages;
} vmsim_policy_config_t;

/* The built-in policies, from index 0. Null past the last. */
VMSIM_API const vmsim_policy_t *vmsim_policy_at(size_t index);

/* Fills `config` with a policy, built in or your own, and its parameters' initial values. */
VMSIM_API vmsim_status_t vmsim_policy_configure(const vmsim_policy_t *policy,
                                                vmsim_policy_config_t *config);

/* Whether the core can call this policy, and every value is within its parameter's bounds. */
VMSIM_API bool vmsim_policy_config_is_valid(const vmsim_policy_config_t *config);

/*
 * Reads "name" or "name:param=value:param=value". Every policy takes "guard". A name with a
 * slash in it is the path of a plug-in, whose code is loaded for the life of the process. On
 * VMSIM_INVALID_ARGS, `error` says what is wrong; it may be null if `error_size` is 0.
 */
VMSIM_API vmsim_status_t vmsim_policy_parse(const char *text, vmsim_policy_config_t *config,
                                            char *error, size_t error_size);

#ifdef __cplusplus
}
#endif

#endif
