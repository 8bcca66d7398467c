#include "trace/strace/line.h"

#include "trace/strace/embedded_call.h"
#include "trace/strace/tokens.h"

/* Skips what options put before a call: times (-t, -tt, -ttt, -r), and columns in brackets. */
static inline void skip_decorations(const char **text)
{
    for (skip_spaces(text); is_digit(**text) || **text == '[' || **text == '('; skip_spaces(text)) {
        const char *end = *text;
        while (is_digit(*end) || *end == ':' || *end == '.' || *end == ',') {
            end++;
        }
        if (end == *text) {
            skip_bracketed_columns(&end);
        }
        if (end == *text) {
            return;
        }
        *text = end;
    }
}

bool line_is_notice(const char *text)
{
    static const char *const openings[] = {"--- ",       "+++ ",     "> ",
                                           "| ",         "strace: ", "Process ",
                                           "[ Process ", "% time",   "Unknown syscall "};
    for (size_t i = 0; i < COUNT_OF(openings); i++) {
        if (scan_literal(&text, openings[i])) {
            return true;
        }
    }
    return *text == '\0';
}

/*
 * Classifies a line that is not a call. "Superseded by execve" is said when a thread execs: it
 * takes over the leader's pid, so the pid that ends is the one named in the text.
 */
__attribute__((noinline)) static void parse_notice(const char *text, struct line *line)
{
    uint64_t superseding;
    line->rest = text;
    if (scan_literal(&text, "+++ superseded by execve in pid ") &&
        scan_number(&text, &superseding)) {
        line->kind = LINE_TASK_ENDED;
        line->pid = superseding & INT32_MAX;
    } else if (scan_literal(&text, "+++ exited") || scan_literal(&text, "+++ killed")) {
        line->kind = LINE_TASK_ENDED;
    } else if (scan_literal(&text, "= ")) {
        line->kind = LINE_RESULT;
        line->rest = text;
    } else {
        line->kind = line_is_notice(text) ? LINE_IRRELEVANT : LINE_FOREIGN;
    }
}

__attribute__((flatten)) static void parse_from_start(const char *text, struct line *line)
{
    *line = (struct line){0};
    skip_spaces(&text);
    const bool bracketed = scan_literal(&text, "[pid");
    if (bracketed) {
        skip_spaces(&text);
    }
    line->bare_pid = scan_pid(&text, &line->pid) && !bracketed && line->pid != 0;
    skip_decorations(&text);
    const bool resumed = scan_literal(&text, "<... ");
    const size_t length = name_length(text);
    line->rest = text + length;
    if (length > 0 &&
        (resumed ? scan_literal(&line->rest, " resumed>") : scan_literal(&line->rest, "("))) {
        line->name = resumed ? NULL : text;
        line->syscall = syscall_find(text, length);
        line->kind = !line->syscall ? LINE_IRRELEVANT : resumed ? LINE_RESUMED : LINE_CALL;
    } else {
        parse_notice(text, line);
    }
}

/* Returns where strace's own text starts in a line that begins with something else, or null. */
static const char *find_start(const char *text, const struct line *line)
{
    if (line->kind == LINE_FOREIGN) {
        const char *start = strstr(text + 1, "[pid ");
        start = start ? start : strstr(text + 1, "<... ");
        return start ? start : find_embedded_call(text, false);
    }
    /* After a bare pid the name is certainly a call, so another call needs a second bracket. */
    if (line->bare_pid && line->rest > text && line->rest[-1] == '(') {
        return strchr(line->rest, '(') ? find_embedded_call(text, true) : NULL;
    }
    const char *start = find_embedded_call(text, true);
    const bool is_dump = start && ends_with(text, strlen(text), " |");
    return is_dump ? NULL : start;
}

void line_parse(const char *text, struct line *line)
{
    parse_from_start(text, line);
    const char *start = line->kind >= LINE_RESULT ? find_start(text, line) : NULL;
    if (!start) {
        return;
    }
    const struct line outer = *line;
    parse_from_start(start, line);
    if (line->pid == 0) {
        line->pid = outer.pid;
        line->bare_pid = outer.bare_pid;
    }
}

/*
 * The notice starts with "strace: ", perhaps after the path by which strace was run. Old versions
 * print no such prefix.
 */
const char *line_find_notice_start(const char *text)
{
    const char *start = strstr(text, "Process ");
    if (!start || !ends_with(text, (size_t)(start - text), "strace: ")) {
        return start;
    }
    start -= strlen("strace: ");
    for (const char *at = start; at > text && at[-1] != ' ' && at[-1] != '>'; at--) {
        start = at[-1] == '/' ? at - 1 : start;
    }
    return start;
}
