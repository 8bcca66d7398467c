/* What the translator had to guess about an input, or could not model, for the notes at the end. */
#ifndef TRACE_EVENTS_GUESSES_H
#define TRACE_EVENTS_GUESSES_H

#include "trace/events/call_queue.h"
#include "trace/io/notes.h"

/* How often something happened, and where first. */
struct tally {
    uint64_t count;
    uint64_t first_line;
};

struct guesses {
    struct tally threads;       /* pids that nothing introduced */
    struct tally segment_sizes; /* shmats with no shmget */
    struct tally retries;       /* chunks taken to be mapped again if they are misaligned */
    /* Blocks that were unmapped at once and asked for again, for a reason that is not modelled. */
    uint64_t blocks;              /* mapped, whose address the program may look at */
    struct tally discarded_hints; /* the hint was refused, and another followed */
    struct tally discarded_blocks;
    struct tally radix_trees; /* first arenas of CPython's allocator */
};

static inline void tally_line(struct tally *tally, uint64_t line)
{
    if (tally->count++ == 0) {
        tally->first_line = line;
    }
}

static inline void tally_add(struct tally *tally, const struct call *call)
{
    tally_line(tally, call->first_line);
}

/* Sends a note, on the first line, of the count and then `what`. A count of 0 sends none. */
void note_tally(const struct notes *notes, struct tally tally, const char *what);

/*
 * Counts a mmap that was unmapped at once and followed by the mmap `second`, if the program seems
 * to have disliked its address. `shows_writes` tells whether a write to it would have been seen.
 */
void count_discarded(struct guesses *guesses, const struct call *first, const struct call *second,
                     bool shows_writes);

/* Counts a mmap if the calls after it show that it is the first arena of CPython's allocator. */
void count_radix_tree(struct guesses *guesses, struct call_queue *queue, const struct call *mmap);

void note_guesses(const struct guesses *guesses, const struct notes *notes);

#endif
