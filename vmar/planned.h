/*
 * What others may see of the regions that a region plan has made in a space. They are not in the
 * space's own tree: vmar/plan/plan_tree.h says what they are.
 */
#ifndef VMAR_PLANNED_H
#define VMAR_PLANNED_H

#include "vmar/vmar.h"

struct planned_region {
    struct vmar vmar;      /* its object's name ends in its thread, file or size class, if any */
    const char *line_name; /* the name in the plan, which lasts as long as the process */
    uint64_t mapped_bytes; /* at any depth */
    bool lasts;            /* it stays when it is empty */
};

/* The region that a rule sent a request to, and that had no room for it. */
struct planned_refusal {
    const char *line_name; /* null if there is none */
    vmsim_range_t range;   /* empty if the region could not be made */
};

struct planned_regions {
    const struct planned_region *root; /* null if the space has no plan at work */
    uint64_t count;                    /* without the root */
    struct planned_refusal refusal;    /* a plan only sets this, so clear it before a request */
};

typedef void planned_visit_fn(void *context, const struct planned_region *region);

/* Visits all but the root, depth first and ascending. It passes over those that are due to go. */
void planned_visit(const struct planned_regions *regions, planned_visit_fn *visit, void *context);

#endif
