#include "sim/trace/strace/line.h"

#include "sim/trace/strace/scan.h"

/* Linux returns errors as the last 4095 values. */
#define FIRST_ERROR_VALUE (UINT64_MAX - 4094)

/* With -Y, the command's name follows in <>. */
static bool scan_pid(const char **text, uint32_t *pid)
{
    const char *at = *text;
    uint64_t value = 0;
    for (; is_digit(*at) && value <= INT32_MAX; at++) {
        value = value * 10 + digit_value(*at);
    }
    if (at == *text || value > INT32_MAX) {
        return false;
    }
    if (*at == '<' && strchr(at, '>')) {
        at = strchr(at, '>') + 1;
    }
    if (*at != ' ' && *at != '\t' && *at != ']') {
        return false;
    }
    *text = at + 1;
    *pid = (uint32_t)value;
    return true;
}

/* Times (-t, -tt, -ttt, -r), the call's number (-n) and the instruction pointer (-i). */
static void skip_decorations(const char **text)
{
    for (skip_spaces(text); is_digit(**text) || **text == '[' || **text == '('; skip_spaces(text)) {
        const char *end = *text;
        if (is_digit(*end)) {
            while (is_digit(*end) || *end == ':' || *end == '.' || *end == ',') {
                end++;
            }
        } else {
            end += 1 + strspn(end + 1, " +.,?0123456789abcdef");
            if (*end++ != (**text == '[' ? ']' : ')')) {
                return;
            }
        }
        *text = end;
    }
}

static bool is_notice(const char *text)
{
    static const char *const openings[] = {"--- ",     "+++ ",     "> ",         "| ",
                                           "strace: ", "Process ", "[ Process ", "% time"};
    for (size_t i = 0; i < COUNT_OF(openings); i++) {
        if (scan_literal(&text, openings[i])) {
            return true;
        }
    }
    return *text == '\0';
}

/* When a thread execs it takes over the leader's pid, and its own pid ends. */
static void parse_notice(const char *text, struct line *line)
{
    uint64_t superseding;
    if (scan_literal(&text, "+++ superseded by execve in pid ") &&
        scan_number(&text, &superseding)) {
        line->kind = LINE_TASK_ENDED;
        line->pid = superseding & INT32_MAX;
    } else if (scan_literal(&text, "+++ exited") || scan_literal(&text, "+++ killed")) {
        line->kind = LINE_TASK_ENDED;
    } else {
        line->kind = is_notice(text) ? LINE_IRRELEVANT : LINE_FOREIGN;
    }
}

static struct line parse_from_start(const char *text)
{
    struct line line = {0};
    skip_spaces(&text);
    if (scan_literal(&text, "[pid")) {
        skip_spaces(&text);
    }
    scan_pid(&text, &line.pid);
    skip_decorations(&text);
    const bool resumed = scan_literal(&text, "<... ");
    const size_t length = name_length(text);
    line.rest = text + length;
    if (length > 0 && scan_literal(&line.rest, resumed ? " resumed>" : "(")) {
        line.syscall = syscall_find(text, length);
        line.kind = !line.syscall ? LINE_IRRELEVANT : resumed ? LINE_RESUMED : LINE_CALL;
    } else {
        parse_notice(text, &line);
    }
    return line;
}

/* Where a memory call with a numeric first argument starts within other text, or null. */
static const char *find_buried_call(const char *text)
{
    enum { LONGEST_NAME = sizeof "pkey_mprotect" - 1 };
    for (const char *open = strchr(text, '('); open; open = strchr(open + 1, '(')) {
        const bool numeric = is_digit(open[1]) || strncmp(open + 1, "NULL", 4) == 0;
        for (size_t length = min_u64(LONGEST_NAME, (size_t)(open - text)); numeric && length > 0;
             length--) {
            const struct syscall *syscall = syscall_find(open - length, length);
            if (syscall && is_memory_call(syscall->kind)) {
                return open - length;
            }
        }
    }
    return NULL;
}

/* On a terminal, program output with no newline runs straight into strace's next line. */
struct line line_parse(const char *text)
{
    const struct line line = parse_from_start(text);
    if (line.kind != LINE_FOREIGN) {
        return line;
    }
    const char *start = strstr(text + 1, "[pid ");
    if (start) {
        return parse_from_start(start);
    }
    start = find_buried_call(text);
    if (!start) {
        return line;
    }
    struct line buried = parse_from_start(start);
    buried.pid = line.pid;
    return buried;
}

/* What follows the last ") =", or null. The arguments may hold any text, but the result does not.
 */
static const char *find_result(const char *rest)
{
    const char *found = NULL;
    for (const char *at = strchr(rest, ')'); at; at = strchr(at, ')')) {
        at++;
        skip_spaces(&at);
        found = scan_literal(&at, "=") ? at : found;
    }
    return found;
}

static inline bool ends_with(const char *text, const char *ending)
{
    const size_t length = strlen(text);
    const size_t wanted = strlen(ending);
    return length >= wanted && memcmp(text + length - wanted, ending, wanted) == 0;
}

size_t line_interruption(const char *text)
{
    const char *notice = ends_with(text, " attached") ? strstr(text, "strace: Process ") : NULL;
    return notice ? (size_t)(notice - text) : 0;
}

enum ending line_ending(const char *rest, uint64_t *result)
{
    if (ends_with(rest, " ...>")) {
        return ends_with(rest, "<detached ...>") ? ENDING_FAILURE : ENDING_UNFINISHED;
    }
    const char *text = find_result(rest);
    if (!text) {
        return ENDING_MISSING;
    }
    skip_spaces(&text);
    if (*text == '?' || (*text == '-' && is_digit(text[1]))) {
        return ENDING_FAILURE;
    }
    if (!scan_number(&text, result)) {
        return *text == '\0' ? ENDING_MISSING : ENDING_GARBLED;
    }
    return *result >= FIRST_ERROR_VALUE ? ENDING_FAILURE : ENDING_SUCCESS;
}
