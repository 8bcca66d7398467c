/* Splits a file into lines, whether they end in LF, CRLF or CR. Every text reader starts here. */
#ifndef TRACE_IO_LINE_READER_H
#define TRACE_IO_LINE_READER_H

#include "trace/io/text_source.h"

#include <stdint.h>

struct line_reader {
    struct text_source source;
    char *buffer;
    size_t capacity;
    size_t start; /* buffer[start, end) has not been returned yet */
    size_t end;
    char newline;     /* what ends a line; 0 until the first end is seen */
    const char *line; /* the line that was returned last */
    size_t length;    /* of that line */
    uint64_t number;  /* of that line, counting from 1 */
    bool has_escapes; /* an escape character has been seen in the file */
    bool cut_off;     /* the file ended in that line, with no line end */
};

/* The file stays the caller's to close. An error shows when the first line is asked for. */
void lines_open(struct line_reader *reader, FILE *file);
void lines_close(struct line_reader *reader);

/*
 * The next line, without colour codes or trailing white space, and with a space for each NUL. It is
 * valid until the next call. Null at the end, or after an error, which is then in source.error.
 */
char *lines_next(struct line_reader *reader);

/*
 * Copies one of the lines near the start of the file into `line`, without consuming it. `*position`
 * starts at 0, and each call moves it on. The copy has no indent, and is cut to fit `size`. Returns
 * false when there are no more. This may be used only before the first lines_next.
 */
bool lines_peek(struct line_reader *reader, size_t *position, char *line, size_t size);

#endif
