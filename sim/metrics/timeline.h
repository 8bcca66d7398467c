/* One run's history, reduced while it streams to what the report's pictures need. */
#ifndef SIM_METRICS_TIMELINE_H
#define SIM_METRICS_TIMELINE_H

struct timeline;

/* Null if memory is short. */
struct timeline *timeline_create(void);

/* Null is ignored. */
void timeline_destroy(struct timeline *timeline);

#endif
