/* The directives that concern a region as a whole. */
#include "compat/rtems/region.h"

#include "base/arith.h"
#include "compat/rtems/id_table.h"
#include "compat/rtems/shim.h"

#include <stdlib.h>

static struct id_table regions = {.class = CLASS_REGION};

struct region *find_region(rtems_id id)
{
    return id_table_get(&regions, id);
}

static rtems_status_code create_heap(struct heap *heap, const void *start, uintptr_t length,
                                     uintptr_t page_size)
{
    vmsim_range_t area;
    if (!checked_align_up(max_u64(page_size, 1), CPU_ALIGNMENT, &page_size) ||
        !checked_range((uintptr_t)start, length, &area)) {
        return RTEMS_INVALID_SIZE;
    }
    const struct block_format format = {page_size, current_dialect()->block_header_size};
    const vmsim_status_t status = heap_create(heap, area, format);
    return status == VMSIM_INVALID_ARGS ? RTEMS_INVALID_SIZE : translate(status);
}

/* Takes over the heap. An id has been reserved. */
static rtems_status_code add_region(rtems_name name, struct heap *heap, rtems_attribute attributes,
                                    rtems_id *id)
{
    struct region *region = malloc(sizeof *region);
    if (!region) {
        heap_destroy(heap);
        return RTEMS_NO_MEMORY;
    }
    region->heap = *heap;
    wait_queue_init(&region->requests, (attributes & RTEMS_PRIORITY) != 0);
    const rtems_id added =
        id_table_add(&regions, current_configuration()->maximum_regions, name, region);
    return store(id, &added, sizeof added);
}

rtems_status_code rtems_region_create(rtems_name name, void *starting_address, uintptr_t length,
                                      uintptr_t page_size, rtems_attribute attribute_set,
                                      rtems_id *id)
{
    if (name == 0) {
        return RTEMS_INVALID_NAME;
    }
    if (!is_output(id, sizeof *id) || !starting_address) {
        return RTEMS_INVALID_ADDRESS;
    }
    enter_directive();
    struct heap heap;
    rtems_status_code status = id_table_reserve(&regions, current_configuration()->maximum_regions);
    if (status == RTEMS_SUCCESSFUL) {
        status = create_heap(&heap, starting_address, length, page_size);
    }
    if (status == RTEMS_SUCCESSFUL) {
        status = add_region(name, &heap, attribute_set, id);
    }
    return leave_directive(status);
}

rtems_status_code rtems_region_ident(rtems_name name, rtems_id *id)
{
    if (!is_output(id, sizeof *id)) {
        return RTEMS_INVALID_ADDRESS;
    }
    scheduler_lock();
    const rtems_id found = id_table_search(&regions, name);
    scheduler_unlock();
    return found == RTEMS_ID_NONE ? RTEMS_INVALID_NAME : store(id, &found, sizeof found);
}

rtems_status_code rtems_region_delete(rtems_id id)
{
    enter_directive();
    struct region *region = find_region(id);
    if (!region) {
        return leave_directive(RTEMS_INVALID_ID);
    }
    if (region->heap.stats.used_blocks > 0) {
        return leave_directive(RTEMS_RESOURCE_IN_USE);
    }
    for (struct wait *wait; (wait = wait_queue_first(&region->requests));) {
        wait_end(wait, RTEMS_OBJECT_WAS_DELETED);
    }
    id_table_remove(&regions, id);
    heap_destroy(&region->heap);
    free(region);
    return leave_directive(RTEMS_SUCCESSFUL);
}

rtems_status_code rtems_region_extend(rtems_id id, void *starting_address, uintptr_t length)
{
    if (!starting_address) {
        return RTEMS_INVALID_ADDRESS;
    }
    enter_directive();
    struct region *region = find_region(id);
    if (!region) {
        return leave_directive(RTEMS_INVALID_ID);
    }
    vmsim_range_t area;
    const vmsim_status_t status = checked_range((uintptr_t)starting_address, length, &area)
                                      ? heap_extend(&region->heap, area)
                                      : VMSIM_INVALID_ARGS;
    return leave_directive(status == VMSIM_INVALID_ARGS ? RTEMS_INVALID_ADDRESS
                                                        : translate(status));
}

/* Fills the first `size` bytes of the caller's block. */
static rtems_status_code report(rtems_id id, Heap_Information_block *output, size_t size,
                                bool with_used)
{
    if (!is_output(output, size)) {
        return RTEMS_INVALID_ADDRESS;
    }
    enter_directive();
    const struct region *region = find_region(id);
    if (!region) {
        return leave_directive(RTEMS_INVALID_ID);
    }
    Heap_Information_block info = heap_survey(&region->heap);
    if (!with_used) {
        info.Used = (Heap_Information){0};
    }
    return leave_directive(store(output, &info, size));
}

rtems_status_code rtems_region_get_information(rtems_id id, Heap_Information_block *the_info)
{
    return report(id, the_info, sizeof *the_info, true);
}

rtems_status_code rtems_region_get_free_information(rtems_id id, Heap_Information_block *the_info)
{
    const size_t size = current_dialect()->free_information_zeroes_used
                            ? offsetof(Heap_Information_block, Stats)
                            : offsetof(Heap_Information_block, Used);
    return report(id, the_info, size, false);
}
