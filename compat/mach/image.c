#include "compat/mach/image.h"

#include "compat/mach/ports.h"

#include <assert.h>

/*
 * The source or the target of a copy, with the image that the data passes through. The byte at
 * `address` is at offset `address - origin` in the image.
 */
struct copy_side {
    const struct span *span;
    vmsim_handle_t image;
    uint64_t origin;
};

struct parts {
    vmsim_range_t head;
    vmsim_range_t pages;
    vmsim_range_t tail;
};

static bool is_host_memory(const struct span *span)
{
    return span->task == own_task() && !vmsim_window_owner(vmsim_default_machine(), span->address);
}

static bool is_small(const struct span *span)
{
    return span->size <= dialect()->small_copy_limit;
}

static kern_return_t check_host_memory(vmsim_range_t bytes, vm_prot_t access)
{
    for (uint64_t at = bytes.start; at < bytes.end; at = align_down(at, MACH_PAGE) + MACH_PAGE) {
        uint8_t byte;
        if (vmsim_checked_copy(&byte, (const void *)at, 1) != VMSIM_OK) {
            return KERN_INVALID_ADDRESS;
        }
        if ((access & VM_PROT_WRITE) && !is_output((void *)at, 1)) {
            return KERN_PROTECTION_FAILURE;
        }
    }
    return KERN_SUCCESS;
}

kern_return_t span_check(const struct span *span, vm_prot_t access)
{
    vmsim_range_t pages;
    if (!touched_pages(span->address, span->size, &pages)) {
        return KERN_INVALID_ADDRESS;
    }
    const vmsim_range_t bytes = {span->address, span->address + span->size};
    const kern_return_t status = is_host_memory(span) ? check_host_memory(bytes, access)
                                                      : check_access(span->task, pages, access);
    return status == KERN_PROTECTION_FAILURE && is_small(span) ? KERN_INVALID_ADDRESS : status;
}

uint64_t offset_after_read(const struct span *source)
{
    return is_small(source) ? 0 : source->address % MACH_PAGE;
}

/* If no page can travel whole, all of the span is its head. */
static struct parts divide(const struct copy_side *side)
{
    const uint64_t start = side->span->address;
    const uint64_t end = start + side->span->size;
    vmsim_range_t pages = {align_up(start, MACH_PAGE), align_down(end, MACH_PAGE)};
    if (range_is_empty(pages) || !is_aligned(side->origin, MACH_PAGE) ||
        is_host_memory(side->span)) {
        pages = (vmsim_range_t){end, end};
    }
    return (struct parts){{start, pages.start}, pages, {pages.end, end}};
}

static kern_return_t capture_bytes(const struct copy_side *from, vmsim_range_t bytes)
{
    uint8_t buffer[MACH_PAGE];
    vmsim_status_t status = VMSIM_OK;
    for (uint64_t at = bytes.start; at < bytes.end && status == VMSIM_OK; at += sizeof buffer) {
        const size_t size = min_u64(bytes.end - at, sizeof buffer);
        status = is_host_memory(from->span)
                     ? vmsim_checked_copy(buffer, (const void *)at, size)
                     : vmsim_read(from->span->task->process, at, buffer, size);
        if (status == VMSIM_OK) {
            status = vmsim_vmo_write(caller(), from->image, at - from->origin, buffer, size);
        }
    }
    return kern_status(status);
}

typedef kern_return_t extent_step(const struct copy_side *side, const struct extent *extent);

static kern_return_t for_each_extent(const struct copy_side *side, vmsim_range_t pages,
                                     extent_step *step)
{
    const struct task *task = side->span->task;
    kern_return_t status = KERN_SUCCESS;
    for (struct map_entry entry; status == KERN_SUCCESS && take_entry(task, &pages, &entry);) {
        struct extent extent;
        status = extent_open(task, &entry, &extent);
        if (status == KERN_SUCCESS) {
            status = step(side, &extent);
            extent_close(&extent);
        }
    }
    return status;
}

static kern_return_t capture_extent(const struct copy_side *from, const struct extent *extent)
{
    return extent_copy_to(extent, from->image, extent->range.start - from->origin);
}

kern_return_t span_capture(const struct span *source, uint64_t offset, struct extent *image)
{
    assert(source->size > 0 && offset <= source->address % MACH_PAGE);
    kern_return_t status =
        extent_create((vmsim_range_t){0, align_up(offset + source->size, MACH_PAGE)}, image);
    if (status != KERN_SUCCESS) {
        return status;
    }
    const struct copy_side from = {source, image->vmo, source->address - offset};
    const struct parts parts = divide(&from);
    status = capture_bytes(&from, parts.head);
    status = status == KERN_SUCCESS ? capture_bytes(&from, parts.tail) : status;
    status = status == KERN_SUCCESS ? for_each_extent(&from, parts.pages, capture_extent) : status;
    if (status != KERN_SUCCESS) {
        extent_close(image);
    }
    return status;
}

static kern_return_t deliver_bytes(const struct copy_side *to, vmsim_range_t bytes)
{
    uint8_t buffer[MACH_PAGE];
    vmsim_status_t status = VMSIM_OK;
    for (uint64_t at = bytes.start; at < bytes.end && status == VMSIM_OK; at += sizeof buffer) {
        const size_t size = min_u64(bytes.end - at, sizeof buffer);
        status = vmsim_vmo_read(caller(), to->image, at - to->origin, buffer, size);
        if (status == VMSIM_OK) {
            status = is_host_memory(to->span)
                         ? vmsim_checked_copy((void *)at, buffer, size)
                         : vmsim_write(to->span->task->process, at, buffer, size);
        }
    }
    return kern_status(status);
}

/* Pages that must stay in their frames are written. Others are replaced, for all who share them. */
static kern_return_t deliver_to_extent(const struct copy_side *to, const struct extent *extent)
{
    const bool replaced =
        !(extent_object(extent).flags & VMSIM_VMO_UNSWAPPABLE) &&
        vmsim_vmo_transfer(caller(), extent->vmo, extent->offset, to->image,
                           extent->range.start - to->origin, range_size(extent->range)) == VMSIM_OK;
    return replaced ? KERN_SUCCESS : deliver_bytes(to, extent->range);
}

static kern_return_t commit_bytes(const struct span *span, vmsim_range_t bytes)
{
    return is_host_memory(span) ? KERN_SUCCESS
                                : kern_status(vmsim_touch(span->task->process, bytes.start,
                                                          range_size(bytes), VMSIM_PROT_WRITE));
}

/* The head and the tail get their memory before any byte changes. */
static kern_return_t deliver(const struct copy_side *to)
{
    const struct parts parts = divide(to);
    kern_return_t status = commit_bytes(to->span, parts.head);
    status = status == KERN_SUCCESS ? commit_bytes(to->span, parts.tail) : status;
    status = status == KERN_SUCCESS ? for_each_extent(to, parts.pages, deliver_to_extent) : status;
    status = status == KERN_SUCCESS ? deliver_bytes(to, parts.head) : status;
    return status == KERN_SUCCESS ? deliver_bytes(to, parts.tail) : status;
}

kern_return_t span_copy(const struct span *target, const struct span *source)
{
    struct extent image;
    const uint64_t offset = source->address % MACH_PAGE;
    kern_return_t status = span_capture(source, offset, &image);
    if (status == KERN_SUCCESS) {
        status = deliver(&(struct copy_side){target, image.vmo, target->address - offset});
        extent_close(&image);
    }
    return status;
}
