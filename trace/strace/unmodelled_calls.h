/* Counts the memory calls that a replay leaves out, so that each kind can get a note. */
#ifndef TRACE_STRACE_UNMODELLED_CALLS_H
#define TRACE_STRACE_UNMODELLED_CALLS_H

#include "trace/events/guesses.h"

enum { UNMODELLED_KINDS = 14 };

/* All zeros is none. */
struct unmodelled_calls {
    struct tally of[UNMODELLED_KINDS];
};

/* Takes any call that the reader has no use for. `arguments` follows its name and a bracket. */
void unmodelled_count(struct unmodelled_calls *calls, const char *name, const char *arguments,
                      uint64_t line);

void unmodelled_note(const struct unmodelled_calls *calls, const struct notes *notes);

#endif
