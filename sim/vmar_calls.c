/* The public calls on regions and mappings. */
#include "sim/events.h"
#include "sim/pager_wait.h"
#include "vmar/operate.h"
#include "vmar/placement.h"

#define VMAR_FLAGS (VMSIM_PROT_ALL | VMSIM_VMAR_CAN_MAP_SPECIFIC | VMSIM_VMAR_COMPACT)
#define LOCK_CHANGES (VMSIM_CHANGE_LOCK | VMSIM_CHANGE_UNLOCK)

/* A region, with the rights of the handle that named it. */
struct region_handle {
    struct vmar *region;
    vmsim_rights_t rights;
};

/* A copy of the caller's placement and its policy, which is safe to read under the lock. */
struct placement_copy {
    vmsim_placement_t placement;
    vmsim_policy_config_t policy;
};

struct map_call {
    vmsim_handle_t vmar;
    const vmsim_handle_t *vmo; /* null for anonymous memory */
    uint64_t vmo_offset;
    uint64_t size;
    vmsim_prot_t prot;
    uint32_t flags;
    vmsim_prot_t never;
    uint32_t tag;
    struct placement_copy where;
};

vmsim_rights_t vmar_rights(const struct vmar *region)
{
    return VMSIM_RIGHT_DUPLICATE | VMSIM_RIGHT_TRANSFER | VMSIM_RIGHT_INSPECT |
           VMSIM_RIGHT_OP_CHILDREN | rights_for(region->options.can_map);
}

static enum reach reach_of(vmsim_rights_t rights)
{
    return rights & VMSIM_RIGHT_OP_CHILDREN ? REACH_CHILD_REGIONS : REACH_OWN_MAPPINGS;
}

static void copy_placement(const vmsim_placement_t *placement, struct placement_copy *copy)
{
    copy->placement = placement ? *placement : (vmsim_placement_t){0};
    if (copy->placement.policy) {
        copy->policy = *copy->placement.policy;
        copy->placement.policy = &copy->policy;
    }
}

static vmsim_status_t find_region(const vmsim_process_t *process, vmsim_handle_t handle,
                                  vmsim_rights_t needed, struct region_handle *held)
{
    struct capability found;
    const vmsim_status_t status =
        handle_lookup(&process->handles, handle, VMSIM_OBJECT_VMAR, needed, &found);
    if (status == VMSIM_OK) {
        *held =
            (struct region_handle){CONTAINER_OF(found.object, struct vmar, object), found.rights};
    }
    return status;
}

static vmsim_status_t allocate(vmsim_process_t *process, vmsim_handle_t parent, uint64_t size,
                               uint32_t flags, const vmsim_placement_t *placement,
                               struct vmar **child)
{
    struct region_handle held;
    vmsim_status_t status = find_region(process, parent, rights_for(flags), &held);
    if (status != VMSIM_OK) {
        return status;
    }
    if ((flags & ~VMAR_FLAGS) || (placement->flags & VMSIM_PLACE_OVERWRITE) ||
        placement_check_form(placement) != VMSIM_OK ||
        !is_aligned(size, core_page_size(&process->machine->core))) {
        return VMSIM_INVALID_ARGS;
    }
    const struct vmar_options options = {
        .can_map = flags & VMSIM_PROT_ALL,
        .can_map_specific = (flags & VMSIM_VMAR_CAN_MAP_SPECIFIC) != 0,
        .compact = (flags & VMSIM_VMAR_COMPACT) != 0,
    };
    const struct occupant occupant = {.size = size, .kind = VMSIM_KIND_REGION};
    vmsim_range_t range;
    status = placement_resolve(held.region, placement, &occupant, &range);
    if (status == VMSIM_NO_SPACE) {
        report_no_space(&(struct placement_request){held.region, placement, NULL}, size);
    }
    if (status == VMSIM_OK) {
        status = handle_reserve(&process->handles);
    }
    if (status == VMSIM_OK) {
        status = vmar_create(held.region, range, options, child);
    }
    if (status == VMSIM_OK) {
        report_region(*child, placement);
    }
    return status;
}

vmsim_status_t vmsim_vmar_allocate(vmsim_process_t *process, vmsim_handle_t parent, uint64_t size,
                                   uint32_t flags, const vmsim_placement_t *placement,
                                   vmsim_handle_t *child, uint64_t *address)
{
    if (!process || !child || !address) {
        return VMSIM_INVALID_ARGS;
    }
    struct placement_copy where;
    copy_placement(placement, &where);
    struct vmar *region;
    machine_lock(process->machine);
    const vmsim_status_t status = allocate(process, parent, size, flags, &where.placement, &region);
    if (status != VMSIM_OK) {
        machine_unlock(process->machine);
        return status;
    }
    const vmsim_handle_t handle =
        handle_open(&process->handles, &region->object, vmar_rights(region));
    const uint64_t base = region->child.range.start;
    machine_unlock(process->machine);
    *child = handle;
    *address = base;
    return VMSIM_OK;
}

/*
 * Looks up the region and the object. The rights that both handles have become the mapping's
 * maximum protection, less what the caller has ruled out.
 */
static vmsim_status_t authorise_map(const vmsim_process_t *process, const struct map_call *call,
                                    struct vmar **region, struct backing *backing)
{
    struct region_handle held;
    struct capability object = {.rights = rights_for(VMSIM_PROT_ALL)};
    vmsim_status_t status = find_region(process, call->vmar, 0, &held);
    if (status == VMSIM_OK && call->vmo) {
        status = handle_lookup(&process->handles, *call->vmo, VMSIM_OBJECT_VMO, VMSIM_RIGHT_MAP,
                               &object);
    }
    if (status != VMSIM_OK) {
        return status;
    }
    *region = held.region;
    *backing = (struct backing){
        .vmo = object.object ? as_vmo(object.object) : NULL,
        .offset = call->vmo_offset,
        .prot = call->prot,
        .max_prot = access_in(held.rights & object.rights) & ~call->never,
        .tag = call->tag,
        .flags = call->flags & VMSIM_MAP_FAULT_BEYOND_STREAM ? BACKING_FAULTS_BEYOND_STREAM : 0,
    };
    if (((call->prot | call->never) & ~VMSIM_PROT_ALL) ||
        (!call->vmo && (call->vmo_offset != 0 || call->flags != 0)) ||
        (call->flags & ~VMSIM_MAP_FAULT_BEYOND_STREAM)) {
        return VMSIM_INVALID_ARGS;
    }
    return call->prot & ~backing->max_prot ? VMSIM_ACCESS_DENIED : VMSIM_OK;
}

static vmsim_status_t map_locked(const vmsim_process_t *process, const struct map_call *call,
                                 vmsim_range_t *range)
{
    const vmsim_placement_t *placement = &call->where.placement;
    const uint64_t page_size = core_page_size(&process->machine->core);
    struct vmar *region;
    struct backing backing;
    vmsim_status_t status = authorise_map(process, call, &region, &backing);
    if (status != VMSIM_OK) {
        return status;
    }
    if (placement_check_form(placement) != VMSIM_OK || !is_aligned(call->vmo_offset, page_size)) {
        return VMSIM_INVALID_ARGS;
    }
    struct occupant occupant = {
        .kind = call->vmo ? VMSIM_KIND_SHARED : VMSIM_KIND_ANONYMOUS,
        .offset = call->vmo_offset,
        .backing = &backing,
    };
    if (!checked_align_up(call->size, page_size, &occupant.size) ||
        occupant.size > UINT64_MAX - call->vmo_offset) {
        return VMSIM_OUT_OF_RANGE;
    }
    const struct placement_request request = {region, placement, &backing};
    status = placement_resolve(region, placement, &occupant, range);
    if (status == VMSIM_OK) {
        const bool overwrites = (placement->flags & VMSIM_PLACE_OVERWRITE) != 0;
        status =
            vmar_map(region, *range, &backing, overwrites ? OVERLAP_OVERWRITE : OVERLAP_REFUSE);
    }
    if (status == VMSIM_OK) {
        report_mapping(&request, *range);
    } else if (status == VMSIM_NO_SPACE) {
        report_no_space(&request, occupant.size);
    }
    return status;
}

static vmsim_status_t map(vmsim_process_t *process, struct map_call *call,
                          const vmsim_map_options_t *options, uint64_t *address)
{
    if (!process || !address) {
        return VMSIM_INVALID_ARGS;
    }
    if (options) {
        call->vmo_offset = options->vmo_offset;
        call->flags = options->flags;
        call->never = options->never;
        call->tag = options->tag;
        copy_placement(&options->placement, &call->where);
    }
    vmsim_range_t range;
    machine_lock(process->machine);
    const vmsim_status_t status = map_locked(process, call, &range);
    machine_unlock(process->machine);
    if (status == VMSIM_OK) {
        *address = range.start;
    }
    return status;
}

vmsim_status_t vmsim_vmar_map(vmsim_process_t *process, vmsim_handle_t vmar, vmsim_handle_t vmo,
                              uint64_t size, vmsim_prot_t prot, const vmsim_map_options_t *options,
                              uint64_t *address)
{
    struct map_call call = {.vmar = vmar, .vmo = &vmo, .size = size, .prot = prot};
    return map(process, &call, options, address);
}

vmsim_status_t vmsim_vmar_map_anonymous(vmsim_process_t *process, vmsim_handle_t vmar,
                                        uint64_t size, vmsim_prot_t prot,
                                        const vmsim_map_options_t *options, uint64_t *address)
{
    struct map_call call = {.vmar = vmar, .size = size, .prot = prot};
    return map(process, &call, options, address);
}

/*
 * Takes the children in turn, as vmar_unmap does, so that each can be reported. Only a cut from the
 * middle of a mapping needs memory, and then that mapping is the only child.
 */
static vmsim_status_t unmap_each_child(struct vmar *region, vmsim_range_t range, enum reach reach)
{
    vmsim_status_t status = vmar_may_unmap(region, range, reach) ? VMSIM_OK : VMSIM_INVALID_ARGS;
    struct range_cursor cursor;
    while (status == VMSIM_OK && range_index_seek(&region->children, range.start, &cursor) &&
           range_at(&cursor).start < range.end && !range_is_empty(range)) {
        struct vmar_child *child = item_at(&cursor);
        const vmsim_range_t part = range_intersect(range, child->range);
        const vmsim_koid_t koid = child->kind == CHILD_REGION ? as_region(child)->object.koid : 0;
        status = vmar_unmap(region, part, reach);
        if (status == VMSIM_OK) {
            report_removal(region, part, koid);
        }
        range.start = part.end;
    }
    return status;
}

static vmsim_status_t unmap(struct vmar *region, vmsim_range_t range, enum reach reach)
{
    if (reports_all(region->object.core)) {
        return unmap_each_child(region, range, reach);
    }
    const vmsim_status_t status = vmar_unmap(region, range, reach);
    if (status == VMSIM_OK) {
        report_removal(region, range, 0);
    }
    return status;
}

vmsim_status_t vmsim_vmar_unmap(vmsim_process_t *process, vmsim_handle_t vmar, uint64_t address,
                                uint64_t size)
{
    if (!process) {
        return VMSIM_INVALID_ARGS;
    }
    struct region_handle held;
    vmsim_range_t range;
    machine_lock(process->machine);
    vmsim_status_t status = find_region(process, vmar, 0, &held);
    if (status == VMSIM_OK) {
        status = placement_existing(held.region, address, size, &range);
    }
    if (status == VMSIM_OK) {
        status = unmap(held.region, range, reach_of(held.rights));
    }
    machine_unlock(process->machine);
    return status;
}

static vmsim_status_t change_locked(const vmsim_process_t *process, vmsim_handle_t vmar,
                                    uint64_t address, uint64_t size, const vmsim_change_t *change)
{
    struct region_handle held;
    vmsim_range_t range;
    vmsim_status_t status = find_region(process, vmar, rights_for(change->prot), &held);
    if (status != VMSIM_OK) {
        return status;
    }
    if (((change->prot | change->never) & ~VMSIM_PROT_ALL) ||
        (change->flags & ~(VMSIM_CHANGE_PROT | VMSIM_CHANGE_SKIP_HOLES | LOCK_CHANGES)) ||
        (change->flags & LOCK_CHANGES) == LOCK_CHANGES) {
        return VMSIM_INVALID_ARGS;
    }
    status = placement_existing(held.region, address, size, &range);
    if (status != VMSIM_OK) {
        return status;
    }
    status = vmar_change(held.region, range, change, reach_of(held.rights));
    if (status == VMSIM_OK) {
        report_change(held.region, range, change);
    }
    return status;
}

vmsim_status_t vmsim_vmar_change(vmsim_process_t *process, vmsim_handle_t vmar, uint64_t address,
                                 uint64_t size, const vmsim_change_t *change)
{
    if (!change) {
        return VMSIM_INVALID_ARGS;
    }
    const vmsim_change_t copy = *change;
    const vmsim_status_t status = enter(process);
    return leave(process,
                 status == VMSIM_OK ? change_locked(process, vmar, address, size, &copy) : status);
}

vmsim_status_t vmsim_vmar_protect(vmsim_process_t *process, vmsim_handle_t vmar, uint64_t address,
                                  uint64_t size, vmsim_prot_t prot)
{
    return vmsim_vmar_change(process, vmar, address, size,
                             &(vmsim_change_t){.flags = VMSIM_CHANGE_PROT, .prot = prot});
}

/* Finishes the first mapping of `rest` on its object alone, since it may be unmapped meanwhile. */
static vmsim_status_t finish_on_object(const vmsim_process_t *process, const struct vmar *region,
                                       vmsim_range_op_t op, vmsim_range_t *rest)
{
    const struct mapping *mapping = vmar_find_mapping(region, rest->start);
    const struct backing backing = backing_at(mapping, rest->start);
    const uint64_t size = range_size(range_intersect(*rest, mapping->child.range));
    object_retain(&backing.vmo->object);
    const vmsim_status_t status = operate_and_wait(process, backing.vmo, op, backing.offset, size);
    object_release(&backing.vmo->object);
    rest->start += size;
    return status;
}

static vmsim_status_t operate_on_mappings(const vmsim_process_t *process,
                                          const struct region_handle *held, vmsim_range_op_t op,
                                          vmsim_range_t rest)
{
    vmsim_status_t status = VMSIM_OK;
    while (status == VMSIM_OK && !range_is_empty(rest)) {
        status = held->region->space ? vmar_operate(held->region, &rest, op, reach_of(held->rights))
                                     : VMSIM_BAD_STATE;
        if (status == VMSIM_SHOULD_WAIT) {
            status = finish_on_object(process, held->region, op, &rest);
        }
    }
    return status;
}

static vmsim_status_t operate(const vmsim_process_t *process, vmsim_handle_t vmar,
                              vmsim_range_op_t op, uint64_t address, uint64_t size)
{
    const uint64_t page_size = core_page_size(&process->machine->core);
    struct region_handle held;
    vmsim_range_t range;
    vmsim_status_t status = op > VMSIM_OP_ALWAYS_NEED
                                ? VMSIM_INVALID_ARGS
                                : find_region(process, vmar, rights_for(access_for(op)), &held);
    if (status != VMSIM_OK) {
        return status;
    }
    if (!is_aligned(address, page_size) || size == 0 || !checked_align_up(size, page_size, &size)) {
        return VMSIM_INVALID_ARGS;
    }
    if (!checked_range(address, size, &range) || !range_contains(held.region->child.range, range)) {
        return VMSIM_OUT_OF_RANGE;
    }
    object_retain(&held.region->object);
    status = operate_on_mappings(process, &held, op, range);
    if (status == VMSIM_OK && held.region->space) {
        report_operation(held.region, range, op);
    }
    object_release(&held.region->object);
    return status;
}

vmsim_status_t vmsim_vmar_operate(vmsim_process_t *process, vmsim_handle_t vmar,
                                  vmsim_range_op_t op, uint64_t address, uint64_t size)
{
    const vmsim_status_t status = enter(process);
    return leave(process, status == VMSIM_OK ? operate(process, vmar, op, address, size) : status);
}

static vmsim_status_t destroy(const vmsim_process_t *process, vmsim_handle_t vmar)
{
    struct region_handle held;
    const vmsim_status_t status = find_region(process, vmar, VMSIM_RIGHT_OP_CHILDREN, &held);
    if (status != VMSIM_OK) {
        return status;
    }
    if (!held.region->space) {
        return VMSIM_BAD_STATE;
    }
    if (!held.region->child.parent) {
        return VMSIM_NOT_SUPPORTED;
    }
    const struct vmar_child gone = held.region->child;
    vmar_destroy(held.region);
    report_removal(gone.parent, gone.range, held.region->object.koid);
    return VMSIM_OK;
}

vmsim_status_t vmsim_vmar_destroy(vmsim_process_t *process, vmsim_handle_t vmar)
{
    const vmsim_status_t status = enter(process);
    return leave(process, status == VMSIM_OK ? destroy(process, vmar) : status);
}

vmsim_status_t vmsim_vmar_info(vmsim_process_t *process, vmsim_handle_t vmar,
                               vmsim_vmar_info_t *info)
{
    if (!process || !info) {
        return VMSIM_INVALID_ARGS;
    }
    struct region_handle held;
    vmsim_vmar_info_t now = {0};
    machine_lock(process->machine);
    const vmsim_status_t status = find_region(process, vmar, VMSIM_RIGHT_INSPECT, &held);
    if (status == VMSIM_OK) {
        const struct vmar_options options = held.region->options;
        now.range = held.region->child.range;
        now.flags = options.can_map | (options.can_map_specific ? VMSIM_VMAR_CAN_MAP_SPECIFIC : 0) |
                    (options.compact ? VMSIM_VMAR_COMPACT : 0);
        now.destroyed = !held.region->space;
    }
    machine_unlock(process->machine);
    if (status == VMSIM_OK) {
        *info = now;
    }
    return status;
}
