/* The record command. */
#include "live/record.h"

#include "cli/commands.h"
#include "cli/output_check.h"
#include "cli/output_file.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static bool read_method(struct record_options *options)
{
    const char *method = getenv("VMSIM_RECORD");
    if (!method || method[0] == '\0' || strcmp(method, "events") == 0) {
        *options = (struct record_options){.fault_events = true, .pagemap_scan = true};
    } else if (strcmp(method, "pagemap") == 0) {
        *options = (struct record_options){.pagemap_scan = true};
    } else if (strcmp(method, "pagemap-read") == 0) {
        *options = (struct record_options){0};
    } else {
        return complain("VMSIM_RECORD must be events, pagemap or pagemap-read, not '%s'", method);
    }
    return true;
}

static void report_gap(uint64_t count, const char *what)
{
    if (count > 0) {
        complain("note: %" PRIu64 " %s", count, what);
    }
}

static void report_gaps(const struct record_result *result)
{
    if (result->tasks_without_events > 0) {
        complain("note: %" PRIu64 " task(s) had no page-fault events (%s);"
                 " their touches come from pagemap, in address order",
                 result->tasks_without_events, strerror(result->events_error));
    }
    report_gap(result->full_rings, "burst(s) of page faults overflowed the event buffer;"
                                   " the rest come from pagemap, in address order");
    report_gap(result->unreadable_spaces,
               "process(es) could not be read in /proc; mappings and touches are missing");
    report_gap(result->incomplete_searches,
               "search(es) of pagemap were incomplete; touches may be missing");
    report_gap(result->foreign_calls,
               "system call(s) of another instruction set, such as 32-bit, were not recorded");
    report_gap(result->inexpressible_calls,
               "call(s) had effects that a trace cannot show (remap_file_pages or io_setup)");
    if (result->uncounted_mappings > 0) {
        complain("note: there were too many mappings to count at every call;"
                 " the kernel's peak may be up to %" PRIu64 " above seen-mappings",
                 result->uncounted_mappings);
    }
}

enum exit_status command_record(const struct settings *settings)
{
    char *const *command = settings->operands;
    if (!settings->output_path || settings->operand_count == 0) {
        complain("record needs -o FILE and a command to run");
        return EXIT_BAD_USAGE;
    }
    struct record_options options = {0};
    if (!read_method(&options)) {
        return EXIT_BAD_USAGE;
    }
    struct output_file file;
    if (!outputs_check(settings, NULL) || !output_open(&file, settings->output_path)) {
        return EXIT_BAD_RUN;
    }
    const struct record_result result = record_command(command, options, file.stream);
    const bool kept = output_close(&file, result.started && result.error == 0);
    if (result.error != 0) {
        complain("cannot record %s: %s", command[0], strerror(result.error));
        return result.started ? EXIT_BAD_RUN : RECORD_CANNOT_RUN;
    }
    report_gaps(&result);
    if (result.started && !kept) {
        return EXIT_BAD_RUN;
    }
    /* This exits here because main would take a returned status of 2 for a mistake in usage. */
    exit(result.exit_status);
}
