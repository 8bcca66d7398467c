/*
 * A line is "TIME (DURATION ms): COMMAND/TID NAME(LABEL: VALUE, ...) = RESULT", and options drop
 * any of the first three columns. If other lines come between, the call ends in "...", and
 * "... [continued]: NAME()) = RESULT" follows.
 */
#include "trace/tracers/reader.h"
#include "trace/tracers/tracers.h"

#define CONTINUED "... [continued]: "

static bool scan_duration(const char **text)
{
    const char *at = *text;
    if (!scan_literal(&at, "(")) {
        return false;
    }
    at += strspn(at, " 0123456789.");
    scan_literal(&at, "ms");
    if (!scan_literal(&at, "): ")) {
        return false;
    }
    *text = at;
    return true;
}

static bool scan_start_of_call(const char *text, struct traced_line *line)
{
    skip_spaces(&text);
    const bool resumed = scan_literal(&text, CONTINUED);
    if (!scan_call(text, line)) {
        return false;
    }
    line->kind = resumed ? TRACED_RESUMED : TRACED_CALL;
    return true;
}

/* A command's name is short, but may hold any character, as "kworker/0:1" does. */
static bool scan_task_and_call(const char *text, struct traced_line *line)
{
    enum { LONGEST_COMMAND = 16 };
    for (size_t i = 0; i <= LONGEST_COMMAND && text[i] != '\0'; i++) {
        const char *at = text + i;
        uint32_t task;
        if (scan_literal(&at, "/") && scan_task(&at, &task) && *at == ' ' &&
            scan_start_of_call(at, line)) {
            line->task = task;
            return true;
        }
    }
    return false;
}

/* `untimed` says that perf never saw the call start. A fork's child may then have no result. */
static void read_ending(struct traced_line *line, bool untimed)
{
    const size_t length = strlen(line->arguments);
    if (ends_with(line->arguments, length, "...")) {
        line->ending = ENDING_UNFINISHED;
    } else if (untimed && ends_with(line->arguments, length, " =")) {
        line->ending = ENDING_SUCCESS;
    } else {
        line->ending = line_ending(line->arguments, &line->result);
    }
}

static struct traced_line parse(const char *text)
{
    struct traced_line line = {0};
    skip_spaces(&text);
    if (scan_literal(&text, "LOST ")) {
        line.kind = TRACED_LOSS;
        return line;
    }
    const bool untimed = scan_literal(&text, "? ");
    const size_t time_length = strspn(text, "0123456789.");
    text += text[time_length] == ' ' ? time_length : 0;
    skip_spaces(&text);
    const bool has_duration = scan_duration(&text);
    if (!scan_task_and_call(text, &line) && !scan_start_of_call(text, &line)) {
        return line;
    }
    read_ending(&line, untimed);
    const char *after_label = line.arguments + name_length(line.arguments);
    const bool is_labelled = after_label > line.arguments && scan_literal(&after_label, ": ");
    line.is_distinctive = has_duration || line.kind == TRACED_RESUMED ||
                          (is_labelled && line.ending == ENDING_SUCCESS);
    line.arguments = line.kind == TRACED_RESUMED ? NULL : line.arguments;
    return line;
}

bool perf_trace_knows(const char *line)
{
    return parse(line).is_distinctive;
}

bool perf_trace_read(struct line_reader *lines, struct call_sink *sink)
{
    static const struct tracer perf_trace = {
        .name = "perf trace", .command = "perf trace -o FILE COMMAND", .parse = parse};
    return tracer_read(&perf_trace, lines, sink);
}
