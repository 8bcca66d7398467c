#include "sim/trace/trace.h"

#include "sim/trace/strace/reader.h"

#include <errno.h>
#include <string.h>

bool trace_read(const char *path, const struct trace_options *options,
                const struct event_sink *sink, struct trace_summary *summary)
{
    const bool standard_input = strcmp(path, "-") == 0;
    const struct notes notes = {options->messages, standard_input ? "standard input" : path};
    *summary = (struct trace_summary){0};
    FILE *file = standard_input ? stdin : fopen(path, "rb");
    if (!file) {
        note(&notes, LEVEL_ERROR, 0, "%s", strerror(errno));
        return false;
    }
    struct line_reader lines;
    lines_open(&lines, file);
    const bool ok = strace_read(&lines, &notes, options->strict, sink, summary);
    lines_close(&lines);
    if (!standard_input) {
        fclose(file);
    }
    return ok;
}
