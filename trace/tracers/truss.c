/*
 * A line is "[PID[ TID]: ][TIME ]NAME(ARGUMENTS) = DECIMAL (HEX)", or ends in "ERR#N 'TEXT'". truss
 * prints a call only when it returns, so telling threads apart would add nothing.
 */
#include "trace/tracers/bsd_calls.h"
#include "trace/tracers/reader.h"
#include "trace/tracers/tracers.h"

/* Threads are numbered from here, so a lone number this large is not a pid. */
enum { FIRST_THREAD_ID = 100000 };

static void scan_ids(const char **text, struct traced_line *line)
{
    const char *at = *text;
    uint32_t first;
    uint32_t thread = FIRST_THREAD_ID;
    if (!scan_task(&at, &first)) {
        return;
    }
    scan_task(&at, &thread);
    /* If the second number is too small for a thread's, it is the pid, behind some prefix. */
    if (thread >= FIRST_THREAD_ID && scan_literal(&at, ": ")) {
        *text = at;
        line->task = line->process = first < FIRST_THREAD_ID ? first : 0;
    }
}

/* The decimal form may have been cut to 32 bits, so only the hex one is read. */
static void read_value(const char *text, struct traced_line *line)
{
    scan_literal(&text, "-");
    text += strspn(text, "0123456789");
    const bool ok =
        scan_literal(&text, " (0x") && scan_digits(&text, 16, &line->result) && *text == ')';
    line->ending = ok ? ENDING_SUCCESS : ENDING_GARBLED;
    line->is_distinctive = ok && text[1] == '\0';
}

static void read_ending(struct traced_line *line)
{
    const char *value = after_arguments(line->arguments, "= ");
    const char *error = after_arguments(line->arguments, "ERR#");
    if (ends_with(line->arguments, strlen(line->arguments), "EJUSTRETURN")) {
        line->ending = ENDING_SUCCESS;
        line->is_distinctive = true;
    } else if (error && (!value || error > value)) {
        read_bsd_error(error, line);
        line->is_distinctive = true;
    } else if (value) {
        read_value(value, line);
    } else {
        line->ending = ENDING_MISSING;
    }
}

static enum traced_kind kind_of_notice(const char *text)
{
    if (scan_literal(&text, "<new process>")) {
        return TRACED_BIRTH;
    }
    if (scan_literal(&text, "process exit, ") || scan_literal(&text, "process killed, ")) {
        return TRACED_DEATH;
    }
    return scan_literal(&text, "<new thread ") || scan_literal(&text, "<thread ") ||
                   scan_literal(&text, "SIGNAL ")
               ? TRACED_IRRELEVANT
               : TRACED_FOREIGN;
}

static struct traced_line parse(const char *text)
{
    struct traced_line line = {0};
    scan_ids(&text, &line);
    skip_times(&text);
    /* A call that is kept for old programs has a name such as compat11.stat. */
    if (scan_literal(&text, "compat")) {
        text += strspn(text, "0123456789.");
    }
    if (scan_call(text, &line)) {
        drop_name_prefix(&line, "freebsd32_");
        read_ending(&line);
    } else {
        line.kind = kind_of_notice(text);
    }
    return line;
}

bool truss_knows(const char *line)
{
    return parse(line).is_distinctive;
}

bool truss_read(struct line_reader *lines, struct call_sink *sink)
{
    static const struct tracer truss = {
        .name = "truss",
        .command = "truss -f -o FILE COMMAND",
        .parse = parse,
        .own_calls = freebsd_signatures,
        .caveat = "this is a FreeBSD program: like neighbours are joined, so the counts of "
                  "mappings may differ from its kernel's",
    };
    return tracer_read(&truss, lines, sink);
}
