/*
 * Takes the bundled traces through what happens to a log on its way to a bug report, chosen at
 * random. The clean file's figures must come back, or else a message must name the cause.
 */
#include "tests/support/logs.h"
#include "tests/support/packing.h"

#include <iconv.h>
#include <stdlib.h>

enum { TRIALS_PER_TRACE = 8 };

/* One change, which is made to each line in turn. */
struct change {
    void (*write_line)(FILE *out, const char *line, size_t length, const struct change *change);
    struct rng *rng;
    uint64_t number; /* of the line */
    char pattern[128];
    size_t width;
    bool at_spaces;
    bool trims;
};

/* In the pattern, # is the line's number, % is that padded, and @ is a time that moves with it. */
static void add_prefix(FILE *out, const char *line, size_t length, const struct change *change)
{
    const uint64_t number = change->number;
    for (const char *at = change->pattern; *at; at++) {
        if (*at == '#' || *at == '%') {
            fprintf(out, "%*" PRIu64, *at == '%' ? 6 : 0, number);
        } else if (*at == '@') {
            fprintf(out, "09:%02" PRIu64 ":%02" PRIu64, number / 600 % 60, number / 10 % 60);
        } else {
            fputc(*at, out);
        }
    }
    fprintf(out, "%.*s\n", (int)length, line);
}

static void wrap(FILE *out, const char *line, size_t length, const struct change *change)
{
    while (length > change->width) {
        const char *space = change->at_spaces ? memrchr(line, ' ', change->width) : NULL;
        const size_t piece = space && space > line ? (size_t)(space - line) + 1 : change->width;
        const size_t shown = piece - (change->trims && line[piece - 1] == ' ');
        fprintf(out, "%.*s\n", (int)shown, line);
        line += piece;
        length -= piece;
    }
    fprintf(out, "%.*s\n", (int)length, line);
}

static void colour(FILE *out, const char *line, size_t length, const struct change *change)
{
    static const char *const codes[] = {"\033[1;31m",
                                        "\033[m\033[K",
                                        "\033(B\033[m",
                                        "\033[38:5:208m",
                                        "\033[?2004l",
                                        "\033[m\017",
                                        "\033]0;a title\a",
                                        "\033]8;;file:///a\033\\",
                                        "\033P1$r0m\033\\",
                                        "\033=",
                                        "\0337",
                                        "x\b"};
    const size_t place = rng_below(change->rng, length + 1);
    fprintf(out, "%.*s%s%.*s\n", (int)place, line, codes[rng_below(change->rng, COUNT_OF(codes))],
            (int)(length - place), line + place);
}

static void end_with_pattern(FILE *out, const char *line, size_t length,
                             const struct change *change)
{
    fprintf(out, "%.*s%s", (int)length, line, change->pattern);
}

static void escape_html(FILE *out, const char *line, size_t length, const struct change *change)
{
    static const char *const names[UINT8_MAX + 1] = {
        ['<'] = "&lt;", ['>'] = "&gt;", ['&'] = "&amp;", ['"'] = "&quot;"};
    (void)change;
    for (size_t i = 0; i < length; i++) {
        const char *name = names[(uint8_t)line[i]];
        fputs(name ? name : (char[]){line[i], '\0'}, out);
    }
    fputc('\n', out);
}

static void replace(struct buffer *text, struct buffer changed)
{
    free(text->data);
    *text = changed;
}

static void change_lines(struct buffer *text, struct change change)
{
    struct buffer changed;
    FILE *out = open_memstream(&changed.data, &changed.size);
    for (const char *line = text->data, *end; (end = strchr(line, '\n')); line = end + 1) {
        change.number++;
        change.write_line(out, line, (size_t)(end - line), &change);
    }
    fclose(out);
    replace(text, changed);
}

/* It is made of fields of real prefixes, in an order that no tool need ever have used. */
static struct change random_prefix(struct rng *rng, uint64_t most_fields)
{
    static const char *const fields[] = {"> ",
                                         ">",
                                         "+",
                                         "%  ",
                                         "#:",
                                         "out/a.log:",
                                         "web-1  | ",
                                         "Jan  3 @ ",
                                         "box app[812]: ",
                                         "2031-01-03T@.5012Z ",
                                         "[%.250000] ",
                                         "[INFO] ",
                                         "stderr F ",
                                         "@ ",
                                         "(job #) ",
                                         "// ",
                                         "| "};
    struct change change = {.write_line = add_prefix};
    for (uint64_t count = 1 + rng_below(rng, most_fields); count > 0; count--) {
        const size_t used = strlen(change.pattern);
        snprintf(change.pattern + used, sizeof change.pattern - used, "%s",
                 fields[rng_below(rng, COUNT_OF(fields))]);
    }
    return change;
}

static struct change random_wrap(struct rng *rng, size_t least_width)
{
    return (struct change){.write_line = wrap,
                           .width = least_width + rng_below(rng, 40),
                           .at_spaces = one_in(rng, 2),
                           .trims = one_in(rng, 2)};
}

static void encode(struct buffer *text, const char *encoding)
{
    const size_t capacity = 4 * (text->size + 1);
    char *const encoded = malloc(capacity);
    char *from = text->data;
    char *to = encoded;
    size_t room = capacity;
    iconv_t converter = iconv_open(encoding, "UTF-8");
    EXPECT_OK(iconv(converter, &from, &text->size, &to, &room));
    iconv_close(converter);
    replace(text, (struct buffer){encoded, capacity - room});
}

/* Returns the word that a message must have if the figures differ, or null if they must not. */
static const char *mangle_lines(struct buffer *text, struct rng *rng)
{
    const struct change colours = {.write_line = colour, .rng = rng};
    switch (rng_below(rng, 6)) {
    case 0:
        change_lines(text, random_prefix(rng, 3));
        break;
    case 1:
        change_lines(text, random_wrap(rng, 50));
        break;
    case 2:
        change_lines(text, random_wrap(rng, 60));
        change_lines(text, random_prefix(rng, 2));
        break;
    case 3:
        change_lines(text, random_prefix(rng, 2));
        change_lines(text, random_wrap(rng, 80));
        break;
    case 4:
        change_lines(text, colours);
        change_lines(text, random_wrap(rng, 60));
        return "wrapped";
    default:
        break;
    }
    if (one_in(rng, 2)) {
        change_lines(text, colours);
    }
    return NULL;
}

static void save(struct buffer *text, struct rng *rng)
{
    if (one_in(rng, 4)) {
        change_lines(text, (struct change){.write_line = escape_html});
    }
    if (one_in(rng, 3)) {
        change_lines(text, one_in(rng, 2) ? (struct change){end_with_pattern, .pattern = "\r\n"}
                                          : (struct change){end_with_pattern, .pattern = "\r"});
    }
    if (one_in(rng, 3)) {
        encode(text, one_in(rng, 2) ? "UTF-16" : one_in(rng, 2) ? "UTF-16BE" : "UTF-32");
    }
    for (uint64_t layers = rng_below(rng, 3); layers > 0; layers--) {
        replace(text, pack_members((enum packer)rng_below(rng, PACKERS), text, 1));
    }
}

static struct buffer read_trace(const char *name)
{
    char path[4096];
    snprintf(path, sizeof path, "%s/%s.strace", getenv("TRACES"), name);
    FILE *file = fopen(path, "r");
    struct buffer text = {0};
    ck_assert_msg(file, "cannot open %s", path);
    text.size = (size_t)getdelim(&text.data, &(size_t){0}, '\0', file);
    fclose(file);
    return text;
}

static bool has_same_figures(const struct outcome *outcome, const struct metrics *clean)
{
    for (size_t i = 0; outcome->ok && i < COUNT_OF(clean->of); i++) {
        if (outcome->metrics.of[i].whole != clean->of[i].whole) {
            return false;
        }
    }
    return outcome->ok;
}

static const char *const traces[] = {"gcc", "java", "jemalloc", "node", "python", "tcmalloc"};

TEST_EACH(a_mangled_trace_has_the_clean_figures_or_a_message_that_says_why, COUNT_OF(traces))
{
    struct rng rng = model_rng(_i);
    const struct buffer clean = read_trace(traces[_i]);
    const struct outcome *o = replay_log(clean.data, (struct trial){0});
    const struct metrics expected = o->metrics;
    EXPECT(figure_of(o, METRIC_EVENTS) > 100);
    for (int trial = 0; trial < TRIALS_PER_TRACE; trial++) {
        struct buffer text = {strdup(clean.data), clean.size};
        const char *cause = mangle_lines(&text, &rng);
        char start[400];
        snprintf(start, sizeof start, "%s", text.data);
        save(&text, &rng);
        o = replay_log(text.data, (struct trial){.length = text.size});
        ck_assert_msg(has_same_figures(o, &expected) || (cause && strstr(o->messages, cause)),
                      "trial %d differs:\n%s\n%.700s", trial, start, o->messages);
        free(text.data);
    }
    free(clean.data);
}

/* A change that leaves the text whole, as one to a gzip header's date does, may pass. */
TEST_EACH(a_packed_trace_with_a_bit_changed_or_its_end_lost_is_never_misread, PACKERS)
{
    struct rng rng = model_rng(_i);
    struct buffer text = read_trace("gcc");
    const struct metrics expected = replay_log(text.data, (struct trial){0})->metrics;
    replace(&text, pack_members((enum packer)_i, &text, 1));
    for (int trial = 0; trial < TRIALS_PER_TRACE; trial++) {
        const size_t place = 300 + rng_below(&rng, text.size - 300);
        const struct outcome *o = replay_log(text.data, (struct trial){.length = place});
        EXPECT(has_same_figures(o, &expected) || (!o->ok && strstr(o->messages, "truncated")));
        /* A tar has no checksum of its members, and libarchive writes none in a zstd frame. */
        if (_i != PACK_TAR && _i != PACK_ZSTD) {
            text.data[place] ^= 4;
            o = replay_log(text.data, (struct trial){.length = text.size});
            EXPECT(has_same_figures(o, &expected) || !o->ok);
            text.data[place] ^= 4;
        }
    }
    free(text.data);
}
