/*
 * Removes what was meant for a terminal and not for a reader: escape sequences of every kind in
 * ECMA-48, bells, shifts, and the backspaces of overstruck text. Colours go even if their escape
 * character has been spelled out, as in ^[[1m. A no-break space becomes a space.
 */
#ifndef TRACE_IO_TERMINAL_CODES_H
#define TRACE_IO_TERMINAL_CODES_H

#include <stdbool.h>
#include <stddef.h>

enum code_state {
    CODE_NONE,
    CODE_ESCAPE,        /* just after the escape character */
    CODE_INTERMEDIATES, /* as in ESC ( B, which chooses a character set */
    CODE_PARAMETERS,    /* as in ESC [ 1 m, which chooses a colour */
    CODE_STRING,        /* as in ESC ] 0 ; TITLE BEL */
};

/* All zeros is the start of a text. A sequence may go on from one piece of it into the next. */
struct terminal_codes {
    enum code_state state;
    bool has_begun;
    bool has_codes;
    bool was_split; /* a line ended in the middle of a sequence */
};

/*
 * Cleans the next piece of the text, which is text[start, end), and returns its new end. What lies
 * before it is the end of the pieces that have been cleaned, which a backspace may shorten.
 */
size_t terminal_codes_remove(struct terminal_codes *codes, char *text, size_t start, size_t end);

#endif
