/*
 * The layout of a file is what was done to all its lines: the prefix that they were given, and the
 * width at which they were wrapped. layout_survey.h finds it, and line_repair.h undoes it.
 *
 * A piece is a line as the file has it, which may be only a part of a line of the log.
 */
#ifndef TRACE_IO_LINE_LAYOUT_H
#define TRACE_IO_LINE_LAYOUT_H

#include "trace/io/line_prefix.h"

/* Tools disagree on the width of a tab, and on that of a character of several bytes. */
enum width_rule { WIDTH_EXPANDS_TABS = 1, WIDTH_COUNTS_CHARACTERS = 2, WIDTH_RULES = 4 };

struct line_layout {
    format_finder *find;
    struct line_format format; /* its id is 0 until some data has been found */
    bool has_prefixes;
    char example[MAX_PREFIX_BYTES + 1]; /* the usual prefix, which is empty if most have none */
    size_t margin; /* so much of the example came after the wrapping, and is on every piece */
    size_t width;  /* 0 if the lines are not wrapped */
    uint32_t width_rules;  /* a set of enum width_rule */
    bool breaks_at_spaces; /* and not wherever the width is reached */
};

/* Text that is still to be split into pieces. */
struct text_span {
    const char *start;
    const char *end;
    char newline;
    bool ends_file; /* so a last piece with no line end is whole */
};

enum line_fit {
    FIT_NONE,
    FIT_POSSIBLE, /* a line of the format could start so */
    FIT_DATA,
};

struct piece {
    const char *text;
    size_t length; /* without white space at its end */
    bool ends_in_space;
    size_t prefix_length; /* piece_classify sets this and `fit` */
    enum line_fit fit;
};

/* Takes the first piece off the span. Returns false if the span has no whole one. */
bool piece_take(struct text_span *span, struct piece *piece);

/* Copies the start of a piece, and ends it with a NUL. */
void piece_sample(const struct piece *piece, char sample[LINE_SAMPLE_BYTES]);

/* Finds the piece's prefix, and how well what follows that fits the layout's format. */
void piece_classify(const struct line_layout *layout, struct piece *piece);

/* Whether a classified piece is no call alone, but is one once `gap` and `next` are added to it. */
bool piece_is_completed_by(const struct line_layout *layout, const struct piece *piece,
                           const char *gap, const char *next);

/* Whether the piece starts like the first `size` bytes of the example. If so, stores how far. */
bool piece_matches(const struct line_layout *layout, const struct piece *piece, size_t size,
                   size_t *length);

/* Returns the part of a classified piece that was there when the lines were wrapped. */
struct piece piece_as_wrapped(const struct line_layout *layout, struct piece piece);

/* The columns that all of a piece takes. */
size_t piece_width(const struct line_layout *layout, struct piece piece);

/* Returns the length of the text without the white space at its end. */
static inline size_t trimmed_length(const char *text, size_t length)
{
    while (length > 0 &&
           (text[length - 1] == '\r' || text[length - 1] == ' ' || text[length - 1] == '\t')) {
        length--;
    }
    return length;
}

#endif
