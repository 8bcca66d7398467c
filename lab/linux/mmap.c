/* An address space's start and end, mmap and munmap. */
#include "lab/linux/fault.h"
#include "lab/linux/merge.h"

void mm_init(struct linux_mm *mm, struct space *vm, const struct linux_options *options)
{
    *mm = (struct linux_mm){.vm = vm, .options = options, .assumes_writes = true};
    tables_init(&mm->tables, vm->core);
    range_set_init(&mm->guards, &vm->core->pool);
}

void mm_destroy(struct linux_mm *mm)
{
    tables_destroy(&mm->tables);
    range_set_clear(&mm->guards);
}

/* Shared memory has no zero page. What a private mapping writes never reaches its object. */
static uint32_t paging_flags(const struct content *content, uint32_t flags)
{
    if (flags & VMA_SHARED) {
        return flags & VMA_SHMEM ? BACKING_COMMITS_ON_READ : 0;
    }
    return content->kind == VMSIM_KIND_FILE || (flags & VMA_HUGETLB) ? BACKING_COPY_ON_WRITE : 0;
}

uint32_t vma_flags_for(const struct content *content)
{
    static const struct {
        uint32_t given;
        uint32_t flags;
    } table[] = {
        {CONTENT_STACK, VMA_NOHUGEPAGE},
        {CONTENT_NORESERVE, VMA_NORESERVE},
        {CONTENT_LOCKED, VMA_LOCKED | VMA_WANTS_POPULATE},
        {CONTENT_POPULATE, VMA_WANTS_POPULATE},
        {CONTENT_GROWSDOWN, VMA_GROWSDOWN},
        {CONTENT_HUGETLB, VMA_HUGETLB | VMA_SPECIAL},
        {CONTENT_DROPPABLE, VMA_DROPPABLE | VMA_NORESERVE | VMA_WIPEONFORK | VMA_DONTDUMP},
        {CONTENT_SHMEM, VMA_SHMEM},
        {CONTENT_SPECIAL, VMA_SPECIAL},
        {CONTENT_GROWTH, VMA_GROWSDOWN | VMA_WANTS_GROWTH},
        {CONTENT_HEAP_START, VMA_WANTS_OWN_START},
    };
    uint32_t flags =
        content->kind == VMSIM_KIND_SHARED ? VMA_SHARED | VMA_SHMEM | VMA_WANTS_OWN_FILE : 0;
    flags |= content->kind == VMSIM_KIND_FILE && content->shared ? VMA_SHARED : 0;
    for (size_t i = 0; content->flags != 0 && i < COUNT_OF(table); i++) {
        flags |= content->flags & table[i].given ? table[i].flags : 0;
    }
    flags |= paging_flags(content, flags);
    const bool charged = (content->prot & VMSIM_PROT_WRITE) && !(flags & VMA_NEVER_CHARGED);
    return charged ? flags | VMA_ACCOUNT : flags;
}

/* The stack that has grown down over the range, or null if there is none just above it. */
static struct mapping *stack_above(const struct linux_mm *mm, vmsim_range_t range)
{
    struct mapping *above = vmar_neighbours(mm->vm->root, range).above;
    return above && (above->backing.flags & VMA_GROWSDOWN) && !above->backing.vmo ? above : NULL;
}

/*
 * Memory that cannot be locked loses the flags only once it is in place, so it has joined nothing.
 */
static vmsim_status_t map_new(struct linux_mm *mm, vmsim_range_t range,
                              const struct backing *backing)
{
    struct mapping wanted = {{.range = range}, *backing};
    wanted.backing.flags = (backing->flags | mm->future_flags) & ~(uint32_t)VMA_WANTS;
    struct mapping *mapping;
    const vmsim_status_t status = vma_insert(
        mm, &wanted, backing->flags & VMA_WANTS_OWN_START ? 0 : JOIN_BELOW | JOIN_ABOVE, &mapping);
    if (status != VMSIM_OK) {
        return status;
    }
    if (mapping->backing.flags & VMA_NEVER_LOCKED) {
        mapping->backing.flags &= ~(uint32_t)VMA_LOCK_FLAGS;
    }
    return (backing->flags & VMA_WANTS_POPULATE) || (wanted.backing.flags & VMA_LOCKED)
               ? vma_populate(mm, mapping, range)
               : VMSIM_OK;
}

vmsim_status_t mm_map(struct linux_mm *mm, vmsim_range_t range, const struct backing *backing)
{
    struct mapping *stack = backing->flags & VMA_WANTS_GROWTH ? stack_above(mm, range) : NULL;
    if (stack) {
        vma_prepare_anon(mm, stack);
        return vma_extend(mm, &stack, range);
    }
    const vmsim_status_t status = backing->flags & VMA_WANTS_OWN_FILE
                                      ? vmo_set_stream_size(backing->vmo, range_size(range))
                                      : VMSIM_OK;
    return status == VMSIM_OK ? map_new(mm, range, backing) : status;
}

bool mm_may_unmap(const struct linux_mm *mm, vmsim_range_t range)
{
    const uint64_t limit = mm->options->max_map_count;
    if (limit == 0 || mm->vm->mappings < limit) {
        return true;
    }
    const struct mapping *mapping = vmar_find_mapping(mm->vm->root, range.start);
    return !mapping || mapping->child.range.start == range.start ||
           mapping->child.range.end <= range.end;
}

vmsim_status_t mm_unmap_denied(struct linux_mm *mm, vmsim_range_t range)
{
    vmsim_range_t part;
    struct mapping *first = vma_first_in(mm, range, &part);
    const uint64_t start = range.start;
    if (!first || first->child.range.start >= range.start || (first->backing.flags & VMA_SEALED) ||
        vma_cuts_huge_page(mm, first, (vmsim_range_t){start, start})) {
        return VMSIM_OK;
    }
    for (const struct mapping *mapping; (mapping = vma_first_in(mm, range, &part));
         range.start = part.end) {
        if ((mapping->backing.flags & VMA_SEALED) || vma_cuts_huge_page(mm, mapping, part)) {
            return vmar_split(first, start) ? VMSIM_OK : VMSIM_NO_MEMORY;
        }
    }
    return VMSIM_OK;
}

/* The free range that holds a free address. The outermost ones reach past every table. */
static vmsim_range_t gap_around(const struct range_index *mappings, uint64_t address)
{
    struct range_cursor cursor;
    vmsim_range_t below;
    void *item;
    const bool has_next = range_index_seek(mappings, address, &cursor);
    return (vmsim_range_t){range_index_peek_back(mappings, &cursor, &below, &item) ? below.end : 0,
                           has_next ? range_at(&cursor).start : RANGE_LIMIT};
}

vmsim_status_t mm_unmap(struct linux_mm *mm, vmsim_range_t range)
{
    const vmsim_status_t status = vmar_unmap(mm->vm->root, range, REACH_OWN_MAPPINGS);
    if (status != VMSIM_OK || mm->tables.count == 0) {
        return status;
    }
    return tables_free_gap(&mm->tables, gap_around(&mm->vm->root->children, range.start)) &&
                   range_set_remove(&mm->guards, range)
               ? VMSIM_OK
               : VMSIM_NO_MEMORY;
}
