#include "cli/notes.h"

#include "cli/report/format.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

void print_note(void *stream, const vmsim_note_t *note)
{
    static const char *const levels[] = {[VMSIM_LEVEL_NOTE] = "note",
                                         [VMSIM_LEVEL_WARNING] = "warning",
                                         [VMSIM_LEVEL_ERROR] = "error"};
    char line[24] = "";
    if (note->line > 0) {
        snprintf(line, sizeof line, ":%" PRIu64, note->line);
    }
    fprintf(stream, "vmsim: %s%s%s%s: %s\n", note->input ? input_label(note->input) : "", line,
            note->input ? ": " : "", levels[note->level], note->text);
}

void print_sweep_note(void *stream, const vmsim_note_t *note)
{
    if (!note->input && note->level == VMSIM_LEVEL_ERROR) {
        fprintf(stream, "vmsim: %s\n", note->text);
    } else {
        print_note(stream, note);
    }
}

bool complain(const char *format, ...)
{
    fputs("vmsim: ", stderr);
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    return false;
}
