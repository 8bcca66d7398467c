/* The Region Manager: segments of whole pages, taken from memory that the caller supplies. */
#ifndef VMSIM_RTEMS_RTEMS_REGION_H
#define VMSIM_RTEMS_RTEMS_REGION_H

#include <rtems/rtems/attr.h>
#include <rtems/rtems/options.h>
#include <rtems/rtems/status.h>
#include <rtems/rtems/types.h>
#include <rtems/score/heapinfo.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* The page size rounds up to a multiple of 16. The area must hold a whole, aligned page. */
rtems_status_code rtems_region_create(rtems_name name, void *starting_address, uintptr_t length,
                                      uintptr_t page_size, rtems_attribute attribute_set,
                                      rtems_id *id);
rtems_status_code rtems_region_ident(rtems_name name, rtems_id *id);
rtems_status_code rtems_region_delete(rtems_id id);

/* The area merges with any that it touches. No waiter is served. */
rtems_status_code rtems_region_extend(rtems_id id, void *starting_address, uintptr_t length);

/* On failure the segment is null. */
rtems_status_code rtems_region_get_segment(rtems_id id, uintptr_t size, rtems_option option_set,
                                           rtems_interval timeout, void **segment);

/* These three take a segment by its first byte only. A segment never moves. */
rtems_status_code rtems_region_return_segment(rtems_id id, void *segment);
rtems_status_code rtems_region_get_segment_size(rtems_id id, void *segment, uintptr_t *size);
rtems_status_code rtems_region_resize_segment(rtems_id id, void *segment, uintptr_t size,
                                              uintptr_t *old_size);

rtems_status_code rtems_region_get_information(rtems_id id, Heap_Information_block *the_info);
rtems_status_code rtems_region_get_free_information(rtems_id id, Heap_Information_block *the_info);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
