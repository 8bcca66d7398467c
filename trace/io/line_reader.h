/*
 * Splits a file into lines, whether they end in LF, CRLF or CR. Every text reader starts here, and
 * gets the lines as their tool wrote them, whatever has been done to them since:
 *
 *     file -> unpacker -> text_source -> terminal_codes -> line_repair -> reader
 */
#ifndef TRACE_IO_LINE_READER_H
#define TRACE_IO_LINE_READER_H

#include "trace/io/line_layout.h"
#include "trace/io/notes.h"
#include "trace/io/terminal_codes.h"
#include "trace/io/text_source.h"

#include <stdint.h>
#include <string.h>

/* What has been undone so far, for the notes at the end. */
struct repairs {
    uint64_t prefixes;
    uint64_t wrapped_lines;
    uint64_t source;            /* of the first line of data whose prefix named one */
    uint64_t other_source_line; /* the first whose prefix named another, or 0 */
    uint64_t stray_line;    /* the first that follows one of the format's and fits nowhere, or 0 */
    bool follows_data;      /* the last line was the format's */
    uint32_t joined_pieces; /* how many were joined to the last line */
};

struct line_reader {
    const char *line; /* the line that was returned last */
    size_t length;    /* of that line */
    uint64_t number;  /* of that line or of its first piece, counting from 1 */
    bool cut_off;     /* the file ended in that line, with no line end */
    char newline;     /* what ends a line; 0 until the first end is seen */
    bool at_end;      /* the rest of the text is in the buffer */
    bool needs_repair;
    char *buffer;
    size_t capacity;
    size_t start; /* buffer[start, end) has not been returned yet */
    size_t end;
    struct terminal_codes codes;
    struct line_layout layout;
    struct repairs repairs;
    struct text_source source;
};

/* The file stays the caller's to close. An error shows when the first line is asked for. */
void lines_open(struct line_reader *reader, FILE *file);
void lines_close(struct line_reader *reader);

/*
 * Looks for a prefix on the lines, and for wrapping, which are undone from then on. This may be
 * used only before the first lines_next, and does nothing a second time.
 */
void lines_find_layout(struct line_reader *reader, format_finder *find);

/* Starts afresh on an archive's next member. Returns false if there is none, or after an error. */
bool lines_next_member(struct line_reader *reader);

/* The next two serve lines_next alone. This one gives out the next `length` bytes as a line. */
static inline char *lines_take(struct line_reader *reader, size_t length)
{
    char *line = reader->buffer + reader->start;
    reader->number++;
    reader->start += length + 1;
    reader->line = line;
    reader->length = trimmed_length(line, length);
    line[reader->length] = '\0';
    return line;
}

/* Takes a line that needs repair, or that the buffer does not hold whole. */
char *lines_next_unusual(struct line_reader *reader);

/*
 * The next line, without terminal codes or trailing white space, and with a space for each NUL. It
 * is valid until the next call. Null at the end, or after an error, which is then in source.error.
 */
static inline char *lines_next(struct line_reader *reader)
{
    if (reader->newline && !reader->needs_repair) {
        const char *line = reader->buffer + reader->start;
        const char *end = memchr(line, reader->newline, reader->end - reader->start);
        if (end) {
            return lines_take(reader, (size_t)(end - line));
        }
    }
    return lines_next_unusual(reader);
}

/*
 * Copies one of the lines near the start of the file into `line`, without consuming it. `*position`
 * starts at 0, and each call moves it on. The copy has no indent, and is cut to fit `size`. Returns
 * false when there are no more. This may be used only before the first lines_next.
 */
bool lines_peek(struct line_reader *reader, size_t *position, char *line, size_t size);

/* Whether the file is only white space. This may be used only before the first lines_next. */
bool lines_are_empty(struct line_reader *reader);

/* Says that the last line was data, which lets a compressed file expand further. */
static inline void lines_count_data(struct line_reader *reader)
{
    reader->source.bytes.data_lines++;
}

/* Tells the user what was undone in the lines that have been read. */
void lines_note_repairs(const struct line_reader *reader, const struct notes *notes);

#endif
