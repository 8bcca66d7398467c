/*
 * Remembers which of a space's descriptors were opened on a file that lies in memory, such as a
 * memfd. A log says so when the file is opened, and it matters when the file is mapped.
 */
#ifndef TRACE_EVENTS_MEMORY_FILES_H
#define TRACE_EVENTS_MEMORY_FILES_H

#include "trace/events/call.h"

/* This is the usual limit on open files. A higher descriptor is taken for an ordinary file. */
enum { TRACKED_DESCRIPTORS = 1024 };

/* Zeros are an empty set. */
struct memory_files {
    uint64_t bits[TRACKED_DESCRIPTORS / 64];
};

/* Follows a CALL_CLOSE, which has CONTENT_SHMEM if the descriptor now names such a file. */
static inline void memory_files_follow(struct memory_files *files, const struct content *opened)
{
    if (opened->file < TRACKED_DESCRIPTORS) {
        uint64_t *word = &files->bits[opened->file / 64];
        const uint64_t bit = bit_u64(opened->file % 64);
        *word = opened->flags & CONTENT_SHMEM ? *word | bit : *word & ~bit;
    }
}

/* Gives CONTENT_SHMEM to a mapping of such a file. */
static inline void memory_files_mark(const struct memory_files *files, struct content *mapped)
{
    if (mapped->kind == VMSIM_KIND_FILE && mapped->file < TRACKED_DESCRIPTORS &&
        (files->bits[mapped->file / 64] & bit_u64(mapped->file % 64))) {
        mapped->flags |= CONTENT_SHMEM;
    }
}

#endif
