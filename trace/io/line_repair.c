#include "trace/io/line_repair.h"

#include "trace/io/scan.h"

#include <stdio.h>

/* These bound the work on one line. */
enum { MAX_PIECES = 256, MAX_JOINED_BYTES = 16 << 10 };

/* A line that is being put together. */
struct joining {
    const struct line_layout *layout;
    char *text;
    size_t size;
    struct piece line; /* all that is in `text` so far */
    size_t last_width; /* of the last piece */
    bool ends_in_space;
    size_t last_word; /* the length of that piece's last word */
};

static void append(struct joining *joining, const char *text, size_t length)
{
    length = min_u64(length, joining->size - 1 - joining->line.length);
    memmove(joining->text + joining->line.length, text, length);
    joining->line.length += length;
    joining->text[joining->line.length] = '\0';
}

/* The piece is measured first, since it may be moved over itself. */
static void measure_last(struct joining *joining, struct piece piece)
{
    const char *space = memrchr(piece.text, ' ', piece.length);
    joining->last_word = space ? (size_t)(piece.text + piece.length - space) - 1 : piece.length;
    joining->ends_in_space = piece.ends_in_space;
    joining->last_width = piece_width(joining->layout, piece);
}

/*
 * Whether no space was lost at the break. Even wrapping at spaces breaks a word that is longer than
 * a line. And a piece of a call that starts with 00 or the like is the end of an address.
 */
static bool breaks_word(const struct joining *joining, const char *next)
{
    const struct line_layout *layout = joining->layout;
    if (joining->last_width < layout->width || joining->ends_in_space) {
        return false;
    }
    const bool splits_number =
        layout->format.rules->has_calls && next[0] == '0' && is_digit(next[1]);
    return !layout->breaks_at_spaces || splits_number ||
           joining->last_word + strcspn(next, " ") > layout->width;
}

/* Whether the next word would not have fitted after the last piece. */
static bool is_full(const struct joining *joining, const char *next)
{
    return joining->last_width + 1 + strcspn(next, " ") >= joining->layout->width;
}

static bool is_lone_pid(const struct joining *joining)
{
    const char *text = joining->text + joining->line.prefix_length;
    return text[strspn(text, " 0123456789:")] == '\0';
}

/* A break may come before a call's name, and leave a prefix or a pid on a line of its own. */
static bool leads_to_data(const struct joining *joining, const char *next)
{
    const struct line_layout *layout = joining->layout;
    if (joining->line.length == 0 || joining->line.length >= LINE_SAMPLE_BYTES ||
        joining->last_width > layout->width || !is_full(joining, next)) {
        return false;
    }
    const bool is_tight = breaks_word(joining, next);
    char both[2 * LINE_SAMPLE_BYTES];
    snprintf(both, sizeof both, "%s%s%s", joining->text, is_tight ? "" : " ", next);
    const struct line_data data = prefix_find_data(both, layout->find, 0);
    const bool may_end_prefix = layout->has_prefixes && layout->example[layout->margin] != '\0';
    return data.format.id != 0 &&
           (data.offset < joining->line.length || is_lone_pid(joining) || may_end_prefix);
}

/* After a line that looks whole and a space, only a remark in brackets can be a part of it. */
static bool continues(const struct joining *joining, enum line_fit next_fit, const char *next)
{
    const struct line_layout *layout = joining->layout;
    if (joining->line.fit == FIT_NONE) {
        return leads_to_data(joining, next);
    }
    if (next_fit == FIT_DATA) {
        return false;
    }
    const bool is_tight = breaks_word(joining, next);
    if (layout->format.rules->is_unfinished(joining->text + joining->line.prefix_length, next)) {
        return joining->last_width >= layout->width || next_fit == FIT_NONE;
    }
    const bool may_follow_space = !layout->format.rules->has_calls || strchr("(</", *next);
    return next_fit == FIT_NONE && (is_tight || (may_follow_space && is_full(joining, next)));
}

static bool join_next(struct joining *joining, struct text_span *span)
{
    struct text_span rest = *span;
    struct piece piece;
    if (joining->line.length >= MAX_JOINED_BYTES || !piece_take(&rest, &piece)) {
        return false;
    }
    piece_classify(joining->layout, &piece);
    piece = piece_as_wrapped(joining->layout, piece);
    char next[LINE_SAMPLE_BYTES];
    piece_sample(&piece, next);
    if (piece.length == 0 || !continues(joining, piece.fit, next)) {
        return false;
    }
    const bool needs_space = !breaks_word(joining, next) && *next != ' ';
    measure_last(joining, piece);
    /* The line's end makes room for the space, but not for a NUL after it. */
    if (needs_space && joining->line.length + 1 < joining->size) {
        joining->text[joining->line.length++] = ' ';
    }
    append(joining, piece.text, piece.length);
    piece_classify(joining->layout, &joining->line);
    *span = rest;
    return true;
}

bool line_repair(const struct line_layout *layout, struct text_span *span, char *room, size_t size,
                 struct repaired_line *line)
{
    struct piece first;
    if (!piece_take(span, &first)) {
        return false;
    }
    struct joining joining = {.layout = layout, .text = room, .size = size, .line.text = room};
    append(&joining, first.text, first.length);
    joining.line.ends_in_space = first.ends_in_space;
    piece_classify(layout, &joining.line);
    uint32_t pieces = 1;
    if (layout->width > 0) {
        measure_last(&joining, piece_as_wrapped(layout, joining.line));
        while (pieces < MAX_PIECES && join_next(&joining, span)) {
            pieces++;
        }
    }
    const size_t prefix = joining.line.prefix_length;
    *line = (struct repaired_line){
        .text = room + prefix,
        .length = joining.line.length - prefix,
        .pieces = pieces,
        .fit = joining.line.fit,
        .had_prefix = trimmed_length(room, prefix) > 0,
        .source = joining.line.fit == FIT_DATA ? prefix_source(room, prefix) : 0,
    };
    if (prefix_opens_string(room, prefix)) {
        line->length = unquote_string(line->text);
    }
    return true;
}
