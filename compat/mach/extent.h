/*
 * Memory on its way from one place to another. A piece holds part of one object through a handle,
 * so it outlasts the mapping that it came from.
 */
#ifndef COMPAT_MACH_PIECES_H
#define COMPAT_MACH_PIECES_H

#include "compat/mach/entries.h"

struct piece {
    vmsim_handle_t vmo; /* VMSIM_HANDLE_INVALID for fresh zeros */
    uint64_t offset;
    vmsim_range_t range; /* where it came from */
    struct traits traits;
    bool was_owned; /* by its source, until it was shared */
};

/* In ascending order. Start from zeros, and end with pieces_close whatever has failed. */
struct pieces {
    struct piece *items;
    size_t count;
    size_t capacity;
};

/* A new object of zeros, on which every access can be granted. */
kern_return_t piece_create(vmsim_range_t range, struct piece *piece);

/* The entry's own pages, with its traits. */
kern_return_t piece_open(const struct task *task, const struct map_entry *entry,
                         struct piece *piece);

/* A private, unwired copy of the entry's pages. */
kern_return_t piece_open_copy(const struct task *task, const struct map_entry *entry,
                              struct piece *piece);

/* Exchanges the piece's pages for a private copy. It stays open if that fails. */
kern_return_t piece_make_private(struct piece *piece);

/* Copies a piece's pages to an offset in an object that is still zero there. */
kern_return_t piece_copy_to(const struct piece *piece, vmsim_handle_t target, uint64_t offset);

void piece_close(const struct piece *piece);

/* Takes the piece over, and closes it on failure. */
kern_return_t pieces_add(struct pieces *pieces, const struct piece *piece);

/* Adds what piece_open gives. */
kern_return_t pieces_add_open(struct pieces *pieces, const struct task *task,
                              const struct map_entry *entry);

/* Adds an entry's pages for another holder: a copy of them, or else the pages themselves. */
kern_return_t pieces_add_entry(struct pieces *pieces, const struct task *task,
                               const struct map_entry *entry, bool copy);
kern_return_t pieces_add_range(struct pieces *pieces, const struct task *task, vmsim_range_t range,
                               bool copy);

/* Adds part of other pieces. The offsets count from the start of the first. */
kern_return_t pieces_add_part(struct pieces *pieces, const struct pieces *whole,
                              vmsim_range_t offsets);

/* After a failure: gives the task back the pages that nobody has come to share after all. */
void pieces_unshare(const struct pieces *pieces, const struct task *task);

/* From the start of the first to the end of the last. There is at least one. */
vmsim_range_t pieces_extent(const struct pieces *pieces);

void pieces_close(struct pieces *pieces);

#endif
