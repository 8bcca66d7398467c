#include "trace/io/wrap_survey.h"

#include "trace/io/scan.h"

enum { MAX_PIECES = 512, NARROWEST = 20 };

struct pieces {
    struct piece of[MAX_PIECES];
    size_t count;
};

/* What the breaks look like under one way of measuring. */
struct breaks {
    size_t width;      /* of the widest line */
    size_t count;      /* of those after a line that has little room left */
    size_t at_width;   /* after a line of that width */
    size_t near_width; /* after one of that width, or with one space trimmed from it */
    size_t unfinished; /* after a line that stops too soon */
};

static bool is_break(const struct piece *first)
{
    return first->fit != FIT_NONE && first[1].fit == FIT_NONE && first[1].length > 0;
}

/* Returns false at once for most files, in which every piece could start a line. */
static bool gather(struct pieces *all, const struct line_layout *layout, struct text_span span)
{
    const struct text_span whole = span;
    bool has_others = false;
    struct piece piece;
    for (size_t i = 0; i < MAX_PIECES && !has_others && piece_take(&span, &piece); i++) {
        char sample[LINE_SAMPLE_BYTES];
        piece_sample(&piece, sample);
        const char *text = sample;
        skip_spaces(&text);
        has_others = layout->has_prefixes || (*text && !layout->format.rules->may_start(text));
    }
    span = whole;
    all->count = 0;
    while (has_others && all->count < MAX_PIECES && piece_take(&span, &all->of[all->count])) {
        piece_classify(layout, &all->of[all->count++]);
    }
    return all->count > 1;
}

static bool is_after_most_breaks(const struct line_layout *layout, const struct pieces *all,
                                 size_t margin)
{
    size_t breaks = 0;
    size_t matches = 0;
    for (const struct piece *at = all->of; at + 1 < all->of + all->count; at++) {
        size_t length;
        breaks += is_break(at);
        matches += is_break(at) && piece_matches(layout, at + 1, margin, &length) &&
                   (length < at[1].length || !is_name_character(at[1].text[length - 1]));
    }
    return 3 * matches > 2 * breaks;
}

/* The margin is the whole example, or a part that ends in a mark or a tab, such as a quote's. */
static size_t find_margin(const struct line_layout *layout, const struct pieces *all)
{
    const char *example = layout->example;
    for (size_t margin = strlen(example); margin > 0; margin--) {
        const size_t mark = trimmed_length(example, margin);
        const bool may_end =
            example[margin] == '\0' || example[margin - 1] == '\t' ||
            (mark > 0 && mark + 1 == margin && !is_name_character(example[mark - 1]));
        if (may_end && mark > 0 && is_after_most_breaks(layout, all, margin)) {
            return margin;
        }
    }
    return 0;
}

/* A line of one word says nothing of the width, since a long word may have been left whole. */
static size_t widest_line(const struct line_layout *layout, const struct pieces *all)
{
    size_t width = 0;
    for (const struct piece *at = all->of; at < all->of + all->count; at++) {
        const struct piece piece = piece_as_wrapped(layout, *at);
        if (at->fit != FIT_NONE && memchr(piece.text, ' ', piece.length)) {
            width = max_u64(width, piece_width(layout, piece));
        }
    }
    return width;
}

/* A program's output often lands within the call that writes it, but seldom within one of data. */
static bool stops_too_soon(const struct line_layout *layout, const struct piece *first)
{
    char line[LINE_SAMPLE_BYTES];
    char next[LINE_SAMPLE_BYTES];
    const struct piece rest = piece_as_wrapped(layout, first[1]);
    piece_sample(first, line);
    piece_sample(&rest, next);
    const struct line_rules *rules = layout->format.rules;
    if (first->length >= sizeof line || (first->fit != FIT_DATA && rules->finds_calls)) {
        return false;
    }
    return rules->is_unfinished(line + first->prefix_length, next) ||
           piece_is_completed_by(layout, first, "", next) ||
           piece_is_completed_by(layout, first, " ", next);
}

static size_t first_word_length(struct piece piece)
{
    const char *space = memchr(piece.text, ' ', piece.length);
    return space ? (size_t)(space - piece.text) : piece.length;
}

/* fmt leaves up to a quarter of a line free, to make the lines even. */
static struct breaks measure_breaks(const struct line_layout *layout, const struct pieces *all)
{
    struct breaks breaks = {.width = widest_line(layout, all)};
    for (const struct piece *at = all->of; at + 1 < all->of + all->count; at++) {
        if (!is_break(at)) {
            continue;
        }
        const size_t width = piece_width(layout, piece_as_wrapped(layout, *at));
        const struct piece rest = piece_as_wrapped(layout, at[1]);
        if (rest.length == 0 || 4 * (width + 1 + first_word_length(rest)) <= 3 * breaks.width) {
            continue;
        }
        /* A break within a run of spaces does not show whether words are kept whole. */
        breaks.count += !(at->ends_in_space && rest.text[0] == ' ');
        if (piece_width(layout, rest) <= breaks.width + 1) {
            breaks.at_width += width == breaks.width;
            breaks.near_width += width == breaks.width || width + 1 == breaks.width;
        }
        breaks.unfinished += stops_too_soon(layout, at);
    }
    return breaks;
}

static struct breaks choose_width_rules(struct line_layout *layout, const struct pieces *all)
{
    struct breaks best = {0};
    uint32_t best_rules = 0;
    for (uint32_t rules = 0; rules < WIDTH_RULES; rules++) {
        layout->width_rules = rules;
        const struct breaks breaks = measure_breaks(layout, all);
        if (breaks.at_width >= best.at_width) {
            best = breaks;
            best_rules = rules;
        }
    }
    layout->width_rules = best_rules;
    return best;
}

/*
 * Among calls, the width alone is no evidence: a program may print something after each of its
 * longest calls.
 */
void wrap_survey(struct line_layout *layout, struct text_span span)
{
    struct pieces all;
    if (!gather(&all, layout, span)) {
        return;
    }
    layout->margin = find_margin(layout, &all);
    const struct breaks breaks = choose_width_rules(layout, &all);
    layout->breaks_at_spaces = 2 * breaks.near_width < breaks.count;
    const bool has_even_edge =
        !layout->format.rules->has_calls && !layout->breaks_at_spaces && breaks.near_width >= 2;
    if (breaks.width >= NARROWEST && (breaks.unfinished > 0 || has_even_edge)) {
        layout->width = breaks.width;
    }
}
