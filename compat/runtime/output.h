/* For the interfaces, which try a call's outputs first so that they have nothing to undo. */
#ifndef COMPAT_RUNTIME_OUTPUT_H
#define COMPAT_RUNTIME_OUTPUT_H

#include <vmsim/runtime.h>

/* Whether the caller's pointer can be read and written; if so, `value` gets what it holds. */
static inline bool load_output(void *value, void *output, size_t size)
{
    return vmsim_checked_copy(value, output, size) == VMSIM_OK &&
           vmsim_checked_copy(output, value, size) == VMSIM_OK;
}

#endif
