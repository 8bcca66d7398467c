#include "vmar/planned.h"

/* A plan has few levels, so this may recurse. */
static void visit_under(const struct planned_region *parent, planned_visit_fn *visit, void *context)
{
    const struct range_index *children = &parent->vmar.children;
    struct range_cursor cursor;
    for (bool more = range_index_seek(children, 0, &cursor); more;
         more = range_index_next(children, &cursor)) {
        struct vmar_child *child = item_at(&cursor);
        const struct planned_region *region =
            child ? CONTAINER_OF(child, struct planned_region, vmar.child) : NULL;
        if (region && (region->lasts || region->mapped_bytes > 0)) {
            visit(context, region);
            visit_under(region, visit, context);
        }
    }
}

void planned_visit(const struct planned_regions *regions, planned_visit_fn *visit, void *context)
{
    if (regions->root) {
        visit_under(regions->root, visit, context);
    }
}
