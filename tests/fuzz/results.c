/* Result files and journals, and then every way of printing what they held. */
#include "base/arith.h"
#include "cli/html/html.h"
#include "cli/report/report.h"
#include "lab/results/journal.h"
#include "tests/fuzz/targets.h"

#include <unistd.h>

/* Printing more only takes time. */
enum { MAX_FILES = 3, MAX_PRINTED_RUNS = 200 };

static void print_all(const vmsim_results_t *results)
{
    table_comparison((struct table_output){.stream = nowhere}, results);
    csv_runs(nowhere, results);
    html_report(nowhere, results, "vmsim", &(struct comparison_options){0});
    require(json_runs(nowhere, results), "results can be written as JSON");
}

/* Form feeds part the files. */
void fuzz_results(struct bytes input)
{
    static const char *const names[MAX_FILES] = {"a", "b", "c"};
    struct path paths[MAX_FILES];
    const char *operands[MAX_FILES];
    size_t count = 0;
    do {
        paths[count] = write_file(names[count], "", next_part(&input, '\f'));
        operands[count] = paths[count].of;
    } while (++count < MAX_FILES && input.size > 0);
    vmsim_results_t *results;
    if (vmsim_results_read(operands, count, print_note, nowhere, &results) == VMSIM_OK &&
        results_count(results) <= MAX_PRINTED_RUNS) {
        print_all(results);
    }
    vmsim_results_destroy(results);
    while (count > 0) {
        unlink(paths[--count].of);
    }
}

/* The seeds lack the first line, which must be this sweep's own for the rest to be read. */
void fuzz_journal(struct bytes input)
{
    vmsim_results_t *results = results_create(1, 1, 4);
    require(results && results_name_input(results, 0, "log") &&
                results_name_policy(results, 0, "random"),
            "there is memory");
    for (size_t i = 0; i < results->seeds; i++) {
        results->runs[i].seed = i + 1;
    }
    const char *heading = "{\"schema\":1,\"sweep\":\"0000000000000000\",\"shard\":\"0/0\"}\n";
    const bool is_headed = input.size % 8 != 0;
    const struct path path = write_file("journal", is_headed ? heading : "", input);
    struct journal journal;
    const bool opened =
        journal_open(&journal, path.of, results, true, (struct note_sink){print_note, nowhere});
    require(opened || !is_headed, "damage after the first line costs only the runs after it");
    for (size_t i = 0; i < results->seeds; i++) {
        require(results->runs[i].seed == i + 1, "a journal cannot change the plan");
    }
    print_all(results);
    journal_close(&journal);
    unlink(path.of);
    vmsim_results_destroy(results);
}
