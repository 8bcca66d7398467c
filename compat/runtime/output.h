/* Tests a call's output pointers before the call acts, so that a bad one leaves nothing to undo. */
#ifndef COMPAT_RUNTIME_OUTPUT_H
#define COMPAT_RUNTIME_OUTPUT_H

#include "base/arith.h"

#include <vmsim/runtime.h>

/* Whether the caller's pointer can be read and written; if so, `value` gets what it holds. */
static inline bool load_output(void *value, void *output, size_t size)
{
    return vmsim_checked_copy(value, output, size) == VMSIM_OK &&
           vmsim_checked_copy(output, value, size) == VMSIM_OK;
}

/* The same for an output whose value is not wanted. */
static inline bool is_output(void *output, size_t size)
{
    uint8_t value[64];
    uint8_t *bytes = output;
    bool usable = output != NULL;
    for (size_t done = 0; usable && done < size; done += sizeof value) {
        usable = load_output(value, bytes + done, min_u64(size - done, sizeof value));
    }
    return usable;
}

#endif
