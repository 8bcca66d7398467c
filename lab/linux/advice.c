/* madvise, mlock, mseal and names: the calls that set a mapping's flags, or fill or empty it. */
#include "lab/linux/fault.h"
#include "lab/linux/guards.h"
#include "lab/linux/merge.h"

/* What an advice does to a mapping's flags, and which mappings it cannot be given to. */
struct advice_rule {
    uint32_t set;
    uint32_t cleared;
    uint32_t ignored_by; /* a mapping with one of these flags stays as it is */
    uint32_t refused_by; /* one with one of these fails the call */
    bool destroys;       /* it can lose the contents, so a seal on read-only memory forbids it */
};

static const struct advice_rule rules[ADVICE_COUNT] = {
    [ADVICE_DONTNEED] = {.refused_by = VMA_LOCKED, .destroys = true},
    [ADVICE_DONTNEED_LOCKED] = {.destroys = true},
    [ADVICE_REMOVE] = {.refused_by = VMA_LOCKED, .destroys = true},
    [ADVICE_NORMAL] = {.cleared = VMA_RAND_READ | VMA_SEQ_READ},
    [ADVICE_RANDOM] = {.set = VMA_RAND_READ, .cleared = VMA_SEQ_READ},
    [ADVICE_SEQUENTIAL] = {.set = VMA_SEQ_READ, .cleared = VMA_RAND_READ},
    [ADVICE_DONTFORK] = {.set = VMA_DONTCOPY, .destroys = true},
    [ADVICE_DOFORK] = {.cleared = VMA_DONTCOPY},
    [ADVICE_WIPEONFORK] = {.set = VMA_WIPEONFORK, .destroys = true},
    [ADVICE_KEEPONFORK] = {.cleared = VMA_WIPEONFORK, .refused_by = VMA_DROPPABLE},
    [ADVICE_DONTDUMP] = {.set = VMA_DONTDUMP},
    [ADVICE_DODUMP] = {.cleared = VMA_DONTDUMP, .refused_by = VMA_DROPPABLE},
    [ADVICE_MERGEABLE] = {.set = VMA_MERGEABLE,
                          .ignored_by = VMA_SHARED | VMA_SPECIAL | VMA_DROPPABLE},
    [ADVICE_UNMERGEABLE] = {.cleared = VMA_MERGEABLE},
    [ADVICE_HUGEPAGE] = {.set = VMA_HUGEPAGE, .cleared = VMA_NOHUGEPAGE},
    [ADVICE_NOHUGEPAGE] = {.set = VMA_NOHUGEPAGE, .cleared = VMA_HUGEPAGE},
    [ADVICE_GUARD_INSTALL] = {.refused_by = VMA_LOCKED | VMA_SPECIAL, .destroys = true},
    [ADVICE_GUARD_REMOVE] = {.refused_by = VMA_SPECIAL},
    [ADVICE_LOCK] = {.set = VMA_LOCKED, .cleared = VMA_LOCKONFAULT, .ignored_by = VMA_NEVER_LOCKED},
    [ADVICE_LOCK_ON_FAULT] = {.set = VMA_LOCK_FLAGS, .ignored_by = VMA_NEVER_LOCKED},
    [ADVICE_UNLOCK] = {.cleared = VMA_LOCK_FLAGS},
    [ADVICE_SEAL] = {.set = VMA_SEALED},
};

static bool refuses(const struct backing *backing, enum advice advice)
{
    const struct advice_rule *rule = &rules[advice];
    const bool sealed_read_only =
        (backing->flags & VMA_SEALED) && !backing->vmo && !(backing->prot & VMSIM_PROT_WRITE);
    if ((backing->flags & rule->refused_by) || (rule->destroys && sealed_read_only)) {
        return true;
    }
    switch (advice) {
    case ADVICE_REMOVE:
        return !(backing->flags & VMA_SHARED);
    case ADVICE_WIPEONFORK:
        return backing->vmo != NULL;
    case ADVICE_POPULATE_READ:
        return !(backing->prot & VMSIM_PROT_READ);
    case ADVICE_POPULATE_WRITE:
        return !(backing->prot & VMSIM_PROT_WRITE);
    default:
        return false;
    }
}

static uint32_t flags_after(uint32_t flags, enum advice advice)
{
    const struct advice_rule *rule = &rules[advice];
    return flags & rule->ignored_by ? flags : (flags & ~rule->cleared) | rule->set;
}

static bool locks(enum advice advice)
{
    return advice == ADVICE_LOCK || advice == ADVICE_LOCK_ON_FAULT;
}

/* Whether there was a huge page to spare is not known, but it is the likely cause of a failure. */
static bool may_fail_to_lock(const struct linux_mm *mm, const struct mapping *mapping,
                             vmsim_range_t part, enum advice advice)
{
    struct mapping locked = *mapping;
    locked.backing.flags = flags_after(locked.backing.flags, advice);
    return (locked.backing.flags & VMA_HUGETLB) || !vma_can_populate(mm, &locked, part);
}

bool mm_refuses_advice(const struct linux_mm *mm, vmsim_range_t range, enum advice advice,
                       vmsim_range_t *refused)
{
    for (const struct mapping *mapping; (mapping = vma_first_in(mm, range, refused));
         range.start = refused->end) {
        const struct backing *backing = &mapping->backing;
        /* mlock sets all its flags first, and fails only when it comes to fill the pages. */
        if (locks(advice) && may_fail_to_lock(mm, mapping, *refused, advice)) {
            *refused = (vmsim_range_t){range.end, range.end};
            return true;
        }
        if (refuses(backing, advice)) {
            refused->end = refused->start;
            return true;
        }
        if (flags_after(backing->flags, advice) != backing->flags &&
            vma_cuts_huge_page(mm, mapping, *refused)) {
            return true;
        }
    }
    return false;
}

static bool is_unwritten(const struct linux_mm *mm, const struct mapping *mapping)
{
    const vmsim_range_t range = mapping->child.range;
    for (uint64_t i = 0; i < min_u64(mm->unwritten.count, UNWRITTEN_CAPACITY); i++) {
        if (mm->unwritten.ranges[i].start == range.start &&
            mm->unwritten.ranges[i].end == range.end) {
            return is_private_writable(&mapping->backing);
        }
    }
    return false;
}

/*
 * A program advises a whole new mapping before it writes there, so an assumed write waits until
 * after that. Otherwise a piece that is mapped anew inside an advised block could never join it
 * again.
 */
static vmsim_status_t relabel(struct linux_mm *mm, struct mapping *mapping, vmsim_range_t part,
                              const struct backing *changed)
{
    if (!range_contains(part, mapping->child.range) || !is_unwritten(mm, mapping)) {
        return vma_modify(mm, &mapping, part, changed);
    }
    mapping->child.label = 0;
    const vmsim_status_t status = vma_modify(mm, &mapping, part, changed);
    vma_prepare_anon(mm, mapping);
    return status;
}

/* MADV_REMOVE frees shared pages for everyone who maps them. */
static void punch_hole(const struct mapping *mapping, vmsim_range_t part)
{
    const struct backing backing = backing_at(mapping, part.start);
    if (backing.vmo && (backing.flags & VMA_SHARED)) {
        vmo_drop(backing.vmo, (vmsim_range_t){backing.offset, backing.offset + range_size(part)});
    }
}

static vmsim_status_t advise_part(struct linux_mm *mm, struct mapping *mapping, vmsim_range_t part,
                                  enum advice advice, uint32_t name)
{
    struct backing changed = mapping->backing;
    switch (advice) {
    case ADVICE_DONTNEED:
    case ADVICE_DONTNEED_LOCKED:
        return mm->options->tables != TABLES_RECLAIMED ||
                       (tables_reclaim(&mm->tables, part) && guards_keep_tables(mm, part))
                   ? VMSIM_OK
                   : VMSIM_NO_MEMORY;
    case ADVICE_POPULATE_READ:
    case ADVICE_POPULATE_WRITE:
        return vma_prefault(mm, mapping, part, advice == ADVICE_POPULATE_WRITE);
    case ADVICE_REMOVE:
        punch_hole(mapping, part);
        return VMSIM_OK;
    case ADVICE_GUARD_INSTALL:
        mapping->backing.flags |= VMA_MAYBE_GUARD;
        if (!mapping->backing.vmo) {
            vma_prepare_anon(mm, mapping);
        }
        return range_set_add(&mm->guards, part) ? vma_fault(mm, mapping, part, false)
                                                : VMSIM_NO_MEMORY;
    case ADVICE_GUARD_REMOVE:
        return range_set_remove(&mm->guards, part) ? VMSIM_OK : VMSIM_NO_MEMORY;
    case ADVICE_NAME:
        changed.tag = name;
        return relabel(mm, mapping, part, &changed);
    default:
        changed.flags = flags_after(changed.flags, advice);
        return relabel(mm, mapping, part, &changed);
    }
}

static vmsim_status_t advise_each(struct linux_mm *mm, vmsim_range_t range, enum advice advice,
                                  uint32_t name)
{
    vmsim_status_t status = VMSIM_OK;
    vmsim_range_t part;
    for (struct mapping *mapping; status == VMSIM_OK && (mapping = vma_first_in(mm, range, &part));
         range.start = part.end) {
        status = advise_part(mm, mapping, part, advice, name);
    }
    return status;
}

/* mlock gives up at the first page that it cannot fill, and mlockall goes on past it. */
static vmsim_status_t populate_each(struct linux_mm *mm, vmsim_range_t range, bool gives_up)
{
    vmsim_status_t status = VMSIM_OK;
    vmsim_range_t part;
    for (struct mapping *mapping; status == VMSIM_OK && (mapping = vma_first_in(mm, range, &part));
         range.start = part.end) {
        status = vma_populate(mm, mapping, part);
        if (gives_up && !vma_can_populate(mm, mapping, part)) {
            break;
        }
    }
    return status;
}

vmsim_status_t mm_advise(struct linux_mm *mm, vmsim_range_t range, enum advice advice,
                         uint32_t name, bool met_hole)
{
    const vmsim_status_t status = advise_each(mm, range, advice, name);
    return status == VMSIM_OK && locks(advice) && !met_hole ? populate_each(mm, range, true)
                                                            : status;
}

vmsim_status_t mm_lock_all(struct linux_mm *mm, uint64_t flags)
{
    const vmsim_range_t all = mm->vm->root->child.range;
    const enum advice lock = flags & LOCK_ALL_ON_FAULT ? ADVICE_LOCK_ON_FAULT : ADVICE_LOCK;
    mm->future_flags = flags & LOCK_ALL_FUTURE ? rules[lock].set : 0;
    if (flags == 0) {
        return advise_each(mm, all, ADVICE_UNLOCK, 0);
    }
    if (!(flags & LOCK_ALL_CURRENT)) {
        return VMSIM_OK;
    }
    const vmsim_status_t status = advise_each(mm, all, lock, 0);
    return status == VMSIM_OK ? populate_each(mm, all, false) : status;
}
