/*
 * What policies have worked out from an input's foresight, kept so that its runs do the work once.
 * vmsim_study in <vmsim/policy.h> has the contract.
 */
#ifndef VMAR_STUDY_H
#define VMAR_STUDY_H

#include <vmsim/policy.h>

struct studies;

/* Null if memory is short. */
struct studies *studies_create(void);

/* Null is ignored. */
void studies_destroy(struct studies *studies);

/* As vmsim_study. Threads may call it at once, and wait while one of them does the work. */
const void *studies_find(struct studies *studies, const vmsim_view_t *view,
                         vmsim_study_fn *work_out, size_t size);

#endif
