/* Finds a file's layout from its first lines of data. */
#ifndef TRACE_IO_LAYOUT_SURVEY_H
#define TRACE_IO_LAYOUT_SURVEY_H

#include "trace/io/line_layout.h"

/*
 * Moves the span on to its first line with data of any format, and adds the lines passed to
 * `*line`. Returns false if it has none, and then leaves only what is not yet a whole line.
 */
bool layout_seek_data(format_finder *find, struct text_span *span, uint64_t *line);

/* The span must start at a line with data, whose number is `first_line`. */
struct line_layout layout_survey(format_finder *find, struct text_span span, uint64_t first_line);

#endif
