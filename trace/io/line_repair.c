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

/* Whether the text closes a bracket that it did not open, as only the rest of a call does. */
static bool closes_earlier_bracket(const char *text)
{
    int32_t depth = 0;
    for (; *text != '\0' && *text != '"' && depth >= 0; text++) {
        depth += (*text == '(') - (*text == ')');
    }
    return depth < 0;
}

/* Whether the text `next`, which fits the format so well, is the rest of the line. */
static bool continues(const struct joining *joining, enum line_fit next_fit, const char *next)
{
    const struct line_layout *layout = joining->layout;
    const struct line_rules *rules = layout->format.rules;
    if (joining->line.fit == FIT_NONE) {
        return leads_to_data(joining, next);
    }
    /* A flag with an argument, such as MAP_ALIGNED(21), can make a piece look like a call. */
    if (next_fit == FIT_DATA && !closes_earlier_bracket(next)) {
        return false;
    }
    if (rules->is_unfinished(joining->text + joining->line.prefix_length, next)) {
        return joining->last_width >= layout->width || next_fit == FIT_NONE;
    }
    if (next_fit != FIT_NONE) {
        return false;
    }
    /* After a call that looks whole and a space, only a remark in brackets can be a part of it. */
    const bool may_follow_space = !rules->has_calls || strchr("(</", *next);
    return breaks_word(joining, next) || (may_follow_space && is_full(joining, next)) ||
           piece_is_completed_by(layout, &joining->line, "", next) ||
           piece_is_completed_by(layout, &joining->line, " ", next);
}

/* If just one way of joining makes a call, that settles it. Otherwise the widths must tell. */
static bool lost_space(const struct joining *joining, const char *next)
{
    const bool fits_without = piece_is_completed_by(joining->layout, &joining->line, "", next);
    const bool fits_with = piece_is_completed_by(joining->layout, &joining->line, " ", next);
    return fits_with != fits_without ? fits_with : !breaks_word(joining, next) && *next != ' ';
}

/* The program's own output may lie between the prefix and a call, and names no source. */
static uint64_t source_of(const struct line_layout *layout, const struct piece *line)
{
    size_t length = 0;
    if (line->fit != FIT_DATA) {
        return 0;
    }
    const bool is_usual =
        *layout->example && piece_matches(layout, line, strlen(layout->example), &length);
    return prefix_source(line->text,
                         is_usual ? min_u64(length, line->prefix_length) : line->prefix_length);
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
    const bool needs_space = lost_space(joining, next);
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
        .source = source_of(layout, &joining.line),
    };
    if (prefix_opens_string(room, prefix)) {
        line->length = unquote_string(line->text);
    }
    return true;
}
