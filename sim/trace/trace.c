#include "sim/trace/trace.h"

#include "sim/trace/lackey.h"
#include "sim/trace/maps.h"
#include "sim/trace/strace/reader.h"
#include "sim/trace/text/reader.h"
#include "sim/trace/translator.h"
#include "sim/workload/workload.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_WARNINGS = 10, CALLS_PER_REPORT = 1 << 14 };

bool sink_out_of_memory(const struct call_sink *sink, uint64_t line)
{
    note(sink->notes, LEVEL_ERROR, line, "out of memory");
    return false;
}

static bool check(const struct call_sink *sink, enum translation outcome, uint64_t line)
{
    return outcome == TRANSLATION_NO_MEMORY ? sink_out_of_memory(sink, line)
                                            : outcome == TRANSLATED;
}

static void report_share(struct call_sink *sink, double share)
{
    if (sink->progress.advance) {
        sink->progress.advance(sink->progress.context, share - sink->share_read);
    }
    sink->share_read = share;
}

/* The length of a pipe or a workload is not known, so it shows as read only at its end. */
static void report_position(struct call_sink *sink)
{
    struct stat file;
    if (sink->file && fstat(fileno(sink->file), &file) == 0 && S_ISREG(file.st_mode) &&
        file.st_size > 0) {
        report_share(sink, (double)ftello(sink->file) / (double)file.st_size);
    }
}

bool sink_call(struct call_sink *sink, const struct call *call)
{
    if (returns_mapping(call->kind) && !(call->flags & CALL_MADE_UP)) {
        sink->summary->highest_address =
            max_u64(sink->summary->highest_address, call_result_range(call).end);
    }
    if (is_memory_call(call->kind) && ++sink->memory_calls % CALLS_PER_REPORT == 0) {
        report_position(sink);
    }
    return check(sink, translator_feed(sink->translator, call), call->last_line);
}

bool sink_damage(struct call_sink *sink, uint64_t line, const char *subject, const char *problem)
{
    if (sink->strict) {
        note(sink->notes, LEVEL_ERROR, line, "%s: %s", subject, problem);
    } else if (sink->summary->damaged_lines < MAX_WARNINGS) {
        note(sink->notes, LEVEL_WARNING, line, "%s: %s; line skipped", subject, problem);
    }
    sink->summary->damaged_lines++;
    return !sink->strict;
}

/* The first line that a format knows decides, so a title or a prompt above the data does no harm.
 */
static call_reader *detect(struct line_reader *lines)
{
    static const struct {
        bool (*knows)(const char *line);
        call_reader *read;
    } formats[] = {{text_knows, text_read_trace},
                   {maps_knows, maps_read},
                   {lackey_knows, lackey_read},
                   {strace_knows, strace_read}};
    char line[256];
    for (size_t position = 0; lines_peek(lines, &position, line, sizeof line);) {
        for (size_t i = 0; i < COUNT_OF(formats); i++) {
            if (formats[i].knows(line)) {
                return formats[i].read;
            }
        }
    }
    return strace_read;
}

static bool read_file(const char *path, struct call_sink *sink)
{
    const bool standard_input = strcmp(path, "-") == 0;
    FILE *file = standard_input ? stdin : fopen(path, "rb");
    if (!file) {
        note(sink->notes, LEVEL_ERROR, 0, "%s", strerror(errno));
        return false;
    }
    struct line_reader lines;
    lines_open(&lines, file);
    sink->file = file;
    bool ok = detect(&lines)(&lines, sink);
    if (ok && lines.source.error) {
        note(sink->notes, LEVEL_ERROR, lines.number + 1, "%s", lines.source.error);
        ok = false;
    }
    lines_close(&lines);
    if (!standard_input) {
        fclose(file);
    }
    return ok;
}

static bool finish(const struct call_sink *sink)
{
    if (sink->memory_calls == 0) {
        note(sink->notes, LEVEL_ERROR, 0,
             "no successful memory call found; record a log with strace -f -e "
             "trace=%%memory,%%process -o FILE COMMAND");
        return false;
    }
    if (sink->summary->damaged_lines > MAX_WARNINGS) {
        note(sink->notes, LEVEL_WARNING, 0, "%" PRIu64 " damaged lines skipped in all",
             sink->summary->damaged_lines);
    }
    return check(sink, translator_finish(sink->translator), 0);
}

bool trace_read(const char *input, const struct trace_options *options,
                const struct event_sink *sink, struct trace_summary *summary)
{
    const struct notes notes = {options->messages,
                                strcmp(input, "-") == 0 ? "standard input" : input};
    *summary = (struct trace_summary){0};
    struct call_sink calls = {.notes = &notes,
                              .strict = options->strict,
                              .summary = summary,
                              .translator = translator_create(sink, options->observer, &notes),
                              .progress = options->progress};
    if (!calls.translator) {
        return sink_out_of_memory(&calls, 0);
    }
    const bool synthetic = workload_knows(input) && access(input, F_OK) != 0;
    const bool ok =
        (synthetic ? workload_generate(input, options->seed, &calls) : read_file(input, &calls)) &&
        finish(&calls);
    translator_destroy(calls.translator);
    report_share(&calls, 1);
    return ok;
}
