#include "trace/io/layout_survey.h"

#include "trace/io/scan.h"
#include "trace/io/wrap_survey.h"

#include <assert.h>
#include <stdio.h>

/* Fewer witnesses are needed while none of them has a prefix. */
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

/*
 * The first piece of another tracer's wrapped call passes for strace's, with that tracer's pid as a
 * prefix. So a call that stops too soon is judged together with the piece that starts `rest`.
 */
static struct line_data reconsider_with_rest(const struct piece *piece, struct line_data data,
                                             format_finder *find, struct text_span rest)
{
    char line[LINE_SAMPLE_BYTES];
    char next[LINE_SAMPLE_BYTES];
    struct piece following;
    if (!data.format.rules->finds_calls || !piece_take(&rest, &following)) {
        return data;
    }
    piece_sample(piece, line);
    piece_sample(&following, next);
    if (!data.format.rules->is_unfinished(line + data.offset, next)) {
        return data;
    }
    char both[2 * LINE_SAMPLE_BYTES];
    snprintf(both, sizeof both, "%s%s%s", line, piece->ends_in_space ? " " : "", next);
    const struct line_data whole =
        data_in(&(struct piece){.text = both, .length = strlen(both)}, find);
    const bool is_other_call = whole.format.id != 0 && whole.format.rules->has_calls;
    return is_other_call && whole.offset <= data.offset ? whole : data;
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
        struct line_data data = clean && clean->may_start(sample)
                                    ? (struct line_data){find(sample), 0}
                                    : data_in(&piece, find);
        if (data.format.id != 0) {
            data = reconsider_with_rest(&piece, data, find, span);
            clean = data.offset == 0 && (clean || all->count == 0) ? data.format.rules : NULL;
            all->of[all->count++] = (struct witness){piece, data, line};
        }
    }
}

static size_t count_of_format(const struct witnesses *all, struct line_format format)
{
    size_t count = 0;
    for (size_t i = 0; i < all->count; i++) {
        count += all->of[i].data.format.id == format.id;
    }
    return count;
}

/*
 * The format that needs the shorter prefix is the likelier, since the columns that another tracer
 * puts before a call would pass for a prefix on a strace log. A damaged line of such a tracer
 * passes for strace's too, so between those two the commoner wins a tie.
 */
static bool is_likelier(const struct witnesses *all, struct line_data data, struct line_data rival)
{
    if (data.offset != rival.offset) {
        return data.offset < rival.offset;
    }
    return rival.format.rules->finds_calls && data.format.rules->has_calls &&
           count_of_format(all, data.format) > count_of_format(all, rival.format);
}

/* Keeps the witnesses of the likeliest format, or of the first of those. */
static void keep_one_format(struct witnesses *all)
{
    struct line_data best = all->of[0].data;
    for (size_t i = 1; i < all->count; i++) {
        best = is_likelier(all, all->of[i].data, best) ? all->of[i].data : best;
    }
    size_t kept = 0;
    for (size_t i = 0; i < all->count; i++) {
        if (all->of[i].data.format.id == best.format.id) {
            all->of[kept++] = all->of[i];
        }
    }
    all->count = kept;
}

/* Where a column of line numbers may stand. */
enum number_place { AT_LINE_START, AFTER_PREFIX };

struct number_column {
    uint64_t number;
    size_t end;     /* its offset in the line, or 0 if the line has no such column */
    bool is_marked; /* a tab or a colon follows, as after the numbers of cat, nl and grep */
};

static struct number_column number_column(const struct witness *witness, enum number_place place)
{
    char line[LINE_SAMPLE_BYTES];
    piece_sample(&witness->piece, line);
    struct number_column column = {0};
    const char *at = line + (place == AFTER_PREFIX ? witness->data.offset : 0);
    skip_spaces(&at);
    if (scan_digits(&at, 10, &column.number) && (*at == ' ' || *at == '\t' || *at == ':')) {
        column.end = (size_t)(at - line) + 1;
        column.is_marked = *at == '\t' || (*at == ':' && at[1] != ' ');
    }
    return column;
}

/*
 * A line number looks like a pid or a time, but rises on every line. A few pids might do that too,
 * so it must also be marked as one, or keep step with the file's own lines for long enough.
 */
static bool has_line_numbers(const struct witnesses *all, enum number_place place)
{
    enum { ENOUGH_IF_MARKED = 2, ENOUGH_IF_TRUE = 5, ENOUGH_IF_IN_STEP = CLEAN_WITNESSES };
    const uint64_t first = number_column(all->of, place).number;
    uint64_t previous = 0;
    bool is_marked = false;
    bool is_in_step = true;
    for (size_t i = 0; i < all->count; i++) {
        const struct number_column column = number_column(&all->of[i], place);
        if (column.end == 0 || (i > 0 && column.number <= previous)) {
            return false;
        }
        is_marked |= column.is_marked;
        is_in_step &= column.number - first == all->of[i].line - all->of[0].line;
        previous = column.number;
    }
    return (is_marked && all->count >= ENOUGH_IF_MARKED) ||
           (first == all->of[0].line && all->count >= ENOUGH_IF_TRUE) ||
           (is_in_step && all->count >= ENOUGH_IF_IN_STEP);
}

static void take_line_numbers_as_prefix(struct witnesses *all, enum number_place place)
{
    if (!has_line_numbers(all, place)) {
        return;
    }
    for (struct witness *at = all->of; at < all->of + all->count; at++) {
        const size_t end = min_u64(number_column(at, place).end, MAX_PREFIX_BYTES);
        at->data.offset = max_u64(at->data.offset, end);
    }
}

static void copy_prefix(const struct witness *witness, char prefix[MAX_PREFIX_BYTES + 1])
{
    memcpy(prefix, witness->piece.text, witness->data.offset);
    prefix[witness->data.offset] = '\0';
}

/* Returns the first "[pid " in the text, or null. Few lines have a '[', so this beats memmem. */
static const char *find_label(const char *text, const char *end)
{
    static const char label[] = "[pid ";
    for (; (text = memchr(text, '[', (size_t)(end - text))); text++) {
        if ((size_t)(end - text) >= strlen(label) && memcmp(text, label, strlen(label)) == 0) {
            return text;
        }
    }
    return NULL;
}

/* Finds the first line of this format whose data starts with a labelled pid, as in "[pid 12]". */
static bool find_labelled_pid(format_finder *find, uintptr_t id, struct text_span span,
                              struct witness *found)
{
    if (!find_label(span.start, span.end)) {
        return false;
    }
    for (struct piece piece; piece_take(&span, &piece);) {
        const char *label = find_label(piece.text, piece.text + piece.length);
        const struct line_data data = label ? data_in(&piece, find) : (struct line_data){0};
        if (data.format.id == id && piece.text + data.offset == label) {
            *found = (struct witness){.piece = piece, .data = data};
            return true;
        }
    }
    return false;
}

/*
 * A number at the end of a prefix, as in BuildKit's "#12 0.5 ", passes for a pid on a line that has
 * none. A log that labels its pids has no bare ones, so all before a label is prefix, and so is
 * whatever matches that on most of the other lines.
 */
static void extend_prefixes_to_label(struct witnesses *all, format_finder *find,
                                     struct text_span span)
{
    const uintptr_t id = all->of[0].data.format.id;
    struct witness labelled;
    if (!find_labelled_pid(find, id, span, &labelled)) {
        return;
    }
    char example[MAX_PREFIX_BYTES + 1];
    copy_prefix(&labelled, example);
    struct witnesses extended = *all;
    size_t matches = 0;
    for (struct witness *at = extended.of; at < extended.of + extended.count; at++) {
        char line[LINE_SAMPLE_BYTES];
        size_t length;
        piece_sample(&at->piece, line);
        if (prefix_matches(example, line, &length) && length <= MAX_PREFIX_BYTES &&
            find(line + length).id == id) {
            at->data.offset = max_u64(at->data.offset, length);
            matches++;
        }
    }
    if (2 * matches > all->count) {
        *all = extended;
    }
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
    extend_prefixes_to_label(&all, find, span);
    take_line_numbers_as_prefix(&all, AT_LINE_START);
    take_line_numbers_as_prefix(&all, AFTER_PREFIX);
    const size_t prefixed = count_prefixed(&all);
    if (prefixed > 0) {
        choose_example(&layout, &all);
        layout.has_prefixes =
            *layout.example || !layout.format.rules->finds_calls || 2 * prefixed > all.count;
    }
    if (!prefix_opens_string(layout.example, strlen(layout.example))) {
        wrap_survey(&layout, span);
    }
    return layout;
}
