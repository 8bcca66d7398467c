#include "cli/commands.h"

#include "base/input_file.h"
#include "cli/output_check.h"
#include "cli/output_file.h"
#include "cli/policy_list.h"
#include "cli/report/report.h"
#include "cli/results_output.h"
#include "lab/results/journal.h"
#include "lab/results/merge.h"
#include "trace/text/writer.h"
#include "trace/workload/workload.h"
#include "vmar/policy/builtin.h"

#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

static enum exit_status misuse(const char *mistake)
{
    complain("%s", mistake);
    return EXIT_BAD_USAGE;
}

static bool any_finished(const struct results *results)
{
    for (size_t i = 0; results->runs && i < results_count(results); i++) {
        if (results->runs[i].finished) {
            return true;
        }
    }
    return false;
}

static void write_placement(void *context, const struct placement_record *record)
{
    FILE *out = context;
    fprintf(out, "%" PRIu64 ",", record->event);
    if (!record->failed) {
        fprintf(out, "0x%" PRIx64, record->address);
    }
    fprintf(out, ",%" PRIu64 "\n", record->size);
}

static bool wants_colour(const struct settings *settings)
{
    const char *refusal = getenv("NO_COLOR");
    return !settings->output_path && isatty(STDOUT_FILENO) && !(refusal && *refusal);
}

static bool keeps_journal(const struct settings *settings)
{
    return settings->output_path && !output_is_stream(settings->output_path);
}

static bool perform_and_print(struct settings *settings, const char *journal_path,
                              struct results *results, table_printer *print_table)
{
    struct journal journal = {0};
    bool ok = !journal_path || journal_open(&journal, journal_path, results, settings->resume,
                                            (struct note_sink){print_note, stderr});
    bool has_runs = true;
    if (ok) {
        settings->sweep.on_finished = journal.file ? journal_add : NULL;
        settings->sweep.context = &journal;
        ok = sweep_perform(&settings->sweep, results);
        settings->sweep.context = NULL;
        results->colour = wants_colour(settings);
        has_runs = any_finished(results);
        ok = (ok || has_runs) && outputs_write(settings, results, print_table) && ok;
    }
    journal_close(&journal, ok || !has_runs);
    return ok;
}

/* A second buffer on standard output would cut into the first one's lines. */
static bool open_placements(struct output_file *file, const char *path)
{
    *file = (struct output_file){.stream = path && output_is_standard(path) ? stdout : NULL};
    return !path || file->stream || output_open(file, path);
}

static enum exit_status run_and_print(struct settings *settings, table_printer *print_table)
{
    struct sweep *sweep = &settings->sweep;
    struct output_file placements;
    char beside_output[PATH_MAX + sizeof JOURNAL_SUFFIX];
    const char *journal = keeps_journal(settings) ? beside_output : NULL;
    if (journal) {
        snprintf(beside_output, sizeof beside_output, "%s" JOURNAL_SUFFIX, settings->output_path);
    }
    if (!outputs_check(settings, journal) ||
        !open_placements(&placements, settings->placements_path)) {
        return EXIT_BAD_RUN;
    }
    if (placements.stream) {
        fputs("event,address,size\n", placements.stream);
        sweep->replay.on_placement = write_placement;
        sweep->replay.context = placements.stream;
    }
    struct results results;
    bool ok =
        sweep_plan(sweep, &results) && perform_and_print(settings, journal, &results, print_table);
    if (placements.path) {
        ok = output_close(&placements, ok);
    }
    results_destroy(&results);
    return ok ? EXIT_OK : EXIT_BAD_RUN;
}

static bool reads_a_piped_standard_input(const struct sweep *sweep)
{
    struct stat status;
    for (size_t i = 0; i < sweep->input_count; i++) {
        if (is_standard_input(sweep->inputs[i])) {
            return !input_status(sweep->inputs[i], &status) || !S_ISREG(status.st_mode);
        }
    }
    return false;
}

enum exit_status command_compare(struct settings *settings)
{
    if (settings->sweep.input_count == 0) {
        return misuse("compare needs at least one INPUT");
    }
    if (settings->resume && !keeps_journal(settings)) {
        return misuse("--resume needs the --output file of the interrupted command");
    }
    if (settings->resume && reads_a_piped_standard_input(&settings->sweep)) {
        return misuse("--resume cannot tell whether a pipe brings the same input; name the file");
    }
    const bool all_policies = settings->sweep.policy_count == 0;
    for (size_t i = 0; all_policies && vmsim_policy_at(i); i++) {
        if (!settings_add_policies(settings, vmsim_policy_at(i)->name)) {
            return EXIT_BAD_RUN;
        }
    }
    return run_and_print(settings, table_comparison);
}

enum exit_status command_replay(struct settings *settings)
{
    if (settings->sweep.input_count != 1 || settings->sweep.policy_count != 1) {
        return misuse("replay needs one INPUT and one --policy; compare takes several");
    }
    if (settings->sweep.replay.maps && settings->format != FORMAT_TABLE) {
        settings->sweep.replay.maps = stderr;
    }
    return run_and_print(settings, table_details);
}

enum exit_status command_validate(struct settings *settings)
{
    struct sweep *sweep = &settings->sweep;
    if (sweep->input_count == 0) {
        return misuse("validate needs at least one INPUT");
    }
    if (settings->placements_path && sweep->input_count > 1) {
        return misuse("--placements takes the placements of one INPUT");
    }
    if (sweep->policy_count == 0 && !settings_add_policies(settings, policy_linux.name)) {
        return EXIT_BAD_RUN;
    }
    if (sweep->policy_count > 1 || sweep->policies->config.policy != &policy_linux) {
        return misuse("validate checks the linux policy; --policy can only set its parameters");
    }
    sweep->replay.validate = true;
    return run_and_print(settings, table_validation);
}

enum exit_status command_merge(struct settings *settings)
{
    if (settings->sweep.input_count == 0) {
        return misuse("merge needs the JSON result files");
    }
    if (!outputs_check(settings, NULL)) {
        return EXIT_BAD_RUN;
    }
    struct merged merged;
    bool ok = merge_files(&merged, settings->sweep.inputs, settings->sweep.input_count,
                          (struct note_sink){print_note, stderr});
    merged.results.colour = wants_colour(settings);
    ok = ok && outputs_write(settings, &merged.results, table_comparison);
    merge_destroy(&merged);
    return ok ? EXIT_OK : EXIT_BAD_RUN;
}

enum exit_status command_entropy(struct settings *settings)
{
    struct sweep *sweep = &settings->sweep;
    if (sweep->input_count != 1 || sweep->policy_count != 1) {
        return misuse("entropy needs one INPUT and one --policy");
    }
    if (!outputs_check(settings, NULL)) {
        return EXIT_BAD_RUN;
    }
    sweep->seed_count = settings->seeds_given ? sweep->seed_count : 0;
    struct entropy_results results;
    bool ok = entropy_measure(sweep, &results);
    if (ok && settings->format == FORMAT_JSON) {
        ok = json_entropy(stdout, &results) || complain("out of memory");
    } else if (ok) {
        (settings->format == FORMAT_CSV ? csv_entropy : table_entropy)(stdout, &results);
    }
    free(results.objects);
    return ok ? EXIT_OK : EXIT_BAD_RUN;
}

/* Only the calls are wanted, but there is no point in reading on once they cannot be written. */
static bool still_writable(void *stream, const struct event *event)
{
    (void)event;
    return !ferror(stream);
}

enum exit_status command_convert(struct settings *settings)
{
    struct sweep *sweep = &settings->sweep;
    if (sweep->input_count != 1) {
        return misuse("convert needs one INPUT");
    }
    struct output_file file = {.stream = stdout};
    const bool to_file = settings->output_path != NULL;
    if (!outputs_check(settings, NULL) || (to_file && !output_open(&file, settings->output_path))) {
        return EXIT_BAD_RUN;
    }
    struct text_writer writer = text_begin(file.stream);
    struct trace_summary summary;
    sweep->trace.observer = (struct call_observer){text_write_call, &writer};
    bool ok = trace_read(sweep->inputs[0], &sweep->trace,
                         &(struct event_sink){still_writable, file.stream}, &summary);
    text_write_skipped(&writer, summary.failed_calls, summary.damaged_lines);
    if (to_file) {
        ok = output_close(&file, ok || ferror(file.stream));
    }
    return ok ? EXIT_OK : EXIT_BAD_RUN;
}

enum exit_status command_generate(struct settings *settings)
{
    if (settings->sweep.input_count != 1 || !workload_knows(settings->sweep.inputs[0])) {
        workload_describe(stderr);
        return misuse("generate needs one of these workloads");
    }
    settings->sweep.trace.seed = settings->sweep.replay.seed;
    return command_convert(settings);
}

enum exit_status command_policies(struct settings *settings)
{
    if (settings->sweep.input_count > 0) {
        return misuse("policies takes no INPUT");
    }
    if (settings->format == FORMAT_JSON) {
        return json_policies(stdout) || complain("out of memory") ? EXIT_OK : EXIT_BAD_RUN;
    }
    (settings->format == FORMAT_CSV ? csv_policies : table_policies)(stdout);
    return EXIT_OK;
}
