#include "compat/mach/image.h"

/* A span with its image. The byte at `address` is at offset `address - origin` in the image. */
struct passage {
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
    return is_host_memory(span)
               ? check_host_memory((vmsim_range_t){span->address, span->address + span->size},
                                   access)
               : check_access(span->task, pages, access);
}

/* If no page can travel whole, all of the span is its head. */
static struct parts divide(const struct passage *passage)
{
    const uint64_t start = passage->span->address;
    const uint64_t end = start + passage->span->size;
    vmsim_range_t pages = {align_up(start, MACH_PAGE), align_down(end, MACH_PAGE)};
    if (range_is_empty(pages) || !is_aligned(passage->origin, MACH_PAGE) ||
        is_host_memory(passage->span)) {
        pages = (vmsim_range_t){end, end};
    }
    return (struct parts){{start, pages.start}, pages, {pages.end, end}};
}

static kern_return_t capture_bytes(const struct passage *from, vmsim_range_t bytes)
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

typedef kern_return_t piece_step(const struct passage *passage, const struct piece *piece);

static kern_return_t for_each_piece(const struct passage *passage, vmsim_range_t pages,
                                    piece_step *step)
{
    const struct task *task = passage->span->task;
    kern_return_t status = KERN_SUCCESS;
    for (struct map_entry entry; status == KERN_SUCCESS && take_entry(task, &pages, &entry);) {
        struct piece piece;
        status = piece_open(task, &entry, &piece);
        if (status == KERN_SUCCESS) {
            status = step(passage, &piece);
            piece_close(&piece);
        }
    }
    return status;
}

static kern_return_t capture_piece(const struct passage *from, const struct piece *piece)
{
    return piece_copy_to(piece, from->image, piece->range.start - from->origin);
}

kern_return_t span_capture(const struct span *source, struct piece *image)
{
    const vmsim_range_t pages = {align_down(source->address, MACH_PAGE),
                                 align_up(source->address + source->size, MACH_PAGE)};
    kern_return_t status = piece_create(pages, image);
    if (status != KERN_SUCCESS) {
        return status;
    }
    const struct passage from = {source, image->vmo, pages.start};
    const struct parts parts = divide(&from);
    status = capture_bytes(&from, parts.head);
    status = status == KERN_SUCCESS ? capture_bytes(&from, parts.tail) : status;
    status = status == KERN_SUCCESS ? for_each_piece(&from, parts.pages, capture_piece) : status;
    if (status != KERN_SUCCESS) {
        piece_close(image);
    }
    return status;
}

static kern_return_t deliver_bytes(const struct passage *to, vmsim_range_t bytes)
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
static kern_return_t deliver_to_piece(const struct passage *to, const struct piece *piece)
{
    vmsim_vmo_info_t info;
    const bool replaced =
        vmsim_vmo_info(caller(), piece->vmo, &info) == VMSIM_OK &&
        !(info.flags & VMSIM_VMO_UNSWAPPABLE) &&
        vmsim_vmo_transfer(caller(), piece->vmo, piece->offset, to->image,
                           piece->range.start - to->origin, range_size(piece->range)) == VMSIM_OK;
    return replaced ? KERN_SUCCESS : deliver_bytes(to, piece->range);
}

static kern_return_t commit_bytes(const struct span *span, vmsim_range_t bytes)
{
    return is_host_memory(span) ? KERN_SUCCESS
                                : kern_status(vmsim_touch(span->task->process, bytes.start,
                                                          range_size(bytes), VMSIM_PROT_WRITE));
}

/* The head and the tail get their memory before any byte changes. */
static kern_return_t deliver(const struct passage *to)
{
    const struct parts parts = divide(to);
    kern_return_t status = commit_bytes(to->span, parts.head);
    status = status == KERN_SUCCESS ? commit_bytes(to->span, parts.tail) : status;
    status = status == KERN_SUCCESS ? for_each_piece(to, parts.pages, deliver_to_piece) : status;
    status = status == KERN_SUCCESS ? deliver_bytes(to, parts.head) : status;
    return status == KERN_SUCCESS ? deliver_bytes(to, parts.tail) : status;
}

kern_return_t span_copy(const struct span *target, const struct span *source)
{
    struct piece image;
    kern_return_t status = span_capture(source, &image);
    if (status == KERN_SUCCESS) {
        status = deliver(
            &(struct passage){target, image.vmo, target->address - source->address % MACH_PAGE});
        piece_close(&image);
    }
    return status;
}
