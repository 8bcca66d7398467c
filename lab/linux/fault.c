#include "lab/linux/fault.h"

#include "lab/linux/guards.h"
#include "lab/linux/merge.h"

/*
 * A fault that may be served by a transparent huge page gets an anon_vma first, even if it only
 * reads. The modelled kernel gives those to mappings that asked with MADV_HUGEPAGE.
 */
static bool tries_huge_page(const struct linux_mm *mm, const struct mapping *mapping,
                            vmsim_range_t part)
{
    const uint64_t huge = arch_table_span(mm->tables.arch);
    const vmsim_range_t range = mapping->child.range;
    const vmsim_range_t whole_pages = {align_up(range.start, huge), align_down(range.end, huge)};
    return (mapping->backing.flags & VMA_HUGEPAGE) && !mapping->backing.vmo &&
           whole_pages.start < whole_pages.end && ranges_overlap(whole_pages, part);
}

vmsim_status_t vma_fault(struct linux_mm *mm, struct mapping *mapping, vmsim_range_t part,
                         bool writing)
{
    const uint32_t flags = mapping->backing.flags;
    mm->unwritten.count = 0;
    mm->faulted_flags |= flags;
    if (writing ? !(flags & VMA_SHARED) : tries_huge_page(mm, mapping, part)) {
        vma_prepare_anon(mm, mapping);
    }
    return tables_fill(&mm->tables, part, flags & VMA_HUGETLB ? 2 : 1) ? VMSIM_OK : VMSIM_NO_MEMORY;
}

static vmsim_status_t take_frames(struct space *vm, vmsim_range_t part, vmsim_prot_t access)
{
    if (!core_could_hold(vm->core, range_size(part) >> vm->core->arch->page_shift)) {
        return VMSIM_NO_MEMORY;
    }
    vmsim_status_t status = VMSIM_OK;
    for (uint64_t address = part.start; address < part.end && status == VMSIM_OK;
         address += core_page_size(vm->core)) {
        frame_t frame;
        status = mmu_translate(&vm->mmu, address, access, &frame);
    }
    return status == VMSIM_NO_MEMORY ? status : VMSIM_OK;
}

vmsim_status_t vma_prefault(struct linux_mm *mm, struct mapping *mapping, vmsim_range_t part,
                            bool writing)
{
    const vmsim_status_t status = vma_fault(mm, mapping, part, writing);
    const bool needs_frames = writing || (mapping->backing.flags & BACKING_COMMITS_ON_READ);
    return status == VMSIM_OK && mm->populates_frames && needs_frames
               ? take_frames(mm->vm, part, writing ? VMSIM_PROT_WRITE : VMSIM_PROT_READ)
               : status;
}

/* Where faults in the part begin to fail: at a guard, or at the end of the mapping's file. */
static uint64_t end_of_pages(const struct linux_mm *mm, const struct mapping *mapping,
                             vmsim_range_t part)
{
    const struct backing backing = backing_at(mapping, part.start);
    const uint64_t end = guards_clear_part(mm, part).end;
    if (!backing.vmo) {
        return end;
    }
    const uint64_t file_size = vmo_stream_size(backing.vmo);
    return part.start + min_u64(end - part.start, file_size - min_u64(file_size, backing.offset));
}

vmsim_status_t vma_populate(struct linux_mm *mm, struct mapping *mapping, vmsim_range_t part)
{
    if (mapping->backing.prot == VMSIM_PROT_NONE || (mapping->backing.flags & VMA_LOCKONFAULT)) {
        return VMSIM_OK;
    }
    const uint64_t end = end_of_pages(mm, mapping, part);
    /* The fault that fails has built all but its lowest table. */
    if (end < part.end && !tables_fill(&mm->tables, (vmsim_range_t){end, end + 1}, 2)) {
        return VMSIM_NO_MEMORY;
    }
    return vma_prefault(mm, mapping, (vmsim_range_t){part.start, end},
                        is_private_writable(&mapping->backing));
}

bool vma_can_populate(const struct linux_mm *mm, const struct mapping *mapping, vmsim_range_t part)
{
    return (mapping->backing.flags & VMA_LOCKONFAULT) ||
           (mapping->backing.prot != VMSIM_PROT_NONE &&
            end_of_pages(mm, mapping, part) == part.end);
}

/* No architecture here can let a page be written and not read. */
static bool allows(vmsim_prot_t prot, vmsim_prot_t access)
{
    return (access & ~(prot & VMSIM_PROT_WRITE ? prot | VMSIM_PROT_READ : prot)) == 0;
}

vmsim_status_t mm_fault(struct linux_mm *mm, vmsim_range_t range, vmsim_prot_t access)
{
    vmsim_status_t status = VMSIM_OK;
    vmsim_range_t part;
    for (struct mapping *mapping; status == VMSIM_OK && (mapping = vma_first_in(mm, range, &part));
         range.start = part.end) {
        if (allows(mapping->backing.prot, access)) {
            status = vma_fault(mm, mapping, part, (access & VMSIM_PROT_WRITE) != 0);
        }
    }
    return status;
}
