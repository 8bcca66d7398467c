#include "sim/events.h"

#include "vmar/placement.h"
#include "vmar/space.h"

static void report_in(const struct vmar *region, vmsim_event_t event)
{
    event.nested = region->child.parent != NULL;
    space_report(region->space, event);
}

static void report_on_object(const struct vmo *owner, vmsim_event_t event)
{
    const struct core *core = owner->object.core;
    event.koid = owner->object.koid;
    core->watcher(core->watcher_context, &event);
}

/* Finds the lowest run of adjacent pages that are in memory. */
static bool find_resident_run(const struct vmo *vmo, vmsim_range_t offsets, vmsim_range_t *run)
{
    const uint64_t page_size = core_page_size(vmo->object.core);
    if (range_is_empty(offsets) || !vmo_next_resident(vmo, offsets, &run->start)) {
        return false;
    }
    run->end = run->start + page_size;
    for (uint64_t next; run->end < offsets.end &&
                        vmo_next_resident(vmo, (vmsim_range_t){run->end, offsets.end}, &next) &&
                        next == run->end;) {
        run->end += page_size;
    }
    return true;
}

/* A write commits every page that it reaches into, but only whole pages are freed. */
void report_object_change(const struct vmo *vmo, vmsim_event_kind_t kind, uint64_t offset,
                          uint64_t size)
{
    if (!reports_all(vmo->object.core) || !vmo->owner->reported) {
        return;
    }
    const uint64_t page_size = core_page_size(vmo->object.core);
    const uint64_t start = vmo->base + offset;
    const vmsim_range_t pages =
        kind == VMSIM_EVENT_DECOMMIT
            ? (vmsim_range_t){align_up(start, page_size), align_down(start + size, page_size)}
            : (vmsim_range_t){align_down(start, page_size), align_up(start + size, page_size)};
    if (kind == VMSIM_EVENT_RESIZE || (size > 0 && pages.start < pages.end)) {
        report_on_object(vmo->owner, (vmsim_event_t){.kind = kind, .range = pages});
    }
}

static void report_resident_pages(const struct vmo *vmo, vmsim_range_t rest)
{
    for (vmsim_range_t run; find_resident_run(vmo, rest, &run); rest.start = run.end) {
        report_object_change(vmo, VMSIM_EVENT_COMMIT, run.start, range_size(run));
    }
}

void report_pages(const struct vmo *vmo, uint64_t offset, uint64_t size)
{
    if (reports_all(vmo->object.core)) {
        report_object_change(vmo, VMSIM_EVENT_DECOMMIT, offset, size);
        report_resident_pages(vmo, (vmsim_range_t){offset, offset + size});
    }
}

void report_new_object(struct vmo *vmo, uint64_t offset)
{
    if (!reports_all(vmo->object.core) || vmo->owner != vmo || vmo->reported) {
        return;
    }
    vmo->reported = true;
    const struct vmo *parent = vmo->parent;
    if (parent && parent->owner->reported) {
        const uint64_t start = saturating_add(parent->base, offset);
        report_on_object(vmo, (vmsim_event_t){.kind = VMSIM_EVENT_SNAPSHOT,
                                              .range = {start, saturating_add(start, vmo->size)},
                                              .parent = parent->owner->object.koid});
    } else {
        report_on_object(vmo, (vmsim_event_t){.kind = VMSIM_EVENT_OBJECT, .range = {0, vmo->size}});
        report_resident_pages(vmo, (vmsim_range_t){0, vmo->size});
    }
}

/* The key is 0 for the usual mapping: untagged, not of a view, and with a new object's ceiling. */
static uint32_t merge_key_of(const struct backing *backing)
{
    const struct vmo *vmo = backing->vmo;
    const vmsim_prot_t usual_ceiling = vmo ? VMSIM_PROT_READ | VMSIM_PROT_WRITE : VMSIM_PROT_ALL;
    const uint64_t traits = (uint64_t)backing->tag << 32 | (uint64_t)backing->flags << 3 |
                            (backing->max_prot ^ usual_ceiling);
    const vmsim_koid_t view = vmo && vmo->owner != vmo ? vmo->object.koid : 0;
    return traits == 0 && view == 0 ? 0 : rng_at(traits, view) & UINT32_MAX;
}

static void describe_backing(const struct backing *backing, vmsim_event_t *event)
{
    const struct vmo *vmo = backing->vmo;
    event->merge_key = merge_key_of(backing);
    event->koid = vmo ? vmo->owner->object.koid : 0;
    event->offset = vmo ? vmo->base + backing->offset : 0;
}

static void describe_placement(const struct vmar *region, const vmsim_placement_t *placement,
                               vmsim_event_t *event)
{
    const vmsim_range_t whole = region->child.range;
    const bool limited = (placement->flags & VMSIM_PLACE_OFFSET_IS_UPPER_LIMIT) != 0;
    event->parent = region->child.parent ? region->object.koid : 0;
    event->parent_range = whole;
    event->limits = (vmsim_range_t){whole.start + placement->lower_limit,
                                    limited ? whole.start + placement->offset : whole.end};
    if (placement->policy && placement->policy->policy != region->space->policy.policy) {
        event->policy = placement->policy->policy->name;
    }
}

static vmsim_event_t request_event(vmsim_event_kind_t kind, const struct placement_request *request,
                                   vmsim_range_t range)
{
    const struct backing *backing = request->backing;
    vmsim_event_t event = {.kind = kind,
                           .prot = backing ? backing->prot : VMSIM_PROT_NONE,
                           .range = range,
                           .align = bit_u64(request->placement->align_log2),
                           .tag = backing ? backing->tag : 0,
                           .specific = (request->placement->flags & PLACE_AT_OFFSET) != 0,
                           .has_object = backing && backing->vmo};
    if (reports_all(request->region->object.core)) {
        event.is_region = !backing;
        describe_placement(request->region, request->placement, &event);
        if (backing) {
            describe_backing(backing, &event);
        }
    }
    return event;
}

void report_mapping(const struct placement_request *request, vmsim_range_t range)
{
    if (request->region->object.core->watcher) {
        report_in(request->region, request_event(VMSIM_EVENT_MAP, request, range));
    }
}

void report_region(const struct vmar *child, const vmsim_placement_t *placement)
{
    const struct placement_request request = {child->child.parent, placement, NULL};
    vmsim_event_t event = request_event(VMSIM_EVENT_MAP, &request, child->child.range);
    if (reports_all(child->object.core)) {
        event.kind = VMSIM_EVENT_REGION;
        event.koid = child->object.koid;
        event.compact = child->options.compact;
    }
    report_in(request.region, event);
}

void report_no_space(const struct placement_request *request, uint64_t size)
{
    if (reports_all(request->region->object.core)) {
        report_in(request->region,
                  request_event(VMSIM_EVENT_NO_SPACE, request, (vmsim_range_t){0, size}));
    }
}

void report_start(const struct space *space)
{
    struct vmar *root = space->root;
    if (!reports_all(space->core)) {
        space_report(space, (vmsim_event_t){.kind = VMSIM_EVENT_START});
        return;
    }
    space_report(space,
                 (vmsim_event_t){.kind = VMSIM_EVENT_START, .parent_range = root->child.range});
    for (struct vmar_child *child = &root->child; (child = vmar_walk_next(root, child));) {
        report_region(as_region(child), &(vmsim_placement_t){.flags = VMSIM_PLACE_SPECIFIC});
    }
}

void report_rebacking(const struct mapping *mapping)
{
    struct vmo *vmo = mapping->backing.vmo;
    if (reports_all(vmo->object.core) && !vmo->owner->reported) {
        const vmsim_placement_t placement = {.flags = VMSIM_PLACE_OVERWRITE};
        report_new_object(vmo, 0);
        report_mapping(
            &(struct placement_request){mapping->child.parent, &placement, &mapping->backing},
            mapping->child.range);
    }
}

void report_removal(const struct vmar *region, vmsim_range_t range, vmsim_koid_t koid)
{
    const bool as_destroy = koid != 0 && reports_all(region->object.core);
    report_in(region, (vmsim_event_t){.kind = as_destroy ? VMSIM_EVENT_DESTROY : VMSIM_EVENT_UNMAP,
                                      .range = range,
                                      .koid = as_destroy ? koid : 0});
}

/* Finds the lowest mapping that meets the range, and the part that it has of it. */
static const struct mapping *first_mapping_in(const struct vmar *region, vmsim_range_t range,
                                              vmsim_range_t *part)
{
    const struct mapping *mapping =
        range_is_empty(range) ? NULL : vmar_next_mapping(region, range.start);
    if (!mapping || !ranges_overlap(mapping->child.range, range)) {
        return NULL;
    }
    *part = range_intersect(range, mapping->child.range);
    return mapping;
}

/*
 * Lowering the ceiling can leave each mapping with a different protection, so each is then reported
 * on its own.
 */
void report_change(const struct vmar *region, vmsim_range_t range, const vmsim_change_t *change)
{
    const struct core *core = region->object.core;
    const bool sets_prot = (change->flags & VMSIM_CHANGE_PROT) != 0;
    if (!core->watcher || (sets_prot && !core->reports_all)) {
        report_in(region, (vmsim_event_t){.kind = VMSIM_EVENT_PROTECT,
                                          .prot = change->prot & ~change->never,
                                          .range = range});
        return;
    }
    vmsim_range_t part;
    for (const struct mapping *mapping; (mapping = first_mapping_in(region, range, &part));
         range.start = part.end) {
        if (sets_prot || change->never != 0) {
            report_in(region, (vmsim_event_t){.kind = VMSIM_EVENT_PROTECT,
                                              .prot = mapping->backing.prot,
                                              .range = part});
        }
        if (core->reports_all && (change->never != 0 || change->tag_mask != 0 ||
                                  (change->flags & (VMSIM_CHANGE_LOCK | VMSIM_CHANGE_UNLOCK)))) {
            report_in(region, (vmsim_event_t){.kind = VMSIM_EVENT_MERGE_KEY,
                                              .range = part,
                                              .merge_key = merge_key_of(&mapping->backing)});
        }
    }
}

/* Pages that a call enters in the tables will have no fault of their own, so they are given one. */
static void report_entries(const struct mapping *mapping, vmsim_range_t part, vmsim_prot_t access)
{
    const struct vmar *region = mapping->child.parent;
    const struct backing backing = space_backing_at(region->space, mapping, part.start);
    vmsim_range_t rest = {backing.offset, backing.offset + range_size(part)};
    for (vmsim_range_t run; (backing.prot & access) && find_resident_run(backing.vmo, rest, &run);
         rest.start = run.end) {
        const uint64_t start = part.start + (run.start - backing.offset);
        report_in(region, (vmsim_event_t){.kind = VMSIM_EVENT_FAULT,
                                          .prot = access,
                                          .range = {start, start + range_size(run)}});
    }
}

static void report_operation_on(const struct mapping *mapping, vmsim_range_t part,
                                vmsim_range_op_t op)
{
    const struct backing backing = backing_at(mapping, part.start);
    const bool commits = op == VMSIM_OP_COMMIT;
    const bool frees = op == VMSIM_OP_DECOMMIT || op == VMSIM_OP_ZERO;
    if (backing.vmo && (commits || frees)) {
        report_object_change(backing.vmo, commits ? VMSIM_EVENT_COMMIT : VMSIM_EVENT_DECOMMIT,
                             backing.offset, range_size(part));
    } else if (frees) {
        report_in(mapping->child.parent,
                  (vmsim_event_t){.kind = VMSIM_EVENT_DISCARD, .range = part});
    }
    if (commits || op == VMSIM_OP_MAP_RANGE) {
        report_entries(mapping, part, commits && !backing.vmo ? VMSIM_PROT_WRITE : VMSIM_PROT_READ);
    }
}

void report_operation(const struct vmar *region, vmsim_range_t range, vmsim_range_op_t op)
{
    vmsim_range_t part;
    for (const struct mapping *mapping;
         reports_all(region->object.core) && (mapping = first_mapping_in(region, range, &part));
         range.start = part.end) {
        report_operation_on(mapping, part, op);
    }
}
