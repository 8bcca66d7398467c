/* The way from a region to the VMAR tree behind it. */
#ifndef VMSIM_RTEMS_VMSIM_H
#define VMSIM_RTEMS_VMSIM_H

#include <rtems/rtems/status.h>
#include <rtems/rtems/types.h>
#include <vmsim/types.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/*
 * Gives the root of a region's tree, and the address at which a segment's mapping starts in it.
 * Each mapping there is one segment, with one VMAR page for each of its pages.
 *
 * The handle is borrowed from vmsim_default_process(): do not close it, or change the tree. Both
 * answers hold until the region is extended or deleted. The statuses are those of
 * rtems_region_get_segment_size.
 */
rtems_status_code vmsim_rtems_locate_segment(rtems_id id, const void *segment, vmsim_handle_t *vmar,
                                             uint64_t *address);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
