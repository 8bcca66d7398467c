/* The formats that an input may have, and how each is known from its lines. */
#ifndef TRACE_FORMATS_FORMAT_TABLE_H
#define TRACE_FORMATS_FORMAT_TABLE_H

#include "trace/events/call_sink.h"

/* The reader of the format that this line shows its file to have. Null if it shows none. */
call_reader *format_of_line(const char *line);

/* Whether the reader's format shows calls much as strace's does. */
bool format_resembles_strace(call_reader *read);

/*
 * Chooses the reader by the first line that any format recognises, so a title or a prompt above the
 * data does no harm. A format that is known but not read is an error. If nothing near the start
 * shows the format, the input is taken for a strace log.
 */
call_reader read_any_format;

#endif
