#include "sim/cli/commands.h"

#include "sim/cli/output_file.h"
#include "sim/report/html/html.h"
#include "sim/report/report.h"
#include "sim/trace/text/writer.h"
#include "sim/workload/workload.h"
#include "vmar/policy/builtin.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef void table_printer(FILE *out, const struct results *results);

static enum exit_status misuse(const char *mistake)
{
    complain("%s", mistake);
    return EXIT_BAD_USAGE;
}

static bool print_results(enum output_format format, const struct results *results,
                          table_printer *print_table)
{
    if (format == FORMAT_JSON) {
        return json_runs(stdout, results) || complain("out of memory");
    }
    (format == FORMAT_CSV ? csv_runs : print_table)(stdout, results);
    return true;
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

static bool write_report(const struct settings *settings, const struct results *results)
{
    struct output_file file;
    return output_open(&file, settings->html_path, settings->sweep.inputs,
                       settings->sweep.input_count) &&
           output_close(&file, html_report(file.stream, results, settings->command) ||
                                   complain("out of memory"));
}

static enum exit_status run_and_print(struct settings *settings, table_printer *print_table)
{
    struct sweep *sweep = &settings->sweep;
    struct output_file placements = {0};
    if (settings->placements_path) {
        if (!output_open(&placements, settings->placements_path, sweep->inputs,
                         sweep->input_count)) {
            return EXIT_BAD_RUN;
        }
        fputs("event,address,size\n", placements.stream);
        sweep->replay.on_placement = write_placement;
        sweep->replay.context = placements.stream;
    }
    struct results results;
    bool ok = sweep_run(sweep, &results);
    if (placements.stream) {
        ok = output_close(&placements, ok);
    }
    if (any_finished(&results)) {
        ok &= print_results(settings->format, &results, print_table);
        ok &= !settings->html_path || write_report(settings, &results);
    }
    results_destroy(&results);
    return ok ? EXIT_OK : EXIT_BAD_RUN;
}

enum exit_status command_compare(struct settings *settings)
{
    if (settings->sweep.input_count == 0) {
        return misuse("compare needs at least one INPUT");
    }
    const bool all_policies = settings->sweep.policy_count == 0;
    for (size_t i = 0; all_policies && vmsim_policy_at(i); i++) {
        if (!settings_add_policy(settings, vmsim_policy_at(i)->name)) {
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
    if (sweep->policy_count == 0 && !settings_add_policy(settings, policy_linux.name)) {
        return EXIT_BAD_RUN;
    }
    if (sweep->policy_count > 1 || sweep->policies->config.policy != &policy_linux) {
        return misuse("validate checks the linux policy; --policy can only set its parameters");
    }
    sweep->replay.validate = true;
    return run_and_print(settings, table_validation);
}

enum exit_status command_entropy(struct settings *settings)
{
    struct sweep *sweep = &settings->sweep;
    if (sweep->input_count != 1 || sweep->policy_count != 1) {
        return misuse("entropy needs one INPUT and one --policy");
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
    const bool to_file = settings->output_path && strcmp(settings->output_path, "-") != 0;
    if (to_file && !output_open(&file, settings->output_path, sweep->inputs, 1)) {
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
