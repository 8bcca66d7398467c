/* Messages about an input, in the form "vmsim: FILE:LINE: level: text". */
#ifndef SIM_TRACE_NOTES_H
#define SIM_TRACE_NOTES_H

#include <stdint.h>
#include <stdio.h>

enum note_level { LEVEL_NOTE, LEVEL_WARNING, LEVEL_ERROR };

struct notes {
    FILE *stream;
    const char *input;
};

/* How people are told of an input. Programs get the name as it was typed. */
const char *input_label(const char *input);

/* A `line` of 0 is left out. */
__attribute__((format(printf, 4, 5))) void note(const struct notes *notes, enum note_level level,
                                                uint64_t line, const char *format, ...);

#endif
