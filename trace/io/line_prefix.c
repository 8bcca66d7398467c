#include "trace/io/line_prefix.h"

#include "trace/io/scan.h"

#include <stdio.h>

/* This bounds the work on a line that has no data. */
enum { MAX_TRIES = 64 };

static bool is_space(char character)
{
    return character == ' ' || character == '\t' || character == '\r';
}

/* Whether the text ends in a field of a time that is not its first, such as ":05" or "+05". */
static bool ends_in_time(const char *line, const char *end)
{
    return end - line >= 4 && is_digit(end[-1]) && is_digit(end[-2]) && is_digit(end[-4]) &&
           strchr(":T+-", end[-3]);
}

/* The number at the end of a date, a time or a name such as web-1 must not be taken for a pid. */
static bool is_within_word(const char *line, const char *at)
{
    if (at == line || is_name_character(at[-1])) {
        return at > line;
    }
    if (at - 1 == line || !is_name_character(at[-2]) || !is_name_character(*at)) {
        return false;
    }
    if (at[-1] == ':') {
        return ends_in_time(line, at - 1) && strspn(at, "0123456789") == 2;
    }
    return at[-1] == ',' ? ends_in_time(line, at - 1) : strchr("-./+", at[-1]) != NULL;
}

static struct line_format find_in_string(const char *string, format_finder *find)
{
    char copy[LINE_SAMPLE_BYTES];
    snprintf(copy, sizeof copy, "%s", string);
    unquote_string(copy);
    const char *text = copy;
    skip_spaces(&text);
    return find(text);
}

/* A prefix closes its brackets. So a call's arguments are not searched, nor is a string in them. */
struct line_data prefix_find_data(const char *line, format_finder *find, uintptr_t id)
{
    const bool is_json = strncmp(line, "{\"", 2) == 0;
    uint32_t depth = 0;
    uint32_t tries = 0;
    for (const char *at = line; *at && at - line < MAX_PREFIX_BYTES && tries < MAX_TRIES; at++) {
        const bool is_string =
            at > line && at[-1] == '"' && prefix_opens_string(line, (size_t)(at - line));
        if (depth == 0 &&
            (is_string || (!is_json && !is_space(*at) && !is_within_word(line, at)))) {
            const struct line_format format = is_string ? find_in_string(at, find) : find(at);
            if (format.id != 0 && (id == 0 || format.id == id)) {
                return (struct line_data){format, (size_t)(at - line)};
            }
            tries++;
        }
        if (depth > 0 && *at == '"') {
            break;
        }
        depth += *at == '(' || *at == '[';
        depth -= depth > 0 && (*at == ')' || *at == ']');
    }
    return (struct line_data){0};
}

static size_t space_length(const char *text)
{
    size_t length = 0;
    while (is_space(text[length])) {
        length++;
    }
    return length;
}

static bool is_number(const char *word)
{
    return is_digit(*word) && !is_name_character(word[strspn(word, "0123456789")]);
}

/* Returns the length of the word or mark in `text` that stands for the example's, or 0. */
static size_t match_token(const char *example, const char *text)
{
    if (is_name_character(*example)) {
        const bool is_alike =
            is_number(example) ? is_number(text) : is_digit(*example) == is_digit(*text);
        return is_alike ? name_length(text) : 0;
    }
    /* grep puts a dash in place of the colon on the lines around a match. */
    return *text == *example || (*example == ':' && *text == '-');
}

bool prefix_matches(const char *example, const char *line, size_t *length)
{
    const char *at = line;
    size_t gap = space_length(example);
    bool ends_in_word = false;
    for (; example[gap] != '\0'; gap = space_length(example)) {
        example += gap;
        at += space_length(at);
        const size_t token = match_token(example, at);
        if (token == 0) {
            return false;
        }
        at += token;
        ends_in_word = is_name_character(*example);
        example += ends_in_word ? name_length(example) : 1;
    }
    *length = (size_t)(at - line) + min_u64(gap, space_length(at));
    return !ends_in_word || *at == '\0' || is_space(*at);
}

/* A diff's plus and minus signs count as names, since they stand for two files. */
uint64_t prefix_source(const char *prefix, size_t length)
{
    uint64_t hash = length > 0 && strchr("+-", *prefix) ? (uint8_t)*prefix : 0;
    bool in_name = false;
    for (const char *at = prefix; at < prefix + length; at++) {
        if (is_name_character(*at)) {
            in_name = is_within_word(prefix, at) ? in_name : !is_digit(*at);
            hash = in_name ? hash * 131 + (uint8_t)*at : hash;
        }
    }
    return hash;
}

bool prefix_opens_string(const char *prefix, size_t length)
{
    return ends_with(prefix, length, "\":\"") || ends_with(prefix, length, "\": \"") ||
           ends_with(prefix, length, "=\"");
}

/* Reads what follows a backslash. Data is ASCII, so any other character becomes a space. */
static char scan_escaped(const char **text)
{
    const char letter = *(*text)++;
    if (letter != 'u') {
        return (char)(letter == 't' ? '\t' : strchr("bfnr", letter) ? ' ' : letter);
    }
    uint32_t code = 0;
    for (size_t i = 0; i < 4 && digit_value(**text) < 16; i++) {
        code = code * 16 + digit_value(*(*text)++);
    }
    return (char)(code > ' ' && code <= '~' ? code : ' ');
}

size_t unquote_string(char *text)
{
    size_t length = 0;
    for (const char *at = text; *at != '\0' && *at != '"'; length++) {
        text[length] = *at++;
        if (text[length] == '\\' && *at != '\0') {
            text[length] = scan_escaped(&at);
        }
    }
    while (length > 0 && is_space(text[length - 1])) {
        length--;
    }
    text[length] = '\0';
    return length;
}
