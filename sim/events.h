/*
 * Tells a machine's watcher what the public calls have done. Each function is called under the
 * lock, after the change, and costs next to nothing without a watcher.
 */
#ifndef SIM_EVENTS_H
#define SIM_EVENTS_H

#include "vmar/space_state.h"

static inline bool reports_all(const struct core *core)
{
    return core->reports_all && core->watcher;
}

/* A request for a child of `region`. */
struct placement_request {
    const struct vmar *region;
    const vmsim_placement_t *placement;
    const struct backing *backing; /* null if the child is a region */
};

/* Reports a new process, with the regions that it starts with. */
void report_start(const struct space *space);

void report_mapping(const struct placement_request *request, vmsim_range_t range);
void report_region(const struct vmar *child, const vmsim_placement_t *placement);
void report_no_space(const struct placement_request *request, uint64_t size);

/* `koid` is that of the region that the range was, or 0 if it held mappings. */
void report_removal(const struct vmar *region, vmsim_range_t range, vmsim_koid_t koid);

void report_change(const struct vmar *region, vmsim_range_t range, const vmsim_change_t *change);
void report_operation(const struct vmar *region, vmsim_range_t range, vmsim_range_op_t op);

/* Reports a mapping whose object has replaced its earlier backing, unless the object is known. */
void report_rebacking(const struct mapping *mapping);

/* `offset` is a snapshot's in its parent. A view is not reported, and no object is twice. */
void report_new_object(struct vmo *vmo, uint64_t offset);

/* `kind` is that of a resize, a commit or a decommit. The range is in bytes, and within `vmo`. */
void report_object_change(const struct vmo *vmo, vmsim_event_kind_t kind, uint64_t offset,
                          uint64_t size);

/* Reports which pages of the range the object now has in memory, whatever it had before. */
void report_pages(const struct vmo *vmo, uint64_t offset, uint64_t size);

#endif
