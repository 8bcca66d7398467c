/*
 * Works out the recorded process's mmap_base, so that `validate` can predict from it.
 *
 * A log does not show the base, but the first mapping that the kernel places ends there. If that
 * mapping was aligned to a huge page it may end up to a huge page lower, and then the first later
 * mapping to end above it gives the true base. In the bottom-up layout all this is mirrored.
 */
#ifndef LAB_REPLAY_MMAP_BASE_H
#define LAB_REPLAY_MMAP_BASE_H

#include "lab/replay/event_context.h"

/*
 * Call it before the policy is asked. If the recorded address reveals the base, the space takes it,
 * and it counts among base_samples. A base that the user gave the policy is left to stand.
 */
void infer_mmap_base(const struct event_context *context, const struct address_request *where,
                     const vmsim_request_t *request);

/*
 * The kernel draws the start of a MAP_32BIT search anew for each call. This returns one that agrees
 * with the recorded address. If that address gives it away, it counts among base_samples.
 */
uint64_t infer_low_window_start(const struct event_context *context,
                                const struct address_request *where,
                                const vmsim_request_t *request);

#endif
