#include "compat/mach/posix_handler.h"

#include "compat/mach/place.h"
#include "compat/mach/wiring.h"
#include "compat/runtime/interface_lock.h"
#include "compat/runtime/posix.h"

#include <errno.h>

static const struct task *task;

static int error_of(kern_return_t status)
{
    if (status == KERN_SUCCESS) {
        return 0;
    }
    return status == KERN_PROTECTION_FAILURE ? EACCES : ENOMEM;
}

static int map_zeros(const struct posix_call *call, vmsim_range_t range)
{
    const struct extent zeros = {.range = range,
                                 .traits = {.protection = (vm_prot_t)call->prot,
                                            .maximum = VM_PROT_ALL,
                                            .inheritance = VM_INHERIT_DEFAULT}};
    return error_of(place_at_origin(task, &zeros));
}

/* The runtime takes any memory with an object for shared, but Mach knows which is private. */
static int discard(const struct map_entry *entry)
{
    return entry->traits.owns_pages ? error_of(operate_on(task, VMSIM_OP_ZERO, entry->range))
                                    : POSIX_DECLINED;
}

static int check(const struct posix_call *call, const struct traits *traits)
{
    if (call->before_discard && traits->wirings > 0) {
        return EINVAL;
    }
    return call->prot & ~access_for(traits->maximum) ? EACCES : POSIX_DECLINED;
}

/* As on macOS, a lock is a wiring, and so locks nest. A wiring cannot wait for the first fault. */
static int act(const struct posix_call *call, const vmsim_map_entry_t *mapping,
               const struct map_entry *entry)
{
    if (call->op == POSIX_CHECK) {
        return check(call, &entry->traits);
    }
    if (!is_mach_memory(entry)) {
        return POSIX_DECLINED;
    }
    switch (call->op) {
    case POSIX_UNMAP:
        return error_of(remove_range(task, entry->range));
    case POSIX_MAP:
        return map_zeros(call, entry->range);
    case POSIX_DISCARD:
        return discard(entry);
    case POSIX_LOCK:
        if (call->on_fault) {
            return POSIX_DECLINED;
        }
        return wire_range(task, entry->range) == KERN_SUCCESS ? 0 : EAGAIN;
    case POSIX_UNLOCK:
        return mapping->is_locked ? POSIX_DECLINED : error_of(unwire_range(task, entry->range));
    default:
        return POSIX_DECLINED;
    }
}

/* Another thread may have changed the mapping before the lock was taken, so it is found again. */
static int handle(const struct posix_call *call, const vmsim_map_entry_t *mapping,
                  vmsim_range_t *part)
{
    /* An object with no tag is another interface's, so the call need not wait for Mach's lock. */
    if (!mapping || call->process != caller() || (mapping->koid != 0 && mapping->tag == 0)) {
        return POSIX_DECLINED;
    }
    interface_lock();
    vmsim_range_t rest = *part;
    struct map_entry entry;
    const bool is_whole = take_entry(task, &rest, &entry) && range_contains(entry.range, *part);
    const int error = is_whole ? act(call, mapping, &entry) : POSIX_DECLINED;
    interface_unlock();
    return error;
}

void handle_posix_calls(const struct task *own)
{
    task = own;
    vmsim_add_posix_handler(handle);
}
