#include "cli/commands.h"

#include "base/input_file.h"
#include "cli/comparison_options.h"
#include "cli/output_check.h"
#include "cli/output_file.h"
#include "cli/progress.h"
#include "cli/report/format.h"
#include "cli/report/listings.h"
#include "cli/report/live_tables.h"
#include "cli/results_output.h"

#include <limits.h>
#include <unistd.h>

#define JOURNAL_SUFFIX ".partial"

static bool has_one_input(const vmsim_sweep_t *sweep)
{
    return vmsim_sweep_input(sweep, 0) && !vmsim_sweep_input(sweep, 1);
}

static bool has_one_policy(const vmsim_sweep_t *sweep)
{
    return vmsim_sweep_policy(sweep, 0) && !vmsim_sweep_policy(sweep, 1);
}

static bool keeps_journal(const struct settings *settings)
{
    return settings->output_path && !output_is_stream(settings->output_path);
}

/* The journal is removed unless it holds runs that a --resume could still use. It may be null. */
static bool run_and_write(const struct settings *settings, const char *journal,
                          table_printer *print_table)
{
    if (journal && vmsim_sweep_set(settings->sweep, "journal", journal) != VMSIM_OK) {
        return false;
    }
    struct progress_bar bar;
    vmsim_results_t *results;
    progress_bar_begin(&bar, settings->sweep);
    const bool all_finished = vmsim_sweep_run(settings->sweep, &results) == VMSIM_OK;
    progress_bar_end(&bar, settings->sweep);
    if (!results) {
        return false;
    }
    const bool has_runs = results_have_runs(results);
    const bool ok =
        (all_finished || has_runs) && outputs_write(settings, results, print_table) && all_finished;
    if (journal && (ok || !has_runs)) {
        unlink(journal);
    }
    vmsim_results_destroy(results);
    return ok;
}

/* Standard output is not opened again: a second buffer would cut into the first one's lines. */
static bool open_listing(struct output_file *file, const char *path)
{
    *file = (struct output_file){.stream = path && output_is_standard(path) ? stdout : NULL};
    return !path || file->stream || output_open(file, path);
}

static enum exit_status run_sweep(const struct settings *settings, table_printer *print_table)
{
    struct output_file placements;
    struct output_file samples;
    char beside_output[PATH_MAX + sizeof JOURNAL_SUFFIX];
    const char *journal = keeps_journal(settings) ? beside_output : NULL;
    if (journal) {
        snprintf(beside_output, sizeof beside_output, "%s" JOURNAL_SUFFIX, settings->output_path);
    }
    if (!outputs_check(settings, journal) ||
        !open_listing(&placements, settings->placements_path)) {
        return EXIT_BAD_RUN;
    }
    if (placements.stream) {
        list_placements(settings->sweep, placements.stream);
    }
    bool ok = open_listing(&samples, settings->samples_path);
    if (ok && samples.stream) {
        list_samples(settings->sweep, samples.stream);
    }
    ok = ok && run_and_write(settings, journal, print_table);
    if (samples.path && samples.stream) {
        ok = output_close(&samples, ok);
    }
    if (placements.path) {
        ok = output_close(&placements, ok);
    }
    return ok ? EXIT_OK : EXIT_BAD_RUN;
}

static bool reads_a_piped_standard_input(const struct settings *settings)
{
    struct stat status;
    for (size_t i = 0; i < settings->operand_count; i++) {
        if (is_standard_input(settings->operands[i])) {
            return !input_status(settings->operands[i], &status) || !S_ISREG(status.st_mode);
        }
    }
    return false;
}

enum exit_status command_compare(const struct settings *settings)
{
    const bool all_policies = !vmsim_sweep_policy(settings->sweep, 0);
    for (size_t i = 0; all_policies && vmsim_policy_at(i); i++) {
        if (vmsim_sweep_add_policies(settings->sweep, vmsim_policy_at(i)->name) != VMSIM_OK) {
            return EXIT_BAD_RUN;
        }
    }
    if (settings->runs_command) {
        return settings->given & TABLE_OPTIONS
                   ? misuse("--live has a table of its own: no --columns, --baseline or --summary")
                   : command_compare_live(settings);
    }
    if (was_given(settings, OPTION_TIME_LIMIT)) {
        return misuse("--time-limit is for the real programs of --live");
    }
    if (settings->operand_count == 0) {
        return misuse("compare needs at least one INPUT");
    }
    if (was_given(settings, OPTION_RESUME) && !keeps_journal(settings)) {
        return misuse("--resume needs the --output file of the interrupted command");
    }
    if (was_given(settings, OPTION_RESUME) && reads_a_piped_standard_input(settings)) {
        return misuse("--resume cannot tell whether a pipe brings the same input; name the file");
    }
    return comparison_prepare(settings) ? run_sweep(settings, table_comparison) : EXIT_BAD_USAGE;
}

enum exit_status command_replay(const struct settings *settings)
{
    if (!has_one_input(settings->sweep) || !has_one_policy(settings->sweep)) {
        return misuse("replay needs one INPUT and one --policy; compare takes several");
    }
    if (was_given(settings, OPTION_MAPS)) {
        list_maps(settings->sweep, settings->format == FORMAT_TABLE ? stdout : stderr);
    }
    return run_sweep(settings, table_details);
}

enum exit_status command_validate(const struct settings *settings)
{
    vmsim_sweep_t *sweep = settings->sweep;
    if (settings->operand_count == 0) {
        return misuse("validate needs at least one INPUT");
    }
    if (settings->placements_path && !has_one_input(sweep)) {
        return misuse("--placements takes the placements of one INPUT");
    }
    if (!vmsim_sweep_policy(sweep, 0) && vmsim_sweep_add_policies(sweep, "linux") != VMSIM_OK) {
        return EXIT_BAD_RUN;
    }
    if (vmsim_sweep_set(sweep, "validate", "on") != VMSIM_OK ||
        vmsim_sweep_check(sweep) != VMSIM_OK) {
        return EXIT_BAD_USAGE;
    }
    if (!has_one_policy(sweep)) {
        return misuse("validate checks the linux policy with one setting of its parameters");
    }
    return run_sweep(settings, table_validation);
}

enum exit_status command_merge(const struct settings *settings)
{
    if (settings->operand_count == 0) {
        return misuse("merge needs the JSON result files");
    }
    vmsim_results_t *results;
    if (!outputs_check(settings, NULL) ||
        vmsim_results_read(operand_texts(settings), settings->operand_count, print_note, stderr,
                           &results) != VMSIM_OK) {
        return EXIT_BAD_RUN;
    }
    enum exit_status status = EXIT_BAD_USAGE;
    if (comparison_check(settings, results)) {
        status = outputs_write(settings, results, table_merged) ? EXIT_OK : EXIT_BAD_RUN;
    }
    vmsim_results_destroy(results);
    return status;
}

static bool needs_foresight(const char *policy)
{
    vmsim_policy_config_t config;
    return vmsim_policy_parse(policy, &config, NULL, 0) == VMSIM_OK &&
           vmsim_policy_needs_foresight(config.policy);
}

enum exit_status command_entropy(const struct settings *settings)
{
    const vmsim_sweep_t *sweep = settings->sweep;
    if (!has_one_input(sweep) || !has_one_policy(sweep)) {
        return misuse("entropy needs one INPUT and one --policy");
    }
    vmsim_entropy_t *entropy;
    if (!outputs_check(settings, NULL) || vmsim_sweep_entropy(sweep, &entropy) != VMSIM_OK) {
        return EXIT_BAD_RUN;
    }
    const struct entropy_report report = {vmsim_sweep_input(sweep, 0), vmsim_sweep_policy(sweep, 0),
                                          entropy, needs_foresight(vmsim_sweep_policy(sweep, 0))};
    bool ok = true;
    if (settings->format == FORMAT_JSON) {
        ok = json_entropy(stdout, &report) || complain("out of memory");
    } else {
        (settings->format == FORMAT_CSV ? csv_entropy : table_entropy)(stdout, &report);
    }
    vmsim_entropy_destroy(entropy);
    return ok ? EXIT_OK : EXIT_BAD_RUN;
}

enum exit_status command_convert(const struct settings *settings)
{
    if (!has_one_input(settings->sweep)) {
        return misuse("convert needs one INPUT");
    }
    struct output_file file = {.stream = stdout};
    const bool to_file = settings->output_path != NULL;
    if (!outputs_check(settings, NULL) || (to_file && !output_open(&file, settings->output_path))) {
        return EXIT_BAD_RUN;
    }
    bool ok = vmsim_sweep_convert(settings->sweep, write_to_stream, file.stream) == VMSIM_OK;
    if (to_file) {
        /* Trying to keep a file that has a write error is what reports that error. */
        ok = output_close(&file, ok || ferror(file.stream));
    }
    return ok ? EXIT_OK : EXIT_BAD_RUN;
}

enum exit_status command_generate(const struct settings *settings)
{
    if (settings->operand_count != 1 || !vmsim_workload_exists(settings->operands[0])) {
        vmsim_workloads_describe(write_to_stream, stderr);
        return misuse("generate needs one of these workloads");
    }
    if (vmsim_sweep_add_input(settings->sweep, settings->operands[0]) != VMSIM_OK ||
        (settings->seed &&
         vmsim_sweep_set(settings->sweep, "workload-seed", settings->seed) != VMSIM_OK)) {
        return EXIT_BAD_RUN;
    }
    return command_convert(settings);
}
