/*
 * The fault path: from an address to the object's page, and into the page tables.
 *
 * A fault looks for the mapping, then at its protection, then at the object's end; the first that
 * fails gives the status. A page that the object shares, or does not have, is entered read-only
 * whatever the mapping allows. So a write faults again, and gets the object a page of its own.
 */
#include "vmar/space.h"
#include "vmar/tree.h"

static struct backing in_private_memory(const struct space *space, struct backing backing,
                                        uint64_t address)
{
    backing.vmo = space->private_memory;
    backing.offset = address;
    return backing;
}

struct backing space_backing_at(const struct space *space, const struct mapping *mapping,
                                uint64_t address)
{
    const struct backing backing = backing_at(mapping, address);
    const bool is_private = !backing.vmo || ((backing.flags & BACKING_COPY_ON_WRITE) &&
                                             vmo_has_page(space->private_memory, address));
    return is_private ? in_private_memory(space, backing, address) : backing;
}

uint64_t backing_limit(const struct backing *backing)
{
    return backing->flags & BACKING_FAULTS_BEYOND_STREAM
               ? align_up(vmo_stream_size(backing->vmo), core_page_size(backing->vmo->object.core))
               : UINT64_MAX;
}

vmsim_status_t space_enter_page(struct space *space, uint64_t address,
                                const struct backing *backing, uint64_t offset, bool for_writing)
{
    struct vmo_page page;
    const vmsim_status_t status = vmo_page(backing->vmo, offset, for_writing, &page);
    if (status != VMSIM_OK) {
        return status;
    }
    return mmu_map(&space->mmu, address, page.frame,
                   page.writable ? backing->prot : backing->prot & ~VMSIM_PROT_WRITE);
}

static vmsim_status_t serve_fault(struct space *space, uint64_t address, struct backing backing,
                                  bool writing)
{
    const struct vmo *memory = space->private_memory;
    const bool copies_file =
        writing && (backing.flags & BACKING_COPY_ON_WRITE) && backing.vmo != memory;
    if (copies_file) {
        backing = in_private_memory(space, backing, address);
    }
    const vmsim_status_t status =
        space_enter_page(space, address, &backing, backing.offset,
                         writing || (backing.flags & BACKING_COMMITS_ON_READ));
    if (status == VMSIM_OK) {
        struct paging_stats *paging = &space->core->paging;
        paging->faults++;
        paging->file_copies += copies_file;
        paging->peak_private_pages =
            max_u64(paging->peak_private_pages, memory->pages.count - memory->swapped_pages);
    }
    return status;
}

vmsim_status_t space_handle_fault(struct mmu *mmu, uint64_t address, vmsim_prot_t access)
{
    struct space *space = CONTAINER_OF(mmu, struct space, mmu);
    const struct mapping *mapping = vmar_find_mapping(space->root, address);
    if (!mapping) {
        return VMSIM_NOT_FOUND;
    }
    const struct backing backing = space_backing_at(space, mapping, address);
    if (access & ~backing.prot) {
        return VMSIM_ACCESS_DENIED;
    }
    if (backing.offset >= backing_limit(&backing)) {
        return VMSIM_OUT_OF_RANGE;
    }
    const bool writing = (access & VMSIM_PROT_WRITE) != 0;
    const vmsim_status_t status = serve_fault(space, address, backing, writing);
    if (status == VMSIM_OK) {
        const uint64_t page = align_down(address, core_page_size(space->core));
        space_report(space,
                     (vmsim_event_t){.kind = VMSIM_EVENT_FAULT,
                                     .prot = writing ? VMSIM_PROT_WRITE : 1u << highest_bit(access),
                                     .range = {page, page + core_page_size(space->core)}});
    }
    return status;
}

uint64_t space_accessible(const struct space *space, uint64_t address, uint64_t size,
                          vmsim_prot_t access)
{
    uint64_t done = 0;
    for (const struct mapping *mapping;
         done < size && (mapping = vmar_find_mapping(space->root, address + done));) {
        const struct backing backing = space_backing_at(space, mapping, address + done);
        const uint64_t limit = min_u64(backing_limit(&backing), vmo_size(backing.vmo));
        if ((access & ~backing.prot) || backing.offset >= limit || backing.vmo->owner->discarded) {
            break;
        }
        done += min_u64(mapping->child.range.end - (address + done), limit - backing.offset);
    }
    return min_u64(done, size);
}
