/*
 * The lines are laid out as strace's are. A system call is SYS_NAME up to version 0.7.3, and
 * NAME@SYS after it, when nothing marks the line on which it is resumed.
 */
#include "trace/strace/tokens.h"
#include "trace/tracers/reader.h"
#include "trace/tracers/tracers.h"

/* Skips the times of -t and -r, the address of -i, and the indent of -n. */
static void skip_decorations(const char **text)
{
    skip_times(text);
    if (scan_literal(text, "[")) {
        *text += strcspn(*text, "]");
        scan_literal(text, "]");
        skip_spaces(text);
    }
}

/*
 * ltrace gives the number of a call that is newer than itself. Those below 424 differ between
 * architectures, and it knows the calls that have these numbers on any but x86-64.
 */
static void name_numbered_call(struct traced_line *line)
{
    static const char *const calls[][2] = {
        {"319", "memfd_create"}, {"325", "mlock2"},          {"329", "pkey_mprotect"},
        {"435", "clone3"},       {"440", "process_madvise"}, {"453", "map_shadow_stack"},
        {"462", "mseal"}};
    for (size_t i = 0; i < COUNT_OF(calls); i++) {
        if (call_is_named(line, calls[i][0])) {
            line->name = calls[i][1];
            line->name_length = strlen(line->name);
        }
    }
}

/* Reads a function's name. Returns whether it is marked as a system call. */
static bool scan_function(const char **text, struct traced_line *line)
{
    line->name = *text;
    line->name_length = name_length(*text);
    *text += line->name_length;
    const bool has_suffix = scan_literal(text, "@SYS");
    const bool has_prefix = drop_name_prefix(line, "SYS_");
    return has_prefix || has_suffix;
}

static void read_notice(const char *text, struct traced_line *line)
{
    if (scan_literal(&text, "--- Called exec() ---")) {
        line->kind = TRACED_EXEC;
        line->is_distinctive = true;
    } else if (scan_literal(&text, "+++ ")) {
        line->kind = TRACED_DEATH;
        line->is_distinctive = scan_literal(&text, "exited (status ");
    } else if (scan_literal(&text, "--- ")) {
        line->kind = TRACED_IRRELEVANT;
    }
}

/* With -e or -x, a library call's name may have a caller before it or a library after it. */
static bool is_library_call(const char *text)
{
    const char *end = text + strcspn(text, " (");
    return end > text && *end == '(' && !memmem(text, (size_t)(end - text), "SYS", strlen("SYS"));
}

static struct traced_line parse(const char *text)
{
    struct traced_line line = {0};
    skip_spaces(&text);
    scan_literal(&text, "[pid");
    skip_spaces(&text);
    scan_pid(&text, &line.task);
    skip_decorations(&text);
    const bool resumed = scan_literal(&text, "<... ");
    const char *const start = text;
    const bool is_system_call = scan_function(&text, &line);
    const bool is_numbered = line.name_length > 0 && is_digit(*line.name);
    name_numbered_call(&line);
    if (resumed) {
        line.kind = TRACED_RESUMED;
        line.may_be_library = !is_system_call;
    } else if (is_system_call && scan_literal(&text, "(")) {
        line.kind = TRACED_CALL;
        line.arguments = text;
    } else if (is_library_call(start)) {
        line.kind = TRACED_IRRELEVANT;
        return line;
    } else {
        read_notice(start, &line);
        return line;
    }
    /* Old versions of strace also write SYS_ and a number for a call that they do not know. */
    line.is_distinctive = is_system_call && !is_numbered;
    line.ending = line_ending(text, &line.result);
    /* An exec has a notice of its own, and some versions show its result as well. */
    if (call_is_named(&line, "execve") || call_is_named(&line, "execveat")) {
        line.kind = TRACED_IRRELEVANT;
    }
    return line;
}

bool ltrace_knows(const char *line)
{
    return parse(line).is_distinctive;
}

bool ltrace_read(struct line_reader *lines, struct call_sink *sink)
{
    static const struct tracer ltrace = {
        .name = "ltrace", .command = "ltrace -S -f -o FILE COMMAND", .parse = parse};
    return tracer_read(&ltrace, lines, sink);
}
