#include "vmcore/mmu.h"

#include "vmcore/soft_tlb.h"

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

static void shoot_down_soft_tlbs(const struct mmu *mmu, uint64_t address)
{
    if (mmu->soft_tlbs) {
        const uint64_t page_size = core_page_size(mmu->core);
        const uint64_t start = align_down(address, page_size);
        soft_tlbs_shoot_down(mmu->soft_tlbs, (vmsim_range_t){start, start + page_size});
    }
}

vmsim_status_t mmu_map(struct mmu *mmu, uint64_t address, frame_t frame, vmsim_prot_t prot)
{
    const pte_t *old = page_table_find(&mmu->tables, address);
    const bool same_frame = old && pte_frame(*old) == frame;
    if (old && (!same_frame || (*old & VMSIM_PROT_ALL & ~prot))) {
        assert(!mmu->outer);
        shoot_down_soft_tlbs(mmu, address);
    }
    const pte_t history = same_frame ? *old & (PTE_ACCESSED | PTE_DIRTY) : 0;
    tlb_shoot_down(&mmu->tlb, page_number(mmu, address));
    return page_table_set(&mmu->tables, address, pte_make(frame, prot) | history);
}

static pte_t mask_entry(void *context, uint64_t address, pte_t pte)
{
    struct masking *masking = context;
    if (pte & ~masking->keep) {
        tlb_shoot_down(&masking->mmu->tlb, page_number(masking->mmu, address));
        shoot_down_soft_tlbs(masking->mmu, address);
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
        memcpy(buffer + done, frame_bytes(&mmu->core->frames, frame) + offset, count);
        done += count;
    }
    return VMSIM_OK;
}

vmsim_status_t mmu_read(struct mmu *mmu, uint64_t address, void *buffer, size_t size)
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

/* The accesses that an entry allows, and that would leave it as it is. */
static vmsim_prot_t settled_access(pte_t pte)
{
    const vmsim_prot_t prot = pte & PTE_ACCESSED ? pte & VMSIM_PROT_ALL : VMSIM_PROT_NONE;
    return pte & PTE_DIRTY ? prot : prot & ~VMSIM_PROT_WRITE;
}

/* The most that a soft TLB may hold for an address with this page-table entry. */
static struct soft_tlb_entry soft_entry(const struct mmu *mmu, uint64_t address, pte_t pte)
{
    static uint8_t zeros[GRANULE_SIZE];
    const uint64_t granule = granule_of(address);
    const vmsim_prot_t access = settled_access(pte);
    const frame_t frame = pte_frame(pte);
    if (frame == ZERO_FRAME) {
        return (struct soft_tlb_entry){granule | (access & ~VMSIM_PROT_WRITE), zeros};
    }
    if (access == VMSIM_PROT_NONE || !frame_has_data(&mmu->core->frames, frame)) {
        return (struct soft_tlb_entry){0};
    }
    uint8_t *page = frame_writable_bytes(&mmu->core->frames, frame);
    return (struct soft_tlb_entry){granule | access, page + granule % core_page_size(mmu->core)};
}

void mmu_fill_soft_tlb(struct mmu *mmu, struct soft_tlb *tlb, uint64_t address)
{
    const struct soft_tlb_entry entry =
        soft_entry(mmu, address, tlb_find(&mmu->tlb, page_number(mmu, address)));
    if (entry.bytes) {
        const uint64_t granules = mmu->tables.pages * (core_page_size(mmu->core) / GRANULE_SIZE);
        soft_tlb_grow(tlb, &mmu->core->pool, 2 * granules);
        soft_tlb_fill(tlb, entry);
    }
}

static bool soft_tlb_agrees(const struct mmu *mmu, const struct soft_tlb *tlb)
{
    for (uint64_t i = 0; i <= tlb->last_slot; i++) {
        const struct soft_tlb_entry *entry = &tlb->slots[i];
        if (entry->tag == 0) {
            continue;
        }
        const pte_t *pte = page_table_find(&mmu->tables, entry->tag);
        const struct soft_tlb_entry most = soft_entry(mmu, entry->tag, pte ? *pte : 0);
        if (entry->bytes != most.bytes || (entry->tag & ~most.tag)) {
            return false;
        }
    }
    return true;
}

static bool soft_tlbs_agree(const struct mmu *mmu)
{
    for (struct link *link = mmu->soft_tlbs->next; link != mmu->soft_tlbs; link = link->next) {
        if (!soft_tlb_agrees(mmu, CONTAINER_OF(link, struct soft_tlb, link))) {
            return false;
        }
    }
    return true;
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
    }
    if (mmu->soft_tlbs && !soft_tlbs_agree(mmu)) {
        return "a soft TLB allows an access that the tables do not";
    }
    return page_table_check(&mmu->tables);
}
