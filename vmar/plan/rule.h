/* Decides whether a request meets a rule's conditions. */
#ifndef VMAR_PLAN_RULE_H
#define VMAR_PLAN_RULE_H

#include "vmar/plan/plan.h"

/* A rule with no conditions. */
struct rule rule_for_everything(const struct region_spec *region);

/* The first rule from `*next` on that the request meets, or null. `*next` moves past it. */
const struct rule *rule_find(const struct plan *plan, const vmsim_request_t *request, size_t *next);

#endif
