#include "trace/strace/line_shape.h"

#include "trace/strace/line.h"
#include "trace/strace/line_ending.h"
#include "trace/strace/tokens.h"

#define DIGITS "0123456789"
#define HEX_DIGITS DIGITS "abcdef"

static size_t skip_digits(const char **text)
{
    const char *start = *text;
    while (is_digit(**text)) {
        ++*text;
    }
    return (size_t)(*text - start);
}

static void skip_pid(const char **text)
{
    const char *at = *text;
    uint32_t pid;
    const bool bracketed = scan_literal(&at, "[pid");
    skip_spaces(&at);
    if (*at != '0' && scan_pid(&at, &pid) && (at[-1] == ']') == bracketed) {
        *text = at;
    }
}

/* A bare number is a time only if it is a date, or is padded as -r pads whole seconds. */
static void skip_time(const char **text)
{
    enum { DATE_DIGITS = 9, RELATIVE_WIDTH = 6, LEAST_PADDING = 3 };
    const char *at = *text;
    const size_t padding = strspn(at, " ");
    at += padding;
    const size_t digits = skip_digits(&at);
    bool is_time =
        digits >= DATE_DIGITS || (padding >= LEAST_PADDING && padding + digits >= RELATIVE_WIDTH &&
                                  at[0] == ' ' && at[1] != ' ');
    if (digits == 2 && scan_literal(&at, ":")) {
        is_time = skip_digits(&at) == 2 && scan_literal(&at, ":") && skip_digits(&at) == 2;
        if (!is_time) {
            return;
        }
    }
    if (digits > 0 && (*at == '.' || *at == ',')) {
        at++;
        is_time = skip_digits(&at) % 3 == 0;
    }
    *text = digits > 0 && is_time && *at == ' ' ? at : *text;
}

static const char *skip_columns(const char *text)
{
    skip_pid(&text);
    skip_bracketed_columns(&text);
    skip_time(&text);
    skip_bracketed_columns(&text);
    skip_spaces(&text);
    return text;
}

bool strace_has_sound_columns(const char *line)
{
    return !is_digit(*skip_columns(line));
}

/* A line of a dump, from -e read or -e write, ends in a bar and may show any text before it. */
bool strace_starts_data(const char *line)
{
    const char *text = skip_columns(line);
    if (scan_literal(&text, "+++ ")) {
        return scan_literal(&text, "exited") || scan_literal(&text, "killed") ||
               scan_literal(&text, "superseded");
    }
    const bool resumed = scan_literal(&text, "<... ");
    const size_t length = name_length(text);
    return text[length] == (resumed ? ' ' : '(') && syscall_find(text, length) &&
           !ends_with(text, strlen(text), " |");
}

/* A line of a stack trace starts as a quoted line does, but goes on with a path. */
bool strace_may_start(const char *line)
{
    const char *text = skip_columns(line);
    if (scan_literal(&text, "> ") && *text == '/' && text[1] != '*') {
        return true;
    }
    const size_t length = name_length(text);
    if ((length > 0 && !is_digit(*text) && text[length] == '(') || scan_literal(&text, "<... ") ||
        (*text != '\0' && line_is_notice(text))) {
        return true;
    }
    struct line parsed;
    line_parse(line, &parsed);
    return parsed.kind <= LINE_TASK_ENDED;
}

bool splits_address(const char *line, const char *next)
{
    const char *result = strrchr(line, ' ');
    if (!result || result == line || result[-1] != '=' || !scan_literal(&result, " 0")) {
        return false;
    }
    const bool is_hex = scan_literal(&result, "x") || (*result == '\0' && scan_literal(&next, "x"));
    const size_t first = strspn(result, HEX_DIGITS);
    const size_t second = strspn(next, HEX_DIGITS);
    /* Only qemu, which pads with zeros, shows more digits than 48 bits have. */
    const size_t most = *result == '0' ? 16 : 12;
    const size_t zeros = min_u64(second, strlen("000"));
    return is_hex && result[first] == '\0' && second > 0 && first + second <= most &&
           strspn(next + second - zeros, "0") == zeros &&
           (next[second] == '\0' || next[second] == ' ');
}

/* A notice that breaks into a call ends its line, and the reader finds the rest. */
bool strace_is_unfinished(const char *line, const char *next)
{
    const size_t length = strlen(line);
    if (ends_with(line, length, " attached") || ends_with(line, length, " detached") ||
        ends_with(line, length, " |")) {
        return false;
    }
    const char *remark = strrchr(line, '(');
    const bool splits_remark = remark && remark > line && remark[-1] == ' ' && !strchr(remark, ')');
    return !line_is_complete(line) || ends_with(line, length, "= -1") || splits_remark ||
           (ends_with(line, length, ")") && *next == '=') || splits_address(line, next);
}
