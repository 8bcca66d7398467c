/* The commands that start a real program: record, run, and compare --live. */
#include "cli/commands.h"
#include "cli/output_check.h"
#include "cli/output_file.h"
#include "cli/progress.h"
#include "cli/report/live_tables.h"
#include "cli/results_output.h"
#include "live/check_prediction.h"
#include "live/gaps.h"
#include "live/tracer.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

static bool read_method(enum tracer_method *method)
{
    static const char *const names[] = {[METHOD_EVENTS] = "events",
                                        [METHOD_PAGEMAP_SCAN] = "pagemap",
                                        [METHOD_PAGEMAP_READ] = "pagemap-read"};
    const char *name = getenv("VMSIM_RECORD");
    for (*method = METHOD_EVENTS; *method <= METHOD_PAGEMAP_READ; ++*method) {
        if (!name || name[0] == '\0' || strcmp(name, names[*method]) == 0) {
            return true;
        }
    }
    return complain("VMSIM_RECORD must be events, pagemap or pagemap-read, not '%s'", name);
}

/* Returns false if the tracer failed. The mirror explains its own failures. */
static bool report_result(const char *verb, const char *program, const struct tracer_result *result)
{
    if (result->error == 0) {
        gaps_point_out(&(struct notes){{print_note, stderr}, NULL}, result);
    } else if (result->error != ECANCELED) {
        complain("cannot %s %s: %s", verb, program, strerror(result->error));
    }
    return result->error == 0;
}

/* This exits here because main would take a returned status of 2 for a mistake in usage. */
static enum exit_status exit_as_program(const struct tracer_result *result, bool all_went_well)
{
    if (result->started && !all_went_well) {
        return EXIT_BAD_RUN;
    }
    exit(result->started ? result->exit_status : STATUS_CANNOT_RUN);
}

enum exit_status command_record(const struct settings *settings)
{
    if (!settings->output_path || settings->operand_count == 0) {
        return misuse("record needs -o FILE and a command to run");
    }
    struct tracer_options options = {0};
    if (!read_method(&options.method)) {
        return EXIT_BAD_USAGE;
    }
    struct output_file file;
    if (!outputs_check(settings, NULL) || !output_open(&file, settings->output_path)) {
        return EXIT_BAD_RUN;
    }
    options.trace = file.stream;
    const struct tracer_result result = tracer_follow(settings->operands, &options);
    const bool kept = output_close(&file, result.started && result.error == 0);
    return exit_as_program(&result,
                           report_result("record", settings->operands[0], &result) && kept);
}

static bool describe_program(const struct settings *settings, struct live_program *program)
{
    *program = (struct live_program){.command = settings->operands,
                                     .name = settings->program,
                                     .time_limit_ns = settings->time_limit_ns};
    if (settings->layout && strcmp(settings->layout, "recorded") != 0) {
        return complain("a real program keeps the layout that exec gives it, so --layout can only "
                        "be recorded");
    }
    return read_method(&program->method) && impose_check(settings->sweep);
}

enum exit_status command_run(const struct settings *settings)
{
    const vmsim_sweep_t *sweep = settings->sweep;
    struct live_program program;
    if (!vmsim_sweep_policy(sweep, 0) || vmsim_sweep_policy(sweep, 1) ||
        settings->operand_count == 0) {
        return misuse(
            "run needs one --policy and a command; compare --live takes several policies");
    }
    if (!describe_program(settings, &program)) {
        return EXIT_BAD_USAGE;
    }
    struct output_file trace = {0};
    if (!outputs_check(settings, NULL) ||
        (settings->output_path && !output_open(&trace, settings->output_path))) {
        return EXIT_BAD_RUN;
    }
    impose_point_out_limits(sweep);
    struct tracer_result result;
    vmsim_results_t *results = impose_first_policy(sweep, &program, trace.stream, &result);
    bool ok = !trace.stream || output_close(&trace, results != NULL);
    ok &= report_result("run", settings->operands[0], &result);
    if (results) {
        table_measured(stderr, vmsim_results_at(results, 0), result.measured.by_cause);
        ok &= !settings->results_path || outputs_write_results(settings, results);
        vmsim_results_destroy(results);
    }
    return exit_as_program(&result, ok);
}

enum exit_status command_compare_live(const struct settings *settings)
{
    struct live_program program;
    if (settings->operand_count == 0) {
        return misuse("compare --live needs a command to run, after --");
    }
    if (settings->given & (WITH(OPTION_SHARD) | WITH(OPTION_RESUME))) {
        return misuse("compare --live makes all its runs at one go, with no --shard or --resume");
    }
    if (!describe_program(settings, &program)) {
        return EXIT_BAD_USAGE;
    }
    if (!outputs_check(settings, NULL)) {
        return EXIT_BAD_RUN;
    }
    impose_point_out_limits(settings->sweep);
    struct progress_bar bar;
    vmsim_results_t *results;
    progress_bar_begin(&bar, settings->sweep);
    const bool all_finished = check_prediction(settings->sweep, &program, &results) == VMSIM_OK;
    progress_bar_end(&bar, settings->sweep);
    const bool ok = results_have_runs(results) &&
                    outputs_write(settings, results, table_predictions) && all_finished;
    vmsim_results_destroy(results);
    return ok ? EXIT_OK : EXIT_BAD_RUN;
}
