/* The public call that opens the object behind an address, as a debugger may. */
#include "sim/events.h"
#include "sim/machine.h"
#include "vmar/census.h"
#include "vmar/rebacking.h"

static vmsim_rights_t rights_for_use(const struct mapping *mapping, vmsim_memory_use_t use)
{
    if (use == VMSIM_MEMORY_SHARE) {
        return VMSIM_RIGHT_READ | VMSIM_RIGHT_MAP | VMSIM_RIGHT_DUPLICATE |
               rights_for(mapping->backing.max_prot);
    }
    return use == VMSIM_MEMORY_WRITE ? VMSIM_RIGHT_WRITE : VMSIM_RIGHT_READ;
}

/*
 * Makes sure that the mapping has an object that allows this use. Anonymous memory is given an
 * object, and memory that may not be written is given a private copy. Either replaces the mapping,
 * so the caller must look it up again.
 */
static vmsim_status_t ensure_usable_object(struct mapping *mapping, vmsim_range_t range,
                                           vmsim_memory_use_t use)
{
    const uint64_t page_size = core_page_size(mapping->child.parent->object.core);
    if (!mapping->backing.vmo) {
        const uint64_t end = min_u64(range.end, mapping->child.range.end);
        return mapping_give_object(
            mapping, (vmsim_range_t){align_down(range.start, page_size), align_up(end, page_size)});
    }
    const bool may_write = (mapping->backing.max_prot & VMSIM_PROT_WRITE) ||
                           (mapping->backing.flags & BACKING_PRIVATE_COPY);
    return use == VMSIM_MEMORY_WRITE && !may_write ? mapping_make_private(mapping) : VMSIM_OK;
}

static vmsim_status_t open_memory(vmsim_process_t *caller, const struct space *space,
                                  vmsim_range_t range, vmsim_memory_use_t use,
                                  vmsim_memory_t *memory)
{
    struct mapping *mapping = vmar_find_mapping(space->root, range.start);
    vmsim_status_t status = mapping ? handle_reserve(&caller->handles) : VMSIM_NOT_FOUND;
    if (status == VMSIM_OK) {
        status = ensure_usable_object(mapping, range, use);
    }
    if (status == VMSIM_OK) {
        mapping = vmar_find_mapping(space->root, range.start);
        report_rebacking(mapping);
        memory->vmo = handle_open(&caller->handles, &mapping->backing.vmo->object,
                                  rights_for_use(mapping, use));
        memory->offset = backing_at(mapping, range.start).offset;
        memory->size = mapping_run_end(mapping, range.end) - range.start;
    }
    return status;
}

vmsim_status_t vmsim_process_open_memory(vmsim_process_t *caller, vmsim_handle_t process,
                                         uint64_t address, uint64_t size, vmsim_memory_use_t use,
                                         vmsim_memory_t *memory)
{
    if (!memory || size == 0 || use > VMSIM_MEMORY_SHARE) {
        return VMSIM_INVALID_ARGS;
    }
    const vmsim_range_t range = {address, saturating_add(address, size)};
    vmsim_process_t *target;
    vmsim_memory_t found = {0};
    vmsim_status_t status = enter_process(
        caller, process, VMSIM_RIGHT_WRITE | (use == VMSIM_MEMORY_WRITE ? 0 : VMSIM_RIGHT_READ),
        &target);
    if (status == VMSIM_OK) {
        status = target->space ? open_memory(caller, target->space, range, use, &found)
                               : VMSIM_BAD_STATE;
    }
    if (leave(caller, status) == VMSIM_OK) {
        *memory = found;
    }
    return status;
}
