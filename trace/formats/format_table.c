#include "trace/formats/format_table.h"

#include "trace/formats/lackey.h"
#include "trace/formats/lifetimes.h"
#include "trace/formats/maps.h"
#include "trace/formats/unread_formats.h"
#include "trace/strace/reader.h"
#include "trace/text/reader.h"
#include "trace/tracers/tracers.h"

enum { LONGEST_PEEK = 1024 };

/* strace comes last, because it finds a call in any text, and so in most other tracers' lines. */
static const struct format {
    bool (*knows)(const char *line);
    call_reader *read;
    bool resembles_strace;
    /* Knows a line that may stand far above the data. It counts only if no data is in sight. */
    bool (*knows_preamble)(const char *line);
} formats[] = {
    {text_knows, text_read_trace, false, NULL},
    {maps_knows, maps_read, false, maps_knows_preamble},
    {lackey_knows, lackey_read, false, NULL},
    {lifetimes_knows, lifetimes_read, false, NULL},
    {gvisor_knows, gvisor_read, true, gvisor_knows_preamble},
    {truss_knows, truss_read, true, NULL},
    {dtruss_knows, dtruss_read, true, NULL},
    {ltrace_knows, ltrace_read, true, NULL},
    {perf_trace_knows, perf_trace_read, true, NULL},
    {strace_knows, strace_read, false, NULL},
};

static const struct format *find_format(const char *line)
{
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        if (formats[i].knows(line)) {
            return &formats[i];
        }
    }
    return NULL;
}

call_reader *format_of_line(const char *line)
{
    const struct format *format = find_format(line);
    return format ? format->read : NULL;
}

bool format_resembles_strace(call_reader *read)
{
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        if (formats[i].read == read) {
            return formats[i].resembles_strace;
        }
    }
    return false;
}

/* At most one of these is set. */
struct verdict {
    call_reader *read;
    const char *refusal;
};

/*
 * A line of another tracer passes for strace's if it is damaged, or is one of ltrace's library
 * calls. So strace's first line is believed unless most of the next few are another tracer's.
 */
static call_reader *confirm_strace(struct line_reader *lines, size_t position)
{
    enum { LINES = 16 };
    char line[LONGEST_PEEK];
    call_reader *other = NULL;
    int lead = 0;
    for (int i = 0; i < LINES && lines_peek(lines, &position, line, sizeof line); i++) {
        const struct format *format = find_format(line);
        if (format && format->read == ltrace_read) {
            return ltrace_read;
        }
        if (format && format->resembles_strace) {
            other = format->read;
            lead++;
        } else if (format) {
            lead--;
        }
    }
    return other && lead > 0 ? other : strace_read;
}

static struct verdict guess_from(const char *line)
{
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        if (formats[i].knows_preamble && formats[i].knows_preamble(line)) {
            return (struct verdict){.read = formats[i].read};
        }
    }
    return (struct verdict){.refusal = likely_unread_text_format(line)};
}

static struct verdict detect(struct line_reader *lines)
{
    char line[LONGEST_PEEK];
    struct verdict guess = {0};
    bool is_first = true;
    for (size_t position = 0; lines_peek(lines, &position, line, sizeof line); is_first = false) {
        const char *refusal = is_first ? unread_binary_format(line) : NULL;
        refusal = refusal ? refusal : unread_text_format(line);
        if (refusal) {
            return (struct verdict){.refusal = refusal};
        }
        call_reader *const read = format_of_line(line);
        if (read) {
            return (struct verdict){.read = read == strace_read ? confirm_strace(lines, position)
                                                                : read};
        }
        guess = guess.read || guess.refusal ? guess : guess_from(line);
    }
    return guess;
}

bool read_any_format(struct line_reader *lines, struct call_sink *sink)
{
    const struct verdict verdict = detect(lines);
    if (verdict.refusal) {
        return note_error(sink->notes, "%s", verdict.refusal);
    }
    return verdict.read ? verdict.read(lines, sink) : strace_read(lines, sink);
}
