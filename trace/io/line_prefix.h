/*
 * A prefix is text that was put before each line of a log on its way here: a mail's quoting, a line
 * number, a file's name, a time. There is no list of them. One is found by trying each place in a
 * line at which a word starts, until a format knows the rest.
 *
 * That works only on lines of data, so one prefix is then kept as an example for the other lines.
 * Another matches it if it has the same punctuation, with any word for a word and any number for a
 * number.
 */
#ifndef TRACE_IO_LINE_PREFIX_H
#define TRACE_IO_LINE_PREFIX_H

#include "trace/io/line_format.h"

#include <stddef.h>

enum { MAX_PREFIX_BYTES = 400 };

/* Data that starts `offset` bytes into a line. */
struct line_data {
    struct line_format format;
    size_t offset;
};

/*
 * Finds the first data of the format with this id, or of any format if `id` is 0. If the line has
 * none, the result's format has the id 0.
 */
struct line_data prefix_find_data(const char *line, format_finder *find, uintptr_t id);

/* Whether the line starts with a prefix like the example. If so, stores its length. */
bool prefix_matches(const char *example, const char *line, size_t *length);

/*
 * A hash of the names in a prefix, without its times and counts, which tells lines that came from
 * different files or services apart. It is 0 if there are none.
 */
uint64_t prefix_source(const char *prefix, size_t length);

/*
 * Whether the prefix makes the rest of its line a quoted string, as in the JSON of Docker's own log
 * files, or after logfmt's msg=.
 */
bool prefix_opens_string(const char *prefix, size_t length);

/* Replaces the start of such a string by the text that it stands for. Returns the new length. */
size_t unquote_string(char *text);

#endif
