#include "compat/runtime/posix.h"

#include "base/arith.h"
#include "compat/runtime/runtime.h"

#include <errno.h>
#include <stdatomic.h>

enum { INTERFACE_COUNT = 4 };

static _Atomic(posix_handler_fn *) handlers[INTERFACE_COUNT];

void vmsim_add_posix_handler(posix_handler_fn *handler)
{
    for (size_t i = 0; i < COUNT_OF(handlers); i++) {
        posix_handler_fn *held = NULL;
        if (atomic_compare_exchange_strong(&handlers[i], &held, handler) || held == handler) {
            return;
        }
    }
}

static int error_of(vmsim_status_t status)
{
    switch (status) {
    case VMSIM_OK:
        return 0;
    case VMSIM_ACCESS_DENIED:
        return EACCES;
    case VMSIM_OVERLAP:
        return EEXIST;
    case VMSIM_INVALID_ARGS:
        return EINVAL;
    default:
        return ENOMEM;
    }
}

static bool in_subregion(const vmsim_map_entry_t *mapping)
{
    return mapping->depth > 1;
}

/* A hole between mappings may be the free part of a sub-region. */
static bool meets_subregion(const struct posix_call *call, vmsim_range_t part)
{
    vmsim_map_entry_t child;
    return vmsim_vmar_find_child(call->process, call->root, part.start, &child) == VMSIM_OK &&
           !child.is_mapping && child.range.start < part.end;
}

/* Even a hole is overwritten, since another thread may have filled it since it was found. */
static vmsim_status_t map_zeros(const struct posix_call *call, vmsim_range_t part)
{
    vmsim_vmar_info_t root = {0};
    vmsim_vmar_info(call->process, call->root, &root);
    const vmsim_map_options_t options = {
        .placement = {.flags = call->no_replace ? VMSIM_PLACE_SPECIFIC : VMSIM_PLACE_OVERWRITE,
                      .offset = part.start - root.range.start}};
    uint64_t address;
    return vmsim_vmar_map_anonymous(call->process, call->root, range_size(part), call->prot,
                                    &options, &address);
}

static vmsim_status_t change(const struct posix_call *call, vmsim_range_t part, uint32_t flags)
{
    return vmsim_vmar_change(call->process, call->root, part.start, range_size(part),
                             &(vmsim_change_t){.flags = flags, .prot = call->prot});
}

static vmsim_status_t operate(const struct posix_call *call, vmsim_range_t part,
                              vmsim_range_op_t op)
{
    return vmsim_vmar_operate(call->process, call->root, op, part.start, range_size(part));
}

static int populate(const struct posix_call *call, vmsim_range_t part, vmsim_prot_t access)
{
    const vmsim_status_t status = vmsim_touch(call->process, part.start, range_size(part), access);
    if (status == VMSIM_OK || status == VMSIM_NO_MEMORY) {
        return error_of(status);
    }
    return status == VMSIM_ACCESS_DENIED ? EINVAL : EFAULT;
}

/*
 * Gives writable memory pages of its own. An object's are committed rather than written, which
 * would make a pager's dirty. A commit cannot reach into a sub-region.
 */
static bool bring_in(const struct posix_call *call, const vmsim_map_entry_t *mapping,
                     vmsim_range_t part)
{
    const bool is_writable = (mapping->prot & VMSIM_PROT_WRITE) != 0;
    if (is_writable && mapping->koid == 0) {
        return populate(call, part, VMSIM_PROT_WRITE) == 0;
    }
    if (is_writable && !in_subregion(mapping)) {
        return operate(call, part, VMSIM_OP_COMMIT) == VMSIM_OK;
    }
    return !(mapping->prot & VMSIM_PROT_READ) || populate(call, part, VMSIM_PROT_READ) == 0;
}

/* Locks do not nest. The lock comes first, or the last pages could send the first ones to swap. */
static int lock(const struct posix_call *call, const vmsim_map_entry_t *mapping, vmsim_range_t part)
{
    const int error = error_of(change(call, part, VMSIM_CHANGE_LOCK));
    if (error != 0 || call->on_fault || bring_in(call, mapping, part)) {
        return error;
    }
    if (!mapping->is_locked) {
        change(call, part, VMSIM_CHANGE_UNLOCK);
    }
    return EAGAIN;
}

/* Others may map an object, so it keeps its data. A pager's clean pages become the first to go. */
static int discard(const struct posix_call *call, const vmsim_map_entry_t *mapping,
                   vmsim_range_t part)
{
    if (mapping->koid == 0) {
        return error_of(operate(call, part, VMSIM_OP_ZERO));
    }
    operate(call, part, VMSIM_OP_DONT_NEED);
    return 0;
}

static int act_plainly(const struct posix_call *call, const vmsim_map_entry_t *mapping,
                       vmsim_range_t part)
{
    if (!mapping) {
        return error_of(map_zeros(call, part));
    }
    switch (call->op) {
    case POSIX_CHECK:
        /* From outside a sub-region, its mappings can only lose access. */
        return call->prot & ~(in_subregion(mapping) ? mapping->prot : mapping->max_prot) ? EACCES
                                                                                         : 0;
    case POSIX_UNMAP:
        return error_of(vmsim_vmar_unmap(call->process, call->root, part.start, range_size(part)));
    case POSIX_MAP:
        return error_of(map_zeros(call, part));
    case POSIX_PROTECT:
        return error_of(change(call, part, VMSIM_CHANGE_PROT));
    case POSIX_DISCARD:
        return discard(call, mapping, part);
    case POSIX_PREFETCH:
        operate(call, part, VMSIM_OP_PREFETCH);
        return 0;
    case POSIX_POPULATE:
        return populate(call, part, call->prot);
    case POSIX_LOCK:
        return lock(call, mapping, part);
    case POSIX_UNLOCK:
        return error_of(change(call, part, VMSIM_CHANGE_UNLOCK));
    }
    return EINVAL;
}

static int act(const struct posix_call *call, const vmsim_map_entry_t *mapping, vmsim_range_t *part)
{
    if (!mapping && call->op != POSIX_MAP) {
        return 0;
    }
    if (mapping && call->no_replace) {
        return EEXIST;
    }
    int error = POSIX_DECLINED;
    for (size_t i = 0; i < COUNT_OF(handlers) && error == POSIX_DECLINED; i++) {
        posix_handler_fn *handler = atomic_load(&handlers[i]);
        error = handler ? handler(call, mapping, part) : POSIX_DECLINED;
    }
    return error == POSIX_DECLINED ? act_plainly(call, mapping, *part) : error;
}

static int check(const struct posix_call *call, const vmsim_map_entry_t *mapping,
                 vmsim_range_t *part)
{
    if (mapping && call->no_replace) {
        return EEXIST;
    }
    if (call->op == POSIX_MAP) {
        return meets_subregion(call, *part) ? EINVAL : 0;
    }
    if (call->op == POSIX_UNMAP) {
        return mapping && in_subregion(mapping) ? EINVAL : 0;
    }
    if (!mapping) {
        return ENOMEM;
    }
    if (call->op == POSIX_DISCARD && mapping->is_locked) {
        return EINVAL;
    }
    struct posix_call question = *call;
    question.op = POSIX_CHECK;
    question.before_discard = call->op == POSIX_DISCARD;
    question.prot = call->op == POSIX_PROTECT ? call->prot : VMSIM_PROT_NONE;
    return act(&question, mapping, part);
}

/* Visits each mapping and each hole of the call's range, and stops at the first error. */
static int for_each_part(const struct posix_call *call, posix_handler_fn *visit)
{
    int error = 0;
    for (vmsim_range_t part = call->range; error == 0 && !range_is_empty(part);
         part = (vmsim_range_t){part.end, call->range.end}) {
        vmsim_map_entry_t next = {.range = {part.end, part.end}};
        vmsim_vmar_find(call->process, call->root, part.start, &next);
        const bool is_hole = next.range.start > part.start;
        part.end = min_u64(part.end, is_hole ? next.range.start : next.range.end);
        error = visit(call, is_hole ? NULL : &next, &part);
    }
    return error;
}

/* Fills in the call's process and root. After a success, the caller closes the root. */
static bool open_bound_process(struct posix_call *call)
{
    call->process = vmsim_window_owner(running_machine(), call->range.start);
    return vmsim_process_open_root(call->process, &call->root) == VMSIM_OK;
}

int posix_run(struct posix_call call)
{
    if (!open_bound_process(&call)) {
        return ENOMEM;
    }
    int error = for_each_part(&call, check);
    if (error == 0 && call.op != POSIX_CHECK) {
        error = for_each_part(&call, act);
    }
    vmsim_handle_close(call.process, call.root);
    return error;
}

int posix_list_resident(vmsim_range_t range, unsigned char *vector)
{
    struct posix_call call = {.op = POSIX_CHECK, .range = range};
    if (!open_bound_process(&call)) {
        return ENOMEM;
    }
    int error = for_each_part(&call, check);
    for (size_t i = 0; error == 0 && i < range_size(range) / HOST_PAGE_SIZE; i++) {
        uint64_t bytes = 0;
        vmsim_vmar_resident(call.process, call.root, range.start + i * HOST_PAGE_SIZE,
                            HOST_PAGE_SIZE, &bytes);
        const unsigned char is_resident = bytes > 0;
        error = vector && vmsim_checked_copy(&vector[i], &is_resident, 1) == VMSIM_OK ? 0 : EFAULT;
    }
    vmsim_handle_close(call.process, call.root);
    return error;
}
