#include "trace/io/notes.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The usual note fits on the stack, so "out of memory" can be said when there is none. */
__attribute__((format(printf, 4, 0))) static void send(const struct notes *notes,
                                                       vmsim_note_level_t level, uint64_t line,
                                                       const char *format, va_list arguments)
{
    char usual[512];
    char *whole = NULL;
    va_list again;
    va_copy(again, arguments);
    if (vsnprintf(usual, sizeof usual, format, arguments) >= (int)sizeof usual &&
        vasprintf(&whole, format, again) < 0) {
        whole = NULL;
        memcpy(usual + sizeof usual - sizeof "...", "...", sizeof "...");
    }
    va_end(again);
    if (notes->sink.receive) {
        notes->sink.receive(notes->sink.context,
                            &(vmsim_note_t){level, notes->input, line, whole ? whole : usual});
    }
    free(whole);
}

void note(const struct notes *notes, vmsim_note_level_t level, uint64_t line, const char *format,
          ...)
{
    va_list arguments;
    va_start(arguments, format);
    send(notes, level, line, format, arguments);
    va_end(arguments);
}

bool note_error(const struct notes *notes, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    send(notes, VMSIM_LEVEL_ERROR, 0, format, arguments);
    va_end(arguments);
    return false;
}
