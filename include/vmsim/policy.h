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
 *
 * Structs only grow at the end, so a plug-in that was built for an earlier version loads as it is.
 */
#ifndef VMSIM_POLICY_H
#define VMSIM_POLICY_H

#include <vmsim/types.h>

#ifdef __cplusplus
extern "C" {
#endif

#define VMSIM_POLICY_VERSION 2u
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

/* What a mapping's call asked for. */
#define VMSIM_REQUEST_STACK (1u << 0)      /* MAP_STACK or MAP_GROWSDOWN */
#define VMSIM_REQUEST_NO_RESERVE (1u << 1) /* MAP_NORESERVE */
#define VMSIM_REQUEST_SHARED (1u << 2)     /* writes reach the file or object */

/*
 * How a program gets an aligned block by mapping too much, if the policy gives it an address that
 * is aligned already. If it merely unmaps ends of the block, `align` is 1. Otherwise all zeros.
 */
typedef struct vmsim_slack {
    uint64_t align;
    uint64_t whole;    /* the most that it maps */
    uint64_t head;     /* where the part that it keeps starts, */
    uint64_t keep;     /* and its size */
    uint64_t lifetime; /* calls until the rest is gone, or UINT64_MAX */
} vmsim_slack_t;

/*
 * What will become of one block. Time is counted in the input's calls, as the `events` metric
 * counts them. A block that mremap grows or moves lives on, and has a further entry from there.
 */
typedef struct vmsim_foresight {
    uint64_t space;      /* the input's address spaces count from 1 */
    uint64_t born;       /* the call that maps it */
    uint64_t lifetime;   /* calls from then until its last page or its space goes */
    uint64_t size;       /* what it asks for, before rounding to this machine's pages */
    uint64_t align;      /* likewise, or 1 */
    uint64_t final_size; /* after the last mremap that resizes it, or less any alignment slack */
    size_t
        index; /* of this entry, for vmsim_foresight_at; SIZE_MAX if nothing comes of the request */
    size_t next;          /* the entry that a mremap makes of it, or 0 */
    bool ever_executable; /* in any part, here or in a forked space */
    bool freed;           /* the program unmaps all of it */
    bool fixed;           /* the program or exec chose its address */
    bool in_region;       /* it goes in a child region, not in the root */
    vmsim_slack_t slack;
} vmsim_foresight_t;

typedef struct vmsim_request {
    /* Size and limits are whole pages, the limits lie within the view's, and size fits them. */
    vmsim_query_t query;
    uint64_t hint;   /* an address that the caller wanted and could not have, or 0 */
    uint64_t offset; /* into the file or object */
    vmsim_request_kind_t kind;
    bool compact; /* the region asks to keep its contents close together */

    /* Since version 2. */
    vmsim_prot_t prot; /* at first; a loader or a JIT compiler adds execution later */
    uint32_t flags;    /* VMSIM_REQUEST_ */
    uint32_t task;     /* the id of the thread that asks, or 0 if that is not known */
    uint32_t tag;      /* a trace's `tag=`, or a mapping's tag on the machine; otherwise 0 */
    uint64_t file;     /* equal for the mappings of one open file or VM object; 0 if it has none */
    const vmsim_foresight_t *foresight; /* never null with VMSIM_POLICY_NEEDS_FORESIGHT */
} vmsim_request_t;

typedef struct vmsim_fit {
    uint64_t address;
    vmsim_range_t gap; /* the whole free range around it, not cut to the query's limits */
} vmsim_fit_t;

/* What a replay's model of Linux says of the process. Without that model it is all zeros. */
typedef struct vmsim_kernel {
    uint64_t window_end;      /* only a hint above this gets an address above it */
    uint64_t upward_base;     /* where a bottom-up search starts */
    uint64_t huge_page_size;  /* on i386 it is not the view's, because the kernel is a 64-bit one */
    uint32_t random_bits;     /* in the base */
    bool bottom_up;           /* the legacy layout */
    bool map_32bit;           /* this request has MAP_32BIT, and its limits are that window */
    vmsim_range_t stack_room; /* what the first stack may grow over, or empty. Since version 2 */
} vmsim_kernel_t;

typedef struct vmsim_view vmsim_view_t;

/* Fills the zeroed `result`: see vmsim_study. Returns false if memory is short. */
typedef bool vmsim_study_fn(const vmsim_view_t *view, void *result);

/* Reached through the wrappers below. With this table a policy needs no library to link to. */
typedef struct vmsim_view_calls {
    bool (*lowest_fit)(const vmsim_view_t *view, const vmsim_query_t *query, vmsim_fit_t *fit);
    bool (*highest_fit)(const vmsim_view_t *view, const vmsim_query_t *query, vmsim_fit_t *fit);
    uint64_t (*random_below)(const vmsim_view_t *view, uint64_t bound);
    void *(*allocate)(const vmsim_view_t *view, size_t size);
    void (*release)(const vmsim_view_t *view, void *memory, size_t size);
    uint64_t (*stack_gap_start)(const vmsim_view_t *view, uint64_t address);
    const vmsim_foresight_t *(*foresight_at)(const vmsim_view_t *view, size_t index);
    void (*report_chance)(const vmsim_view_t *view, double chance, bool exact);
    void (*report_uniform)(const vmsim_view_t *view, const vmsim_query_t *query, uint64_t most);
    bool (*wants_chance)(const vmsim_view_t *view);
    uint64_t (*count_fits)(const vmsim_view_t *view, const vmsim_query_t *query);
    const void *(*study)(const vmsim_view_t *view, vmsim_study_fn *work_out, size_t size);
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

/*
 * Every block of the input, past and to come, in order of birth from index 0. Null past the last,
 * and in a run that has no foresight.
 */
static inline const vmsim_foresight_t *vmsim_foresight_at(const vmsim_view_t *view, size_t index)
{
    return view->calls->foresight_at(view, index);
}

/*
 * Gives `size` bytes that `work_out` fills once for all the runs of an input. So they may depend
 * only on the foresight, the parameters and the page size. They last as long as the foresight does.
 * Null if memory is short, or the run has no foresight. `work_out` must not call this.
 */
static inline const void *vmsim_study(const vmsim_view_t *view, vmsim_study_fn *work_out,
                                      size_t size)
{
    return view->calls->study(view, work_out, size);
}

/* Exactly uniform in [0, bound), from the address space's seeded generator. 0 if bound is 0. */
static inline uint64_t vmsim_random_below(const vmsim_view_t *view, uint64_t bound)
{
    return view->calls->random_below(view, bound);
}

/*
 * Since version 2, `choose` may report the chance that it would give the address that it gives,
 * as judged by someone who has seen all the earlier ones. That is the metric choice_bits. Reports
 * in one call multiply, and their product must be above 0 and at most 1.
 *
 * With no report the chance is 1, unless the policy has drawn a random number since its last
 * answer; the metric is then null. A secret that is drawn once and kept, such as a base, counts in
 * the first answer that gives it away.
 */
static inline void vmsim_report_chance(const vmsim_view_t *view, double chance)
{
    view->calls->report_chance(view, chance, true);
}

/* The same for a chance that is only near the truth. It marks the metric as an estimate. */
static inline void vmsim_report_rough_chance(const vmsim_view_t *view, double chance)
{
    view->calls->report_chance(view, chance, false);
}

/*
 * Reports that the address was drawn uniformly from the lowest `most` that satisfy the query, or
 * from all of them if there are fewer. The core does the counting.
 */
static inline void vmsim_report_uniform(const vmsim_view_t *view, const vmsim_query_t *query,
                                        uint64_t most)
{
    view->calls->report_uniform(view, query, most);
}

/*
 * Ask this once the address is chosen, before working out a chance that is costly. If it is false,
 * report nothing: either nobody is measuring, or the run has spent its allowance for such work and
 * an earlier report stands in. If it is true, the searches that follow stay out of search_steps.
 */
static inline bool vmsim_wants_chance(const vmsim_view_t *view)
{
    return view->calls->wants_chance(view);
}

/* How many addresses satisfy the query. It visits every gap within the limits. Since version 2. */
static inline uint64_t vmsim_count_fits(const vmsim_view_t *view, const vmsim_query_t *query)
{
    return view->calls->count_fits(view, query);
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

/* The input is read through before the run, which is marked. A live program cannot give this. */
#define VMSIM_POLICY_NEEDS_FORESIGHT (1u << 0)
/* The library sets this in a policy that it has made from a region plan. */
#define VMSIM_POLICY_IS_PLAN (1u << 1)

typedef struct vmsim_policy {
    uint32_t version; /* VMSIM_POLICY_VERSION */
    const char *name;
    const char *summary;
    const vmsim_policy_param_t *params;
    size_t param_count;

    /*
     * Each region has this many bytes of state, zeroed before the first `choose` there. The region
     * need not be empty by then. A forked space gets a byte copy, unless the policy has a `finish`
     * hook: such state owns memory, so the child starts from zeros, or from what `copy` makes.
     */
    size_t state_size;

    /* Returns VMSIM_OK with an address, VMSIM_NO_SPACE or VMSIM_NO_MEMORY. */
    vmsim_status_t (*choose)(void *state, const vmsim_view_t *view, const vmsim_request_t *request,
                             uint64_t *address);

    /* The rest may be null. */
    vmsim_notice_fn *inserted;
    vmsim_notice_fn *removed;
    void (*finish)(void *state, const vmsim_view_t *view);

    /* Since version 2. */
    uint32_t flags; /* VMSIM_POLICY_ */
    /*
     * Fills a forked space's zeroed state from its parent's. Returns VMSIM_OK or VMSIM_NO_MEMORY.
     * `finish` is called in either case.
     */
    vmsim_status_t (*copy)(void *state, const vmsim_view_t *view, const void *original);
    /*
     * A replay grants a hint that is free without calling `choose`, unless this returns true. The
     * request's limits are then the range that the program wants.
     */
    bool (*refuses_hint)(void *state, const vmsim_view_t *view, const vmsim_request_t *request);
} vmsim_policy_t;

/* The policy's flags. One of version 1 has no such field. */
static inline uint32_t vmsim_policy_flags(const vmsim_policy_t *policy)
{
    return policy->version >= 2 ? policy->flags : 0;
}

static inline bool vmsim_policy_needs_foresight(const vmsim_policy_t *policy)
{
    return (vmsim_policy_flags(policy) & VMSIM_POLICY_NEEDS_FORESIGHT) != 0;
}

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

/* The built-in policies that work on a machine too, from index 0. Null past the last. */
VMSIM_API const vmsim_policy_t *vmsim_policy_at(size_t index);

/* The same list, followed by the built-in policies that need foresight. */
VMSIM_API const vmsim_policy_t *vmsim_policy_any_at(size_t index);

/* Fills `config` with a policy, built in or your own, and its parameters' initial values. */
VMSIM_API vmsim_status_t vmsim_policy_configure(const vmsim_policy_t *policy,
                                                vmsim_policy_config_t *config);

/* Whether the core can call this policy, and every value is within its parameter's bounds. */
VMSIM_API bool vmsim_policy_config_is_valid(const vmsim_policy_config_t *config);

/*
 * Reads "name" or "name:param=value:param=value". Every policy takes "guard". A name with a
 * slash in it is the path of a plug-in or a region plan, which is loaded for the life of the
 * process. A plan's parameters can only be set here. On VMSIM_INVALID_ARGS, `error` says what is
 * wrong; it may be null if `error_size` is 0.
 */
VMSIM_API vmsim_status_t vmsim_policy_parse(const char *text, vmsim_policy_config_t *config,
                                            char *error, size_t error_size);

/* The names of the bundled region plans, from index 0. Null past the last. */
VMSIM_API const char *vmsim_plan_name_at(size_t index);

/* A `root`, `region` or `place` line of a plan. */
typedef struct vmsim_plan_line {
    const char *text; /* with the parameters' values, and without its comment */
    const char
        *policy; /* the policy that it names, or null; a plug-in's path is as it was opened */
    const vmsim_policy_config_t *config; /* of that policy, or null */
    bool places_in_root;                 /* that policy works in the root's own free room */
} vmsim_plan_line_t;

/* From index 0. Null past the last, and for a policy that is no plan. */
VMSIM_API const vmsim_plan_line_t *vmsim_plan_line_at(const vmsim_policy_t *policy, size_t index);

#ifdef __cplusplus
}
#endif

#endif
