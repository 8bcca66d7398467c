#include "lab/linux/merge.h"

#include <assert.h>

/* An anon_vma's lowest bit. */
enum { THROUGH_FORK = 1 };

struct mapping *vma_first_in(const struct linux_mm *mm, vmsim_range_t range, vmsim_range_t *part)
{
    struct range_cursor cursor;
    if (range_is_empty(range) || !range_index_seek(&mm->vm->root->children, range.start, &cursor) ||
        range_at(&cursor).start >= range.end) {
        return NULL;
    }
    struct vmar_child *child = item_at(&cursor);
    struct mapping *mapping = child->kind == CHILD_MAPPING
                                  ? as_mapping(child)
                                  : vmar_next_mapping(mm->vm->root, range.start);
    if (!mapping || mapping->child.range.start >= range.end) {
        return NULL;
    }
    *part = range_intersect(range, mapping->child.range);
    return mapping;
}

bool vma_cuts_huge_page(const struct linux_mm *mm, const struct mapping *mapping,
                        vmsim_range_t part)
{
    return (mapping->backing.flags & VMA_HUGETLB) &&
           !is_aligned(part.start | part.end, arch_table_span(mm->tables.arch));
}

/* The numbers wrap round after two billion, by which time the first are all but surely gone. */
uint32_t vma_new_anon_vma(struct linux_mm *mm, bool through_fork)
{
    mm->anon_vmas = mm->anon_vmas % INT32_MAX + 1;
    return mm->anon_vmas << 1 | (through_fork ? THROUGH_FORK : 0);
}

/* Whether the two, which touch, differ in nothing but their protection, name and anon_vma. */
static bool continues(const struct mapping *lower, const struct mapping *upper)
{
    const struct backing expected = backing_at(lower, lower->child.range.end);
    return expected.vmo == upper->backing.vmo && expected.offset == upper->backing.offset &&
           ((expected.flags ^ upper->backing.flags) & ~(uint32_t)VMA_MAYBE_GUARD) == 0;
}

static bool can_be_lent(uint32_t anon_vma)
{
    return anon_vma != 0 && !(anon_vma & THROUGH_FORK);
}

static bool can_join(const struct mapping *lower, const struct mapping *upper)
{
    if (lower->backing.prot != upper->backing.prot || lower->backing.tag != upper->backing.tag ||
        !continues(lower, upper) || (lower->backing.flags & VMA_SPECIAL)) {
        return false;
    }
    const uint32_t below = anon_vma_of(lower);
    const uint32_t above = anon_vma_of(upper);
    return below == above || (below == 0 && can_be_lent(above)) ||
           (above == 0 && can_be_lent(below));
}

/* Borrowing lets an mprotect join the two later, so their protections need not be equal now. */
static void prepare_between(struct linux_mm *mm, struct mapping *mapping, struct neighbours near)
{
    if (near.above && continues(mapping, near.above) && can_be_lent(anon_vma_of(near.above))) {
        mapping->child.label = anon_vma_of(near.above);
    } else if (near.below && continues(near.below, mapping) &&
               can_be_lent(anon_vma_of(near.below))) {
        mapping->child.label = anon_vma_of(near.below);
    } else {
        mapping->child.label = vma_new_anon_vma(mm, false);
    }
}

void vma_prepare_anon(struct linux_mm *mm, struct mapping *mapping)
{
    if (anon_vma_of(mapping) == 0) {
        prepare_between(mm, mapping, vmar_neighbours(mm->vm->root, mapping->child.range));
    }
}

/*
 * Which neighbours a mapping like `wanted` joins, and the anon_vma that the result has. If it could
 * join both but they cannot join each other, it goes with the lower.
 */
static uint32_t choose_joins(const struct mapping *wanted, struct neighbours near,
                             uint32_t *anon_vma)
{
    struct mapping joined = *wanted;
    uint32_t joins = 0;
    if (near.below && can_join(near.below, &joined)) {
        joins |= JOIN_BELOW;
        joined.child.label |= anon_vma_of(near.below);
    }
    if (near.above && can_join(&joined, near.above)) {
        joins |= JOIN_ABOVE;
        joined.child.label |= anon_vma_of(near.above);
    }
    *anon_vma = anon_vma_of(&joined);
    return joins;
}

/* Gives `backing` and the neighbours that it is to join the same flags, as the engine needs. */
static void share_guard_flag(struct backing *backing, struct neighbours near, uint32_t joins)
{
    assert((near.below || !(joins & JOIN_BELOW)) && (near.above || !(joins & JOIN_ABOVE)));
    if (joins & JOIN_BELOW) {
        backing->flags |= near.below->backing.flags;
    }
    if (joins & JOIN_ABOVE) {
        backing->flags |= near.above->backing.flags;
        near.above->backing.flags = backing->flags;
    }
    if (joins & JOIN_BELOW) {
        near.below->backing.flags = backing->flags;
    }
}

vmsim_status_t vma_insert(struct linux_mm *mm, const struct mapping *wanted, uint32_t tried,
                          struct mapping **result)
{
    struct vacancy vacancy;
    vmar_find_vacancy(mm->vm->root, wanted->child.range, &vacancy);
    uint32_t anon_vma;
    const uint32_t joins =
        choose_joins(wanted,
                     (struct neighbours){tried & JOIN_BELOW ? vacancy.near.below : NULL,
                                         tried & JOIN_ABOVE ? vacancy.near.above : NULL},
                     &anon_vma);
    struct backing backing = wanted->backing;
    share_guard_flag(&backing, vacancy.near, joins);
    *result = vmar_fill_vacancy(&vacancy, &backing, joins);
    if (!*result) {
        return VMSIM_NO_MEMORY;
    }
    (*result)->child.label = anon_vma;
    if (anon_vma == 0 && mm->assumes_writes && is_private_writable(&wanted->backing)) {
        prepare_between(mm, *result,
                        joins == 0 ? vacancy.near
                                   : vmar_neighbours(mm->vm->root, (*result)->child.range));
        mm->unwritten.ranges[mm->unwritten.count++ % UNWRITTEN_CAPACITY] = (*result)->child.range;
    }
    return VMSIM_OK;
}

vmsim_status_t vma_extend(struct linux_mm *mm, struct mapping **mapping, vmsim_range_t added)
{
    const bool upwards = added.start == (*mapping)->child.range.end;
    assert(upwards || added.end == (*mapping)->child.range.start);
    struct mapping wanted = {{.range = added}, backing_at(*mapping, added.start)};
    struct vacancy vacancy;
    vmar_find_vacancy(mm->vm->root, added, &vacancy);
    uint32_t anon_vma = anon_vma_of(*mapping);
    /* A mapping that grows lends its anon_vma even if that came through a fork. */
    const bool lends = vacancy.near.above && anon_vma_of(vacancy.near.above) == 0;
    uint32_t joins = JOIN_ABOVE;
    if (upwards) {
        wanted.child.label = lends ? 0 : anon_vma;
        joins = JOIN_BELOW;
        if (vacancy.near.above && can_join(&wanted, vacancy.near.above)) {
            joins |= JOIN_ABOVE;
            anon_vma |= anon_vma_of(vacancy.near.above);
        }
    }
    share_guard_flag(&wanted.backing, vacancy.near, joins);
    *mapping = vmar_fill_vacancy(&vacancy, &wanted.backing, joins);
    if (!*mapping) {
        return VMSIM_NO_MEMORY;
    }
    (*mapping)->child.label = anon_vma;
    return VMSIM_OK;
}

/*
 * Linux moves a boundary instead of splitting if the part joins a neighbour, which no limit stops.
 */
static vmsim_status_t split(struct linux_mm *mm, struct mapping *mapping, uint64_t address,
                            bool will_join, struct mapping **upper)
{
    const uint64_t limit = mm->options->max_map_count;
    if (!will_join && limit != 0 && mm->vm->mappings >= limit) {
        return VMSIM_UNAVAILABLE;
    }
    *upper = vmar_split(mapping, address);
    return *upper ? VMSIM_OK : VMSIM_NO_MEMORY;
}

vmsim_status_t mm_split_refused(struct linux_mm *mm, vmsim_range_t refused)
{
    vmsim_range_t part;
    struct mapping *mapping = vma_first_in(mm, refused, &part);
    return mapping && part.start > mapping->child.range.start &&
                   is_aligned(part.start, arch_table_span(mm->tables.arch))
               ? split(mm, mapping, part.start, false, &mapping)
               : VMSIM_OK;
}

vmsim_status_t vma_modify(struct linux_mm *mm, struct mapping **mapping, vmsim_range_t part,
                          const struct backing *changed)
{
    struct mapping *target = *mapping;
    const vmsim_range_t whole = target->child.range;
    assert(range_contains(whole, part));
    if (changed->prot == target->backing.prot && changed->flags == target->backing.flags &&
        changed->tag == target->backing.tag) {
        return VMSIM_OK;
    }
    struct mapping wanted = {{.range = part, .label = anon_vma_of(target)}, *changed};
    wanted.backing.offset = backing_at(target, part.start).offset;
    struct neighbours near = vmar_neighbours(mm->vm->root, whole);
    near.below = part.start == whole.start ? near.below : NULL;
    near.above = part.end == whole.end ? near.above : NULL;
    uint32_t anon_vma;
    const uint32_t joins = choose_joins(&wanted, near, &anon_vma);

    vmsim_status_t status = VMSIM_OK;
    if (part.start > whole.start) {
        status = split(mm, target, part.start, joins != 0, &target);
    }
    if (status == VMSIM_OK && part.end < whole.end) {
        status = split(mm, target, part.end, joins != 0, &(struct mapping *){NULL});
    }
    if (status != VMSIM_OK) {
        return status;
    }
    vmar_set_protection(target, changed->prot);
    target->backing.flags = changed->flags;
    target->backing.tag = changed->tag;
    share_guard_flag(&target->backing, near, joins);
    if (joins & JOIN_ABOVE) {
        vmar_join(target, near.above);
    }
    if (joins & JOIN_BELOW) {
        vmar_join(near.below, target);
        target = near.below;
    }
    target->child.label = anon_vma;
    *mapping = target;
    return VMSIM_OK;
}
