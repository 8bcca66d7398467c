/*
 * A region plan, as read from its file: a tree of regions, and rules that say which request goes
 * where. docs/regions.md has the language. A plan never changes, so all runs share it.
 */
#ifndef VMAR_PLAN_PLAN_H
#define VMAR_PLAN_PLAN_H

#include "base/arith.h"

#include <vmsim/policy.h>

enum { MAX_PLAN_REGIONS = 64, PLAN_NAME_SIZE = 21 };

enum region_extent {
    EXTENT_SIZED,
    EXTENT_FIT, /* as large as the block that it is made for, and `size` more */
    EXTENT_ALL, /* nothing is set apart: its policy places in the parent's free room */
};

enum region_scope { PER_PARENT, PER_THREAD, PER_FILE, PER_SIZE_CLASS, PER_BLOCK };

/* One `region` line, or the root. */
struct region_spec {
    char name[PLAN_NAME_SIZE];
    const struct region_spec *parent; /* null for the root */
    uint32_t index;
    enum region_extent extent;
    enum region_scope scope;
    uint64_t size;
    uint64_t align;
    /* These two count from the parent's base, or in the root from address 0. */
    uint64_t at;
    uint64_t below; /* UINT64_MAX if there is no limit */
    bool is_pinned; /* it has an `at` */
    bool compact;
    vmsim_policy_config_t policy;
};

/* The numbers that a rule can put bounds on. Those from the first foreseen on need foresight. */
enum quantity {
    QUANTITY_SIZE,
    QUANTITY_OFFSET,
    QUANTITY_TAG,
    QUANTITY_TASK,
    QUANTITY_LIFETIME,
    QUANTITY_FINAL_SIZE,
    QUANTITY_COUNT,
    FIRST_FORESEEN_QUANTITY = QUANTITY_LIFETIME,
};

/* What a rule can require or forbid. */
enum request_trait {
    TRAIT_STACK,
    TRAIT_NO_RESERVE,
    TRAIT_SHARED_WRITES,
    TRAIT_HINTED,
    TRAIT_EVER_EXECUTABLE,
    TRAIT_FREED,
    TRAIT_COUNT,
    FIRST_FORESEEN_TRAIT = TRAIT_EVER_EXECUTABLE,
};

enum when_full { FULL_FAIL, FULL_NEXT, FULL_GROW };

/* Both ends are included. */
struct bounds {
    uint64_t least;
    uint64_t most;
};

/* One `place` line. Each set has a bit for each member. */
struct rule {
    const struct region_spec *region;
    uint64_t kinds;
    uint64_t protections;
    uint64_t required_traits;
    uint64_t forbidden_traits;
    struct bounds bounds[QUANTITY_COUNT];
    enum when_full when_full;
    bool ignores_hint;
    bool needs_foresight;
};

struct plan_string;

struct plan {
    vmsim_policy_t policy;
    /* A parameter's value was put into the text as it was read, so it is its only word. */
    vmsim_policy_param_t params[VMSIM_POLICY_MAX_PARAMS];
    const char *values[VMSIM_POLICY_MAX_PARAMS];
    struct region_spec *regions; /* the root is first, and a parent comes before its children */
    uint32_t region_count;
    struct rule *rules;
    size_t rule_count;
    vmsim_plan_line_t *lines;
    size_t line_count;
    bool sets_room_apart;        /* some region is not EXTENT_ALL */
    struct plan_string *strings; /* all the text that the fields above point to */
};

static inline const struct plan *plan_of(const vmsim_policy_t *policy)
{
    return (const void *)policy;
}

#endif
