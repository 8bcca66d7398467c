/* Undoes a file's layout: joins the pieces of a wrapped line, and takes its prefix off. */
#ifndef TRACE_IO_LINE_REPAIR_H
#define TRACE_IO_LINE_REPAIR_H

#include "trace/io/line_layout.h"

struct repaired_line {
    char *text;
    size_t length;
    uint32_t pieces;
    enum line_fit fit;
    bool had_prefix;
    uint64_t source; /* of a line of data: prefix_source of its prefix */
};

static inline bool layout_needs_repair(const struct line_layout *layout)
{
    return layout->has_prefixes || layout->width > 0;
}

/*
 * Takes the first line off the span, and writes it with a NUL to `room`, cut to fit `size`. The
 * room may be the span itself, with one byte more. Returns false if the span has no whole piece.
 */
bool line_repair(const struct line_layout *layout, struct text_span *span, char *room, size_t size,
                 struct repaired_line *line);

#endif
