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
    char newline;     /* 0 until the first line end has been seen */
    const char *line; /* the one last returned */
    size_t length;
    uint64_t number;
    bool has_escapes; /* so far */
    bool cut_off;     /* that line had no line end */
};

void lines_open(struct line_reader *reader, FILE *file);
void lines_close(struct line_reader *reader);

/*
 * The next line, without colour codes or trailing white space, and with a space for each NUL. It is
 * valid until the next call. Null at the end, or after an error, which is then in source.error.
 */
char *lines_next(struct line_reader *reader);

/*
 * Looks at the lines near the start of the file without taking them. Begin with a position of 0.
 * A line loses its indent, and is cut to fit. False after the last.
 */
bool lines_peek(struct line_reader *reader, size_t *position, char *line, size_t size);

#endif
