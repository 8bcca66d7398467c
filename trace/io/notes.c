#include "sim/trace/notes.h"

#include "sim/trace/input_file.h"

#include <inttypes.h>
#include <stdarg.h>

const char *input_label(const char *input)
{
    return is_standard_input(input) ? "standard input" : input;
}

void note(const struct notes *notes, enum note_level level, uint64_t line, const char *format, ...)
{
    static const char *const levels[] = {
        [LEVEL_NOTE] = "note", [LEVEL_WARNING] = "warning", [LEVEL_ERROR] = "error"};
    flockfile(notes->stream);
    fprintf(notes->stream, "vmsim: %s", input_label(notes->input));
    if (line > 0) {
        fprintf(notes->stream, ":%" PRIu64, line);
    }
    fprintf(notes->stream, ": %s: ", levels[level]);
    va_list arguments;
    va_start(arguments, format);
    vfprintf(notes->stream, format, arguments);
    va_end(arguments);
    fputc('\n', notes->stream);
    funlockfile(notes->stream);
}
