#include "trace/formats/line_rules.h"

#include "trace/formats/format_table.h"
#include "trace/formats/unread_formats.h"
#include "trace/io/scan.h"
#include "trace/strace/line_shape.h"
#include "trace/strace/reader.h"
#include "trace/text/reader.h"
#include "trace/tracers/tracers.h"

/* Whether a call's arguments open before any others go on or close. */
static bool opens_call(const char *line)
{
    const char *at = line + strcspn(line, "(),|\"");
    for (; *at == '(' && (at == line || !is_name_character(at[-1])); at += strcspn(at, "(,|\"")) {
        at++;
    }
    return *at == '(';
}

/* truss puts a pid and a colon before its notices, and DTrace puts its own name. */
static bool starts_notice(const char *line)
{
    const char *after_pid = line + strspn(line, "0123456789 ");
    return (after_pid > line && scan_literal(&after_pid, ": ")) || scan_literal(&line, "dtrace: ");
}

static bool tracer_may_start(const char *line)
{
    return opens_call(line) || starts_notice(line) || strace_may_start(line);
}

static size_t count_of_character(const char *text, char wanted)
{
    size_t count = 0;
    for (; *text != '\0'; text++) {
        count += *text == wanted;
    }
    return count;
}

/* A string may hold any brackets, so on a line with one only the last bracket is looked at. */
static bool leaves_bracket_open(const char *line)
{
    const char *last = strrchr(line, '(');
    return (last && !strchr(last, ')')) ||
           (!strpbrk(line, "\"=") && count_of_character(line, '(') > count_of_character(line, ')'));
}

/* Whether the line ends within the number of an error, as in dtruss's Err#12. */
static bool splits_error(const char *line, const char *next)
{
    const char *mark = strrchr(line, '#');
    return mark && (mark[1] == '\0' || (mark[2] == '\0' && is_digit(next[0]) && next[1] == '\0'));
}

static bool tracer_is_unfinished(const char *line, const char *next)
{
    const size_t length = strlen(line);
    if (ends_with(line, length, " ...>")) {
        return false;
    }
    const bool result_follows = ends_with(line, length, ")") && next[strspn(next, " \t")] == '=';
    return leaves_bracket_open(line) || ends_with(line, length, "=") ||
           ends_with(line, length, ",") || splits_error(line, next) || result_follows ||
           splits_address(line, next);
}

/* These are the details of smaps, such as "Size: 8 kB", and Valgrind's remarks after "==". */
static bool table_may_start(const char *line)
{
    return (*line >= 'A' && *line <= 'Z' && line[name_length(line)] == ':') ||
           scan_literal(&line, "==");
}

static bool never_unfinished(const char *line, const char *next)
{
    (void)line;
    (void)next;
    return false;
}

static const struct line_rules strace_rules = {strace_may_start, strace_is_unfinished,
                                               .has_calls = true, .finds_calls = true};
static const struct line_rules tracer_rules = {tracer_may_start, tracer_is_unfinished,
                                               .has_calls = true};
static const struct line_rules text_rules = {text_may_start, never_unfinished, false, false};
static const struct line_rules table_rules = {table_may_start, never_unfinished, false, false};

static const struct line_rules *rules_of(call_reader *read)
{
    if (read == strace_read) {
        return &strace_rules;
    }
    if (read == text_read_trace) {
        return &text_rules;
    }
    return format_resembles_strace(read) ? &tracer_rules : &table_rules;
}

/* It starts with a level and a date, as in I0131, or else with the name of gVisor's source file. */
static bool starts_gvisor_line(const char *text)
{
    const char *after_name = text + name_length(text);
    return (strchr("DIW", *text) && is_digit(text[1])) || scan_literal(&after_name, ".go:");
}

/*
 * Some readers know their lines behind other text, though they may then lose a pid. Here a line's
 * first columns must be exactly right.
 */
struct line_format find_line_format(const char *text)
{
    /* The columns of a format that is refused must stay, so that it can be refused by name. */
    const char *refusal = unread_text_format(text);
    if (refusal) {
        return (struct line_format){(uintptr_t)refusal, &table_rules};
    }
    call_reader *read = format_of_line(text);
    if (!read || read == strace_read) {
        read = strace_starts_data(text) ? strace_read : NULL;
    } else if ((read == ltrace_read && !strace_has_sound_columns(text)) ||
               (read == gvisor_read && !starts_gvisor_line(text))) {
        read = NULL;
    }
    return read ? (struct line_format){(uintptr_t)read, rules_of(read)} : (struct line_format){0};
}
