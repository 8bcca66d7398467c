/* mprotect, and the accounting of private memory that it changes. */
#include "lab/linux/fault.h"
#include "lab/linux/merge.h"

/*
 * Private memory is charged to the system's commit limit once it is writable, and that mark keeps
 * it apart from memory that never was. Only anonymous memory that was never written loses it again.
 */
static uint32_t flags_under(const struct mapping *mapping, vmsim_prot_t prot)
{
    const struct backing *old = &mapping->backing;
    if (prot & VMSIM_PROT_WRITE) {
        const bool charged = !(old->prot & VMSIM_PROT_WRITE) && !(old->flags & VMA_NEVER_CHARGED);
        return charged ? old->flags | VMA_ACCOUNT : old->flags;
    }
    return !old->vmo && anon_vma_of(mapping) == 0 ? old->flags & ~(uint32_t)VMA_ACCOUNT
                                                  : old->flags;
}

static vmsim_status_t protect_part(struct linux_mm *mm, struct mapping *mapping, vmsim_range_t part,
                                   vmsim_prot_t prot)
{
    struct backing changed = mapping->backing;
    if (prot == changed.prot) {
        return VMSIM_OK;
    }
    const bool was_writable = (changed.prot & VMSIM_PROT_WRITE) != 0;
    changed.flags = flags_under(mapping, prot);
    changed.prot = prot;
    const vmsim_status_t status = vma_modify(mm, &mapping, part, &changed);
    if (status != VMSIM_OK || was_writable || !is_private_writable(&changed)) {
        return status;
    }
    if (mm->assumes_writes) {
        vma_prepare_anon(mm, mapping);
    }
    /* Locked memory must not fault later, so its private copies are made now. */
    return changed.flags & VMA_LOCKED ? vma_populate(mm, mapping, part) : VMSIM_OK;
}

vmsim_status_t mm_protect(struct linux_mm *mm, vmsim_range_t range, vmsim_prot_t prot,
                          uint64_t *changed_end)
{
    vmsim_range_t part;
    for (struct mapping *mapping; (mapping = vma_first_in(mm, range, &part));
         range.start = part.end) {
        const vmsim_status_t status = protect_part(mm, mapping, part, prot);
        if (status != VMSIM_OK) {
            *changed_end = part.start;
            return status;
        }
    }
    *changed_end = range.end;
    return VMSIM_OK;
}

static bool find_certain_refusal(const struct linux_mm *mm, vmsim_range_t range, vmsim_prot_t prot,
                                 vmsim_range_t *refused)
{
    for (const struct mapping *mapping; (mapping = vma_first_in(mm, range, refused));
         range.start = refused->end) {
        if (mapping->backing.flags & VMA_SEALED) {
            refused->end = refused->start;
            return true;
        }
        if (prot != mapping->backing.prot && vma_cuts_huge_page(mm, mapping, *refused)) {
            return true;
        }
    }
    return false;
}

/* A trace does not say how a file was opened, so any shared file may have been read-only. */
static bool find_read_only_file(const struct linux_mm *mm, vmsim_range_t range,
                                vmsim_range_t *refused)
{
    for (const struct mapping *mapping; (mapping = vma_first_in(mm, range, refused));
         range.start = refused->end) {
        const struct backing *backing = &mapping->backing;
        if ((backing->flags & (VMA_SHARED | VMA_SHMEM)) == VMA_SHARED &&
            !(backing->prot & VMSIM_PROT_WRITE)) {
            refused->end = refused->start;
            return true;
        }
    }
    return false;
}

bool mm_refuses_protect(const struct linux_mm *mm, vmsim_range_t range, vmsim_prot_t prot,
                        vmsim_range_t *refused)
{
    return find_certain_refusal(mm, range, prot, refused) ||
           ((prot & VMSIM_PROT_WRITE) && find_read_only_file(mm, range, refused));
}
