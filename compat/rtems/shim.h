/* What the directives share: the configuration, the dialects, and the caller's pointers. */
#ifndef COMPAT_RTEMS_SHIM_H
#define COMPAT_RTEMS_SHIM_H

#include "compat/runtime/output.h"

#include <rtems.h>
#include <vmsim/runtime.h>

struct dialect {
    bool null_segment_hides_bad_id; /* in returning and resizing */
    bool returning_null_succeeds;
    bool size_limit_sums_areas; /* or else it is the largest of them */
    bool free_information_zeroes_used;
    uint64_t block_header_size; /* of the regions that are created in it */
};

const struct dialect *current_dialect(void);
const vmsim_rtems_configuration_t *current_configuration(void);

rtems_status_code translate(vmsim_status_t status);

/* A bad pointer is RTEMS_INVALID_ADDRESS. */
rtems_status_code store(void *output, const void *value, size_t size);

#endif
