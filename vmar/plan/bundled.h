/* The plans in plans/, which the script `embed` builds into the library. */
#ifndef VMAR_PLAN_BUNDLED_H
#define VMAR_PLAN_BUNDLED_H

/* Both have the same order, and end with null. */
extern const char *const bundled_plan_names[];
extern const char *const bundled_plan_texts[];

#endif
