/*
 * After the logger's own heading, a line is "[PID: TID] COMMAND E NAME(ARGUMENTS)" as a call is
 * entered. As it exits the line is repeated with an X, and "= RESULT [errno=N]" follows. Old
 * versions show only the TID.
 */
#include "trace/tracers/reader.h"
#include "trace/tracers/tracers.h"

/*
 * Returns what follows the logger's heading, or null if the text has none. That ends in
 * "FILE.go:LINE] ", or in the JSON formats may only open a string.
 */
static const char *find_message(const char *text)
{
    const char *at = strstr(text, ".go:");
    uint64_t source_line;
    if (at && scan_literal(&at, ".go:") && scan_digits(&at, 10, &source_line) &&
        scan_literal(&at, "] ")) {
        return at;
    }
    return scan_literal(&text, "{\"msg\":\"") || scan_literal(&text, "{\"log\":\"") ? text : NULL;
}

/* A task in a pid namespace has its number there in brackets. */
static bool scan_id(const char **text, uint32_t *id, bool *has_namespace)
{
    uint32_t inner;
    if (!scan_task(text, id)) {
        return false;
    }
    *has_namespace = scan_literal(text, "(");
    return !*has_namespace || (scan_task(text, &inner) && scan_literal(text, ")"));
}

static bool scan_ids(const char **text, struct traced_line *line, bool *has_namespace)
{
    if (!scan_literal(text, "[") || !scan_id(text, &line->task, has_namespace)) {
        return false;
    }
    if (scan_literal(text, ":")) {
        line->process = line->task;
        return scan_id(text, &line->task, has_namespace) && scan_literal(text, "]");
    }
    return scan_literal(text, "]");
}

static void read_result(struct traced_line *line)
{
    const char *text = after_arguments(line->arguments, "= ");
    line->kind = TRACED_RESUMED;
    line->ending = ENDING_GARBLED;
    if (!text || !scan_number(&text, &line->result) || *text != ' ') {
        return;
    }
    const char *error = strstr(text, " errno=");
    line->ending = error ? ENDING_FAILURE : ENDING_SUCCESS;
    if (error && !(scan_literal(&error, " errno=") && scan_number(&error, &line->result))) {
        line->result = 0;
    }
}

/* `text` starts with the command's name, which may have spaces in it. */
static bool scan_entry_or_exit(const char *text, struct traced_line *line)
{
    for (; (text = strchr(text, ' ')); text++) {
        const char *at = text;
        const bool enters = scan_literal(&at, " E ");
        if ((enters || scan_literal(&at, " X ")) && scan_call(at, line)) {
            line->ending = ENDING_UNFINISHED;
            if (!enters) {
                read_result(line);
            }
            return true;
        }
    }
    return false;
}

static struct traced_line parse(const char *text)
{
    struct traced_line line = {0};
    const char *message = find_message(text);
    bool has_namespace = false;
    text = message ? message : text;
    skip_spaces(&text);
    if (!scan_ids(&text, &line, &has_namespace) || !scan_entry_or_exit(text, &line)) {
        return (struct traced_line){.kind = message ? TRACED_IRRELEVANT : TRACED_FOREIGN};
    }
    line.is_distinctive = true;
    /* In a pid namespace, a clone returns a number that is not the one in the child's lines. */
    const struct syscall *syscall = find_traced_call(NULL, &line);
    if (has_namespace && syscall && syscall->kind == CALL_CLONE) {
        line.kind = TRACED_IRRELEVANT;
    }
    return line;
}

bool gvisor_knows(const char *line)
{
    return parse(line).is_distinctive;
}

bool gvisor_knows_preamble(const char *line)
{
    const char *message = find_message(line);
    return message && (strstr(message, "Args: [") || strstr(message, "gVisor"));
}

bool gvisor_read(struct line_reader *lines, struct call_sink *sink)
{
    static const struct tracer gvisor = {
        .name = "gVisor",
        .command = "runsc --debug --strace --debug-log=FILE",
        .parse = parse,
    };
    return tracer_read(&gvisor, lines, sink);
}
