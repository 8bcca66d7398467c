/* Turns the text of a region plan into a plan. */
#ifndef VMAR_PLAN_PARSE_H
#define VMAR_PLAN_PARSE_H

#include "base/parameters.h"
#include "vmar/plan/plan.h"

struct plan_source {
    const char *path; /* of the file, or a bundled plan's name */
    const char *text; /* as plan_text_decode leaves it */
    const char
        *arguments; /* ":key=value" for each parameter that is given. A guard is passed over */
};

/* On a mistake it returns null, and `error` names the line. */
struct plan *plan_parse(struct plan_source source, struct message *error);

/* Null is ignored. */
void plan_destroy(struct plan *plan);

#endif
