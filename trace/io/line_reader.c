#include "trace/io/line_reader.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

enum { FIRST_CAPACITY = 128 << 10, MAX_CAPACITY = 16 << 20, ESCAPE = 0x1b };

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

/* Removes a terminal's control sequences, such as those of `grep --color`. Returns the new end. */
static char *drop_escapes(char *line, const char *end)
{
    char *kept = line;
    for (const char *at = line; at < end; at++) {
        if (*at == ESCAPE && at + 1 < end && at[1] == '[') {
            for (at += 2; at < end - 1 && *at >= ' ' && *at < '@'; at++) {
            }
        } else {
            *kept++ = *at;
        }
    }
    return kept;
}

/*
 * Removes control sequences and trailing white space, and ends the line with a NUL, which may go at
 * `*end`. Returns the new length.
 */
static size_t clean_line(const struct line_reader *reader, char *line, char *end)
{
    end = reader->has_escapes ? drop_escapes(line, end) : end;
    while (end > line && (end[-1] == '\r' || end[-1] == ' ' || end[-1] == '\t')) {
        end--;
    }
    *end = '\0';
    return (size_t)(end - line);
}

/*
 * Reads more of the file. One byte is kept spare, for the NUL after a last line with no line end.
 */
static bool read_more(struct line_reader *reader)
{
    if (!make_room(reader)) {
        return false;
    }
    const size_t count = text_read(&reader->source, reader->buffer + reader->end,
                                   reader->capacity - reader->end - 1);
    blank_nuls(reader->buffer + reader->end, count);
    reader->has_escapes |= memchr(reader->buffer + reader->end, ESCAPE, count) != NULL;
    reader->end += count;
    return count > 0;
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

char *lines_next(struct line_reader *reader)
{
    char *end = find_line_end(reader);
    while (!end && read_more(reader)) {
        end = find_line_end(reader);
    }
    if (!end && (reader->source.error || reader->start == reader->end)) {
        return NULL;
    }
    char *line = reader->buffer + reader->start;
    reader->number++;
    reader->cut_off = !end;
    reader->start = end ? (size_t)(end - reader->buffer) + 1 : reader->end;
    reader->line = line;
    reader->length = clean_line(reader, line, end ? end : reader->buffer + reader->end);
    return line;
}

bool lines_peek(struct line_reader *reader, size_t *position, char *line, size_t size)
{
    assert(reader->number == 0 && size > 0);
    while (reader->end < FIRST_CAPACITY / 2 && read_more(reader)) {
    }
    if (*position >= reader->end) {
        return false;
    }
    size_t length = 0;
    for (char next; *position < reader->end && (next = reader->buffer[(*position)++]) != '\n' &&
                    next != '\r';) {
        line[length] = next;
        length += length + 1 < size && (length > 0 || next != ' ');
    }
    clean_line(reader, line, line + length);
    return true;
}
