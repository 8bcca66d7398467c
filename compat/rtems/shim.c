#include "compat/rtems/shim.h"

/* Everything in which the dialects differ. */
static const struct dialect dialects[] = {
    [VMSIM_DIALECT_MANUAL] = {.null_segment_hides_bad_id = true},
    [VMSIM_DIALECT_KERNEL] = {.returning_null_succeeds = true,
                              .size_limit_sums_areas = true,
                              .free_information_zeroes_used = true,
                              .block_header_size = 2 * sizeof(uintptr_t)},
};

static vmsim_rtems_configuration_t configured = {
    .maximum_regions = RTEMS_UNLIMITED_OBJECTS,
    .maximum_tasks = RTEMS_UNLIMITED_OBJECTS,
    .microseconds_per_tick = 10000,
};

const struct dialect *current_dialect(void)
{
    return &dialects[vmsim_dialect()];
}

const vmsim_rtems_configuration_t *current_configuration(void)
{
    return &configured;
}

rtems_status_code vmsim_rtems_configure(const vmsim_rtems_configuration_t *configuration)
{
    if (!configuration) {
        return RTEMS_INVALID_ADDRESS;
    }
    if (configuration->microseconds_per_tick == 0) {
        return RTEMS_INVALID_NUMBER;
    }
    configured = *configuration;
    return RTEMS_SUCCESSFUL;
}

rtems_status_code translate(vmsim_status_t status)
{
    switch (status) {
    case VMSIM_OK:
        return RTEMS_SUCCESSFUL;
    case VMSIM_NO_SPACE:
    case VMSIM_OVERLAP:
        return RTEMS_UNSATISFIED;
    case VMSIM_NO_MEMORY:
        return RTEMS_NO_MEMORY;
    default:
        return RTEMS_INTERNAL_ERROR;
    }
}

rtems_status_code store(void *output, const void *value, size_t size)
{
    return vmsim_checked_copy(output, value, size) == VMSIM_OK ? RTEMS_SUCCESSFUL
                                                               : RTEMS_INVALID_ADDRESS;
}
