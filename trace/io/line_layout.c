#include "trace/io/line_layout.h"

#include "trace/io/scan.h"

#include <stdio.h>

bool piece_take(struct text_span *span, struct piece *piece)
{
    const size_t size = (size_t)(span->end - span->start);
    const char *end = size > 0 ? memchr(span->start, span->newline, size) : NULL;
    if (size == 0 || (!end && !span->ends_file)) {
        return false;
    }
    const size_t length = end ? (size_t)(end - span->start) : size;
    *piece = (struct piece){.text = span->start, .length = trimmed_length(span->start, length)};
    piece->ends_in_space = piece->length < length && span->start[piece->length] != '\r';
    span->start = end ? end + 1 : span->end;
    return true;
}

void piece_sample(const struct piece *piece, char sample[LINE_SAMPLE_BYTES])
{
    const size_t length = min_u64(piece->length, LINE_SAMPLE_BYTES - 1);
    memcpy(sample, piece->text, length);
    sample[length] = '\0';
}

/* The example is tried first, because the shortest prefix need not be the right one. */
void piece_classify(const struct line_layout *layout, struct piece *piece)
{
    char sample[LINE_SAMPLE_BYTES];
    piece_sample(piece, sample);
    size_t length = 0;
    piece->prefix_length = prefix_matches(layout->example, sample, &length) ? length : 0;
    const char *rest = sample + piece->prefix_length;
    skip_spaces(&rest);
    piece->fit = FIT_DATA;
    if (layout->find(rest).id == layout->format.id) {
        return;
    }
    const struct line_data data = prefix_find_data(sample, layout->find, layout->format.id);
    if (data.format.id == 0) {
        piece->fit =
            *rest != '\0' && layout->format.rules->may_start(rest) ? FIT_POSSIBLE : FIT_NONE;
    } else if (layout->has_prefixes && !prefix_opens_string(sample, piece->prefix_length)) {
        /* A prefix that opens a string must not grow, or the string would stay quoted. */
        piece->prefix_length = data.offset;
    }
}

bool piece_is_completed_by(const struct line_layout *layout, const struct piece *piece,
                           const char *gap, const char *next)
{
    if (piece->fit != FIT_POSSIBLE || piece->length >= LINE_SAMPLE_BYTES ||
        !layout->format.rules->has_calls) {
        return false;
    }
    char both[2 * LINE_SAMPLE_BYTES];
    snprintf(both, sizeof both, "%.*s%s%s", (int)(piece->length - piece->prefix_length),
             piece->text + piece->prefix_length, gap, next);
    return layout->find(both + strspn(both, " \t")).id == layout->format.id;
}

bool piece_matches(const struct line_layout *layout, const struct piece *piece, size_t size,
                   size_t *length)
{
    char example[sizeof layout->example];
    char sample[LINE_SAMPLE_BYTES];
    memcpy(example, layout->example, size);
    example[size] = '\0';
    piece_sample(piece, sample);
    return prefix_matches(example, sample, length);
}

struct piece piece_as_wrapped(const struct line_layout *layout, struct piece piece)
{
    size_t margin = 0;
    if (layout->margin > 0 && !piece_matches(layout, &piece, layout->margin, &margin)) {
        margin = piece.prefix_length;
    }
    piece.text += margin;
    piece.length -= margin;
    piece.prefix_length -= min_u64(margin, piece.prefix_length);
    return piece;
}

size_t piece_width(const struct line_layout *layout, struct piece piece)
{
    enum { TAB_STOP = 8, UTF8_KIND = 0xc0, UTF8_FOLLOWER = 0x80 };
    if (layout->width_rules == 0) {
        return piece.length;
    }
    size_t width = 0;
    for (const char *at = piece.text; at < piece.text + piece.length; at++) {
        if (*at == '\t' && (layout->width_rules & WIDTH_EXPANDS_TABS)) {
            width = align_up(width + 1, TAB_STOP);
        } else {
            width += !(layout->width_rules & WIDTH_COUNTS_CHARACTERS) ||
                     (*at & UTF8_KIND) != UTF8_FOLLOWER;
        }
    }
    return width;
}
