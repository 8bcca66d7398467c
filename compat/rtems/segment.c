/* The directives that concern one segment. */
#include "base/arith.h"
#include "compat/rtems/region.h"
#include "compat/rtems/shim.h"

#include <rtems/vmsim.h>

struct request {
    struct wait wait;
    uintptr_t size;
    void **output;
};

static rtems_status_code try_request(struct region *region, const struct request *request)
{
    void *segment;
    const vmsim_status_t status = heap_allocate(&region->heap, request->size, &segment);
    if (status != VMSIM_OK) {
        return translate(status);
    }
    /* While the request waited, its output may have been unmapped or sent to swap. */
    const rtems_status_code stored = store(request->output, &segment, sizeof segment);
    vmsim_range_t unwanted;
    if (stored != RTEMS_SUCCESSFUL && heap_find(&region->heap, segment, &unwanted)) {
        heap_free(&region->heap, unwanted);
    }
    return stored;
}

static void serve_waiters(struct region *region)
{
    for (struct wait *wait; (wait = wait_queue_first(&region->requests));) {
        const rtems_status_code status =
            try_request(region, CONTAINER_OF(wait, struct request, wait));
        if (status == RTEMS_UNSATISFIED) {
            return;
        }
        wait_end(wait, status);
    }
}

static uint64_t size_limit(const struct region *region)
{
    const struct area_table *table = region->heap.table;
    return current_dialect()->size_limit_sums_areas ? table->total_bytes
                                                    : table->largest_area_bytes;
}

rtems_status_code rtems_region_get_segment(rtems_id id, uintptr_t size, rtems_option option_set,
                                           rtems_interval timeout, void **segment)
{
    const void *const none = NULL;
    if (store(segment, &none, sizeof none) != RTEMS_SUCCESSFUL) {
        return RTEMS_INVALID_ADDRESS;
    }
    if (size == 0) {
        return RTEMS_INVALID_SIZE;
    }
    enter_directive();
    struct region *region = find_region(id);
    if (!region) {
        return leave_directive(RTEMS_INVALID_ID);
    }
    if (size > size_limit(region)) {
        return leave_directive(RTEMS_INVALID_SIZE);
    }
    struct request request = {.size = size, .output = segment};
    rtems_status_code status = try_request(region, &request);
    if (status == RTEMS_UNSATISFIED && !(option_set & RTEMS_NO_WAIT)) {
        status = wait_on(&request.wait, &region->requests, timeout);
    }
    return leave_directive(status);
}

struct found_segment {
    struct region *region;
    vmsim_range_t range; /* in the tree */
    uintptr_t size;      /* 0 if there is no such segment */
};

static rtems_status_code find_segment(rtems_id id, const void *pointer, struct found_segment *found)
{
    *found = (struct found_segment){.region = find_region(id)};
    if (!found->region) {
        return RTEMS_INVALID_ID;
    }
    if (!heap_find(&found->region->heap, pointer, &found->range)) {
        return RTEMS_INVALID_ADDRESS;
    }
    found->size = heap_segment_size(&found->region->heap, found->range);
    return RTEMS_SUCCESSFUL;
}

rtems_status_code rtems_region_return_segment(rtems_id id, void *segment)
{
    const struct dialect *dialect = current_dialect();
    if (!segment && dialect->null_segment_hides_bad_id) {
        return RTEMS_INVALID_ADDRESS;
    }
    enter_directive();
    struct found_segment found;
    rtems_status_code status = find_segment(id, segment, &found);
    if (status == RTEMS_SUCCESSFUL) {
        status = translate(heap_free(&found.region->heap, found.range));
    } else if (found.region && !segment && dialect->returning_null_succeeds) {
        status = RTEMS_SUCCESSFUL;
    }
    if (status == RTEMS_SUCCESSFUL) {
        serve_waiters(found.region);
    }
    return leave_directive(status);
}

rtems_status_code rtems_region_get_segment_size(rtems_id id, void *segment, uintptr_t *size)
{
    if (!segment || !is_output(size, sizeof *size)) {
        return RTEMS_INVALID_ADDRESS;
    }
    enter_directive();
    struct found_segment found;
    const rtems_status_code status = find_segment(id, segment, &found);
    return leave_directive(status == RTEMS_SUCCESSFUL ? store(size, &found.size, sizeof *size)
                                                      : status);
}

rtems_status_code rtems_region_resize_segment(rtems_id id, void *segment, uintptr_t size,
                                              uintptr_t *old_size)
{
    if (!is_output(old_size, sizeof *old_size) ||
        (!segment && current_dialect()->null_segment_hides_bad_id)) {
        return RTEMS_INVALID_ADDRESS;
    }
    enter_directive();
    struct found_segment found;
    rtems_status_code status = find_segment(id, segment, &found);
    if (found.region) {
        store(old_size, &found.size, sizeof *old_size);
    }
    if (status == RTEMS_SUCCESSFUL) {
        status = translate(heap_resize(&found.region->heap, found.range, size));
    }
    if (status == RTEMS_SUCCESSFUL) {
        serve_waiters(found.region);
    }
    return leave_directive(status);
}

rtems_status_code vmsim_rtems_locate_segment(rtems_id id, const void *segment, vmsim_handle_t *vmar,
                                             uint64_t *address)
{
    if (!segment || !is_output(vmar, sizeof *vmar) || !is_output(address, sizeof *address)) {
        return RTEMS_INVALID_ADDRESS;
    }
    scheduler_lock();
    struct found_segment found;
    const rtems_status_code status = find_segment(id, segment, &found);
    if (status == RTEMS_SUCCESSFUL) {
        store(vmar, &found.region->heap.tree.root, sizeof *vmar);
        store(address, &found.range.start, sizeof *address);
    }
    scheduler_unlock();
    return status;
}
