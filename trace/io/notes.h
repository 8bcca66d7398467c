/* Messages about an input. The library prints nothing: each goes to the caller's callback. */
#ifndef TRACE_IO_NOTES_H
#define TRACE_IO_NOTES_H

#include <vmsim/lab.h>

/* All zeros drops every note. */
struct note_sink {
    vmsim_note_fn *receive;
    void *context;
};

/* A sink, and the input that the notes are about. `input` is null for notes on a whole sweep. */
struct notes {
    struct note_sink sink;
    const char *input;
};

/* A `line` of 0 means no one line. If memory is short, a long text is cut and ends in "...". */
__attribute__((format(printf, 4, 5))) void note(const struct notes *notes, vmsim_note_level_t level,
                                                uint64_t line, const char *format, ...);

/* An error about no one line. Returns false, so that a check can end with it. */
__attribute__((format(printf, 2, 3))) bool note_error(const struct notes *notes, const char *format,
                                                      ...);

#endif
