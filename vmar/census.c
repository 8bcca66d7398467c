#include "vmar/census.h"

#include "vmar/tree.h"

const struct mapping *mapping_next_in_run(const struct mapping *mapping)
{
    struct vmar_child *next =
        range_index_find(&mapping->child.parent->children, mapping->child.range.end);
    if (!next || next->kind != CHILD_MAPPING) {
        return NULL;
    }
    struct backing backing = as_mapping(next)->backing;
    backing.prot = mapping->backing.prot;
    return mapping_continues(mapping, &backing) ? as_mapping(next) : NULL;
}

uint64_t mapping_run_end(const struct mapping *mapping, uint64_t limit)
{
    for (const struct mapping *next;
         mapping->child.range.end < limit && (next = mapping_next_in_run(mapping));) {
        mapping = next;
    }
    return min_u64(mapping->child.range.end, limit);
}

static const struct mapping *mapping_of(struct link *link)
{
    return observing_mapping(CONTAINER_OF(link, struct vmo_observer, link));
}

struct vmo_census census_of(struct vmo *vmo)
{
    const uint64_t number = vmo->object.core->censuses;
    if (vmo->census.number == number) {
        return vmo->census;
    }
    vmo->census = (struct vmo_census){.number = number};
    struct link *observers = &vmo->owner->observers;
    for (struct link *link = observers->next; link != observers; link = link->next) {
        mapping_of(link)->child.parent->space->counted = false;
    }
    for (struct link *link = observers->next; link != observers; link = link->next) {
        const struct mapping *mapping = mapping_of(link);
        struct space *space = mapping->child.parent->space;
        if (mapping->backing.vmo == vmo) {
            vmo->census.mappings += !mapping_next_in_run(mapping);
            vmo->census.spaces += !space->counted;
            space->counted = true;
        }
    }
    return vmo->census;
}
