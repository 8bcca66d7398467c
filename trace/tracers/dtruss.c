/*
 * A line is "[PID/0xTID: ][TIMES ]NAME(ARGUMENTS) = RESULT 0", or ends in "Err#N". dtruss prints a
 * call only when it returns, so telling threads apart would add nothing.
 */
#include "trace/tracers/bsd_calls.h"
#include "trace/tracers/reader.h"
#include "trace/tracers/tracers.h"

static void scan_ids(const char **text, struct traced_line *line)
{
    const char *at = *text;
    uint32_t process;
    uint64_t thread;
    if (scan_task(&at, &process) && scan_literal(&at, "/") && scan_number(&at, &thread) &&
        scan_literal(&at, ":")) {
        *text = at;
        line->task = line->process = process;
    }
}

static void read_ending(struct traced_line *line)
{
    const char *text = after_arguments(line->arguments, "= ");
    line->ending = ENDING_GARBLED;
    if (!text) {
        return;
    }
    const bool negative = scan_literal(&text, "-");
    if (!scan_number(&text, &line->result)) {
        return;
    }
    if (scan_literal(&text, " Err#")) {
        read_bsd_error(text, line);
        line->is_distinctive = true;
    } else if (strcmp(text, " 0") == 0) {
        line->result = negative ? -line->result : line->result;
        line->ending = ENDING_SUCCESS;
        line->is_distinctive = true;
    }
}

/* DTrace drops records when its buffer is full, and a call's line when it cannot copy a string. */
static void read_complaint(const char *text, struct traced_line *line)
{
    const char *probe = strstr(text, " syscall::");
    if (probe) {
        line->name = probe + strlen(" syscall::");
        line->name_length = name_length(line->name);
    }
    line->kind = probe || strstr(text, " drop") ? TRACED_LOSS : TRACED_IRRELEVANT;
}

static struct traced_line parse(const char *text)
{
    struct traced_line line = {0};
    scan_ids(&text, &line);
    skip_times(&text);
    if (scan_literal(&text, "dtrace: ")) {
        read_complaint(text, &line);
    } else if (strstr(text, "SYSCALL(args) ")) {
        line.kind = TRACED_IRRELEVANT;
    } else if (scan_call(text, &line)) {
        read_ending(&line);
    }
    return line;
}

bool dtruss_knows(const char *line)
{
    return parse(line).is_distinctive;
}

bool dtruss_read(struct line_reader *lines, struct call_sink *sink)
{
    static const struct tracer dtruss = {
        .name = "dtruss",
        .command = "dtruss -f COMMAND 2>FILE",
        .parse = parse,
        .own_calls = macos_signatures,
        .caveat = "this is a macOS program: dtruss shows no Mach calls, so malloc's memory is "
                  "missing, and like neighbours are joined, which its kernel may not do",
    };
    return tracer_read(&dtruss, lines, sink);
}
