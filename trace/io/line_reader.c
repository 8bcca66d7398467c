#include "trace/io/line_reader.h"

#include "base/arith.h"
#include "trace/io/layout_survey.h"
#include "trace/io/line_repair.h"
#include "trace/io/web_text.h"

#include <assert.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { FIRST_CAPACITY = 128 << 10, MAX_CAPACITY = 16 << 20 };

/*
 * The first data may lie so far into a file, as it does in the log of a build. The layout is found
 * from the SAMPLE_BYTES after it, and a wrapped line is joined only as far as LOOK_AHEAD_BYTES.
 */
enum { SEARCH_BYTES = 4 << 20, SEARCH_LINES = 50000 };
enum { SAMPLE_BYTES = 64 << 10, LOOK_AHEAD_BYTES = 32 << 10 };

void lines_open(struct line_reader *reader, FILE *file)
{
    *reader = (struct line_reader){0};
    text_open(&reader->source, file);
}

void lines_close(struct line_reader *reader)
{
    text_close(&reader->source);
    free(reader->buffer);
}

bool lines_next_member(struct line_reader *reader)
{
    reader->start = reader->end = reader->number = 0;
    reader->cut_off = reader->at_end = reader->needs_repair = false;
    reader->newline = '\0';
    reader->codes = (struct terminal_codes){0};
    reader->layout = (struct line_layout){0};
    reader->repairs = (struct repairs){0};
    return text_next_member(&reader->source);
}

/* Moves the unread text to the front of the buffer, and grows the buffer if it is still full. */
static bool make_room(struct line_reader *reader)
{
    if (reader->start > 0) {
        memmove(reader->buffer, reader->buffer + reader->start, reader->end - reader->start);
        reader->end -= reader->start;
        reader->start = 0;
    }
    if (reader->capacity - reader->end > TEXT_MIN_READ) {
        return true;
    }
    if (reader->capacity == MAX_CAPACITY) {
        reader->source.error = "the line is longer than 16 MiB";
        return false;
    }
    const size_t capacity = reader->capacity ? reader->capacity * 2 : FIRST_CAPACITY;
    char *buffer = realloc(reader->buffer, capacity);
    if (!buffer) {
        reader->source.error = "out of memory";
        return false;
    }
    reader->buffer = buffer;
    reader->capacity = capacity;
    return true;
}

/*
 * Replaces NULs by spaces, since a NUL would hide the rest of its line. A traced program may print
 * them, and a log that was rotated while it was open starts with a run of them.
 */
static void blank_nuls(char *text, size_t size)
{
    for (char *at = memchr(text, '\0', size); at && at < text + size; at++) {
        if (*at == '\0') {
            *at = ' ';
        }
    }
}

/*
 * Reads more of the file. One byte is kept spare, for the NUL after a last line with no line end.
 */
static bool read_more(struct line_reader *reader)
{
    if (reader->at_end || !make_room(reader)) {
        return false;
    }
    const size_t count = text_read(&reader->source, reader->buffer + reader->end,
                                   reader->capacity - reader->end - 1);
    blank_nuls(reader->buffer + reader->end, count);
    const size_t end = web_text_restore(reader->buffer, reader->end, reader->end + count);
    reader->end =
        terminal_codes_remove(&reader->codes, reader->buffer, min_u64(reader->end, end), end);
    reader->at_end = count == 0;
    return count > 0;
}

/* Reads until so many bytes are waiting, or the text ends. */
static void read_ahead(struct line_reader *reader, size_t size)
{
    while (reader->end - reader->start < size && read_more(reader)) {
    }
}

/*
 * Finds the end of the next line in the buffer, or returns null. CR is taken for the line end only
 * if the start of the file has no LF, because in other files it may come from a progress bar.
 */
static char *find_line_end(struct line_reader *reader)
{
    const size_t length = reader->end - reader->start;
    if (length == 0) {
        return NULL;
    }
    char *text = reader->buffer + reader->start;
    if (!reader->newline && memchr(text, '\n', length)) {
        reader->newline = '\n';
    } else if (!reader->newline && memchr(text, '\r', length - 1)) {
        reader->newline = '\r';
    }
    return reader->newline ? memchr(text, reader->newline, length) : NULL;
}

static struct text_span span_from(struct line_reader *reader, size_t position)
{
    if (!reader->newline) {
        find_line_end(reader);
    }
    struct text_span span = {reader->buffer + position, reader->buffer + reader->end, '\n',
                             reader->at_end && !reader->source.error};
    if (reader->newline) {
        span.newline = reader->newline;
    }
    return span;
}

void lines_find_layout(struct line_reader *reader, format_finder *find)
{
    assert(reader->number == 0);
    if (reader->layout.find) {
        return;
    }
    reader->layout.find = find;
    size_t position = 0;
    uint64_t line = 1;
    bool found = false;
    for (size_t wanted = SAMPLE_BYTES; !found && wanted <= SEARCH_BYTES && line < SEARCH_LINES;
         wanted *= 2) {
        read_ahead(reader, wanted);
        if (position < reader->end) {
            struct text_span span = span_from(reader, position);
            found = layout_seek_data(find, &span, &line);
            position = (size_t)(span.start - reader->buffer);
        }
    }
    if (found) {
        read_ahead(reader, position + SAMPLE_BYTES);
        reader->layout = layout_survey(find, span_from(reader, position), line);
        if (reader->layout.has_prefixes) {
            /* The first line that shows where a prefix ends may come much later. */
            read_ahead(reader, position + SEARCH_BYTES);
            reader->layout = layout_survey(find, span_from(reader, position), line);
        }
        reader->needs_repair = layout_needs_repair(&reader->layout);
    }
}

static void count_repair(struct repairs *repairs, const struct repaired_line *line, uint64_t number)
{
    repairs->prefixes += line->had_prefix;
    repairs->wrapped_lines += line->pieces > 1;
    repairs->joined_pieces = line->pieces - 1;
    if (repairs->follows_data && line->fit == FIT_NONE && line->length > 0 &&
        repairs->stray_line == 0) {
        repairs->stray_line = number;
    }
    repairs->follows_data = line->fit != FIT_NONE;
    repairs->source = repairs->source ? repairs->source : line->source;
    if (line->source != 0 && line->source != repairs->source && repairs->other_source_line == 0) {
        repairs->other_source_line = number;
    }
}

static char *next_repaired(struct line_reader *reader)
{
    read_ahead(reader, LOOK_AHEAD_BYTES);
    struct text_span span = span_from(reader, reader->start);
    const bool lacks_end = span.end[-1] != span.newline;
    struct repaired_line line;
    if (!line_repair(&reader->layout, &span, reader->buffer + reader->start,
                     reader->end - reader->start + 1, &line)) {
        return NULL;
    }
    reader->number += 1 + reader->repairs.joined_pieces;
    count_repair(&reader->repairs, &line, reader->number);
    reader->start = (size_t)(span.start - reader->buffer);
    reader->cut_off = lacks_end && reader->start == reader->end;
    reader->line = line.text;
    reader->length = line.length;
    return line.text;
}

char *lines_next_unusual(struct line_reader *reader)
{
    const char *end = find_line_end(reader);
    while (!end && read_more(reader)) {
        end = find_line_end(reader);
    }
    if (!end && (reader->source.error || reader->start == reader->end)) {
        return NULL;
    }
    if (reader->needs_repair) {
        return next_repaired(reader);
    }
    const size_t line_end = end ? (size_t)(end - reader->buffer) : reader->end;
    char *line = lines_take(reader, line_end - reader->start);
    reader->cut_off = !end;
    reader->start -= reader->cut_off;
    return line;
}

static void copy_without_indent(const char *text, size_t length, char *line, size_t size)
{
    for (; length > 0 && *text == ' '; length--) {
        text++;
    }
    length = trimmed_length(text, min_u64(length, size - 1));
    memcpy(line, text, length);
    line[length] = '\0';
}

/* A line that the buffer has only the start of is shown too, since that may tell its format. */
bool lines_peek(struct line_reader *reader, size_t *position, char *line, size_t size)
{
    assert(reader->number == 0 && size > 0);
    read_ahead(reader, SAMPLE_BYTES);
    if (*position >= reader->end) {
        return false;
    }
    struct text_span span = span_from(reader, *position);
    span.ends_file = true;
    char room[4 * LINE_SAMPLE_BYTES];
    struct repaired_line repaired;
    struct piece piece;
    if (reader->needs_repair && line_repair(&reader->layout, &span, room, sizeof room, &repaired)) {
        copy_without_indent(repaired.text, repaired.length, line, size);
    } else if (piece_take(&span, &piece)) {
        copy_without_indent(piece.text, piece.length, line, size);
    }
    *position = (size_t)(span.start - reader->buffer);
    return true;
}

bool lines_are_empty(struct line_reader *reader)
{
    assert(reader->number == 0);
    read_ahead(reader, SAMPLE_BYTES);
    for (size_t i = 0; i < reader->end; i++) {
        if (!strchr(" \t\r\n", reader->buffer[i])) {
            return false;
        }
    }
    return reader->at_end && !reader->source.error;
}

/* The example is shown only if it is safe to print. */
static const char *shown_example(const char *example)
{
    for (const char *at = example; *at != '\0'; at++) {
        if ((*at < ' ' || *at > '~') && *at != '\t') {
            return "";
        }
    }
    return example;
}

void lines_note_repairs(const struct line_reader *reader, const struct notes *notes)
{
    const struct repairs *repairs = &reader->repairs;
    const char *example = shown_example(reader->layout.example);
    if (repairs->prefixes > 0 && *reader->layout.example) {
        note(notes, VMSIM_LEVEL_NOTE, 0, "a prefix%s%.80s%s is taken off %" PRIu64 " line(s)",
             *example ? " such as '" : "", example, *example ? "'" : "", repairs->prefixes);
    }
    if (repairs->other_source_line > 0) {
        note(notes, VMSIM_LEVEL_WARNING, repairs->other_source_line,
             "this line's prefix names another source than the first one's; if several logs are "
             "mixed here, they are read as one, so put each in a file of its own");
    }
    if (repairs->wrapped_lines > 0) {
        note(notes, VMSIM_LEVEL_NOTE, 0,
             "%" PRIu64 " line(s) were wrapped at about column %zu, and are joined again",
             repairs->wrapped_lines, reader->layout.width);
    }
    if (repairs->wrapped_lines > 0 && repairs->stray_line > 0 &&
        reader->layout.format.rules->has_calls) {
        note(notes, VMSIM_LEVEL_WARNING, repairs->stray_line,
             "if this is the rest of a wrapped line, it could not be joined, and figures may be "
             "off");
    }
    /* A file that was refused, or has no data, may be binary, with escapes only by chance. */
    if (reader->codes.was_split && reader->number > 0 && reader->layout.format.id != 0) {
        note(notes, VMSIM_LEVEL_WARNING, 0,
             "a line ends within a terminal's escape sequence; if the lines were wrapped after "
             "they were coloured, some may be misread");
    }
}
