#include "trace/io/layout_survey.h"

#include "trace/io/scan.h"
#include "trace/io/wrap_survey.h"

#include <assert.h>

enum { MAX_WITNESSES = 48, CLEAN_WITNESSES = 12, MAX_LINES = 512 };

/* A line in which some format's data was found. */
struct witness {
    struct piece piece;
    struct line_data data;
    uint64_t line;
};

struct witnesses {
    struct witness of[MAX_WITNESSES];
    size_t count;
};

/* Every reader allows for an indent, so that is no prefix. */
static struct line_data data_in(const struct piece *piece, format_finder *find)
{
    char sample[LINE_SAMPLE_BYTES];
    piece_sample(piece, sample);
    struct line_data data = prefix_find_data(sample, find, 0);
    data.offset = data.offset > strspn(sample, " \t") ? data.offset : 0;
    return data;
}

bool layout_seek_data(format_finder *find, struct text_span *span, uint64_t *line)
{
    for (struct piece piece; piece_take(span, &piece); ++*line) {
        if (data_in(&piece, find).format.id != 0) {
            span->start = piece.text;
            return true;
        }
    }
    return false;
}

/* While no line has had a prefix, those that start as the format's do are not searched for one. */
static void gather(struct witnesses *all, format_finder *find, struct text_span span, uint64_t line)
{
    const uint64_t last_line = line + MAX_LINES;
    const struct line_rules *clean = NULL;
    all->count = 0;
    for (struct piece piece; all->count < (clean ? CLEAN_WITNESSES : MAX_WITNESSES) &&
                             line < last_line && piece_take(&span, &piece);
         line++) {
        char sample[LINE_SAMPLE_BYTES];
        piece_sample(&piece, sample);
        const struct line_data data = clean && clean->may_start(sample)
                                          ? (struct line_data){find(sample), 0}
                                          : data_in(&piece, find);
        if (data.format.id != 0) {
            clean = data.offset == 0 && (clean || all->count == 0) ? data.format.rules : NULL;
            all->of[all->count++] = (struct witness){piece, data, line};
        }
    }
}

/*
 * Keeps the witnesses of the format that needs the shortest prefix, or of the first of those. The
 * columns that another tracer puts before a call would otherwise pass for a prefix on a strace log.
 */
static void keep_one_format(struct witnesses *all)
{
    struct line_data best = all->of[0].data;
    for (size_t i = 1; i < all->count; i++) {
        const struct line_data data = all->of[i].data;
        best = data.offset < best.offset ? data : best;
    }
    size_t kept = 0;
    for (size_t i = 0; i < all->count; i++) {
        if (all->of[i].data.format.id == best.format.id) {
            all->of[kept++] = all->of[i];
        }
    }
    all->count = kept;
}

/* Reads the number that starts a line, and returns the length of that column, or else 0. */
static size_t number_column(const char *line, uint64_t *number)
{
    const char *at = line;
    skip_spaces(&at);
    if (!scan_digits(&at, 10, number) || (*at != ' ' && *at != '\t' && *at != ':')) {
        return 0;
    }
    return (size_t)(at - line) + 1;
}

/*
 * A line number looks like a pid or a time, but rises on every line. A few pids might do that too,
 * so it must also be followed as cat, nl and grep follow it, or be the line's true number.
 */
static bool has_line_numbers(const struct witnesses *all)
{
    enum { ENOUGH_IF_MARKED = 2, ENOUGH_IF_TRUE = 5 };
    uint64_t previous = 0;
    size_t enough = SIZE_MAX;
    for (size_t i = 0; i < all->count; i++) {
        char sample[LINE_SAMPLE_BYTES];
        uint64_t number;
        piece_sample(&all->of[i].piece, sample);
        const size_t length = number_column(sample, &number);
        if (length == 0 || (i > 0 && number <= previous)) {
            return false;
        }
        if (sample[length - 1] == '\t' || (sample[length - 1] == ':' && sample[length] != ' ')) {
            enough = ENOUGH_IF_MARKED;
        } else if (i == 0 && number == all->of[i].line) {
            enough = ENOUGH_IF_TRUE;
        }
        previous = number;
    }
    return all->count >= enough;
}

static void count_numbers_as_prefix(struct witnesses *all)
{
    for (struct witness *at = all->of; at < all->of + all->count; at++) {
        char sample[LINE_SAMPLE_BYTES];
        piece_sample(&at->piece, sample);
        const size_t length = min_u64(number_column(sample, &(uint64_t){0}), MAX_PREFIX_BYTES);
        at->data.offset = max_u64(at->data.offset, length);
    }
}

static void copy_prefix(const struct witness *witness, char prefix[MAX_PREFIX_BYTES + 1])
{
    memcpy(prefix, witness->piece.text, witness->data.offset);
    prefix[witness->data.offset] = '\0';
}

/* Counts the witnesses whose own prefix is like the candidate's. */
static size_t votes_for(const struct witnesses *all, const struct witness *candidate)
{
    char example[MAX_PREFIX_BYTES + 1];
    copy_prefix(candidate, example);
    size_t votes = 0;
    for (const struct witness *at = all->of; at < all->of + all->count; at++) {
        char prefix[MAX_PREFIX_BYTES + 1];
        size_t length;
        copy_prefix(at, prefix);
        votes += prefix_matches(example, prefix, &length) &&
                 length >= trimmed_length(prefix, at->data.offset);
    }
    return votes;
}

/* Of prefixes with as many votes, the shortest wins, since it cannot take a pid away. */
static void choose_example(struct line_layout *layout, const struct witnesses *all)
{
    const struct witness *best = all->of;
    size_t most = 0;
    for (const struct witness *at = all->of; at < all->of + all->count; at++) {
        const size_t votes = votes_for(all, at);
        if (votes > most || (votes == most && at->data.offset < best->data.offset)) {
            best = at;
            most = votes;
        }
    }
    copy_prefix(best, layout->example);
}

static size_t count_prefixed(const struct witnesses *all)
{
    size_t count = 0;
    for (size_t i = 0; i < all->count; i++) {
        count += all->of[i].data.offset > 0;
    }
    return count;
}

struct line_layout layout_survey(format_finder *find, struct text_span span, uint64_t first_line)
{
    struct witnesses all;
    gather(&all, find, span, first_line);
    assert(all.count > 0);
    keep_one_format(&all);
    struct line_layout layout = {.find = find, .format = all.of[0].data.format};
    if (has_line_numbers(&all)) {
        count_numbers_as_prefix(&all);
    }
    const size_t prefixed = count_prefixed(&all);
    if (prefixed > 0) {
        choose_example(&layout, &all);
        layout.has_prefixes =
            *layout.example || !layout.format.rules->finds_calls || 2 * prefixed > all.count;
    }
    span.start = all.of[0].piece.text;
    if (!prefix_opens_string(layout.example, strlen(layout.example))) {
        wrap_survey(&layout, span);
    }
    return layout;
}
