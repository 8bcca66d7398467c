/* Counts the requests for memory that a steered program is refused, by their causes. */
#ifndef LIVE_FAILURES_H
#define LIVE_FAILURES_H

#include "live/state.h"

/* Adds the task's call as one that vmsim refused: because its policy found no room, or by a rule.
 */
void failures_add_refusal(const struct tracee *task, vmsim_failure_cause_t cause, bool by_policy);

/* Adds the task's call, which has returned `result`, if the kernel refused it memory or an address.
 */
void failures_add_kernels(const struct tracee *task, int64_t result);

#endif
