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

static bool tracer_may_start(const char *line)
{
    return opens_call(line) || strace_may_start(line);
}

static bool tracer_is_unfinished(const char *line, const char *next)
{
    const char *open = strrchr(line, '(');
    const size_t length = strlen(line);
    return !ends_with(line, length, " ...>") &&
           ((open && !strchr(open, ')')) || ends_with(line, length, "=") ||
            ends_with(line, length, ",") ||
            (next[strspn(next, " \t")] == '=' && ends_with(line, length, ")")) ||
            splits_address(line, next));
}

/* smaps follows each mapping with details such as "Size: 8 kB", and Valgrind's remarks have "==".
 */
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
