#include "compat/mach/pieces.h"

#include <stdlib.h>
#include <string.h>

enum { FIRST_CAPACITY = 4 };

kern_return_t piece_create(vmsim_range_t range, struct piece *piece)
{
    *piece = (struct piece){
        .range = range,
        .traits = {VM_PROT_DEFAULT, VM_PROT_ALL, VM_INHERIT_DEFAULT, .owns_pages = true},
    };
    const vmsim_status_t status =
        vmsim_vmo_create(caller(), range_size(range), VMSIM_VMO_EXECUTABLE, &piece->vmo);
    return status == VMSIM_OUT_OF_RANGE ? KERN_INVALID_ARGUMENT : kern_status(status);
}

void piece_close(const struct piece *piece)
{
    vmsim_handle_close(caller(), piece->vmo);
}

/* Anonymous memory gets one object for the whole entry, so that vm_region sees no new boundary. */
kern_return_t piece_open(const struct task *task, const struct map_entry *entry,
                         struct piece *piece)
{
    vmsim_memory_t memory = {0};
    kern_return_t status = kern_status(
        vmsim_process_open_memory(caller(), task->handle, entry->whole.start,
                                  range_size(entry->whole), VMSIM_MEMORY_SHARE, &memory));
    *piece = (struct piece){
        .vmo = memory.vmo,
        .offset = memory.offset + (entry->range.start - entry->whole.start),
        .range = entry->range,
        .traits = entry->traits,
    };
    if (status == KERN_SUCCESS && entry->object == 0) {
        piece->traits.owns_pages = true;
        status = set_owns_pages(task, entry->whole, true);
    }
    if (status != KERN_SUCCESS) {
        piece_close(piece);
    }
    return status;
}

/* Zeros are left out, and so is a page that has been discarded or lies past the object's end. */
static vmsim_status_t copy_page(vmsim_handle_t target, uint64_t to, vmsim_handle_t source,
                                uint64_t from)
{
    static const uint8_t zeros[MACH_PAGE];
    uint8_t page[MACH_PAGE];
    const vmsim_status_t status = vmsim_vmo_read(caller(), source, from, page, sizeof page);
    if (status != VMSIM_OK) {
        return status == VMSIM_NOT_FOUND || status == VMSIM_OUT_OF_RANGE ? VMSIM_OK : status;
    }
    return memcmp(page, zeros, sizeof page) == 0
               ? VMSIM_OK
               : vmsim_vmo_write(caller(), target, to, page, sizeof page);
}

/* A snapshot's pages stay copy-on-write when they move. */
static vmsim_status_t share_pages(vmsim_handle_t target, uint64_t to, vmsim_handle_t source,
                                  uint64_t from, uint64_t size)
{
    vmsim_handle_t snapshot;
    vmsim_status_t status =
        vmsim_vmo_create_child(caller(), source, VMSIM_CHILD_SNAPSHOT, 0, from, size, &snapshot);
    if (status == VMSIM_OK) {
        status = vmsim_vmo_transfer(caller(), target, to, snapshot, 0, size);
        vmsim_handle_close(caller(), snapshot);
    }
    return status;
}

/*
 * Pinned, contiguous and discardable pages cannot be snapshotted. Halving the step finds them, and
 * they alone are copied at once.
 */
kern_return_t piece_copy_to(const struct piece *piece, vmsim_handle_t target, uint64_t offset)
{
    const uint64_t size = range_size(piece->range);
    for (uint64_t done = 0, step = size; done < size;) {
        const uint64_t to = offset + done;
        const uint64_t from = piece->offset + done;
        vmsim_status_t status = share_pages(target, to, piece->vmo, from, step);
        const bool refused = status != VMSIM_OK && status != VMSIM_NO_MEMORY;
        if (refused && step > MACH_PAGE) {
            step = align_down(step / 2, MACH_PAGE);
            continue;
        }
        status = refused ? copy_page(target, to, piece->vmo, from) : status;
        if (status != VMSIM_OK) {
            return kern_status(status);
        }
        done += step;
        step = min_u64(refused ? step : saturating_add(step, step), size - done);
    }
    return KERN_SUCCESS;
}

/* Wirings belong to a mapping, and do not pass to a new one. */
static struct traits for_new_mapping(struct traits traits, bool owns_pages)
{
    traits.wirings = 0;
    traits.hides_write = false;
    traits.owns_pages = owns_pages;
    return traits;
}

kern_return_t piece_make_private(struct piece *piece)
{
    struct piece copy;
    kern_return_t status = piece_create(piece->range, &copy);
    if (status == KERN_SUCCESS) {
        status = piece_copy_to(piece, copy.vmo, 0);
    }
    if (status != KERN_SUCCESS) {
        piece_close(&copy);
        return status;
    }
    copy.traits = for_new_mapping(piece->traits, true);
    piece_close(piece);
    *piece = copy;
    return KERN_SUCCESS;
}

kern_return_t piece_open_copy(const struct task *task, const struct map_entry *entry,
                              struct piece *piece)
{
    kern_return_t status = piece_open(task, entry, piece);
    if (status != KERN_SUCCESS) {
        return status;
    }
    status = piece_make_private(piece);
    if (status != KERN_SUCCESS) {
        piece_close(piece);
    }
    return status;
}

kern_return_t pieces_add(struct pieces *pieces, const struct piece *piece)
{
    if (pieces->count == pieces->capacity) {
        const size_t capacity = max_u64(2 * pieces->capacity, FIRST_CAPACITY);
        struct piece *items = reallocarray(pieces->items, capacity, sizeof *items);
        if (!items) {
            piece_close(piece);
            return KERN_RESOURCE_SHORTAGE;
        }
        pieces->items = items;
        pieces->capacity = capacity;
    }
    pieces->items[pieces->count++] = *piece;
    return KERN_SUCCESS;
}

kern_return_t pieces_add_open(struct pieces *pieces, const struct task *task,
                              const struct map_entry *entry)
{
    struct piece piece;
    const kern_return_t status = piece_open(task, entry, &piece);
    return status == KERN_SUCCESS ? pieces_add(pieces, &piece) : status;
}

static kern_return_t add_shared(struct pieces *pieces, const struct task *task,
                                const struct map_entry *entry)
{
    struct piece piece;
    kern_return_t status = piece_open(task, entry, &piece);
    if (status != KERN_SUCCESS) {
        return status;
    }
    piece.was_owned = piece.traits.owns_pages;
    piece.traits = for_new_mapping(piece.traits, false);
    status = pieces_add(pieces, &piece);
    return status == KERN_SUCCESS ? set_owns_pages(task, piece.range, false) : status;
}

kern_return_t pieces_add_entry(struct pieces *pieces, const struct task *task,
                               const struct map_entry *entry, bool copy)
{
    if (!copy) {
        return add_shared(pieces, task, entry);
    }
    struct piece piece;
    const kern_return_t status = piece_open_copy(task, entry, &piece);
    return status == KERN_SUCCESS ? pieces_add(pieces, &piece) : status;
}

kern_return_t pieces_add_range(struct pieces *pieces, const struct task *task, vmsim_range_t range,
                               bool copy)
{
    kern_return_t status = KERN_SUCCESS;
    for (struct map_entry entry; status == KERN_SUCCESS && take_entry(task, &range, &entry);) {
        status = pieces_add_entry(pieces, task, &entry, copy);
    }
    return status;
}

static kern_return_t add_cut(struct pieces *pieces, const struct piece *whole, vmsim_range_t range)
{
    struct piece cut = {
        .offset = whole->offset + (range.start - whole->range.start),
        .range = range,
        .traits = for_new_mapping(whole->traits, false),
    };
    const vmsim_status_t status =
        vmsim_handle_duplicate(caller(), whole->vmo, VMSIM_RIGHT_SAME, &cut.vmo);
    return status == VMSIM_OK ? pieces_add(pieces, &cut) : kern_status(status);
}

kern_return_t pieces_add_part(struct pieces *pieces, const struct pieces *whole,
                              vmsim_range_t offsets)
{
    const uint64_t origin = pieces_extent(whole).start;
    const vmsim_range_t wanted = {origin + offsets.start, origin + offsets.end};
    kern_return_t status = KERN_SUCCESS;
    for (size_t i = 0; i < whole->count && status == KERN_SUCCESS; i++) {
        const struct piece *piece = &whole->items[i];
        if (ranges_overlap(piece->range, wanted)) {
            status = add_cut(pieces, piece, range_intersect(piece->range, wanted));
        }
    }
    return status;
}

void pieces_unshare(const struct pieces *pieces, const struct task *task)
{
    for (size_t i = 0; i < pieces->count; i++) {
        if (pieces->items[i].was_owned) {
            set_owns_pages(task, pieces->items[i].range, true);
        }
    }
}

vmsim_range_t pieces_extent(const struct pieces *pieces)
{
    return (vmsim_range_t){pieces->items[0].range.start,
                           pieces->items[pieces->count - 1].range.end};
}

void pieces_close(struct pieces *pieces)
{
    for (size_t i = 0; i < pieces->count; i++) {
        piece_close(&pieces->items[i]);
    }
    free(pieces->items);
    *pieces = (struct pieces){0};
}
