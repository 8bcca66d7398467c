#include "vmcore/mmu.h"

#include <assert.h>
#include <string.h>

/* One pass over a range of entries, which clears every bit that is not in `keep`. */
struct masking {
    struct mmu *mmu;
    pte_t keep;
    vmsim_range_t changed; /* from the first entry that lost a bit to the last */
};

void mmu_init(struct mmu *mmu, struct core *core, mmu_fault_handler *handle_fault)
{
    *mmu = (struct mmu){
        .core = core,
        .handle_fault = handle_fault,
        .tables = {.arch = core->arch, .pool = &core->pool},
    };
}

static uint64_t page_number(const struct mmu *mmu, uint64_t address)
{
    return address >> mmu->tables.arch->page_shift;
}

vmsim_status_t mmu_map(struct mmu *mmu, uint64_t address, frame_t frame, vmsim_prot_t prot)
{
    const pte_t *old = page_table_find(&mmu->tables, address);
    const bool same_frame = old && pte_frame(*old) == frame;
    assert(!mmu->outer || !old || (same_frame && (*old & VMSIM_PROT_ALL & ~prot) == 0));
    const pte_t history = same_frame ? *old & (PTE_ACCESSED | PTE_DIRTY) : 0;
    tlb_shoot_down(&mmu->tlb, page_number(mmu, address));
    return page_table_set(&mmu->tables, address, pte_make(frame, prot) | history);
}

static pte_t mask_entry(void *context, uint64_t address, pte_t pte)
{
    struct masking *masking = context;
    if (pte & ~masking->keep) {
        tlb_shoot_down(&masking->mmu->tlb, page_number(masking->mmu, address));
        masking->changed.start = min_u64(masking->changed.start, address);
        masking->changed.end = address + core_page_size(masking->mmu->core);
    }
    return pte & masking->keep;
}

/* Returns whether any entry changed. */
static bool mask_range(struct mmu *mmu, vmsim_range_t range, pte_t keep)
{
    struct masking masking = {mmu, keep, {UINT64_MAX, 0}};
    page_table_edit(&mmu->tables, range, mask_entry, &masking);
    if (mmu->outer && !range_is_empty(masking.changed)) {
        mmu->outer->shoot_down(mmu->outer, masking.changed);
    }
    return !range_is_empty(masking.changed);
}

void mmu_unmap(struct mmu *mmu, vmsim_range_t range)
{
    mask_range(mmu, range, 0);
}

void mmu_restrict(struct mmu *mmu, vmsim_range_t range, vmsim_prot_t prot)
{
    mask_range(mmu, range, ~(pte_t)VMSIM_PROT_ALL | prot);
}

bool mmu_age(struct mmu *mmu, vmsim_range_t range)
{
    return mask_range(mmu, range, ~PTE_ACCESSED);
}

static bool has_all(pte_t pte, pte_t bits)
{
    return (pte & bits) == bits;
}

/* The bits that an access leaves set in its entry. */
static pte_t marks_of(vmsim_prot_t access)
{
    return access & VMSIM_PROT_WRITE ? PTE_ACCESSED | PTE_DIRTY : PTE_ACCESSED;
}

static vmsim_status_t walk(struct mmu *mmu, uint64_t address, vmsim_prot_t access, pte_t *result)
{
    pte_t *pte = page_table_find(&mmu->tables, address);
    if (!pte || !has_all(*pte, access)) {
        mmu->faults++;
        const vmsim_status_t status = mmu->handle_fault(mmu, address, access);
        if (status != VMSIM_OK) {
            return status;
        }
        pte = page_table_find(&mmu->tables, address);
        assert(pte && has_all(*pte, access));
    }
    *pte |= marks_of(access);
    *result = *pte;
    return VMSIM_OK;
}

vmsim_status_t mmu_translate(struct mmu *mmu, uint64_t address, vmsim_prot_t access, frame_t *frame)
{
    const uint64_t page = page_number(mmu, address);
    pte_t pte = tlb_find(&mmu->tlb, page);
    /* A write through a clean cached entry must walk too, to set the dirty bit. */
    if (!has_all(pte, access | marks_of(access))) {
        mmu->tlb_misses++;
        const vmsim_status_t status = walk(mmu, address, access, &pte);
        if (status != VMSIM_OK) {
            return status;
        }
        tlb_fill(&mmu->tlb, page, pte);
    }
    *frame = pte_frame(pte);
    return VMSIM_OK;
}

/* An access cannot wrap round: it faults at the end of user space first. */
static vmsim_status_t load(struct mmu *mmu, uint64_t address, vmsim_prot_t access, uint8_t *buffer,
                           size_t size)
{
    const uint64_t page_size = core_page_size(mmu->core);
    for (size_t done = 0; done < size;) {
        frame_t frame;
        const vmsim_status_t status = mmu_translate(mmu, address + done, access, &frame);
        if (status != VMSIM_OK) {
            return status;
        }
        const size_t offset = (address + done) & (page_size - 1);
        const size_t count = min_u64(size - done, page_size - offset);
        const uint8_t *bytes = frame_bytes(&mmu->core->frames, frame);
        if (access == VMSIM_PROT_READ && frame_has_data(&mmu->core->frames, frame)) {
            tlb_fill_bytes(&mmu->tlb, page_number(mmu, address + done), bytes);
        }
        memcpy(buffer + done, bytes + offset, count);
        done += count;
    }
    return VMSIM_OK;
}

vmsim_status_t mmu_read_pages(struct mmu *mmu, uint64_t address, void *buffer, size_t size)
{
    return load(mmu, address, VMSIM_PROT_READ, buffer, size);
}

vmsim_status_t mmu_fetch(struct mmu *mmu, uint64_t address, void *buffer, size_t size)
{
    return load(mmu, address, VMSIM_PROT_EXECUTE, buffer, size);
}

vmsim_status_t mmu_write(struct mmu *mmu, uint64_t address, const void *buffer, size_t size)
{
    const uint64_t page_size = core_page_size(mmu->core);
    const uint8_t *source = buffer;
    for (size_t done = 0; done < size;) {
        frame_t frame;
        const vmsim_status_t status = mmu_translate(mmu, address + done, VMSIM_PROT_WRITE, &frame);
        if (status != VMSIM_OK) {
            return status;
        }
        uint8_t *page = frame_writable_bytes(&mmu->core->frames, frame);
        if (!page) {
            return VMSIM_NO_MEMORY;
        }
        const size_t offset = (address + done) & (page_size - 1);
        const size_t count = min_u64(size - done, page_size - offset);
        memcpy(page + offset, source + done, count);
        done += count;
    }
    return VMSIM_OK;
}

const char *mmu_check(const struct mmu *mmu)
{
    for (size_t i = 0; i < TLB_ENTRIES; i++) {
        const struct tlb_entry *entry = &mmu->tlb.entries[i];
        if (!entry->pte) {
            continue;
        }
        const pte_t *pte =
            page_table_find(&mmu->tables, entry->page << mmu->core->arch->page_shift);
        if (!pte || *pte != entry->pte) {
            return "the TLB holds an entry that the tables do not";
        }
        if (entry->bytes && (!has_all(*pte, VMSIM_PROT_READ) ||
                             entry->bytes != frame_bytes(&mmu->core->frames, pte_frame(*pte)))) {
            return "the TLB points to data that the page does not show";
        }
    }
    return page_table_check(&mmu->tables);
}
